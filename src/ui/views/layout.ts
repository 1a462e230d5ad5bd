// Views that place other views.
import { checkOptions, misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { drawing, type Axis } from "../drawing.js";
import { markCut } from "../marks.js";
import { hasContent, markIfCut, needOf, sized, type Extent } from "../size.js";
import { checkView, draw, read, type Data, type View } from "../view.js";
import { grown, leastOf, mostOf, place, placeAroundFocus, slotOf, type Slot } from "./slots.js";

/**
 * A view, and how much room it gets. Alone, it has a share of what is left over. Where the whole is only as large as it needs
 * to be (the height of an inline UI, or inside `"auto"`), it has what it needs instead.
 */
export type Part = View | readonly [extent: Data<Extent>, view: View];

/** Draws `view`, and tells the layouts in it whether `zone` was made to fit along `axis`. */
function drawPart(view: View, zone: Term.Zone, isFitted: Partial<Record<Axis, boolean>>): void {
  const frame = drawing();
  const outer = frame.isFitted;
  frame.isFitted = { ...outer, ...isFitted };
  draw(view, zone);
  frame.isFitted = outer;
}

function split(who: string, axis: Axis, parts: readonly Part[]): View {
  const pairs = parts.map((part) => (Array.isArray(part) ? part : [undefined, part]) as [Data<Extent>?, View?]);
  for (const [, view] of pairs) checkView(who, view!);
  const across = axis === "rows" ? "columns" : "rows";
  function slotsIn(room: Term.Size, isFitted = drawing().isFitted[axis]): Slot[] {
    const slots = pairs.map(([given, view]): Slot => {
      const extent = given === undefined ? (isFitted ? "auto" : "*") : read(given);
      return slotOf(view!, extent, room, axis);
    });
    const { window, most } = drawing().bounds;
    return axis === "rows" && isFitted && most > window ? grown(who, slots, room) : slots;
  }

  function needAlong(room: Term.Size): number {
    const slots = slotsIn(room, true);
    const sum = slots.reduce((cells, slot) => cells + (mostOf(slot) ?? leastOf(slot.extent as Term.Extent)), 0);
    return slots.every((slot) => mostOf(slot) !== undefined) ? sum : Math.max(sum, room[axis]);
  }

  function needAcross(room: Term.Size): number {
    const slots = slotsIn(room);
    return place(who, slots, room[axis]).reduce(
      (most, [, length], index) =>
        length === 0 ? most : Math.max(most, needOf(slots[index]!.view, { ...room, [axis]: length }, across)),
      0,
    );
  }

  return sized({ [axis]: needAlong, [across]: needAcross }, (zone: Term.Zone) => {
    const slots = slotsIn(zone);
    const places = axis === "rows" ? placeAroundFocus(who, slots, zone) : place(who, slots, zone.columns);
    const gaps: number[] = [];
    places.forEach(([start, length], index) => {
      const { view, extent, need } = slots[index]!;
      if (extent === 0) return;
      const part = zone.sub(axis === "rows" ? { y: start, rows: length } : { x: start, columns: length });
      drawPart(view, part, { [axis]: extent === "auto" });
      if (length > 0) markIfCut(view, part, length < (need ?? 0));
      else if ((extent === "auto" || leastOf(extent) > 0) && hasContent(view, zone)) gaps.push(Math.max(start, 1));
    });
    for (const end of gaps) markCut(zone.sub(axis === "rows" ? { rows: end } : { columns: end, rows: 1 }));
  });
}

/**
 * Views from top to bottom. One whose extent is 0 is not drawn, and so cannot have the focus. An ellipsis tells of parts
 * that got no room.
 *
 *     Ui.rows(["auto", header], ["*", body], [{ min: 3, max: 10 }, log])
 *
 * `"auto"` is what the view needs: its lines of text, its items, a few rows for a chart. For a view of your own, it is as far
 * as that draws when it is tried out, so such a view runs more than once a frame.
 */
export function rows(...parts: readonly Part[]): View {
  return split("Ui.rows", "rows", parts);
}

/** `rows`, from left to right. */
export function columns(...parts: readonly Part[]): View {
  return split("Ui.columns", "columns", parts);
}

/** `view` inside a border, which lights up while something in it has the focus. */
export function box(title: Data<Term.Styled>, view: View): View {
  checkView("Ui.box", view);
  const inside = (room: Term.Size): Term.Size => ({ columns: room.columns - 2, rows: room.rows - 2 });
  const needs = {
    rows: (room: Term.Size) => needOf(view, inside(room), "rows") + 2,
    columns: (room: Term.Size) => Math.max(needOf(view, inside(room), "columns") + 2, titleWidth(read(title))),
  };
  return sized(needs, (zone: Term.Zone) => {
    const { placed, focus } = drawing();
    const before = placed.length;
    draw(view, zone.sub({ x: 1, y: 1, ...inside(zone) }));
    const hasFocus = placed.slice(before).some(({ target }) => target === focus);
    const text = read(title);
    zone.box({
      border: "round",
      style: Term.fg(hasFocus ? "cyan" : "gray"),
      title: text === "" ? undefined : [Term.reset, Term.bold, text],
    });
    if ((zone.rows <= 2 || zone.columns <= 2) && hasContent(view, zone)) markCut(zone);
  });
}

/** With a corner, a dash and a space on each side. */
function titleWidth(title: Term.Styled): number {
  const cells = Term.width(title);
  return cells && cells + 6;
}

/** `view` in the middle, at `size` or as much of that as fits, on a cleared ground: a dialog. */
export function center(size: Data<{ readonly columns: Extent; readonly rows: Extent }>, view: View): View {
  checkView("Ui.center", view);
  const wanted = (): Record<Axis, Extent> => {
    const extents = read(size);
    checkOptions("Ui.center", extents);
    if (extents.columns === undefined || extents.rows === undefined)
      throw misuse("Ui.center", "{ columns, rows }", extents);
    return extents;
  };
  const slotIn = (room: Term.Size, axis: Axis): Slot => slotOf(view, wanted()[axis], room, axis);
  const lengthIn = (room: Term.Size, axis: Axis): number => place("Ui.center", [slotIn(room, axis)], room[axis])[0]![1];
  const narrowed = (room: Term.Size): Term.Size => ({ columns: lengthIn(room, "columns"), rows: room.rows });
  const needs = {
    columns: (room: Term.Size) => mostOf(slotIn(room, "columns")) ?? room.columns,
    rows: (room: Term.Size) => mostOf(slotIn(narrowed(room), "rows")) ?? room.rows,
  };
  return sized(needs, (zone: Term.Zone) => {
    const { columns } = narrowed(zone);
    const rows = lengthIn({ columns, rows: zone.rows }, "rows");
    const middle = zone.sub({ x: (zone.columns - columns) >> 1, y: (zone.rows - rows) >> 1, columns, rows });
    middle.fill(" ", Term.reset);
    drawPart(view, middle, { columns: wanted().columns === "auto", rows: wanted().rows === "auto" });
  });
}
