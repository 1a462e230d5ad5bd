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

interface Axis extends Range {
  readonly above: number;
  readonly below: number;
}

const USUAL_ROWS = 5;
/** A cell that is filled by so many eighths; and, for a chart of one row, above and below zero. */
const BLOCKS = { rising: " ▁▂▃▄▅▆▇█", hanging: " ▔▔▀▀▀▀██", halves: "▀▄" };
const ASCII = { rising: " ...ooo##", hanging: " '''ooo##", halves: "'." };

/** Columns start at the edge of a cell, so zero lies between two rows. This is how many are above it. */
function rowsAboveZero({ min, max }: Range, rows: number): number {
  if (min >= 0 || max <= 0) return min >= 0 ? rows : 0;
  return Math.max(Math.min(Math.round((rows * max) / (max - min)), rows - 1), 1);
}

/** The cells of the column for `value`, from the top. */
function columnOf(
  value: number,
  axis: Axis,
  beyond: string | undefined,
  { rising, hanging, halves }: typeof BLOCKS,
): string[] {
  const { min, max, above, below } = axis;
  const rows = above + below;
  const cells = Array<string>(rows).fill(" ");
  if (!Number.isFinite(value) || rows === 0) return cells;
  const zero = Math.min(Math.max(0, min), max);
  const [span, room] = value > zero ? [max - zero, above] : [min - zero, below];
  // Anything but zero shows, however little.
  const eighths = value === zero ? 0 : Math.max(Math.round(((value - zero) / span) * room * 8), 1);
  for (let step = 0; step < room; step++) {
    const level = Math.min(Math.max(eighths - step * 8, 0), 8);
    if (value > zero) cells[above - 1 - step] = rising[level]!;
    else cells[above + step] = hanging[level]!;
  }
  if (rows === 1 && min < 0 && max > 0 && value !== 0) cells[0] = halves[value > 0 ? 0 : 1]!;
  if (beyond) cells[value > zero ? 0 : rows - 1] = beyond;
  return cells;
}

/** The rows on each side of zero, and the values at their outer edges. Equal lengths mean equal values, so a row may be spare. */
function axisOf(range: Range, rows: number): Axis {
  const above = rowsAboveZero(range, rows);
  if (above === 0 || above >= rows) return { ...range, above, below: rows - above };
  const perRow = Math.max(range.max / above, -range.min / (rows - above));
  // The allowance is for a quotient that is a hair over a whole number.
  const rowsFor = (value: number): number => Math.max(Math.ceil(value / perRow - 1e-9), 1);
  const [up, down] = [rowsFor(range.max), rowsFor(-range.min)];
  return { max: up * perRow, min: -down * perRow, above: up, below: down };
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
    const range = scale.rangeOf([recent]);
    const axis = axisOf(range, zone.rows);
    const labels = {
      min: options.min === undefined ? axis.min : range.min,
      max: options.max === undefined ? axis.max : range.max,
    };
    const rows = axis.above + axis.below;
    const area = scale.label(zone.sub({ y: zone.rows - rows, rows }), labels);
    const shown = recent.slice(Math.max(recent.length - area.columns, 0));
    const glyphs = isAscii() ? ASCII : BLOCKS;
    const columns = shown.map((value) => columnOf(value, axis, arrow(value, range), glyphs));
    const pen = Term.fg(read(options.color) ?? "cyan");
    for (let y = 0; y < area.rows; y++)
      area.text(area.columns - columns.length, y, [pen, columns.map((cells) => cells[y]).join("")]);
  });
}
