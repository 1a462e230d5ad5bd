import { untracked } from "@preact/signals-core";
import type { Awaitable, Thread } from "../lwt/index.js";
import { checkFunction, checkOptions, misuse } from "../lwt/internal.js";
import { Io } from "../unix/index.js";
import { ByteOutput } from "../unix/internal.js";
import { cancelable } from "./run/promised.js";
import { Session } from "./run/session.js";
import type { Screen } from "./stage.js";
import { read, type Data } from "./view.js";

/** What `Ui.run` takes. */
export interface RunOptions {
  /**
   * Draws among the other output, not on the whole screen: on so many rows or, with `true`, on those that its views
   * need. By default `false`.
   */
  readonly inline?: boolean | number | undefined;
  /** The most frames a second, apart from those that answer a key. By default 30. */
  readonly fps?: Data<number> | undefined;
  /**
   * Reports clicks and the wheel. Off by default, since it takes selecting text away from the user. An inline UI asks
   * the terminal at each click where its frame is. With no answer in half a second, the frame is taken to be at the
   * bottom of the screen.
   */
  readonly mouse?: boolean | undefined;
  /**
   * Is called once for each frame that is drawn, after the views. If it throws, the UI fails. A signal that it sets and a view
   * reads asks for one more frame each time, so count frames in a plain variable.
   */
  readonly onFrame?: (() => void) | undefined;
  /** Where to draw. By default standard output. */
  readonly output?: Io.OutputChannel | undefined;
}

function toInterval(fps: number): number {
  if (typeof fps !== "number" || !(fps > 0)) throw misuse("Ui.run", "a number above 0 as `fps`", fps);
  return 1000 / fps;
}

/**
 * Takes the terminal, runs `main` on it, and ends as that does, with the last frame drawn and the terminal restored.
 * Canceling cancels `main`. While nothing changes, it writes nothing and sets no timer.
 *
 * **Printing.** `console.log`, `process.stdout.write`, `Io.printl`, `Text.printl` and `Log` go on working, and keep
 * their order. Standard error is treated alike when it is the same terminal, and left alone otherwise.
 *
 * - Inline, what is printed appears above the frame, unfinished lines too. The last frame stays, with the cursor below
 *   it. It is printed whole, up to 10,000 rows, though the window has fewer.
 * - Full-screen, what is printed is kept in memory, and appears when the screen is given back. No frame stays.
 * - Piped, it is printed as usual, and frames are plain text: each new one of a full-screen UI, and only the last of an
 *   inline one.
 *
 * A child process that inherits the terminal, or a write straight to the descriptor, goes round this and spoils the
 * frame. Run it in `screen.suspend`, or read its output through a pipe and print that.
 *
 * **Ending early.** Each of these cancels `main` and waits for its cleanup, which may still draw and print:
 *
 * - A view or a handler throws. The thread then fails with the error.
 * - SIGINT comes, or a Ctrl-C that no view takes. The process then dies of SIGINT, with no stack trace. A second Ctrl-C
 *   does not wait for the cleanup.
 * - The terminal hangs up. The process then dies of SIGHUP.
 * - A write finds that the pipe's reader has gone. The thread then fails with `EPIPE`, which ends the program quietly
 *   if no one catches it.
 * - Nothing is left that could end `main`. The process then exits with status 0, or `process.exitCode`, and what
 *   follows `Ui.run` does not run.
 *
 * An `async` function cannot be canceled. If it is awaiting a thread of `screen`, that fails with `Canceled` and the
 * function is waited for; otherwise it is left behind.
 *
 * On `process.exit`, a crash, SIGTERM or SIGQUIT, `main` gets no cleanup, but the terminal is restored and what was
 * printed appears. A signal that the program handles itself is left to it. After a Ctrl-C, such a handler is called
 * once the UI has closed, and the thread fails with `Canceled`.
 *
 * **Keys.** A Ctrl-Z that no view takes stops the program and gives the shell a restored terminal; `fg` draws the frame
 * again. If standard input is not a terminal, `main` runs with no keys, so `screen.ask` fails, and the input is the
 * program's to read.
 */
export function run<T>(main: (screen: Screen) => Awaitable<T>, options: RunOptions = {}): Thread<T> {
  checkFunction("Ui.run", main);
  checkOptions("Ui.run", options);
  const { inline = false, fps = 30, mouse, onFrame, output = Io.stdout } = options;
  if (typeof inline !== "boolean" && !(Number.isInteger(inline) && inline > 0))
    throw misuse("Ui.run", "a boolean or a count of rows as `inline`", inline);
  if (mouse !== undefined && typeof mouse !== "boolean") throw misuse("Ui.run", "a boolean as `mouse`", mouse);
  if (onFrame !== undefined) checkFunction("Ui.run (onFrame)", onFrame);
  if (!(output instanceof ByteOutput)) throw misuse("Ui.run", "an output channel as `output`", output);
  const interval = (): number => toInterval(read(fps));
  untracked(interval);
  return new Session(cancelable(main), { inline, interval, mouse, onFrame, output }).result;
}
