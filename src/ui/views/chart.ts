import { misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { isAscii } from "../../text/internal.js";
import { sized } from "../size.js";
import { read, type Data, type View } from "../view.js";
import { arrow, Scale, type Range, type ScaleOptions } from "./scale.js";

/** What `Ui.chart` takes. */
export interface ChartOptions extends ScaleOptions {
  /** By default cyan. */
  readonly color?: Data<Term.Color> | undefined;
}

const USUAL_ROWS = 5;

/** Columns start at the edge of a cell, so zero lies between two rows. This is how many are above it. */
function rowsAboveZero({ min, max }: Range, rows: number): number {
  if (min >= 0 || max <= 0) return min >= 0 ? rows : 0;
  return Math.max(Math.min(Math.round((rows * max) / (max - min)), rows - 1), 1);
}

/** The cells of the column for `value`, from the top. */
function columnOf(value: number, range: Range, rows: number): string[] {
  const [rising, hanging, halves] = isAscii() ? [" ...ooo##", " '''ooo##", "'."] : [" ▁▂▃▄▅▆▇█", " ▔▔▀▀▀▀██", "▀▄"];
  const cells = Array<string>(rows).fill(" ");
  if (!Number.isFinite(value) || rows === 0) return cells;
  const { min, max } = range;
  const zero = Math.min(Math.max(0, min), max);
  const above = rowsAboveZero(range, rows);
  const [span, room] = value > zero ? [max - zero, above] : [min - zero, rows - above];
  // Anything but zero shows, however little.
  const eighths = value === zero ? 0 : Math.max(Math.round(((value - zero) / span) * room * 8), 1);
  for (let step = 0; step < room; step++) {
    const level = Math.min(Math.max(eighths - step * 8, 0), 8);
    if (value > zero) cells[above - 1 - step] = rising[level]!;
    else cells[above + step] = hanging[level]!;
  }
  if (rows === 1 && min < 0 && max > 0 && value !== 0) cells[0] = halves[value > 0 ? 0 : 1]!;
  const beyond = arrow(value, range);
  if (beyond) cells[value > max ? 0 : rows - 1] = beyond;
  return cells;
}

/** Widens the side of `range` whose rows would stand for less, so that equal lengths mean equal values. */
function evened(range: Range, rows: number, options: ScaleOptions): Range {
  const above = rowsAboveZero(range, rows);
  if (above === 0 || above >= rows) return range;
  const perRow = Math.max(range.max / above, -range.min / (rows - above));
  return { min: read(options.min) ?? -perRow * (rows - above), max: read(options.max) ?? perRow * above };
}

/**
 * A column for each of the latest `values` that fit, the newest on the right, beside a scale. Columns rise from zero, or hang
 * from it. A value that is not finite is a gap.
 */
export function chart(values: Data<readonly number[]>, options: ChartOptions = {}): View {
  const scale = new Scale("Ui.chart", options);
  return sized({ rows: () => USUAL_ROWS }, (zone: Term.Zone) => {
    const all = read(values);
    if (typeof all?.slice !== "function") throw misuse("Ui.chart", "an array of numbers", all);
    const recent = Array.from(all.slice(Math.max(all.length - zone.columns, 0)));
    const range = evened(scale.rangeOf([recent]), zone.rows, options);
    const area = scale.label(zone, range);
    const shown = recent.slice(Math.max(recent.length - area.columns, 0));
    const columns = shown.map((value) => columnOf(value, range, area.rows));
    const pen = Term.fg(read(options.color) ?? "cyan");
    for (let y = 0; y < area.rows; y++)
      area.text(area.columns - columns.length, y, [pen, columns.map((cells) => cells[y]).join("")]);
  });
}
