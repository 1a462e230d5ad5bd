import { signal, type ReadonlySignal } from "@preact/signals-core";
import { checkFlag, misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { textOf } from "../../text/internal.js";
import { drawing } from "../drawing.js";
import { focusable, type Focusable } from "../focus.js";
import { scrollBar } from "../marks.js";
import { sized } from "../size.js";
import type { Data } from "../view.js";
import { bookmark, find, type Bookmark } from "./bookmark.js";
import { readings, rowsMoved } from "./selection.js";

/** What `Ui.pager` takes. */
export interface PagerOptions {
  /** Shows the end as lines are added, until the user scrolls away, and again once they are back there. */
  readonly follow?: boolean | undefined;
}

/** Text that scrolls. */
export interface Pager extends Focusable {
  /** Puts the line with this index, from 0, at the top, or as near to it as the end of the text allows. */
  readonly scrollTo: (line: number) => void;
}

type Lines = readonly Term.Styled[];

/** A row on screen: which line, and which of the rows that this is wrapped to. */
interface Place {
  readonly line: number;
  readonly row: number;
}

const START: Place = { line: 0, row: 0 };

/** How far from its old place a line is looked for by its text. */
const REACH = 5000;

const same = (line: Term.Styled): unknown => line;

/** The index that the marked line has now. Styled lines that have been made anew are known by their text. */
function lineAt(lines: Lines, mark: Bookmark): number {
  const kept = find(lines, mark, same);
  const index = kept.at - kept.offset;
  const styled = mark.keys.filter(([, line]) => Array.isArray(line));
  if (styled.length === 0 || styled.some(([offset, line]) => lines[index + offset] === line)) return Math.max(index, 0);
  const first = Math.max(Math.min(mark.index, lines.length) - REACH, 0);
  const keys = mark.keys.map(([offset, line]) => [offset, textOf(line as Term.Styled)] as const);
  const { at, offset } = find(lines.slice(first, mark.index + REACH), { index: mark.index - first, keys }, textOf);
  return Math.max(first + at - offset, 0);
}

/** How much of its line a row holds. Spaces do not count, since wrapping drops some. */
function inkOf(row: Term.Styled): number {
  return textOf(row).replaceAll(" ", "").length;
}

/** Which of `rows` has the text that follows so much ink. */
function rowAfter(ink: number, rows: Lines): number {
  if (ink === 0) return 0;
  let rest = ink;
  for (const [index, row] of rows.entries()) {
    rest -= inkOf(row);
    if (rest < 0) return index;
  }
  return rows.length - 1;
}

/** The rows of the lines that are in sight. They are kept from one frame to the next, since a line may be very long. */
class Wraps {
  private recent = new Map<Term.Styled, Map<number, Lines>>();
  private older = this.recent;

  of(line: Term.Styled, columns: number): Lines {
    const widths = this.recent.get(line) ?? this.older.get(line) ?? new Map<number, Lines>();
    this.recent.set(line, widths);
    // A frame tries two widths: with the scroll bar and without.
    if (!widths.has(columns) && widths.size > 1) widths.delete(widths.keys().next().value!);
    if (!widths.has(columns)) widths.set(columns, Term.wrap(line, Math.max(columns, 1)));
    return widths.get(columns)!;
  }

  endFrame(): void {
    [this.older, this.recent] = [this.recent, new Map<Term.Styled, Map<number, Lines>>()];
  }
}

class Scroller {
  private readonly source: ReadonlySignal<{ readonly items: Lines }>;
  private readonly follow: boolean;
  private readonly moves = signal(0);
  private readonly wraps = new Wraps();
  // These change while drawing, so they cannot be signals.
  private top = START;
  private mark: Bookmark = { index: 0, keys: [] };
  /** How much of the top line was above the screen before the width began to change. It keeps a drag from drifting. */
  private inkAbove: number | undefined = undefined;
  private isFollowing: boolean;
  /** The room for text when it was last drawn. */
  private size: Term.Size = { columns: Infinity, rows: 1 };

  constructor(lines: Data<Lines>, options: PagerOptions) {
    this.source = readings("Ui.pager", lines);
    this.isFollowing = this.follow = checkFlag("Ui.pager", options, "follow");
  }

  /** How many rows all the lines take, counted no further than just past `most`. */
  count(columns: number, most: number): number {
    const lines = this.source.value.items;
    if (lines.length > most) return lines.length;
    let count = 0;
    for (let line = 0; line < lines.length && count <= most; line++)
      count += this.wraps.of(lines[line], columns).length;
    return count;
  }

  draw(zone: Term.Zone, isFocused: boolean): void {
    const lines = this.moves.value >= 0 ? this.source.value.items : [];
    if (zone.rows === 0 || zone.columns === 0) return;
    const hasBar = zone.columns > 1 && this.count(zone.columns, zone.rows) > zone.rows;
    const before = this.size.columns;
    this.size = { columns: zone.columns - Number(hasBar), rows: zone.rows };
    const end = this.end(lines);
    this.settle(lines, this.isFollowing ? end : this.relocated(lines, before), end);
    let { line, row } = this.top;
    for (let y = 0; y < zone.rows && line < lines.length; y++) {
      const rows = this.rowsOf(lines, line);
      zone.text(0, y, rows[row]);
      if (++row === rows.length) [line, row] = [line + 1, 0];
    }
    if (isFocused) drawing().rest = { x: zone.x, y: zone.y };
    if (hasBar) {
      const depth = (place: Place): number => place.line + place.row / this.rowsOf(lines, place.line).length;
      scrollBar(zone, depth(this.top), lines.length - depth(end), lines.length);
    }
    this.wraps.endFrame();
  }

  onInput(input: Term.Key): boolean {
    const by = input.name === "space" ? this.size.rows : rowsMoved(input, this.size.rows);
    if (by === undefined) return false;
    if (!Number.isFinite(by)) this.scrollTo(by);
    else this.go((lines) => this.step(lines, this.top, by));
    return true;
  }

  scrollTo(line: number): void {
    if (typeof line !== "number" || Number.isNaN(line)) throw misuse("Pager.scrollTo", "the index of a line", line);
    this.go(({ length }) => ({ line: Math.max(Math.min(Math.floor(line), length), 0), row: 0 }));
  }

  private go(where: (lines: Lines) => Place): void {
    const lines = this.source.peek().items;
    const end = this.end(lines);
    this.inkAbove = undefined;
    this.settle(lines, where(lines), end);
    this.isFollowing = this.follow && this.top === end;
    this.moves.value = this.moves.peek() + 1;
  }

  private rowsOf(lines: Lines, line: number): Lines {
    return this.wraps.of(lines[line], this.size.columns);
  }

  /** The top row when the last is at the bottom. */
  private end(lines: Lines): Place {
    return lines.length === 0 ? START : this.step(lines, { line: lines.length, row: 0 }, -this.size.rows);
  }

  private step(lines: Lines, { line, row }: Place, by: number): Place {
    row += by;
    while (row < 0 && line > 0) row += this.rowsOf(lines, --line).length;
    while (line < lines.length && row >= this.rowsOf(lines, line).length) row -= this.rowsOf(lines, line++).length;
    return { line, row: Math.max(row, 0) };
  }

  /**
   * The text holds still as earlier lines come and go, and when it was `before` columns wide, except that a pager that shows
   * its start goes on showing it.
   */
  private relocated(lines: Lines, before: number): Place {
    if (this.top.line === 0 && this.top.row === 0 && !this.inkAbove) return START;
    const line = lineAt(lines, this.mark);
    const rows = this.rowsOf(lines, line);
    const { row } = this.top;
    if (before === this.size.columns) return { line, row: Math.min(row, rows.length - 1) };
    const passed = (): Lines => this.wraps.of(lines[line], before).slice(0, row);
    this.inkAbove ??= passed().reduce<number>((sum, each) => sum + inkOf(each), 0);
    return { line, row: rowAfter(this.inkAbove, rows) };
  }

  private settle(lines: Lines, place: Place, end: Place): void {
    this.top = place.line > end.line || (place.line === end.line && place.row >= end.row) ? end : place;
    if (this.top.line !== place.line) this.inkAbove = undefined;
    this.mark = bookmark(lines, this.top.line, same);
  }
}

/**
 * Lines of text to read, wrapped to the width. Up, Down, Page Up, Page Down, Space, Home, End and the wheel scroll it, and a
 * bar in the last column shows where it is. Only the lines in sight are read and wrapped, so a million cost what a screenful does.
 *
 * A function as `lines` runs again when a signal that it has read changes, and may give the same array, changed in place.
 */
export function pager(lines: Data<readonly Term.Styled[]>, options: PagerOptions = {}): Pager {
  const scroller = new Scroller(lines, options);
  const onInput = (input: Term.Key): boolean => scroller.onInput(input);
  const view = focusable((zone, isFocused) => scroller.draw(zone, isFocused), { onKey: onInput, onMouse: onInput });
  return Object.assign(sized({ rows: ({ columns }) => scroller.count(columns, drawing().bounds.most) }, view), {
    scrollTo: (line: number) => scroller.scrollTo(line),
  });
}
