import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { Terminal, type TerminalOptions } from "../support/terminal.js";

/** The arguments with which Node runs `body` as the generator of its main thread. */
export function program(body: string): string[] {
  const source = `
    import { Clock, Lwt } from "lwt-ts";
    import { ReadLine, Term } from "lwt-ts/text";
    import { Io, Log, Main, Process, Unix } from "lwt-ts/unix";
    const nextKey = (name) => {
      const [key, wakener] = Lwt.wait();
      const subscription = Term.keys.subscribe((each) => {
        if (each.name !== name) return;
        subscription.unsubscribe();
        Lwt.wakeup(wakener, each);
      });
      return key;
    };
    const frameOf = (text) => {
      const frame = Term.zone({ columns: 20, rows: 1 });
      frame.text(0, 0, text);
      return frame;
    };
    await Main.run(Lwt.gen(function* () { ${body} }));`;
  return ["--input-type=module", "--eval", source];
}

/** Runs `body` with pipes for its standard channels. */
export function piped(body: string, { input = "", env = {} } = {}) {
  const options = { input, env: { TERM: "xterm-256color", ...env }, encoding: "utf8", timeout: 30_000 } as const;
  const { stdout, stderr, status } = spawnSync(process.execPath, program(body), options);
  return { stdout, stderr, status };
}

/** Starts fixtures/app.mjs, and waits for its first frame. */
export async function startApp(flags: string[] = [], options?: TerminalOptions): Promise<Terminal> {
  const terminal = new Terminal([fileURLToPath(new URL("fixtures/app.mjs", import.meta.url)), ...flags], options);
  await terminal.waitFor("keys:");
  return terminal;
}
