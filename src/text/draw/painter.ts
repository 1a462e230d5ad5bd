import type { Depth } from "../style/color.js";
import { changePen, PLAIN, samePen, type Pen } from "../style/pen.js";
import { isDisputed } from "../unicode/glyphs.js";
import { TAIL, type Point, type Row } from "./grid.js";

/** The column of a cursor that may be anywhere on its row. */
const UNKNOWN = -1;

/**
 * Builds the escape sequences that change cells, and follows the cursor and the pen through them. Rows are reached by
 * relative moves, so it need not know where on the screen its row 0 is.
 */
export class Painter {
  x = 0;
  y = 0;
  private output = "";
  private pen: Pen = PLAIN;
  private readonly depth: Depth;

  constructor(depth: Depth) {
    this.depth = depth;
  }

  /** Hands over what has been built. The terminal is left with a plain pen. */
  take(): string {
    this.usePen(PLAIN);
    const { output } = this;
    this.output = "";
    return output;
  }

  /** Adds codes as they are, under a plain pen. `lands` says where they leave the cursor, if they move it. */
  send(codes: string, lands?: Point): void {
    this.usePen(PLAIN);
    this.output += codes;
    if (lands) ({ x: this.x, y: this.y } = lands);
  }

  moveTo(x: number, y: number): void {
    if (y !== this.y) this.output += `\x1b[${Math.abs(y - this.y)}${y < this.y ? "A" : "B"}`;
    if (x !== this.x) this.output += x === 0 ? "\r" : `\x1b[${x + 1}G`;
    this.x = x;
    this.y = y;
  }

  /** Turns row `y` from `before` into `after`. Cells past the end of either count as blank. */
  paintRow(y: number, before: Row, after: Row): void {
    const oldLength = before.usedLength();
    const length = after.usedLength();
    const differs = (x: number): boolean =>
      (before.glyphs[x] ?? " ") !== after.glyphs[x] || !samePen(before.pens[x] ?? PLAIN, after.pens[x]!);
    let x = 0;
    while (x < length && !differs(x)) x++;
    if (x === length && oldLength <= length) return;
    if (before.glyphs.some(isDisputed) || after.glyphs.some(isDisputed)) return this.repaintRow(y, after);
    for (; x < length; x++) if (after.glyphs[x] !== TAIL && differs(x)) this.paintCell(x, y, after);
    if (oldLength <= length) return;
    this.moveTo(length, y);
    this.send("\x1b[K");
  }

  /**
   * A terminal that disputes a width has spilled over cells, or left them out, in ways that we cannot know. So the row
   * starts afresh, with wrapping off, and what follows such a glyph is put in its column by number.
   */
  private repaintRow(y: number, row: Row): void {
    this.moveTo(0, y);
    this.send("\x1b[K\x1b[?7l");
    for (let x = 0, length = row.usedLength(); x < length; x++) {
      const glyph = row.glyphs[x]!;
      if (glyph !== TAIL) this.paintCell(x, y, row);
      if (isDisputed(glyph)) this.x = UNKNOWN;
    }
    this.output += "\x1b[?7h";
  }

  private paintCell(x: number, y: number, row: Row): void {
    this.moveTo(x, y);
    this.usePen(row.pens[x]!);
    this.output += row.glyphs[x]!;
    this.x += row.glyphs[x + 1] === TAIL ? 2 : 1;
    // At the right margin the cursor stays behind, waiting to wrap.
    if (this.x === row.glyphs.length) this.x = UNKNOWN;
  }

  private usePen(pen: Pen): void {
    this.output += changePen(this.pen, pen, this.depth);
    this.pen = pen;
  }
}
