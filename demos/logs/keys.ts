import type { Hint } from "../common/views.js";

/** For `--help`, and for the page that `?` opens. */
export const KEYS: readonly Hint[] = [
  ["/", "filter by words, a status (502) or a class (5xx)"],
  ["Escape", "clear the filter"],
  ["Tab", "go to the next table"],
  ["Arrows", "move in it, as do PgUp, PgDn, Home and End"],
  ["Enter", "open the path, error or client, with its figures"],
  ["n e w l", "sort by count, 5xx, 4xx or latency; again to reverse"],
  ["c", "hide and show the charts"],
  ["space", "pause and resume the screen"],
  ["+ -", "raise and lower the frame rate"],
  ["?", "show the keys"],
  ["q, Ctrl-C", "quit"],
];
