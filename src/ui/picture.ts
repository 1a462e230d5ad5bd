// Draws the layers of a UI into one frame.
import { Term } from "../text/index.js";
import { usedRows } from "../text/internal.js";
import { Drawing, drawing as present, type Target } from "./drawing.js";
import { rightfulFocus } from "./focus.js";
import { markIfCut, needOf } from "./size.js";
import { draw, type View } from "./view.js";

export interface Frame {
  readonly zone: Term.Zone;
  /** Where the cursor shows. */
  readonly cursor: Term.Point | undefined;
  /** Where it waits unseen otherwise: on the selection, for a screen reader to follow. */
  readonly rest: Term.Point | undefined;
  /** Whether the user must see it before a key is taken. */
  readonly isQuestion: boolean;
}

export interface Layer {
  readonly view: View;
  readonly isQuestion: boolean;
  /** Runs a handler, for as long as the layer lasts. */
  readonly start: (handler: () => unknown) => void;
  focus: Target | undefined;
}

export interface Picture extends Frame {
  readonly top: Layer;
  readonly drawing: Drawing;
  readonly staleAt: number;
}

/** Where to draw. */
export interface Sheet {
  readonly window: Term.Size;
  /** Whether the frame has only the rows that its views need. */
  readonly isFitted: boolean;
  /** The rows that it has, or at most has if it is fitted. */
  readonly rows: number;
}

/** Draws `layers`, from the bottom one up. Throws what a view does. */
export function paint(layers: readonly Layer[], sheet: Sheet): Picture {
  const top = layers.at(-1)!;
  // Who has the focus depends on what is drawn, so a frame that changes that is drawn twice.
  for (let isSecond = false; ; isSecond = true) {
    const { zone, below, drawing } = drawOnce(layers, sheet);
    top.focus = rightfulFocus(drawing);
    if (top.focus !== drawing.focus && !isSecond) continue;
    const { cursor, rest } = drawing;
    const staleAt = Math.min(below.staleAt, drawing.staleAt);
    const rows = sheet.isFitted ? Math.max(usedRows(zone), cursor ? cursor.y + 1 : 0) : zone.rows;
    return { zone: zone.sub({ rows }), cursor, rest, isQuestion: top.isQuestion, top, drawing, staleAt };
  }
}

function drawOnce(layers: readonly Layer[], sheet: Sheet): { zone: Term.Zone; below: Drawing; drawing: Drawing } {
  const { window, isFitted } = sheet;
  const bounds = { window: isFitted ? window.rows : sheet.rows, most: sheet.rows };
  const [below, drawing] = [new Drawing(undefined, bounds), new Drawing(layers.at(-1)!.focus, bounds)];
  const inTurn = (action: (view: View, index: number) => void): void =>
    layers.forEach(({ view }, index) => (index < layers.length - 1 ? below : drawing).run(() => action(view, index)));

  below.isFitted = drawing.isFitted = { rows: isFitted, columns: false };
  const needs: number[] = [];
  if (isFitted) inTurn((view) => needs.push(needOf(view, window, "rows")));
  const zone = Term.zone({
    columns: window.columns,
    rows: Math.min(sheet.rows, isFitted ? Math.max(...needs) : Infinity),
  });
  inTurn((view, index) => {
    if (index > 0 && layers[index]!.isQuestion) clearGround(view, zone);
    draw(view, zone);
    markIfCut(view, zone, zone.rows < (needs[index] ?? 0));
  });
  return { zone, below, drawing };
}

/** Clears where `view` will draw, and a cell on each side, so that its words cannot be read with those below. */
function clearGround(view: View, zone: Term.Zone): void {
  const { focus, bounds, isFitted } = present();
  const scratch = Term.zone({ columns: zone.columns, rows: zone.rows });
  Object.assign(new Drawing(focus, bounds), { isFitted }).run(() => draw(view, scratch));
  for (const [y, line] of scratch.toString().split("\n").entries()) {
    const indent = line.search(/\S/);
    // Text at the left edge is read as a whole line.
    const [x, end] = indent === 0 ? [0, zone.columns] : [indent - 1, Term.width(line) + 1];
    if (indent >= 0) zone.sub({ x, y, columns: end - x, rows: 1 }).fill(" ", Term.reset);
  }
}
