import type { Thread } from "../../lwt/index.js";
import { ignoreFailure } from "../../lwt/internal.js";
import { Io, Unix } from "../../unix/index.js";
import { flushNow, isatty } from "../../unix/internal.js";
import { eprint, eprintl, print, printl } from "../encoding/standard.js";
import { detectDepth, type Depth } from "../style/color.js";
import { toEscapes } from "../style/pen.js";
import type { Styled } from "../style/styled.js";
import type { Written } from "./intercept.js";

const depths = new Map<Unix.FileDescr, Depth>();

export function depthOf(fd: Unix.FileDescr): Depth {
  if (!depths.has(fd)) depths.set(fd, detectDepth(isatty(fd), process.env));
  return depths.get(fd)!;
}

/** Whether standard output is a terminal that can move its cursor and switch modes. */
export function hasScreen(): boolean {
  return isatty(Unix.stdout) && process.env.TERM !== "dumb";
}

const drawings = new WeakSet<Uint8Array>();

/** Whether `data` comes from `writeCodes`, and is not the program's own output. */
export function isDrawing(data: Written): boolean {
  return typeof data !== "string" && drawings.has(data);
}

/** `Io.write` for what draws a frame or a prompt, or sets a mode. */
export function writeCodes(codes: Written, output: Io.OutputChannel = Io.stdout): Thread<void> {
  const bytes = typeof codes === "string" ? Buffer.from(codes) : codes;
  drawings.add(bytes);
  return Io.write(output, bytes);
}

/** Sends `codes` after all that is buffered, before returning. A terminal that has gone needs no restoring. */
export function sendNow(codes: Written, output: Io.OutputChannel = Io.stdout): void {
  if (codes.length === 0) return;
  ignoreFailure(writeCodes(codes, output));
  flushNow(output);
}

/**
 * Writes styled text to `Text.stdout`, and ends as `Text.print` does.
 *
 *     Term.printc([Term.fg("blue"), Term.bold, Term.text("foo")]);
 *
 * Styles end with the call. They are dropped if the output is not a terminal, unless `FORCE_COLOR` is set; `NO_COLOR`
 * drops colours alone. Line ends and tabs in the text are kept, and every other control code is shown as a picture.
 */
export function printc(text: Styled): Thread<void> {
  return print(toEscapes("Term.printc", text, depthOf(Unix.stdout)));
}

/** `printc`, and a line end. */
export function printlc(text: Styled): Thread<void> {
  return printl(toEscapes("Term.printlc", text, depthOf(Unix.stdout)));
}

/** `printc` to `Text.stderr`. */
export function eprintc(text: Styled): Thread<void> {
  return eprint(toEscapes("Term.eprintc", text, depthOf(Unix.stderr)));
}

/** `printlc` to `Text.stderr`. */
export function eprintlc(text: Styled): Thread<void> {
  return eprintl(toEscapes("Term.eprintlc", text, depthOf(Unix.stderr)));
}
