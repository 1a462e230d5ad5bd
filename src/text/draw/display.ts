import type { Depth } from "../style/color.js";
import { EMPTY_ROW, type Point, type Row, type Size } from "./grid.js";
import { Painter } from "./painter.js";
import { distance, findScroll, scrolled } from "./scroll.js";

/** What to show: cells, and the cursor if it has a place. */
export interface Frame {
  readonly rows: readonly Row[];
  readonly cursor: Point | undefined;
  readonly isCursorHidden?: boolean | undefined;
}

const HIDE_CURSOR = "\x1b[?25l";
const SHOW_CURSOR = "\x1b[?25h";
/** Erases from the second column, since tmux answers an erase from the top left by copying the screen to its history. */
const ERASE_DOWN = "\r\x1b[2K\x1b[C\x1b[J\r";
const ORIGIN: Point = { x: 0, y: 0 };
/** Panes above one another may scroll in the same frame. */
const MOST_SCROLLS = 3;

/** The part of `frame` that fits: its top, or as far down as it takes to show the cursor. */
function clipFrame({ rows, cursor }: Frame, size: Size): Frame {
  const clamp = (value: number, count: number): number => Math.max(0, Math.min(value, count - 1));
  const cursorRow = clamp(cursor?.y ?? 0, rows.length);
  const top = Math.max(0, cursorRow + 1 - size.rows);
  return {
    rows: rows
      .slice(top, top + size.rows)
      .map((row) => (row.glyphs.length > size.columns ? row.slice(0, size.columns) : row)),
    cursor: cursor && { x: clamp(cursor.x, size.columns), y: cursorRow - top },
  };
}

/**
 * Remembers what a terminal shows, and works out what to write to change that. It does no IO. Full-screen, it owns the
 * alternate screen; inline, the rows from the line where the cursor was.
 */
export class Display {
  private readonly inline: boolean;
  private readonly painter: Painter;
  /** The size that `shown` was drawn for; `undefined` while the terminal is not ours. */
  private size: Size | undefined = undefined;
  private shown: readonly Row[] = [];
  private cursorShown = true;
  private stale = false;

  constructor(inline: boolean, depth: Depth) {
    this.inline = inline;
    this.painter = new Painter(depth);
  }

  /** The codes that show `frame`, taking the terminal if need be. Empty if it is already shown. */
  draw(frame: Frame, size: Size): string {
    const { painter } = this;
    const { rows, cursor } = clipFrame(frame, size);
    if (!this.size) this.enter(size);
    else if (this.stale || size.columns !== this.size.columns || size.rows !== this.size.rows) this.wipe(size);
    this.size = size;
    this.stale = false;

    if (this.inline) this.grow(rows.length);
    this.paint(rows);

    const changes = painter.take();
    const shows = cursor !== undefined && !frame.isCursorHidden;
    const hides = this.cursorShown && (changes !== "" || !shows);
    // A cursor with no place waits at the top left, the one place that rewrapping after a resize does not move.
    if (cursor || this.inline) painter.moveTo((cursor ?? ORIGIN).x, (cursor ?? ORIGIN).y);
    if (shows && (hides || !this.cursorShown)) painter.send(SHOW_CURSOR);
    this.cursorShown = shows;
    return (hides ? HIDE_CURSOR : "") + changes + painter.take();
  }

  /** The codes that leave an inline `frame` behind whole, a window at a time, and give the terminal back. */
  leaveWhole(frame: Frame, size: Size): string {
    const height = Math.max(size.rows, 1);
    let codes = "";
    for (let top = 0; top < frame.rows.length; top += height)
      codes +=
        this.draw({ rows: frame.rows.slice(top, top + height), cursor: undefined }, size) + this.leave(size, true);
    return codes;
  }

  /** Makes the next `draw` start afresh, for when something else has written to the terminal. */
  invalidate(): void {
    this.stale = true;
  }

  /** The codes that give the terminal back. An inline frame stays, with the cursor below it, if `keep` says so. */
  leave(size: Size, keep: boolean): string {
    if (!this.size) return "";
    const { painter } = this;
    if (!this.inline) painter.send("\x1b[?1049l");
    else if (!keep) this.wipe(size);
    else if (this.shown.length > 0) {
      painter.moveTo(0, this.shown.length - 1);
      painter.send("\r\n");
    }
    painter.send(SHOW_CURSOR);
    this.cursorShown = true;
    this.size = undefined;
    return painter.take();
  }

  private paint(rows: readonly Row[]): void {
    const { painter } = this;
    const length = Math.max(rows.length, this.shown.length);
    const measure = (): number[] =>
      Array.from({ length }, (_, y) => distance(this.shown[y] ?? EMPTY_ROW, rows[y] ?? EMPTY_ROW));
    let costs = measure();
    for (let count = 0; count < MOST_SCROLLS; count++) {
      const scroll = findScroll(this.shown, rows, costs);
      if (!scroll) break;
      painter.scroll(scroll);
      this.shown = scrolled(this.shown, scroll);
      costs = measure();
    }
    for (let y = 0; y < length; y++)
      if (costs[y]! > 0) painter.paintRow(y, this.shown[y] ?? EMPTY_ROW, rows[y] ?? EMPTY_ROW);
    this.shown = rows;
  }

  private enter(size: Size): void {
    this.shown = [];
    // A line's worth of spaces wraps only if the line has text on it, which is then kept.
    this.painter.send(this.inline ? " ".repeat(size.columns) : "\x1b[?1049h", ORIGIN);
    this.wipe(size);
  }

  private wipe(size: Size): void {
    const { painter } = this;
    if (this.inline) {
      painter.y = this.rowsAboveCursor(size.columns);
      painter.moveTo(painter.x, 0);
    }
    painter.send(this.inline ? ERASE_DOWN : "\x1b[H\x1b[2J", ORIGIN);
    this.shown = [];
  }

  /** How far down the frame the cursor is, once the terminal has rewrapped our rows to `columns`. */
  private rowsAboveCursor(columns: number): number {
    const { x, y } = this.painter;
    const heightOf = (cells: number): number => Math.max(1, Math.ceil(cells / columns));
    const above = this.shown.slice(0, y).reduce((sum, row) => sum + heightOf(row.usedLength()), 0);
    return above + heightOf(Math.min(x + 1, this.shown[y]?.usedLength() ?? 0)) - 1;
  }

  /** Only a line feed makes room at the bottom of the screen. */
  private grow(height: number): void {
    const held = Math.max(1, this.shown.length);
    if (height <= held) return;
    this.painter.moveTo(0, held - 1);
    this.painter.send("\n".repeat(height - held), { x: 0, y: height - 1 });
  }
}
