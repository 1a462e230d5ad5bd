import type { Awaitable, Thread } from "../../lwt/index.js";
import { call, callGuarded, checkFunction, checkOptions, ensure, unit } from "../../lwt/internal.js";
import { Io, Unix } from "../../unix/index.js";
import { isatty, isTerminal, makeRaw } from "../../unix/internal.js";
import { makeChange, wake, type Change } from "./changes.js";
import { sendNow } from "./print.js";

/** What the terminal reports in raw mode, besides keys and pastes. */
export interface RawModeOptions {
  /** Reports clicks, drags and the wheel. Off by default, since it takes selecting text away from the user. */
  readonly mouse?: boolean | undefined;
}

/** Makes `change` for its first holder and undoes it after the last, in whatever order they let go. */
function shared(change: Change): () => () => void {
  let holders = 0;
  let undo: () => void;
  return () => {
    if (holders === 0) undo = makeChange(change);
    holders++;
    return () => {
      if (--holders === 0) undo();
    };
  };
}

function privateModes(output: Io.OutputChannel, ...modes: number[]): Change {
  const set = (ending: string): void => sendNow(modes.map((mode) => `\x1b[?${mode}${ending}`).join(""), output);
  return { apply: () => set("h"), undo: () => set("l") };
}

let restoreAttributes: ((again?: boolean) => void) | undefined;
let isRaw = false;
const holdAttributes = shared({
  apply() {
    restoreAttributes = makeRaw(Unix.stdin);
    isRaw = true;
  },
  undo() {
    restoreAttributes!();
    isRaw = false;
  },
});
const reports = new WeakMap<Io.OutputChannel, Record<"holdPaste" | "holdMouse", () => () => void>>();

/** Whether `output` is a terminal that can move its cursor and switch modes. */
export function isScreen(output: Io.OutputChannel): boolean {
  return isTerminal("isScreen", output) && process.env.TERM !== "dumb";
}

/** Keeps the terminal raw until the result is called, once. Pastes and the mouse are asked for on `output`. */
export function holdRawMode({ mouse = false }: RawModeOptions = {}, output: Io.OutputChannel = Io.stdout): () => void {
  if (!isatty(Unix.stdin)) return () => {};
  wake();
  const releases = [holdAttributes()];
  if (!reports.has(output))
    reports.set(output, {
      holdPaste: shared(privateModes(output, 2004)),
      holdMouse: shared(privateModes(output, 1002, 1006)),
    });
  const { holdPaste, holdMouse } = reports.get(output)!;
  if (isScreen(output)) releases.unshift(holdPaste());
  if (mouse && isScreen(output)) releases.unshift(holdMouse());
  return () => {
    for (const release of releases) release();
  };
}

/** Ends as `body()` does, and holds raw mode until then. */
export function whileRaw<T>(who: string, body: () => Awaitable<T>, options?: RawModeOptions): Thread<T> {
  return call(who, () => {
    const release = holdRawMode(options);
    return ensure(callGuarded(who, body), () => {
      release();
      return unit;
    });
  });
}

/**
 * Runs `f` with the terminal in raw mode: keys arrive as they are typed, without echo, and Ctrl-C and Ctrl-Z are keys
 * like any other. Calls may nest and overlap. If standard input is not a terminal, it just runs `f`.
 *
 * The terminal is restored when `f` returns, fails or is canceled, on `process.exit` or an uncaught exception, while the
 * process is suspended, and before it dies of SIGHUP, SIGINT, SIGQUIT or SIGTERM. An `async` function cannot be
 * stopped, so raw mode lasts until it has ended.
 */
export function withRawMode<T>(f: () => Awaitable<T>, options: RawModeOptions = {}): Thread<T> {
  checkFunction("Term.withRawMode", f);
  checkOptions("Term.withRawMode", options);
  return whileRaw("Term.withRawMode", f, options);
}

/**
 * Undoes what a full-screen program sets: the scrolling region, the alternate screen, mouse, focus and paste reports, the modes
 * of keys, styles, and a hidden cursor. The cursor is saved first, since the first two would move it.
 */
const TIDY = "\x1b7\x1b[r\x1b8\x1b[?1049l\x1b[?1;1000;1002;1003;1004;1006;2004l\x1b>\x1b[>4m\x1b[0m\x1b[?25h";

/** Notes how raw mode has left the terminal. The result sets it so again, and can also tidy up after a program that was killed. */
export function noteSettings(output: Io.OutputChannel): (shouldTidy: boolean) => void {
  const restore = isRaw ? undefined : restoreAttributes;
  return (shouldTidy) => {
    if (!isRaw) restore?.(true);
    if (shouldTidy && isScreen(output)) sendNow(TIDY, output);
  };
}
