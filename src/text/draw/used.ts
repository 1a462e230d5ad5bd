import type { Zone } from "./zone.js";

/** How many rows there are down to the last that has anything in it. */
export function usedRows(zone: Zone): number {
  return zone.snapshot().findLastIndex((row) => row.usedLength() > 0) + 1;
}

/** How many columns there are up to the last that has anything in it. */
export function usedColumns(zone: Zone): number {
  return zone.snapshot().reduce((most, row) => Math.max(most, row.usedLength()), 0);
}

/** `usedRows`, with those that were drawn below the outermost zone, and so dropped. */
export function wantedRows(zone: Zone): number {
  return Math.max(usedRows(zone), zone.overflow);
}
