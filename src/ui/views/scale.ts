// What a chart and a plot share: the range of their values, and its labels.
import { checkFunction, checkOptions, misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { isAscii } from "../../text/internal.js";
import { ellipsis } from "../marks.js";
import { read, type Data } from "../view.js";

/** The scale of `Ui.chart` and `Ui.plot`. A value beyond it is drawn at its edge, as an arrow. */
export interface ScaleOptions {
  /** The value at the bottom. By default 0, or a round number below the least if that is lower. */
  readonly min?: Data<number> | undefined;
  /** The value at the top. By default a round number above the greatest. */
  readonly max?: Data<number> | undefined;
  /** Writes a number of the scale. By default as in "1.5K", with more digits where the range is narrow. */
  readonly format?: ((value: number) => string) | undefined;
}

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** By their count of digits. */
const formats: Intl.NumberFormat[] = [];

/** Three digits, or as many as it takes to be right within a hundredth of the range. */
function short(value: number, { min, max }: Range): string {
  let digits = 3;
  while (digits < 17 && Math.abs(Number(value.toPrecision(digits)) - value) > (max - min) / 100) digits++;
  formats[digits] ??= new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: digits });
  return formats[digits]!.format(value);
}

/** The least of 1, 2 and 5 times a power of ten that is at least `value`, so that the scale seldom jumps. */
function roundUp(value: number): number {
  if (value <= 0) return 0;
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((factor) => factor * power).find((round) => round >= value && round < Infinity) ?? value;
}

/** One that is not finite counts as none: it is what `Math.min` makes of no values, or of a gap. */
function boundOf(bound: Data<number> | undefined): number | undefined {
  const value = read(bound);
  return typeof value === "number" && !Number.isFinite(value) ? undefined : value;
}

/** The sign of a value that is off the scale, if it is. */
export function arrow(value: number, { min, max }: Range): string | undefined {
  if (!Number.isFinite(value) || (value >= min && value <= max)) return undefined;
  return (isAscii() ? "^v" : "↑↓")[value > max ? 0 : 1];
}

export class Scale {
  private readonly who: string;
  private readonly options: ScaleOptions;

  constructor(who: string, options: ScaleOptions) {
    checkOptions(who, options);
    this.who = who;
    this.options = options;
    checkFunction(`${who} (format)`, options.format ?? short);
  }

  /** The range for all of `series`. It is never empty. */
  rangeOf(series: readonly (readonly number[])[]): Range {
    let [least, most] = [0, 0];
    for (const values of series)
      for (const value of values) {
        if (!Number.isFinite(value)) continue;
        least = Math.min(least, value);
        most = Math.max(most, value);
      }
    const [givenMin, givenMax] = [boundOf(this.options.min), boundOf(this.options.max)];
    const min = givenMin ?? 0 - roundUp(-least);
    const max = givenMax ?? (roundUp(most) || (min < 0 ? 0 : 1));
    if (typeof min !== "number" || typeof max !== "number")
      throw misuse(this.who, "numbers as min and max", typeof min === "number" ? max : min);
    // Bounds are often computed from the data, so ones that meet are no error.
    if (max > min) return { min, max };
    return givenMin === undefined && max < 0 ? { min: 2 * max, max } : { min, max: min + (Math.abs(min) || 1) };
  }

  /** Writes the labels at the left of `zone`, and gives the rest of it. A line at zero has no other number beside it. */
  label(zone: Term.Zone, range: Range, zeroRow?: number): Term.Zone {
    const format = this.options.format ?? ((value: number): string => short(value, range));
    const labels = new Map<number, string>().set(zone.rows - 1, format(range.min)).set(0, format(range.max));
    if (zeroRow !== undefined) labels.set(zeroRow, format(0));
    const margin = Math.max(...[...labels.values()].map((label) => Term.width(label)));
    const [scale, rest] = zone.splitColumns([margin, "*"], { gap: 1 });
    for (const [y, label] of labels) scale.text(0, y, [Term.dim, label], { align: "right", ellipsis: ellipsis() });
    return rest;
  }
}
