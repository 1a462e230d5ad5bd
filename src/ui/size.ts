/*
 * How much room a view needs. Ours say so. Any other function is tried out on a scratch zone, where ours that it calls do not
 * draw, and so change nothing: they only note how far they would reach.
 */
import { Term } from "../text/index.js";
import { usedColumns, wantedRows } from "../text/internal.js";
import { Drawing, drawing, type Axis } from "./drawing.js";
import { markCut } from "./marks.js";
import { draw, type View } from "./view.js";

/** An extent of a zone, or `"auto"`: what the view needs. */
export type Extent = Term.Extent | "auto";

/** For each axis, the cells that a view needs when it is offered `room`. Where it does not say, it takes all. */
export interface Needs extends Partial<Record<Axis, (room: Term.Size) => number>> {
  /** Whether those cells would only be spaces. */
  readonly isBlank?: () => boolean;
}

const known = new WeakMap<View, Needs>();

/** `view`, with its members, as one that says what it needs. It must itself mark what it cuts. */
export function sized<V extends View>(needs: Needs, view: V): V {
  const result: View = (zone) => {
    const { trial } = drawing();
    if (!trial) return view(zone);
    const [start, room] = trial.axis === "rows" ? [zone.y, zone.rows] : [zone.x, zone.columns];
    const need = needOf(result, zone, trial.axis);
    // A zone that ends before the scratch does was meant to be that size.
    trial.reach = Math.max(trial.reach, start + (start + room < trial.end ? Math.min(need, room) : need));
  };
  known.set(result, needs);
  return Object.assign(result, view);
}

/** `wrapper`, which draws `view` and nothing else, as one that says what it needs if `view` does. */
export function sizedAs(view: View, wrapper: View): View {
  return known.has(view) ? sized(known.get(view)!, wrapper) : wrapper;
}

export function needOf(view: View, { columns, rows }: Term.Size, axis: Axis): number {
  const outer = drawing();
  // One that fills whatever it gets must not grow with a last frame that is printed whole.
  const room = { columns: Math.max(columns, 0), rows: Math.max(Math.min(rows, outer.bounds.window), 0) };
  const needs = known.get(view);
  if (needs) return needs[axis]?.(room) ?? room[axis];

  const scratch = Term.zone(room);
  const trial = { axis, end: room[axis], reach: 0 };
  const { cursor, staleAt } = new Drawing(outer.focus, outer.bounds, trial).run(() => draw(view, scratch));
  outer.staleAt = Math.min(outer.staleAt, staleAt);
  return axis === "rows"
    ? Math.max(trial.reach, wantedRows(scratch), (cursor?.y ?? -1) + 1)
    : Math.max(trial.reach, usedColumns(scratch), (cursor?.x ?? -1) + 1);
}

/** Whether something would be missed if `view` were left out of `room`. */
export function hasContent(view: View, room: Term.Size): boolean {
  if (room.rows === 0 || known.get(view)?.isBlank?.()) return false;
  return needOf(view, room, "rows") > 0 && needOf(view, room, "columns") > 0;
}

/** Does for a view of the user's what ours do themselves. */
export function markIfCut(view: View, zone: Term.Zone, isCut: boolean): void {
  if (isCut && !known.has(view)) markCut(zone);
}
