import { checkOptions, misuse } from "../../lwt/internal.js";
import { checkCells, toCells } from "../check.js";

/**
 * A number of cells; a percentage of the whole, less its gaps; or a share of the cells that are left over. `"2*"` gets
 * twice what `"*"` does, and `{ min, max }` is a `"*"` kept within those numbers of cells. Either bound may be left
 * out. When room runs out, the first parts are served first.
 */
export type Extent =
  | number
  | "*"
  | `${number}*`
  | `${number}%`
  | { readonly min?: number | undefined; readonly max?: number | undefined };

/** What an extent asks for. One of a fixed length has no weight, and that length as both bounds. */
interface Claim {
  readonly weight: number;
  readonly min: number;
  readonly max: number;
}

const EXPECTED = `a number of cells or a share such as "*", "2*", "30%" or { min, max }`;

function exactly(cells: number): Claim {
  return { weight: 0, min: Math.max(0, cells), max: Math.max(0, cells) };
}

function bounded(who: string, bounds: Extract<Extent, object>): Claim {
  if (bounds === null || Array.isArray(bounds) || Object.keys(bounds).some((key) => key !== "min" && key !== "max"))
    throw misuse(who, EXPECTED, bounds);
  const min = Math.max(0, toCells(who, "min", bounds.min ?? 0));
  const max = bounds.max ?? Infinity;
  // Bounds are often computed from a window's size, so ones that cross are no error.
  return { weight: 1, min, max: max === Infinity ? max : Math.max(min, toCells(who, "max", max)) };
}

function toClaims(who: string, room: number, extents: readonly Extent[]): Claim[] {
  // Percentages are rounded as a running total, so that those which add up to 100 fill the room.
  let percent = 0;
  const reached = (): number => Math.round((room * percent) / 100);
  return extents.map((extent) => {
    if (typeof extent === "number") return exactly(toCells(who, "an extent", extent));
    if (typeof extent === "object") return bounded(who, extent);
    if (typeof extent !== "string" || !/^(\*|\d+(\.\d+)?[*%])$/.test(extent)) throw misuse(who, EXPECTED, extent);
    if (extent.endsWith("*")) return { weight: extent === "*" ? 1 : parseFloat(extent), min: 0, max: Infinity };
    const start = reached();
    percent += parseFloat(extent);
    return exactly(reached() - start);
  });
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((one, other) => one + other, 0);
}

/** The length of each claim. Shares that break a bound are fixed at it, and the others divide the rest again. */
function settle(claims: readonly Claim[], room: number): number[] {
  let spare = Math.max(0, room - sum(claims.map(({ weight, min }) => (weight ? 0 : min))));
  const weights = claims.map(({ weight }) => weight);
  const lengths = claims.map(({ weight, min }, index) => {
    if (!weight) return min;
    const share = Math.round((spare * weight) / sum(weights.slice(index)));
    spare -= share;
    return share;
  });
  const errors = claims.map(({ min, max }, index) => Math.max(min, Math.min(max, lengths[index]!)) - lengths[index]!);
  if (errors.every((error) => error === 0)) return lengths;
  // Only the side that is further out is sure to stay out once the others have moved.
  const side = sum(errors) < 0 ? -1 : 1;
  return settle(
    claims.map((claim, index) => (errors[index]! * side > 0 ? exactly(lengths[index]! + errors[index]!) : claim)),
    room,
  );
}

/** Lays `extents` along `total` cells, `gap` apart. When room runs out, the first are served first. */
export function divide(
  who: string,
  total: number,
  extents: readonly Extent[],
  options: { gap?: number | undefined },
): [start: number, length: number][] {
  if (!Array.isArray(extents)) throw misuse(who, "an array of extents", extents);
  checkOptions(who, options);
  const { gap = 0 } = options;
  checkCells(who, "gap", gap);
  const room = Math.max(0, total - gap * (extents.length - 1));
  let next = 0;
  return settle(toClaims(who, room, extents), room).map((wanted) => {
    const start = Math.min(next, total);
    const length = Math.min(wanted, total - start);
    next += length + gap;
    return [start, length];
  });
}
