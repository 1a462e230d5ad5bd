import { onBackground, PLAIN, samePen, type Pen } from "../style/pen.js";
import { isDisputed } from "../unicode/glyphs.js";

/** A number of cells each way. */
export interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** A cell, counted from 0 at the top left. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

/** A size, and the place of its top left cell. */
export interface Rectangle extends Point, Size {}

/** What the second cell of a wide glyph holds. It always follows that glyph, and has its pen. */
export const TAIL = "";

/** One line of cells. */
export class Row {
  /** Only `put`, `write` and `restyle` change these two, since other rows may share them. */
  glyphs: string[];
  pens: Pen[];
  /** While it is false, no glyph is disputed, and the painter need not look for one. */
  private mayBeDisputed = false;
  /** Whether the arrays must be copied before a change. That spares a frame the copying of all its cells. */
  private isShared = false;

  constructor(glyphs: string[], pens: Pen[]) {
    this.glyphs = glyphs;
    this.pens = pens;
  }

  static blank(columns: number): Row {
    return new Row(Array<string>(columns).fill(" "), Array<Pen>(columns).fill(PLAIN));
  }

  /** Sets `width` cells from `x`. What is left of a wide glyph that it overlaps becomes a space. */
  put(x: number, glyph: string, width: number, pen: Pen): void {
    this.unshare();
    this.mayBeDisputed ||= isDisputed(glyph);
    const { glyphs, pens } = this;
    if (glyphs[x] === TAIL) glyphs[x - 1] = " ";
    if (glyphs[x + width] === TAIL) glyphs[x + width] = " ";
    glyphs[x] = glyph;
    pens[x] = pen;
    if (width === 1) return;
    glyphs[x + 1] = TAIL;
    pens[x + 1] = pen;
  }

  /** Sets a cell for each unit of `text`, which is simple, from `x`. With `keepsBackground`, `pen`'s own is unused. */
  write(x: number, text: string, pen: Pen, keepsBackground: boolean): void {
    this.unshare();
    const { glyphs, pens } = this;
    const end = x + text.length;
    if (x > 0 && glyphs[x] === TAIL) glyphs[x - 1] = " ";
    if (end < glyphs.length && glyphs[end] === TAIL) glyphs[end] = " ";
    for (let at = x; at < end; at++) {
      if (keepsBackground) pen = onBackground(pen, pens[at]!.bg);
      glyphs[at] = text[at - x]!;
      pens[at] = pen;
    }
  }

  /** Changes the pens from `start` up to `end`. A wide glyph goes by its first cell. */
  restyle(start: number, end: number, change: (pen: Pen) => Pen): void {
    this.unshare();
    const { glyphs, pens } = this;
    for (let at = start; at < end; at++) {
      if (glyphs[at] !== TAIL) pens[at] = change(pens[at]!);
      if (glyphs[at + 1] === TAIL) pens[at + 1] = pens[at]!;
    }
  }

  /** A copy of the cells from `start` up to `end`. Half a wide glyph becomes a space. */
  slice(start: number, end: number): Row {
    const copy = new Row(this.glyphs, this.pens);
    copy.mayBeDisputed = this.mayBeDisputed;
    if (start === 0 && end >= this.glyphs.length) {
      this.isShared = copy.isShared = true;
      return copy;
    }
    const glyphs = (copy.glyphs = this.glyphs.slice(start, end));
    copy.pens = this.pens.slice(start, end);
    if (glyphs[0] === TAIL) glyphs[0] = " ";
    if (glyphs.length > 0 && this.glyphs[end] === TAIL) glyphs[glyphs.length - 1] = " ";
    return copy;
  }

  hasDisputed(): boolean {
    return this.mayBeDisputed && this.glyphs.some(isDisputed);
  }

  /** Where the plain spaces at the end begin. */
  usedLength(): number {
    let length = this.glyphs.length;
    while (length > 0 && this.glyphs[length - 1] === " " && samePen(this.pens[length - 1]!, PLAIN)) length--;
    return length;
  }

  private unshare(): void {
    if (!this.isShared) return;
    this.glyphs = this.glyphs.slice();
    this.pens = this.pens.slice();
    this.isShared = false;
  }
}

export const EMPTY_ROW: Row = new Row([], []);

export function intersect(one: Rectangle, other: Rectangle): Rectangle {
  const x = Math.max(one.x, other.x);
  const y = Math.max(one.y, other.y);
  const columns = Math.max(0, Math.min(one.x + one.columns, other.x + other.columns) - x);
  const rows = Math.max(0, Math.min(one.y + one.rows, other.y + other.rows) - y);
  return { x, y, columns, rows };
}
