/*
 * What a program prints while a frame is live, held until it can go above the frame. That starts on a line of its own,
 * so a line that is not finished gets a line end of ours, and the cursor goes back to it when there is more.
 */
// oxlint-disable no-control-regex
import { graphemes, width } from "../style/measure.js";
import type { Written } from "./intercept.js";

/** The start of a character or an escape sequence, in bytes read as Latin-1. */
const BROKEN_OFF = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2}|\x1b(?:\[[0-?]*)?)$/;
const INVISIBLE = /\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|[\x00-\x08\x0b-\x1f]/g;
/** Splits a line at what moves the cursor along it. */
const MOVE = /(\t|\x08|\x1b\[\d*[CDG])/;
const STYLE = /\x1b\[[\d;:]*m/g;
const RESET = "\x1b[0m";
const MOST_STYLES = 16;

/** Where a `MOVE` leaves a cursor that is `cells` into a line. It stays on its row, so the rows above no longer count. */
function afterMove(move: string, cells: number, columns: number): number {
  const column = cells > 0 && cells % columns === 0 ? columns - 1 : cells % columns;
  const count = Number(move.slice(2, -1)) || 1;
  let target = column - count;
  if (move === "\t") target = column + 8 - (column % 8);
  else if (move.endsWith("C")) target = column + count;
  else if (move.endsWith("G")) target = count - 1;
  return Math.min(Math.max(target, 0), columns - 1);
}

/** Where `text` leaves it. A wide character that does not fit in its row starts the next. */
function afterText(text: string, cells: number, columns: number): number {
  if (/^[ -~]*$/.test(text)) return cells + text.length;
  for (const character of graphemes(text)) {
    const [needed, room] = [width(character), columns - (cells % columns)];
    cells += needed > room ? room + needed : needed;
  }
  return cells;
}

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
    this.follow(text, columns);
    const after = (this.styles.length > 0 ? RESET : "") + (this.isMidLine ? "\r\n" : "");
    return Buffer.concat([Buffer.from(before), bytes, Buffer.from(after)]);
  }

  private take(): Buffer {
    this.length = 0;
    return Buffer.concat(this.held.splice(0));
  }

  private follow(text: string, columns: number): void {
    for (const [style] of text.matchAll(STYLE))
      this.styles = style === RESET || style === "\x1b[m" ? [] : [...this.styles.slice(1 - MOST_STYLES), style];
    const start = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
    if (start > 0) this.cells = 0;
    for (const [index, part] of text.slice(start).split(MOVE).entries())
      this.cells =
        index % 2 === 1
          ? afterMove(part, this.cells, columns)
          : afterText(part.replace(INVISIBLE, ""), this.cells, columns);
    const isNewLine = text.includes("\n") && text.slice(text.lastIndexOf("\n") + 1).replace(INVISIBLE, "") === "";
    this.isMidLine = !isNewLine && (this.isMidLine || this.cells > 0 || start > 0);
  }
}
