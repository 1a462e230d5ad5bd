import { setTimeout } from "node:timers/promises";
import { Lwt } from "../../lwt/index.js";
import { ReadLine, Term } from "../../text/index.js";
import { isReading, openRenderer, withoutHandler } from "../../text/internal.js";
import { Io, Main } from "../../unix/index.js";
import { countHandlers } from "../../unix/internal.js";
import { complete } from "./complete.js";
import type { Evaluator, Outcome } from "./evaluate.js";
import { History } from "./history.js";
import type { Output } from "./output.js";
import type { Scope } from "./scope.js";
import { showOutcome } from "./show.js";
import { isComplete } from "./syntax.js";

export interface Session {
  readonly scope: Scope;
  readonly evaluator: Evaluator;
  readonly output: Output;
  readonly historyFile: string | undefined;
}

const BANNER = "lwt-ts, with every module loaded. Tab completes, Ctrl-D leaves.\n";
const SCREEN_TAKEN = "A renderer has the terminal. Ctrl-C closes it.";
/** How many milliseconds pass between two looks at whether the terminal is free again. */
const POLL_TIME = 50;

/** An input may have left a read of its own running, or a renderer open, which then goes first. */
async function readWhenFree(options: ReadLine.Options): Promise<string> {
  let editor: ReadLine.Instance | undefined;
  // Ctrl-C is a signal while we wait, and at the prompt of a terminal that cannot be drawn on.
  function onInterrupt(): void {
    if (editor) editor.interrupt();
    else if (!isReading()) openRenderer()?.close();
  }
  process.on("SIGINT", onInterrupt);
  try {
    let announced: Term.Renderer | undefined;
    while (isReading() || openRenderer()) {
      if (!isReading() && announced !== openRenderer()) {
        announced = openRenderer();
        void announced?.print(SCREEN_TAKEN);
      }
      await setTimeout(POLL_TIME);
    }
    editor = ReadLine.Control.readLine(options);
    return await editor.result;
  } finally {
    process.off("SIGINT", onInterrupt);
  }
}

/** The next input: empty after Ctrl-C, and `undefined` after Ctrl-D. */
async function ask({ scope, output }: Session, history: History): Promise<string | undefined> {
  try {
    const input = await readWhenFree({
      prompt: [Term.bold, "lwt> "],
      continuation: [Term.dim, "...  "],
      history: history.entries,
      isComplete,
      complete(before) {
        const { word, names } = complete(scope, before);
        return { start: before.length - word.length, candidates: names };
      },
    });
    // After a plain prompt, the terminal has echoed Enter.
    if (process.stdout.isTTY) output.isMidLine = false;
    return input;
  } catch (error) {
    if (output.isMidLine) void Io.printl();
    if (error instanceof ReadLine.Interrupt) return "";
    if (error instanceof Io.EndOfFile) return undefined;
    // A thread has opened a renderer while the prompt was making way.
    if (error instanceof Lwt.InvalidArgument && openRenderer()) return "";
    throw error;
  }
}

/**
 * Evaluates `input`, and keeps the process alive until it has ended.
 *
 * A script that SIGINT can break off takes the signal away from libuv, which takes it back only when a first handler is
 * added. So ours is added anew, with that of raw mode or a renderer out of the way, once the input holds none itself.
 */
async function evaluate({ evaluator }: Session, input: string): Promise<Outcome> {
  const outcome = evaluator.evaluate(input);
  let isLost = countHandlers("SIGINT") > 0;
  function addAnew(): void {
    if (countHandlers("SIGINT") > 0) return;
    isLost = false;
    const listeners = process.rawListeners("SIGINT") as NodeJS.SignalsListener[];
    process.removeAllListeners("SIGINT");
    for (const listener of listeners) process.on("SIGINT", listener);
  }
  function reclaim(): void {
    if (isLost) withoutHandler("SIGINT", addAnew);
  }
  reclaim();
  const keepAlive = setInterval(() => {}, 2 ** 30);
  const hook = Main.onLeaveIter(reclaim);
  try {
    return await outcome;
  } finally {
    clearInterval(keepAlive);
    hook.disable();
    reclaim();
  }
}

/**
 * Reads and evaluates on a terminal, until Ctrl-D. The terminal is raw only while the prompt is up.
 *
 * An input may read the terminal itself, by `Term.readKey`, `ReadLine.readLine` or `Io.readLine(Io.stdin)`. Without an
 * `await`, the first and the last compete with the prompt for the keys. The prompt waits for a `ReadLine` that an input
 * leaves running, and for a renderer that it leaves open, which Ctrl-C closes.
 */
export async function interact(session: Session): Promise<void> {
  const { evaluator, output, historyFile } = session;
  const colors = process.stdout.isTTY && process.stdout.hasColors();
  const history = new History(historyFile, (message) => output.print(Io.stderr, `${message}\n`));
  process.on("SIGINT", () => evaluator.interrupt());
  output.print(Io.stdout, BANNER);
  await history.load();
  for (let input; (input = await ask(session, history)) !== undefined;) {
    if (input.trim() === "") continue;
    history.add(input);
    const outcome = await evaluate(session, input);
    // The terminal has echoed "^C".
    if (outcome.kind === "interrupted") output.isMidLine = true;
    output.print(outcome.kind === "error" ? Io.stderr : Io.stdout, showOutcome(outcome, colors));
  }
}
