import type { ReadonlySignal } from "@preact/signals-core";
import { checkFunction } from "../../lwt/internal.js";
import type { Term } from "../../text/index.js";
import { focusable, type Focusable } from "../focus.js";
import { needOf, sized } from "../size.js";
import { checkView, draw, type Data, type View } from "../view.js";
import { readings, Selection, type ListOptions } from "./selection.js";

/** A list or a table. */
export interface List<T> extends Focusable {
  /** The selected item, or `undefined` while there are none. */
  readonly selected: ReadonlySignal<T | undefined>;
  /** Selects the item that has the key of `item`, and scrolls it into sight. If there is none, it gives `false` and does nothing. */
  select(this: void, item: T): boolean;
}

/**
 * A line for each item, one of them selected. Up, Down, Page Up, Page Down, Home, End, the wheel and a click move the
 * selection; other keys bubble up. Only the rows that show are read, so a million cost what a screenful does.
 *
 *     const files = Ui.list(names, (name) => Ui.text(name));
 *     Ui.keys({ enter: () => open(files.selected.value) }, files)
 *
 * The selected row is marked `>` and inverse while the list has the focus, and otherwise `-` and bold. When not all rows
 * fit, a bar in the last column shows which do. The terminal's cursor rests on the selection, unseen, for screen readers.
 *
 * When the items change, the selection stays with its item, and falls to a neighbour if that has gone, which takes a search
 * of them all. Equal items are told apart by their neighbours. Until the user has moved it, a selection whose item leaves
 * the first screenful goes back to the first row.
 *
 * A function as `items` runs again when a signal that it has read changes, and may give the same array, changed in place.
 */
export function list<T>(
  items: Data<readonly T[]>,
  row: (item: T, isSelected: boolean) => View,
  options: ListOptions<T> = {},
): List<T> {
  const selection = new Selection("Ui.list", readings("Ui.list", items), options);
  checkFunction("Ui.list", row);
  const lineOf = (item: T, isSelected: boolean): View => {
    const line = row(item, isSelected);
    checkView("Ui.list (a row)", line);
    return line;
  };
  const view = focusable(
    (zone, isFocused) => {
      const inside = zone.sub(selection.inside(zone));
      selection.draw(zone, isFocused, (item, y, isSelected) =>
        draw(lineOf(item, isSelected), inside.sub({ y, rows: 1 })),
      );
    },
    { onKey: (key) => selection.onKey(key), onMouse: (mouse) => selection.onMouse(mouse) },
  );
  const widthIn = ({ columns, rows }: Term.Size): number => {
    const widthOf = (item: T): number =>
      needOf(lineOf(item, item === selection.selected.value), { columns, rows: 1 }, "columns");
    return selection.around(Math.max(0, ...selection.inSight(rows).map(widthOf)), rows);
  };
  const { selected, select } = selection;
  return Object.assign(sized({ rows: () => selection.length, columns: widthIn }, view), { selected, select });
}
