/*
 * What a program prints while a frame is live, held until it can go above the frame. That starts on a line of its own,
 * so a line that is not finished gets a line end of ours, and the cursor goes back to it when there is more.
 */
// oxlint-disable no-control-regex
import { width } from "../style/measure.js";
import type { Written } from "./intercept.js";

/** The start of a character or an escape sequence, in bytes read as Latin-1. */
const BROKEN_OFF = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2}|\x1b(?:\[[0-?]*)?)$/;
const INVISIBLE = /\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|[\x00-\x08\x0b-\x1f]/g;
const STYLE = /\x1b\[[\d;:]*m/g;
const RESET = "\x1b[0m";
const MOST_STYLES = 16;

export class Above {
  /** How many bytes are held. */
  length = 0;
  private readonly held: Buffer[] = [];
  /** How many cells into its unfinished line the program is, however that has wrapped. */
  private cells = 0;
  private isMidLine = false;
  /** The styles that it has left on, which must not reach the frame. */
  private styles: string[] = [];

  hold(data: Written): void {
    this.held.push(Buffer.from(data));
    this.length += this.held.at(-1)!.length;
  }

  /** Gives all that is held, as it is. What follows starts afresh. */
  drain(): Buffer {
    [this.cells, this.isMidLine, this.styles] = [0, false, []];
    return this.take();
  }

  /** What prints the held bytes, if any, from where the frame began, and leaves the cursor at the start of an empty line. */
  fit(columns: number): Buffer | undefined {
    const all = this.take();
    const bytes = all.subarray(
      0,
      all.length - (BROKEN_OFF.exec(all.subarray(-32).toString("latin1"))?.[0].length ?? 0),
    );
    this.hold(all.subarray(bytes.length));
    if (bytes.length === 0) return undefined;
    const text = bytes.toString();
    const column = this.cells % columns;
    // A full row has wrapped onto this one, unless a line end comes next.
    const goesBack = this.isMidLine && (column > 0 || this.cells === 0 || /^[\r\n]/.test(text));
    const before = (goesBack ? `\x1b[A\x1b[${column + 1}G` : "") + this.styles.join("");
    this.follow(text);
    const after = (this.styles.length > 0 ? RESET : "") + (this.isMidLine ? "\r\n" : "");
    return Buffer.concat([Buffer.from(before), bytes, Buffer.from(after)]);
  }

  private take(): Buffer {
    this.length = 0;
    return Buffer.concat(this.held.splice(0));
  }

  private follow(text: string): void {
    for (const [style] of text.matchAll(STYLE))
      this.styles = style === RESET || style === "\x1b[m" ? [] : [...this.styles.slice(1 - MOST_STYLES), style];
    const start = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
    if (start > 0) this.cells = 0;
    for (const [index, part] of text.slice(start).replace(INVISIBLE, "").split("\t").entries())
      this.cells += (index > 0 ? 8 - (this.cells % 8) : 0) + width(part);
    const isNewLine = text.includes("\n") && text.slice(text.lastIndexOf("\n") + 1).replace(INVISIBLE, "") === "";
    this.isMidLine = !isNewLine && (this.isMidLine || this.cells > 0 || start > 0);
  }
}
