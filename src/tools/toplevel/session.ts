import { Lwt } from "../../lwt/index.js";
import { Io, Main, Unix } from "../../unix/index.js";
import { Evaluator } from "./evaluate.js";
import { interact } from "./interactive.js";
import type { Options } from "./options.js";
import { Output } from "./output.js";
import { createScope } from "./scope.js";
import { abbreviateValues, showError, showOutcome } from "./show.js";
import { isComplete } from "./syntax.js";

/** As many lines as make an input; `undefined` at the end. */
async function readInput(): Promise<string | undefined> {
  let input = await Io.readLineOpt(Io.stdin);
  while (input !== undefined && !isComplete(input)) {
    const line = await Io.readLineOpt(Io.stdin);
    if (line === undefined) break;
    input += `\n${line}`;
  }
  return input;
}

function hasLostReader(): Promise<boolean> {
  return Io.flush(Io.stdout).then(
    () => false,
    (error: unknown) => (error instanceof Unix.UnixError && error.code === "EPIPE") || Promise.reject(error),
  );
}

/** Gives the exit status: 0, or the shell's for a program that SIGINT has ended. */
async function evaluateLines(
  evaluator: Evaluator,
  output: Output,
  complain: (error: unknown) => void,
): Promise<number> {
  for (let input; (input = await readInput()) !== undefined;) {
    const outcome = await evaluator.evaluate(input);
    if (outcome.kind === "interrupted") return 130;
    if (outcome.kind === "error") complain(outcome.error);
    else output.print(Io.stdout, showOutcome(outcome, false));
    if (await hasLostReader()) break;
  }
  return 0;
}

/** Evaluates the standard input to its end, and gives the exit status. */
export async function runSession({ historyFile }: Options): Promise<number> {
  const scope = createScope();
  const evaluator = new Evaluator(scope);
  const output = new Output();
  let hasFailed = false;
  function complain(error: unknown): void {
    hasFailed = true;
    output.print(Io.stderr, showError(error));
  }
  abbreviateValues();
  Lwt.setAsyncExceptionHook(complain);
  process.on("uncaughtException", complain).on("unhandledRejection", complain);

  if (!Unix.isatty(Unix.stdin))
    return (await Main.run(evaluateLines(evaluator, output, complain))) || Number(hasFailed);
  await interact({ scope, evaluator, output, historyFile });
  return 0;
}
