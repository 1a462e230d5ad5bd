import { computed, signal } from "@preact/signals-core";
import { checkFlag, checkFunction, checkOptions, misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { isAscii, namesOfKey } from "../../text/internal.js";
import { focusable, keys } from "../focus.js";
import { ellipsis, markCut } from "../marks.js";
import { sized, type Extent } from "../size.js";
import type { Data } from "../view.js";
import type { List } from "./list.js";
import { Ranking } from "./ranking.js";
import { readings, Selection, type ListOptions } from "./selection.js";

/** A column of `Ui.table`. */
export interface Column<T> {
  readonly title: string;
  /** One line. It may read signals. */
  readonly cell: (item: T) => Term.Styled;
  /** The default is `"*"`: a share of what the others leave. `"auto"` fits the title and the cells that are in sight. */
  readonly width?: Extent | undefined;
  readonly align?: "left" | "center" | "right" | undefined;
  /** Leaves the column out while the table is narrower than this many cells. */
  readonly hideBelow?: number | undefined;
  /** What to sort by, as `<` compares it; `NaN` goes last. It may read signals. Without it, the column does not sort. */
  readonly by?: ((item: T) => number | string | bigint) | undefined;
  /** Whether the greatest come first, until the user reverses that. */
  readonly descending?: boolean | undefined;
  /** The name of a key, as for `Ui.keys`, that sorts by this column while the table has the focus. */
  readonly key?: string | undefined;
}

/** What `Ui.table` takes. */
export interface TableOptions<T> extends ListOptions<T> {
  /** The title of the column to sort by at first. By default the items keep their order. */
  readonly sort?: string | undefined;
}

interface Order<T> {
  readonly column: Column<T>;
  readonly isDescending: boolean;
}

function checkColumns<T>(columns: readonly Column<T>[]): void {
  if (!Array.isArray(columns as unknown)) throw misuse("Ui.table", "an array of columns", columns);
  for (const column of columns) {
    if (typeof column?.title !== "string") throw misuse("Ui.table", "a column: { title, cell }", column);
    const { title, cell, by, key, align = "left", hideBelow = 0 } = column;
    const who = `Ui.table (column ${JSON.stringify(title)})`;
    checkFunction(who, cell);
    if (by !== undefined || key !== undefined) checkFunction(`${who}, by`, by);
    checkFlag(who, column, "descending");
    if ((key ?? "") !== "") namesOfKey(who, key!);
    if (!["left", "center", "right"].includes(align)) throw misuse(who, "align to be left, center or right", align);
    if (typeof hideBelow !== "number") throw misuse(who, "hideBelow to be a number of cells", hideBelow);
  }
}

function widthOf<T>({ width = "*", title, cell, by }: Column<T>, inSight: () => readonly T[]): Term.Extent {
  if (width !== "auto") return width;
  // With a cell for the arrow.
  return Math.max(Term.width(title) + (by ? 1 : 0), ...inSight().map((item) => Term.width(cell(item))));
}

/**
 * A `Ui.list` in columns, under a header. A cell that is too long is cut, and ends in an ellipsis.
 *
 *     Ui.table(processes, [
 *       { title: "CPU", width: 6, align: "right", cell: (p) => p.cpu.toFixed(1), by: (p) => p.cpu, descending: true },
 *       { title: "Name", cell: (p) => p.name, by: (p) => p.name, key: "n" },
 *     ], { sort: "CPU", key: (p) => p.pid })
 *
 * A column that has `by` sorts on a click on its title or on its `key`, and a second reverses the order, which an arrow in
 * the title shows. Equal rows keep the order of `items` either way. When the items, the order or a signal that `by` reads
 * has changed, `by` is called once for each item, and only the rows in sight are put in order. `items` is left as it is.
 *
 * An ellipsis at the end of the header tells of columns that got no room.
 */
export function table<T>(
  items: Data<readonly T[]>,
  columns: readonly Column<T>[],
  options: TableOptions<T> = {},
): List<T> {
  const source = readings("Ui.table", items);
  checkColumns(columns);
  checkOptions("Ui.table", options);
  const order = signal<Order<T> | undefined>(undefined);
  const sortBy = (column: Column<T> | undefined): boolean => {
    if (!column?.by) return false;
    const last = order.peek();
    order.value = { column, isDescending: last?.column === column ? !last.isDescending : !!column.descending };
    return true;
  };
  if (options.sort !== undefined && !sortBy(columns.find(({ title }) => title === options.sort)))
    throw misuse("Ui.table", "sort to be the title of a column that has `by`", options.sort);
  const inOrder = computed(() => {
    const { column, isDescending = false } = order.value ?? {};
    return column ? { items: new Ranking(source.value.items, column.by!, isDescending) } : source.value;
  });
  const selection = new Selection<T>("Ui.table", inOrder, options);
  const shownIn = (room: Term.Size): Column<T>[] => columns.filter(({ hideBelow = 0 }) => room.columns >= hideBelow);
  const widthsIn = (room: Term.Size): Term.Extent[] =>
    shownIn(room).map((column) => widthOf(column, () => selection.inSight(room.rows - 1)));
  /** Where each column was last drawn. */
  let fields: readonly { column: Column<T>; x: number; fit: Term.TextOptions & { columns: number } }[] = [];

  const draw = (zone: Term.Zone, isFocused: boolean): void => {
    const body = zone.sub({ y: 1 });
    const [shown, widths] = [shownIn(zone), widthsIn(zone)];
    const [up, down] = isAscii() ? "^v" : "▲▼";
    const mark = ellipsis();
    fields = zone
      .sub(selection.inside(body))
      .splitColumns(widths, { gap: 1 })
      .map((part, index) => {
        const column = shown[index]!;
        return {
          column,
          x: part.x - zone.x,
          fit: { columns: part.columns, align: column.align, ellipsis: mark },
        };
      })
      .filter(({ fit }) => fit.columns > 0);
    for (const { column, x, fit } of fields) {
      // The arrow goes first, so that a title that is cut keeps it.
      const arrow = order.value?.column === column ? [Term.fg("cyan"), order.value.isDescending ? down! : up!] : [];
      zone.text(x, 0, [Term.bold, ...arrow, column.title], fit);
    }
    const isCut =
      fields.length < widths.filter((width) => width !== 0).length || (body.rows === 0 && selection.length > 0);
    if (isCut) markCut(zone.sub({ rows: Math.min(zone.rows, 1) }));
    selection.draw(body, isFocused, (item, y) => {
      for (const { column, x, fit } of fields) body.text(x, y, column.cell(item), fit);
    });
  };
  const keyed = columns.filter(({ key }) => key);
  const columnOf = ({ name }: Term.Key): Column<T> | undefined =>
    keyed.find(({ key }) => namesOfKey("Ui.table", key!)[0] === name);
  const focused = focusable(draw, {
    onKey: (key) => sortBy(columnOf(key)) || selection.onKey(key),
    onMouse(mouse) {
      if (mouse.y > 0 || mouse.action !== "press") return selection.onMouse({ ...mouse, y: mouse.y - 1 });
      const field = fields.find(({ x, fit }) => mouse.x >= x && mouse.x < x + fit.columns);
      return mouse.button === "left" && sortBy(field?.column);
    },
  });
  // A key that terminals send as another, such as Ctrl-M as Enter, sorts only if nothing else wants that other.
  const twins = Object.fromEntries(keyed.toReversed().map((column) => [column.key!, () => void sortBy(column)]));
  const view = Object.assign(keys(twins, focused), focused);
  const widthIn = (room: Term.Size): number => {
    const widths = widthsIn(room);
    if (!widths.every((width) => typeof width === "number")) return room.columns;
    return selection.around(
      widths.reduce((sum, width) => sum + width + 1, -1),
      room.rows - 1,
    );
  };
  const { selected, select } = selection;
  return Object.assign(sized({ rows: () => selection.length + 1, columns: widthIn }, view), { selected, select });
}
