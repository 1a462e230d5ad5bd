import { setTimeout } from "node:timers/promises";
import { Lwt } from "../../lwt/index.js";
import { ReadLine, Term } from "../../text/index.js";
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
/** How many milliseconds pass between two looks at whether the terminal is free again. */
const POLL_TIME = 50;

/** An input may have left a `ReadLine` of its own running, which then goes first. */
async function openEditor(options: ReadLine.Options): Promise<ReadLine.Instance> {
  for (;;) {
    try {
      return ReadLine.Control.readLine(options);
    } catch (error) {
      if (!(error instanceof Lwt.InvalidArgument)) throw error;
      await setTimeout(POLL_TIME);
    }
  }
}

/** The next input: empty after Ctrl-C, and `undefined` after Ctrl-D. */
async function ask({ scope, output }: Session, history: History): Promise<string | undefined> {
  try {
    output.prompt = await openEditor({
      prompt: [Term.bold, "lwt> "],
      continuation: [Term.dim, "...  "],
      history: history.entries,
      isComplete,
      complete(before) {
        const { word, names } = complete(scope, before);
        return { start: before.length - word.length, candidates: names };
      },
    });
    return await output.prompt.result;
  } catch (error) {
    if (error instanceof ReadLine.Interrupt) return "";
    if (error instanceof Io.EndOfFile) return undefined;
    throw error;
  } finally {
    output.prompt = undefined;
  }
}

/**
 * Evaluates `input`, and keeps the process alive until it has ended.
 *
 * A script that SIGINT can break off takes the signal away from libuv, which takes it back only when a first handler is
 * added. While the input holds one of its own, as raw mode does, ours is not the first: it is added anew afterwards.
 */
async function evaluate({ evaluator }: Session, input: string): Promise<Outcome> {
  const outcome = evaluator.evaluate(input);
  let isLost = countHandlers("SIGINT") > 0;
  function reclaim(): void {
    if (!isLost || countHandlers("SIGINT") > 0) return;
    isLost = false;
    const listeners = process.rawListeners("SIGINT") as NodeJS.SignalsListener[];
    process.removeAllListeners("SIGINT");
    for (const listener of listeners) process.on("SIGINT", listener);
  }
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

/** Reads and evaluates on a terminal, until Ctrl-D. The terminal is raw only while the prompt is up. */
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
