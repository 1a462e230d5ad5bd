// What a list and a table share: which row is selected, which rows show, and the input that moves both.
import { computed, signal, Signal, type ReadonlySignal } from "@preact/signals-core";
import { checkFunction, checkOptions, misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { drawing } from "../drawing.js";
import { scrollBar } from "../marks.js";
import { read, type Data } from "../view.js";
import { bookmark, find, type Bookmark, type Rows } from "./bookmark.js";

const WHEEL_ROWS = 3;
/** The mark of the selected row, and a space. */
const GUTTER = 2;

/** What `Ui.list` and `Ui.table` take. */
export interface ListOptions<T> {
  /**
   * `true` selects the last row as rows are added, until the user moves away, and again once they are back at the end. For a
   * ranking, `"first"` selects whichever row is first, until the user moves, and again after Home.
   */
  readonly follow?: boolean | "first" | undefined;
  /** What stays the same when an item is replaced by a newer copy, such as its id. By default, the item itself. */
  readonly key?: ((item: T) => unknown) | undefined;
}

/** Follows `items`. Each reading is a new object, so that an array that was changed in place counts as a change. */
export function readings<T>(who: string, items: Data<readonly T[]>): ReadonlySignal<{ readonly items: readonly T[] }> {
  const check = (value: readonly T[]): readonly T[] => {
    if (!Array.isArray(value)) throw misuse(who, "an array of items, or a signal or a function that gives one", value);
    return value;
  };
  if (typeof items !== "function" && !((items as unknown) instanceof Signal)) check(items as readonly T[]);
  return computed(() => ({ items: check(read(items)) }));
}

/** How far a key or the wheel moves what shows `page` rows, if it does. */
export function rowsMoved(input: Term.Key, page: number): number | undefined {
  if (input.kind === "mouse") {
    const isWheel = input.action === "scroll" && (input.button === "up" || input.button === "down");
    return isWheel ? (input.button === "up" ? -WHEEL_ROWS : WHEEL_ROWS) : undefined;
  }
  return { up: -1, down: 1, pageup: -page, pagedown: page, home: -Infinity, end: Infinity }[input.name];
}

export class Selection<T> {
  readonly selected: ReadonlySignal<T | undefined>;
  /** The items, once `mark` has caught up with them and with the user. Read it before any of the plain fields. */
  private readonly current: ReadonlySignal<{ readonly items: Rows<T> }>;
  private readonly moves = signal(0);
  private readonly key: (item: T) => unknown;
  private readonly follow: boolean | "first";
  // These change while drawing, so they cannot be signals.
  private mark: Bookmark = { index: 0, keys: [] };
  private top = 0;
  /** How many rows were last drawn; undefined until some have been. */
  private height: number | undefined = undefined;
  private isFollowing: boolean;
  private hasMoved = false;

  constructor(who: string, source: ReadonlySignal<{ readonly items: Rows<T> }>, options: ListOptions<T>) {
    checkOptions(who, options);
    const { key = (item: T): unknown => item } = options;
    const follow = options.follow ?? false;
    if (typeof follow !== "boolean" && follow !== "first")
      throw misuse(who, 'follow to be true, false or "first"', follow);
    this.follow = follow;
    this.isFollowing = follow !== false;
    checkFunction(`${who} (key)`, key);
    this.key = key;
    const located = computed(() => {
      this.relocate(source.value.items);
      return source.value;
    });
    this.current = computed(() => ({ ...located.value, moves: this.moves.value }));
    this.selected = computed(() => this.current.value.items.at(this.mark.index));
  }

  get length(): number {
    return this.current.value.items.length;
  }

  readonly select = (item: T): boolean => {
    const { items } = this.current.peek();
    const wanted = this.key(item);
    const { at } = find(items, { index: this.mark.index, keys: [[0, wanted]] }, this.key);
    if (at >= items.length || !Object.is(this.key(items.at(at)!), wanted)) return false;
    this.move(at - this.mark.index);
    return true;
  };

  onKey(key: Term.Key): boolean {
    const by = rowsMoved(key, this.height ?? 1);
    if (by !== undefined) this.move(by, key.kind === "mouse" || key.name.startsWith("page"));
    return by !== undefined;
  }

  /** `y` counts from the first row that shows. */
  onMouse(mouse: Term.Mouse): boolean {
    const { action, button, y } = mouse;
    if (action === "scroll") return this.onKey(mouse);
    if (action !== "press" || button !== "left" || this.top + y >= this.current.peek().items.length) return false;
    this.move(this.top + y - this.mark.index);
    return true;
  }

  /** The items that would show in so many rows. */
  inSight(rows: number): T[] {
    const { items } = this.current.value;
    const top = this.topFor(rows);
    return Array.from({ length: Math.min(rows, items.length) }, (_, y) => items.at(top + y)!);
  }

  /** The columns that items of this width need, with the mark and the scroll bar. */
  around(columns: number, rows: number): number {
    return GUTTER + Math.max(columns, 2) + Number(this.length > rows);
  }

  /** The columns of `zone` that are left for the items, beside the mark and the scroll bar. */
  inside(zone: Term.Zone): { x: number; columns: number } {
    if (zone.columns <= GUTTER + 1) return { x: 0, columns: zone.columns };
    const hasBar = this.length > zone.rows;
    return { x: GUTTER, columns: zone.columns - GUTTER - Number(hasBar) };
  }

  /** Has `row` draw each item that shows, and adds the mark and the scroll bar. */
  draw(zone: Term.Zone, isFocused: boolean, row: (item: T, y: number, isSelected: boolean) => void): void {
    const { items } = this.current.value;
    const { rows } = zone;
    if (rows === 0 || zone.columns === 0 || items.length === 0) return;
    const { index } = this.mark;
    const top = (this.top = this.topFor(rows));
    this.height = rows;
    this.inSight(rows).forEach((item, y) => row(item, y, top + y === index));

    const { x, columns } = this.inside(zone);
    if (x > 0) zone.text(0, index - top, isFocused ? ">" : "-");
    zone.sub({ y: index - top, rows: 1, columns: x + columns }).style(isFocused ? Term.inverse : Term.bold);
    if (isFocused) drawing().rest = { x: zone.x, y: zone.y + index - top };
    if (x + columns < zone.columns) scrollBar(zone, top, rows, items.length);
  }

  /** It scrolls no more than it must to show the selection. */
  private topFor(rows: number): number {
    const { length } = this;
    const { index } = this.mark;
    return Math.max(0, Math.min(Math.max(this.top, index + 1 - rows), index, length - rows));
  }

  private move(by: number, scrolls = false): void {
    const { items } = this.current.peek();
    if (items.length === 0) {
      this.isFollowing ||= this.follow === true && by > 0;
      return;
    }
    const index = Math.max(0, Math.min(this.mark.index + by, items.length - 1));
    if (scrolls) this.top += by;
    this.mark = bookmark(items, index, this.key);
    this.isFollowing = this.follow === "first" ? by === -Infinity : this.follow && index === items.length - 1;
    this.hasMoved = true;
    this.moves.value = this.moves.peek() + 1;
  }

  private relocate(items: Rows<T>): void {
    const followed = this.follow === "first" ? 0 : Math.max(0, items.length - 1);
    let index = this.isFollowing ? followed : find(items, this.mark, this.key).at;
    // A row that nobody chose must not drag the list away from its start, as it would in a ranking that keeps changing.
    if (!this.hasMoved && !this.isFollowing && index >= (this.height ?? Infinity)) index = 0;
    // The selected row holds still on screen, except that a list that shows its start goes on showing it.
    if (this.top > 0) this.top += index - this.mark.index;
    this.mark = bookmark(items, index, this.key);
  }
}
