import { misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { isAscii } from "../../text/internal.js";
import { ellipsis } from "../marks.js";
import { sized } from "../size.js";
import { read, type Data, type View } from "../view.js";
import { arrow, Scale, type Range, type ScaleOptions } from "./scale.js";

/** A line of `Ui.plot`. */
export interface Series {
  /** For the legend. */
  readonly name: Data<Term.Styled>;
  /** From the oldest to the newest. One that is not finite is a gap. */
  readonly values: Data<readonly number[]>;
  /** By default, each line has one of its own. */
  readonly color?: Data<Term.Color> | undefined;
}

const USUAL_ROWS = 8;
const COLORS = ["cyan", "yellow", "magenta", "green", "red", "blue"] as const;
/** What stands for each line where there is no braille. */
const LETTERS = "*o+x#@";
/** A cell of braille is two dots wide and four high. These are their bits, row by row. */
const BITS = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];

/** Dots on the cells of a zone. A cell has the look of the last line that has touched it. */
class Canvas {
  private readonly zone: Term.Zone;
  private readonly range: Range;
  private readonly cells = new Map<number, { bits: number; line: number; sign: string | undefined }>();

  constructor(zone: Term.Zone, range: Range) {
    this.zone = zone;
    this.range = range;
  }

  /** Joins `values`, the last of `count` that span the zone. Many may fall on one column of dots, so that no peak is lost. */
  trace(line: number, values: readonly number[], count: number): void {
    const right = this.zone.columns * 2 - 1;
    let last: Term.Point | undefined;
    for (const [index, value] of values.entries()) {
      const x = right - Math.round(((values.length - 1 - index) * right) / Math.max(count - 1, 1));
      const point = Number.isFinite(value) ? { x, y: dotOf(value, this.range, this.zone.rows) } : undefined;
      if (point) this.join(line, last ?? point, point, arrow(value, this.range));
      last = point;
    }
  }

  paint(pens: readonly Term.Style[]): void {
    const { zone } = this;
    const hasBraille = !isAscii();
    for (const [at, { bits, line, sign }] of this.cells) {
      const dots = hasBraille ? String.fromCharCode(0x2800 + bits) : LETTERS[line % LETTERS.length];
      zone.text(at % zone.columns, Math.floor(at / zone.columns), [pens[line], sign ?? dots]);
    }
  }

  private join(line: number, from: Term.Point, to: Term.Point, sign: string | undefined): void {
    const steps = Math.max(to.x - from.x, Math.abs(to.y - from.y), 1);
    for (let step = 1; step <= steps; step++) {
      const x = Math.round(from.x + ((to.x - from.x) * step) / steps);
      const y = Math.round(from.y + ((to.y - from.y) * step) / steps);
      const at = (y >> 2) * this.zone.columns + (x >> 1);
      const cell = this.cells.get(at) ?? { bits: 0, line, sign: undefined };
      cell.bits |= BITS[(y & 3) * 2 + (x & 1)]!;
      cell.line = line;
      if (step === steps) cell.sign ??= sign;
      this.cells.set(at, cell);
    }
  }
}

/** The row of dots for `value`, from the top. */
function dotOf(value: number, { min, max }: Range, rows: number): number {
  // Halved, since the difference of two finite numbers may not be finite.
  const share = (max / 2 - value / 2) / (max / 2 - min / 2);
  return Math.round(Math.min(Math.max(share || 0, 0), 1) * (rows * 4 - 1));
}

function valuesOf(series: Series): readonly number[] {
  // An array has a method of that name.
  const values = Array.isArray(series) ? undefined : read(series?.values);
  if (typeof values?.entries !== "function" || typeof values.length !== "number")
    throw misuse("Ui.plot", "a series: { name, values }, with an array of numbers", series);
  return values;
}

/**
 * Lines in braille, beside a scale and over a legend. A line of dashes is zero, where that lies inside the scale.
 *
 *     Ui.plot([{ name: "p50", values: medians }, { name: "p99", values: tails, color: "red" }], { format: (n) => `${n} ms` })
 *
 * The longest series spans the width, with all its values. A shorter one ends with it, on the right.
 */
export function plot(series: Data<readonly Series[]>, options: ScaleOptions = {}): View {
  const scale = new Scale("Ui.plot", options);
  return sized({ rows: () => USUAL_ROWS }, (zone: Term.Zone) => {
    const lines = read(series);
    if (!Array.isArray(lines as unknown)) throw misuse("Ui.plot", "an array of series", lines);
    const values = lines.map(valuesOf);
    const pens = lines.map(({ color }, index) => Term.fg(read(color) ?? COLORS[index % COLORS.length]!));
    const [above, below] = zone.splitRows([{ min: 1 }, 1]);
    const range = scale.rangeOf(values);
    const zeroRow = range.min < 0 && range.max > 0 && above.rows > 1 ? dotOf(0, range, above.rows) >> 2 : undefined;
    const area = scale.label(above, range, zeroRow);

    const legend = lines.map(({ name }, index): Term.Styled => {
      const key = isAscii() ? LETTERS[index % LETTERS.length] : "━";
      return [index > 0 && "  ", [pens[index], key], " ", read(name)];
    });
    const indent = Math.max(Math.min(area.x - zone.x, zone.columns - Term.width(legend)), 0);
    below.text(indent, 0, legend, { ellipsis: ellipsis() });
    if (area.columns === 0 || area.rows === 0) return;

    if (zeroRow !== undefined) area.text(0, zeroRow, [Term.dim, (isAscii() ? "-" : "╌").repeat(area.columns)]);
    const canvas = new Canvas(area, range);
    const count = Math.max(...values.map(({ length }) => length));
    values.forEach((each, line) => canvas.trace(line, each, count));
    canvas.paint(pens);
  });
}
