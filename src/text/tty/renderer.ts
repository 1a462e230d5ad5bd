import { Lwt, type Thread } from "../../lwt/index.js";
import { checkOptions, ignoreFailure, misuse, unit } from "../../lwt/internal.js";
import { Io, Unix } from "../../unix/index.js";
import { flushNow, isTerminal, realPause } from "../../unix/internal.js";
import { toCells } from "../check.js";
import { Display, type Frame } from "../draw/display.js";
import type { Point } from "../draw/grid.js";
import { Zone } from "../draw/zone.js";
import { detectDepth, type Depth } from "../style/color.js";
import { toEscapes } from "../style/pen.js";
import type { Styled } from "../style/styled.js";
import { Above } from "./above.js";
import { isApplied, makeChange, wake } from "./changes.js";
import { interceptTerminal, type Written } from "./intercept.js";
import { isDrawing, sendNow, writeCodes } from "./print.js";
import { measureOutput } from "./size.js";

/** Where a renderer draws. */
export interface RendererOptions {
  /** Draws from the cursor's line down, instead of on the alternate screen. What the program prints goes above. */
  readonly inline?: boolean | undefined;
  /**
   * The channel to draw on, which stays open, such as `Io.stderr` when standard output is piped. The default is
   * `Io.stdout`. A terminal is measured for itself, though `Term.size` stays that of standard output. Any other channel
   * gets plain text.
   */
  readonly output?: Io.OutputChannel | undefined;
}

/** How to show a frame. */
export interface RenderOptions {
  /** Where in the frame to show the cursor. By default it is hidden. */
  readonly cursor?: Point | undefined;
}

/** A UI may also have the cursor put in its place, and not shown. */
export interface Placing extends RenderOptions {
  readonly isCursorHidden?: boolean | undefined;
}

/** Shows frames on its output. Its functions need no `this`, and once it is closed only `print` does anything. */
export interface Renderer extends Disposable {
  /**
   * Shows `frame` as it is now, clipped to the terminal, by one write of the cells that changed; by none if none did.
   * Returns when the terminal has taken it, or a newer frame: one that is slow is spared those in between. Fails as
   * `Io.flush` does. Canceling gives up the wait, not the frame.
   */
  readonly render: (frame: Zone, options?: RenderOptions) => Thread<void>;
  /** Prints a line above an inline frame. Full-screen, it goes to the screen that comes back on closing. */
  readonly print: (line: Styled) => Thread<void>;
  /** Draws the frame afresh, for when something else has written over it. */
  readonly redraw: () => Thread<void>;
  /** Takes the frame off the terminal, until the next `render`. */
  readonly erase: () => Thread<void>;
  /** Restores the terminal before returning. An inline frame stays, with the cursor below it. */
  readonly close: () => void;
}

/** A renderer behind its checks. */
interface Target extends Omit<Renderer, "render" | "print" | keyof Disposable> {
  render(frame: Zone, options: Placing): Thread<void>;
  print(line: string): Thread<void>;
}

/** An update of up to this many characters, such as the echo of a key, is too short to be seen half done. */
const SMALL_UPDATE = 64;
/** So many bytes that were printed do not wait for the end of the turn. */
const MOST_HELD = 64 * 1024;

/** A UI that draws through a renderer. Full-screen, what it prints is held until the screen is given back. */
interface Owner {
  /** A write of what the program printed has failed. */
  fail(error: unknown): void;
}

/** The renderer that has each terminal. Standard output and standard error count as one when both are terminals. */
const holders = new Map<Io.OutputChannel, Renderer>();

function terminalOf(output: Io.OutputChannel): Io.OutputChannel {
  return output === Io.stderr && isTerminal("Term.renderer", Io.stdout) ? Io.stdout : output;
}

/** The renderer that has the terminal of standard output. */
export function openRenderer(): Renderer | undefined {
  return holders.get(Io.stdout);
}

/** It cannot be canceled, since the display already counts `codes` as shown. */
export function send(output: Io.OutputChannel, codes: Written): Thread<void> {
  return codes.length === 0 ? unit : Lwt.noCancel(Lwt.bind(writeCodes(codes, output), () => Io.flush(output)));
}

function join(...parts: Written[]): Buffer {
  return Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part)));
}

/** Asks the terminal to show `codes` all at once. One that does not know the mode ignores it. */
function synchronized(codes: Written): Written {
  return codes.length > SMALL_UPDATE ? join("\x1b[?2026h", codes, "\x1b[?2026l") : codes;
}

function toScreen(output: Io.OutputChannel, inline: boolean, depth: Depth, owner: Owner | undefined): Target {
  const terminal = terminalOf(output);
  if (holders.has(terminal))
    throw new Lwt.InvalidArgument("Term.renderer: another renderer has the terminal. Close it first");
  const display = new Display(inline, depth);
  let frame: Frame | undefined;
  const above = new Above();
  let isPrintDue = false;
  let isInBurst = false;
  let sending = unit;
  /** The one update that waits for `sending`. It will draw whichever frame is the newest by then. */
  let queued: Thread<void> | undefined;

  const draw = (): string => (frame && isApplied() ? display.draw(frame, measureOutput(output)) : "");
  const leave = (keep: boolean): string => display.leave(measureOutput(output), keep);

  /** The codes that put what has been printed in the place of an inline frame. */
  function printed(): Written {
    const fitted = inline && above.fit(measureOutput(output).columns);
    return fitted ? join(leave(false), fitted) : "";
  }

  /** A failed write fails the channel, so without an owner the next `render` tells of it. */
  function printAbove(withFrame: boolean): Thread<void> {
    const codes = withFrame ? synchronized(join(printed(), draw())) : printed();
    return Lwt.catch(
      () => send(output, codes),
      (error) => Lwt.return(owner?.fail(error)),
    );
  }

  /** Prints what is held. In a burst, the frame is drawn with the first write, and when the turn ends. */
  function letOut(): void {
    if (!inline || above.length === 0) return;
    const withFrame = !isInBurst;
    isInBurst = true;
    void printAbove(withFrame);
    // Whoever asks goes on to wait for a standard channel, and knows of no other.
    if (terminal !== Io.stdout) flushNow(output);
  }

  function endTurn(): void {
    isPrintDue = isInBurst = false;
    void printAbove(true);
  }

  /** Inline, output keeps its ways: a channel's waits for the end of the turn, and that of Node's streams goes at once. */
  function take(data: Written, isStream: boolean): Thread<void> | undefined {
    if (isDrawing(data) || !isApplied() || (inline && !frame)) return undefined;
    above.hold(data);
    if (!inline) return unit;
    if (!isPrintDue) Lwt.onSuccess(realPause(), endTurn);
    isPrintDue = true;
    if (isStream) {
      letOut();
      flushNow(output);
    }
    return above.length >= MOST_HELD ? Lwt.protected(printAbove(true)) : unit;
  }

  function update(): Thread<void> {
    if (!queued && !Lwt.isSleeping(sending)) return Lwt.protected((sending = send(output, synchronized(draw()))));
    queued ??= Lwt.finalize(
      () => sending,
      () => {
        queued = undefined;
        return (sending = send(output, synchronized(draw())));
      },
    );
    return Lwt.protected(queued);
  }

  function redraw(): Thread<void> {
    display.invalidate();
    return update();
  }

  /** The codes that give the terminal back. The last frame of a UI may be higher than that, and is not clipped. */
  function giveBack(): string {
    const size = measureOutput(output);
    if (inline && owner && frame && frame.rows.length > size.rows) return display.leaveWhole(frame, size);
    return (inline ? draw() : "") + leave(true);
  }

  const release = makeChange({
    apply: () => sendNow(draw(), output),
    undo: () => sendNow(join(printed(), giveBack(), above.drain()), output),
  });
  const stopHolding = inline || owner ? interceptTerminal(output, { take, letOut }) : undefined;
  // A failed write fails the channel, so the next `render` tells of it.
  const resizing = Unix.onSignal("SIGWINCH", () => ignoreFailure(redraw()), { keepAlive: false });

  return {
    render(zone, { cursor, isCursorHidden }) {
      frame = { rows: zone.snapshot(), cursor, isCursorHidden };
      wake();
      return update();
    },
    print: (line) =>
      Lwt.protected(send(output, synchronized(join(printed(), leave(false), above.drain(), `${line}\n`, draw())))),
    redraw,
    erase() {
      frame = undefined;
      return Lwt.protected(send(output, join(printed(), leave(false), above.drain())));
    },
    close() {
      release();
      stopHolding?.();
      resizing.disable();
      frame = undefined;
      holders.delete(terminal);
    },
  };
}

function toPlainText(output: Io.OutputChannel): Target {
  let shown: string | undefined;
  return {
    render(zone) {
      const previous = shown;
      shown = zone.toString();
      return shown === previous ? unit : Lwt.protected(send(output, `${previous === undefined ? "" : "\n"}${shown}\n`));
    },
    print: (line) => Io.writeLine(output, line),
    redraw: () => unit,
    erase: () => unit,
    close() {},
  };
}

function checkCursor(options: RenderOptions): Point | undefined {
  checkOptions("Renderer.render", options);
  const { cursor } = options;
  if (cursor === undefined) return undefined;
  return {
    x: toCells("Renderer.render", "the cursor's x", cursor?.x),
    y: toCells("Renderer.render", "the cursor's y", cursor.y),
  };
}

/**
 * Opens a renderer, which takes the terminal at its first frame.
 *
 *     using screen = Term.renderer();
 *     using drawing = S.notify_p(screen.render, frames);
 *
 * It redraws after a resize or a suspension, and the terminal is restored on every way out that `withRawMode` lists. If
 * the output is not a terminal, each new frame is printed as plain text, a blank line after the one before.
 *
 * An update of more than a few cells is marked as synchronized output, which terminals that know the mode show all at
 * once. Rows that moved up or down together are scrolled by the terminal: one line of scroll in a 200 by 50 table takes
 * about 250 bytes, or 500 with a highlight and a short menu beside it. Terminals scroll whole rows, so text that stands
 * still beside the table is written again, and a full side pane costs accordingly.
 *
 * When a window narrows, many terminals rewrap an inline frame before the program hears of it. The renderer erases what
 * is still on the screen. Rows that the terminal pushed into its history stay there, since only clearing all of the
 * history would remove them.
 */
export function renderer(options: RendererOptions = {}): Renderer {
  checkOptions("Term.renderer", options);
  return rendererFor(undefined, options);
}

export function rendererFor(owner: Owner | undefined, options: RendererOptions): Renderer {
  const { inline = false, output = Io.stdout } = options;
  const isScreen = isTerminal("Term.renderer", output) && process.env.TERM !== "dumb";
  const depth = isScreen ? detectDepth(true, process.env) : 0;
  let target: Target | undefined = isScreen ? toScreen(output, inline, depth, owner) : toPlainText(output);
  function close(): void {
    target?.close();
    target = undefined;
  }
  const opened: Renderer = {
    render(frame, placing: Placing = {}) {
      if (!(frame instanceof Zone)) throw misuse("Renderer.render", "a zone, such as Term.zone gives", frame);
      const cursor = checkCursor(placing);
      return target?.render(frame, { cursor, isCursorHidden: placing.isCursorHidden }) ?? unit;
    },
    print: (line) => {
      const codes = toEscapes("Renderer.print", line, depth);
      return target ? target.print(codes) : Io.writeLine(output, codes);
    },
    redraw: () => target?.redraw() ?? unit,
    erase: () => target?.erase() ?? unit,
    close,
    [Symbol.dispose]: close,
  };
  if (isScreen) holders.set(terminalOf(output), opened);
  return opened;
}
