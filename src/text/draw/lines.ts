import { checkOptions, misuse } from "../../lwt/internal.js";
import { checkChoice } from "../check.js";
import type { Style } from "../style/styled.js";
import { isAscii } from "../unicode/locale.js";

/** The look of a line. Under the C or POSIX locale, every one is `"ascii"`. */
export type Border = "light" | "round" | "heavy" | "double" | "ascii";

/** How to draw a line. */
export interface LineOptions {
  /** The default is `"light"`. */
  readonly border?: Border | undefined;
  readonly style?: Style | undefined;
  /** Makes junctions, such as `├` and `┼`, with the lines that are already there, instead of covering them. */
  readonly join?: boolean | undefined;
}

/** Across, down, and the corners in reading order. */
const BORDERS = { light: "─│┌┐└┘", round: "─│╭╮╰╯", heavy: "━┃┏┓┗┛", double: "═║╔╗╚╝", ascii: "-|++++" };

/** A character, and its arms up, right, down and left: 0 for none, 1 for light, 2 for heavy and 3 for double. */
const SHAPES = `
  ─0101 ━0202 │1010 ┃2020 ┌0110 ┍0210 ┎0120 ┏0220 ┐0011 ┑0012 ┒0021 ┓0022 └1100 ┕1200 ┖2100 ┗2200 ┘1001 ┙1002 ┚2001
  ┛2002 ├1110 ┝1210 ┞2110 ┟1120 ┠2120 ┡2210 ┢1220 ┣2220 ┤1011 ┥1012 ┦2011 ┧1021 ┨2021 ┩2012 ┪1022 ┫2022 ┬0111 ┭0112
  ┮0211 ┯0212 ┰0121 ┱0122 ┲0221 ┳0222 ┴1101 ┵1102 ┶1201 ┷1202 ┸2101 ┹2102 ┺2201 ┻2202 ┼1111 ┽1112 ┾1211 ┿1212 ╀2111
  ╁1121 ╂2121 ╃2112 ╄2211 ╅1122 ╆1221 ╇2212 ╈1222 ╉2122 ╊2221 ╋2222 ═0303 ║3030 ╒0310 ╓0130 ╔0330 ╕0013 ╖0031 ╗0033
  ╘1300 ╙3100 ╚3300 ╛1003 ╜3001 ╝3003 ╞1310 ╟3130 ╠3330 ╡1013 ╢3031 ╣3033 ╤0313 ╥0131 ╦0333 ╧1303 ╨3101 ╩3303 ╪1313
  ╫3131 ╬3333 ╭0110 ╮0011 ╯1001 ╰1100
`
  .trim()
  .split(/\s+/);

const ARMS = new Map(SHAPES.map((shape) => [shape[0]!, shape.slice(1)]));
/** Reversed, so that a square corner wins over the round one that follows it. */
const CHARACTERS = new Map(SHAPES.toReversed().map((shape) => [shape.slice(1), shape[0]!]));

/** The arm that a line lacks at each of its ends, as an index into a character's arms. */
export const UP = 0;
export const RIGHT = 1;
export const DOWN = 2;
export const LEFT = 3;

export function borderOf(who: string, options: LineOptions): string {
  checkOptions(who, options);
  const { border = "light", join = false } = options;
  checkChoice(who, "border", border, Object.keys(BORDERS));
  if (typeof join !== "boolean") throw misuse(who, "join to be true or false", join);
  return BORDERS[isAscii() ? "ascii" : border];
}

/** What a cell that holds `under` shows once `over` joins it. At the end of a line, `over` has no arm `without`. */
export function junction(under: string, over: string, without?: number): string {
  if (BORDERS.ascii.includes(over)) return under !== over && /^[-|+]$/.test(under) ? "+" : over;
  const old = ARMS.get(under);
  if (old === undefined) return over;
  const added = ARMS.get(over)!;
  const arms = Array.from(added, (arm, side) => (arm === "0" || side === without ? old[side] : arm)).join("");
  if (arms === added) return over;
  // Unicode lacks many mixtures with double lines. Those take the weight of the new line throughout.
  return CHARACTERS.get(arms) ?? CHARACTERS.get(arms.replace(/[^0]/g, /[^0]/.exec(added)![0]))!;
}
