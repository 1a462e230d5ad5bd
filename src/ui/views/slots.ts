// Shares the cells along one axis among the parts of a layout.
import type { Term } from "../../text/index.js";
import { divide } from "../../text/internal.js";
import { drawing, type Axis } from "../drawing.js";
import { hasFocusIn } from "../focus.js";
import { needOf, type Extent } from "../size.js";
import type { View } from "../view.js";

/** A part, as it is now. */
export interface Slot {
  readonly view: View;
  readonly extent: Extent;
  /** For `"auto"`. */
  readonly need: number | undefined;
}

export function slotOf(view: View, extent: Extent, room: Term.Size, axis: Axis): Slot {
  return { view, extent, need: extent === "auto" ? needOf(view, room, axis) : undefined };
}

/** The cells that `extent` keeps however much its neighbours need. */
export function leastOf(extent: Term.Extent): number {
  if (typeof extent === "number") return Math.max(Math.round(extent), 0);
  if (typeof extent === "string") return parseFloat(extent) === 0 ? 0 : 1;
  return extent?.min ?? Math.min(extent?.max ?? 1, 1);
}

/** The cells that a slot would take of any room, or `undefined` if that depends on the room. */
export function mostOf({ extent, need }: Slot): number | undefined {
  if (typeof extent === "number") return leastOf(extent);
  return typeof extent === "object" && Number.isFinite(extent?.max) ? Math.max(extent.max!, extent.min ?? 0) : need;
}

/** What is needed comes before what is shared. If that is too much, those that need most give way. */
export function place(who: string, slots: readonly Slot[], total: number): [start: number, length: number][] {
  const extents = slots.map(({ extent }) => extent);
  if (extents.every((extent) => extent !== "auto")) return divide(who, total, extents, {});
  const claims = slots.map(({ extent, need = 0 }) => {
    if (extent === "auto") return { min: Math.min(need, 1), max: need };
    return typeof extent === "number" || String(extent as unknown).endsWith("%") ? extent : leastOf(extent);
  });
  const granted = divide(who, total, claims, {});
  const settled = extents.map((extent, index) => (extent === "auto" ? granted[index]![1] : extent));
  return divide(who, total, settled, {});
}

/** `place`, but if the focus is in an `"auto"` row that gets no room, the first rows give way to it. */
export function placeAroundFocus(
  who: string,
  slots: readonly Slot[],
  zone: Term.Zone,
): [start: number, length: number][] {
  let places = place(who, slots, zone.rows);
  const focused = slots.findIndex(
    ({ view, need }, index) => need && places[index]![1] === 0 && zone.rows > 0 && hasFocusIn(view, zone),
  );
  for (let first = 1; first <= focused && places[focused]![1] === 0; first++) {
    const rest = slots.map((slot, index) => (index < first ? { ...slot, extent: 0 } : slot));
    places = place(who, rest, zone.rows);
  }
  return places;
}

/** For a frame that is printed whole: each share that would be too small has what it needs instead. */
export function grown(who: string, slots: readonly Slot[], room: Term.Size): Slot[] {
  const places = place(who, slots, room.rows);
  const next = slots.map((slot, index): Slot => {
    if (typeof slot.extent !== "string" || slot.extent === "auto" || leastOf(slot.extent) === 0) return slot;
    const need = needOf(slot.view, room, "rows");
    const fillsAnything =
      need === Math.min(room.rows, drawing().bounds.window) &&
      needOf(slot.view, { ...room, rows: need - 1 }, "rows") < need;
    return need > places[index]![1] && !fillsAnything ? { ...slot, extent: "auto", need } : slot;
  });
  return next.every((slot, index) => slot === slots[index]) ? next : grown(who, next, room);
}
