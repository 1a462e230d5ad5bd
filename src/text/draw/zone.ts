import { misuse } from "../../lwt/internal.js";
import { checkString, toCells } from "../check.js";
import { fit, toRuns, type FitOptions, type Run } from "../style/measure.js";
import { onBackground, PLAIN, restyle, toSpans, type Pen } from "../style/pen.js";
import type { Style, Styled } from "../style/styled.js";
import { glyphs, glyphWidth } from "../unicode/glyphs.js";
import { isSimple } from "../unicode/graphemes.js";
import { isAscii } from "../unicode/locale.js";
import { intersect, Row, type Point, type Rectangle, type Size } from "./grid.js";
import { divide, type Extent } from "./layout.js";
import { borderOf, DOWN, junction, LEFT, RIGHT, UP, type LineOptions } from "./lines.js";

/** The background of a pen that keeps the one already in the cell. */
const SEE_THROUGH = -1;
const OVERLAY: Pen = { ...PLAIN, bg: SEE_THROUGH };

export const MOST_CELLS = 2 ** 24;

/** For a grid whose bottom edge has been drawn past, the rows that it would have taken. */
const overflows = new WeakMap<readonly Row[], number>();

/** How to place a line of text. */
export interface TextOptions extends FitOptions {
  /** The width of the field to align and cut in. By default it reaches the zone's right edge. */
  readonly columns?: number | undefined;
}

/** How to draw a box. */
export interface BoxOptions extends LineOptions {
  /** Set in the top edge. */
  readonly title?: Styled | undefined;
}

/** One zone for each extent. */
type Parts<Extents extends readonly Extent[]> = { -readonly [Index in keyof Extents]: Zone };

/** It is the edges that are rounded, so rectangles that touch still do. */
function roundRectangle(who: string, { x, y, columns, rows }: Rectangle): Rectangle {
  const left = toCells(who, "x", x);
  const top = toCells(who, "y", y);
  toCells(who, "columns", columns);
  toCells(who, "rows", rows);
  return {
    x: left,
    y: top,
    columns: Math.max(0, Math.round(x + columns) - left),
    rows: Math.max(0, Math.round(y + rows) - top),
  };
}

/**
 * A rectangle of cells to draw in, with (0, 0) at its top left. Whatever falls outside is dropped, and fractions are rounded.
 * A zone made from another is a view of the same cells. Drawing keeps the background that a cell has, unless the style names one.
 */
export class Zone implements Size {
  /** The column of the outermost zone at which this one starts. */
  readonly x: number;
  /** The row of the outermost zone at which this one starts. */
  readonly y: number;
  readonly columns: number;
  readonly rows: number;
  /** @internal */
  private readonly grid: readonly Row[];
  /** @internal The part of the zone that is inside every enclosing one. */
  private readonly clip: Rectangle;

  /** @internal */
  constructor(grid: readonly Row[], area: Rectangle, bounds: Rectangle) {
    this.x = area.x;
    this.y = area.y;
    this.columns = area.columns;
    this.rows = area.rows;
    this.grid = grid;
    this.clip = intersect(area, bounds);
  }

  /** A view of part of this zone. By default it starts at 0 and reaches the far edges. */
  sub(rectangle: Partial<Rectangle>): Zone {
    if (typeof rectangle !== "object" || rectangle === null)
      throw misuse("Zone.sub", "{ x, y, columns, rows }", rectangle);
    const { x = 0, y = 0, columns = this.columns - x, rows = this.rows - y } = rectangle;
    return this.part("Zone.sub", { x, y, columns, rows });
  }

  /** Divides the zone from top to bottom: `const [header, body, footer] = zone.splitRows([1, "*", 1])`. */
  splitRows<const Extents extends readonly Extent[]>(
    extents: Extents,
    options: { gap?: number | undefined } = {},
  ): Parts<Extents> {
    const parts = divide("Zone.splitRows", this.rows, extents, options);
    return parts.map(([y, rows]) => this.sub({ y, rows })) as Parts<Extents>;
  }

  /** Divides the zone from left to right, as `splitRows` does. */
  splitColumns<const Extents extends readonly Extent[]>(
    extents: Extents,
    options: { gap?: number | undefined } = {},
  ): Parts<Extents> {
    const parts = divide("Zone.splitColumns", this.columns, extents, options);
    return parts.map(([x, columns]) => this.sub({ x, columns })) as Parts<Extents>;
  }

  /** Draws one line of text, and gives the `x` that follows it. A line end in it is shown like any control code. */
  text(x: number, y: number, text: Styled, options?: TextOptions): number {
    x = toCells("Zone.text", "x", x);
    y = toCells("Zone.text", "y", y);
    const whole = toRuns(toSpans("Zone.text", text, OVERLAY));
    if (!options) return this.draw(x, y, whole);
    const columns = toCells("Zone.text", "columns", options.columns ?? this.columns - x);
    const { before, runs } = fit("Zone.text", whole, columns, options);
    return this.draw(x + before, y, runs);
  }

  /** Covers the zone with one character. `fill(" ", Term.reset)` clears it. */
  fill(character: string, style: Style = {}): void {
    this.cover("Zone.fill", character, style);
  }

  /** Changes the look of every cell and keeps its text, as for a selected row. */
  style(style: Style): void {
    let from = PLAIN;
    let to = restyle("Zone.style", from, style);
    // Neighbours mostly share a pen, and then share the result.
    const change = (pen: Pen): Pen => (pen === from ? to : (to = restyle("Zone.style", (from = pen), style)));
    const { x, y, columns, rows } = this.clip;
    for (const row of this.grid.slice(y, y + rows)) row.restyle(x, x + columns, change);
  }

  /** Draws a line of `columns` cells to the right. */
  hline(x: number, y: number, columns: number, options: LineOptions = {}): void {
    const who = "Zone.hline";
    this.stroke(who, this.part(who, { x, y, columns, rows: 1 }), borderOf(who, options)[0]!, options, [LEFT, RIGHT]);
  }

  /** Draws a line of `rows` cells downward. */
  vline(x: number, y: number, rows: number, options: LineOptions = {}): void {
    const who = "Zone.vline";
    this.stroke(who, this.part(who, { x, y, columns: 1, rows }), borderOf(who, options)[1]!, options, [UP, DOWN]);
  }

  /** Draws a border along the edges, and gives the zone inside it. */
  box(options: BoxOptions = {}): Zone {
    const who = "Zone.box";
    const border = borderOf(who, options);
    const { style = {}, title } = options;
    restyle(who, PLAIN, style);
    toSpans(who, title);
    const right = this.columns - 1;
    const bottom = this.rows - 1;
    const stroke = (piece: number, x: number, y: number, columns = 1, rows = 1): void =>
      this.stroke(who, this.part(who, { x, y, columns, rows }), border[piece]!, options);
    if (right > 0 && bottom > 0) {
      for (const y of [0, bottom]) stroke(0, 1, y, right - 1);
      for (const x of [0, right]) stroke(1, x, 1, 1, bottom - 1);
      stroke(2, 0, 0);
      stroke(3, right, 0);
      stroke(4, 0, bottom);
      stroke(5, right, bottom);
      if (title !== undefined && title !== null && title !== false)
        this.text(2, 0, [" ", title, " "], { columns: right - 3, ellipsis: isAscii() ? "..." : "…" });
    }
    return this.sub({ x: 1, y: 1, columns: right - 1, rows: bottom - 1 });
  }

  /** The text alone: a line for each row, without the spaces at its end. */
  toString(): string {
    return this.snapshot()
      .map((row) => row.glyphs.slice(0, row.glyphs.findLastIndex((glyph) => glyph !== " ") + 1).join(""))
      .join("\n");
  }

  /** @internal Where a cell of this zone lies in the outermost one. */
  onFrame({ x, y }: Point): Point {
    return { x: this.x + x, y: this.y + y };
  }

  /** @internal How many rows the outermost zone would have needed, if it had too few; otherwise 0. */
  get overflow(): number {
    return overflows.get(this.grid) ?? 0;
  }

  /** @internal A copy of the cells that can be seen. */
  snapshot(): Row[] {
    const { x, y, columns, rows } = this.clip;
    return this.grid.slice(y, y + rows).map((row) => row.slice(x, x + columns));
  }

  /** @internal */
  private part(who: string, rectangle: Rectangle): Zone {
    const { x, y, columns, rows } = roundRectangle(who, rectangle);
    return new Zone(this.grid, { x: this.x + x, y: this.y + y, columns, rows }, this.clip);
  }

  /** @internal Covers `line` with a piece of border. `ends` are the arms that it lacks in its first and last cells. */
  private stroke(who: string, line: Zone, piece: string, options: LineOptions, ends: readonly number[] = []): void {
    const { style = {}, join } = options;
    if (!join) return line.cover(who, piece, style);
    const pen = restyle(who, OVERLAY, style);
    const { clip } = line;
    const last = line.columns + line.rows - 2;
    for (let y = clip.y; y < clip.y + clip.rows; y++)
      for (let x = clip.x; x < clip.x + clip.columns; x++) {
        const along = x - line.x + (y - line.y);
        const without = last === 0 ? undefined : along === 0 ? ends[0] : along === last ? ends[1] : undefined;
        const glyph = junction(this.grid[y]!.glyphs[x]!, piece, without);
        this.draw(x - this.x, y - this.y, [{ glyphs: glyph, pen }]);
      }
  }

  /** @internal */
  private cover(who: string, character: string, style: Style = {}): void {
    checkString(who, character);
    const [glyph = "", ...others] = glyphs(character);
    if (others.length > 0 || glyphWidth(glyph) === 0) throw misuse(who, "one visible character", character);
    const { clip } = this;
    const line = isSimple(glyph) ? glyph.repeat(clip.columns) : Array<string>(clip.columns).fill(glyph);
    const runs = [{ glyphs: line, pen: restyle(who, OVERLAY, style) }];
    for (let y = 0; y < clip.rows; y++) this.draw(clip.x - this.x, clip.y - this.y + y, runs);
  }

  /** @internal */
  private draw(x: number, y: number, runs: readonly Run[]): number {
    const { clip } = this;
    const line = this.y + y;
    const row = line >= clip.y && line < clip.y + clip.rows ? this.grid[line] : undefined;
    if (line >= this.grid.length && clip.y + clip.rows >= this.grid.length)
      overflows.set(this.grid, Math.max(this.overflow, line + 1));
    const end = clip.x + clip.columns;
    let at = this.x + x;
    for (const run of runs) {
      let { pen } = run;
      const keepsBackground = pen.bg === SEE_THROUGH;
      if (typeof run.glyphs === "string") {
        const first = Math.max(at, clip.x);
        const seen = run.glyphs.slice(first - at, Math.max(0, end - at));
        if (seen !== "") row?.write(first, seen, pen, keepsBackground);
        at += run.glyphs.length;
        continue;
      }
      for (const glyph of run.glyphs) {
        const width = glyphWidth(glyph);
        const first = Math.max(at, clip.x);
        at += width;
        const seen = Math.min(at, end) - first;
        if (!row || seen <= 0) continue;
        if (keepsBackground) pen = onBackground(pen, row.pens[first]!.bg);
        row.put(first, seen === width ? glyph : " ", seen, pen);
      }
    }
    return at - this.x;
  }
}

/** A new, blank zone: a frame to draw in and then render. `Term.zone(Term.size.value)` fills the terminal. */
export function zone(size: Size): Zone {
  if (typeof size !== "object" || size === null) throw misuse("Term.zone", "{ columns, rows }", size);
  const area = roundRectangle("Term.zone", { x: 0, y: 0, columns: size.columns, rows: size.rows });
  const cells = Math.max(1, area.columns) * area.rows;
  if (cells > MOST_CELLS) throw misuse("Term.zone", `at most ${MOST_CELLS} cells`, cells);
  const blank = Row.blank(area.rows && area.columns);
  const grid = Array.from({ length: area.rows }, () => blank.slice(0, area.columns));
  return new Zone(grid, area, area);
}
