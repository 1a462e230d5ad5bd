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
  /** Draws among the other output, not on the whole screen: on so many rows or, with `true`, on those that its views need. */
  readonly inline?: boolean | number | undefined;
  /** The most frames a second, apart from those that answer a key. By default 30. */
  readonly fps?: Data<number> | undefined;
  /** Reports clicks and the wheel. Off by default, since it takes selecting text away from the user. */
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
 * Canceling cancels `main`. What the program prints meanwhile goes above an inline frame, or waits for the end of a
 * full-screen one. The last frame of an inline UI is printed whole, up to 10,000 rows, though the window has fewer.
 *
 * A Ctrl-C that no view takes cancels `main`, waits for its cleanup, and then acts as SIGINT. The loss of the terminal or
 * of the pipe's reader also cancels `main`, and so does having nothing left that could end it: the process then exits.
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
