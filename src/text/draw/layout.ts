import { checkOptions, misuse } from "../../lwt/internal.js";
import { checkCells } from "../check.js";

/** A number of cells, or a share of those that are left over: `"2*"` gets twice what `"*"` does. */
export type Extent = number | "*" | `${number}*`;

function weightOf(who: string, extent: Extent): number {
  if (typeof extent === "number") {
    checkCells(who, "an extent", extent);
    return 0;
  }
  if (typeof extent !== "string" || !/^(\d+(\.\d+)?)?\*$/.test(extent))
    throw misuse(who, `a number of cells or a share such as "*" or "2*"`, extent);
  return extent === "*" ? 1 : parseFloat(extent);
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
  const weights = extents.map((extent) => weightOf(who, extent));
  const fixed = extents.map((extent) => (typeof extent === "number" ? Math.max(0, extent) : 0));
  const sum = (numbers: number[]): number => numbers.reduce((one, other) => one + other, 0);
  let spare = Math.max(0, total - sum(fixed) - gap * (extents.length - 1));
  let next = 0;
  return weights.map((weight, index) => {
    const share = weight && Math.round((spare * weight) / sum(weights.slice(index)));
    const start = Math.min(next, total);
    const length = Math.min(fixed[index]! + share, total - start);
    spare -= share;
    next += length + gap;
    return [start, length];
  });
}
