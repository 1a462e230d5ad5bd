// A mini shell: words, 'quotes', pipelines, `cd` and `exit`. Try: ls -l | sort -k5n | tail -3
import { Lwt } from "lwt-ts";
import { Io, Main, Process, Unix } from "lwt-ts/unix";

function parse(line: string): string[][] {
  const pipeline: string[][] = [[]];
  for (const token of line.match(/(?:'[^']*'|[^\s|'])+|[|']/g) ?? []) {
    if (token === "'") throw new Error("a quote is not closed");
    if (token === "|") pipeline.push([]);
    else pipeline.at(-1)!.push(token.replaceAll("'", ""));
  }
  if (pipeline.some((command) => command.length === 0)) throw new Error("a command is missing");
  return pipeline;
}

/** Starts every command at once, each reading from the one before, and gives the exit code of the last. */
function* run(pipeline: string[][]): Lwt.Steps<number> {
  let stdin: Process.Redirection = "keep";
  const stages = pipeline.map((command, index) => {
    if (index === pipeline.length - 1) return Process.exec(command, { stdin });
    const [input, output] = Unix.pipe();
    const stage = Process.exec(command, { stdin, stdout: { move: output } });
    stdin = { move: input };
    return stage;
  });
  const status = (yield* Lwt.all(stages)).at(-1)!;
  return status.kind === "Exited" ? status.code : 128;
}

function* shell(): Lwt.Steps<number> {
  for (let code = 0; ;) {
    yield* Io.eprint("$ ");
    yield* Io.flush(Io.stderr);
    const line = (yield* Io.readLineOpt(Io.stdin))?.trim();
    if (line === undefined || line === "exit") return code;
    if (line === "") continue;
    try {
      const pipeline = parse(line);
      const [program, directory = "/"] = pipeline[0]!;
      if (program === "cd") process.chdir(directory);
      code = program === "cd" ? 0 : yield* run(pipeline);
    } catch (error) {
      code = 127;
      yield* Io.eprintl(`shell: ${(error as Error).message}`);
    }
  }
}

// Ctrl-C reaches the children from the terminal, and the shell outlives them.
Unix.onSignal("SIGINT", () => {});
process.exitCode = Main.runSync(Lwt.gen(shell));
