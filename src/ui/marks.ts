// The signs that there is more than can be seen.
import { Term } from "../text/index.js";
import { isAscii } from "../text/internal.js";

export function ellipsis(): string {
  return isAscii() ? "~" : "…";
}

/** Puts an ellipsis in the last cell of `zone`. */
export function markCut(zone: Term.Zone): void {
  if (zone.rows > 0) zone.text(zone.columns - 1, zone.rows - 1, [Term.reset, ellipsis()]);
}

/** Draws, in the last column of `zone`, where the `shown` lines from `top` lie among `count`. */
export function scrollBar(zone: Term.Zone, top: number, shown: number, count: number): void {
  const { columns, rows } = zone;
  const length = Math.max(1, Math.min(Math.floor((rows * shown) / count), rows - 1));
  const y = Math.round((rows - length) * Math.min(top / (count - shown) || 0, 1));
  zone.vline(columns - 1, y, length, { border: "heavy", style: Term.dim });
}
