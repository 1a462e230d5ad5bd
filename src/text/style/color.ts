import { misuse } from "../../lwt/internal.js";

const HUES = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"] as const;
type Hue = (typeof HUES)[number];

/** A name, an index from 0 to 255 in the terminal's palette, `"#rrggbb"`, `"#rgb"`, or `[red, green, blue]`. */
export type Color = "default" | "gray" | Hue | `bright${Capitalize<Hue>}` | number | `#${string}` | Rgb;
type Rgb = readonly [red: number, green: number, blue: number];

/** Bits of colour. 1 has bold and the like but no colours; 0 has no styles at all. */
export type Depth = 0 | 1 | 4 | 8 | 24;

/** A packed colour: `DEFAULT`, or `PALETTE` plus an index, or `TRUE` plus 0xrrggbb. */
export type Ink = number;
export const DEFAULT: Ink = 0;
const PALETTE = 0x100;
const TRUE = 0x1000000;

const NAMES = new Map<string, Ink>([
  ["default", DEFAULT],
  ["gray", PALETTE + 8],
  ...HUES.flatMap((hue, index): [string, Ink][] => [
    [hue, PALETTE + index],
    [`bright${hue[0]!.toUpperCase()}${hue.slice(1)}`, PALETTE + 8 + index],
  ]),
]);

/** The levels of each channel in the 6x6x6 cube that fills the palette from 16 to 231. Greys follow it. */
const LEVELS = [0, 95, 135, 175, 215, 255];

function isByte(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= 255;
}

export function toInk(who: string, color: Color): Ink {
  if (isByte(color)) return PALETTE + color;
  if (typeof color === "string") {
    const named = NAMES.get(color);
    if (named !== undefined) return named;
    if (/^#[\da-f]{6}$/i.test(color)) return TRUE + parseInt(color.slice(1), 16);
    if (/^#[\da-f]{3}$/i.test(color)) return TRUE + parseInt(color.slice(1).replace(/./g, "$&$&"), 16);
  } else if (Array.isArray(color) && color.length === 3 && color.every(isByte))
    return TRUE + (color[0]! << 16) + (color[1]! << 8) + color[2]!;
  throw misuse(who, `a colour (a name such as "blue", 0 to 255, "#rrggbb" or [red, green, blue])`, color);
}

function toRgb(ink: Ink): Rgb {
  if (ink >= TRUE) return [(ink >> 16) & 255, (ink >> 8) & 255, ink & 255];
  const cube = ink - PALETTE - 16;
  const grey = 8 + 10 * (cube - 216);
  if (cube >= 216) return [grey, grey, grey];
  return [LEVELS[Math.floor(cube / 36)]!, LEVELS[Math.floor(cube / 6) % 6]!, LEVELS[cube % 6]!];
}

function nearestOf256(rgb: Rgb): number {
  const [red, green, blue] = rgb;
  const level = (value: number): number => (value < 48 ? 0 : Math.max(1, Math.floor((value - 35) / 40)));
  const distance = (index: number): number =>
    toRgb(PALETTE + index).reduce((sum, value, channel) => sum + (value - rgb[channel]!) ** 2, 0);
  const cube = 16 + 36 * level(red) + 6 * level(green) + level(blue);
  const grey = 232 + Math.max(0, Math.min(23, Math.round(((red + green + blue) / 3 - 8) / 10)));
  return distance(grey) < distance(cube) ? grey : cube;
}

/** Goes by hue, not by distance: users choose their own sixteen, and by distance every pastel would be grey. */
function nearestOf16(rgb: Rgb): number {
  const most = Math.max(...rgb);
  const least = Math.min(...rgb);
  if (most - least < 40) return most < 48 ? 0 : most < 160 ? 8 : most < 232 ? 7 : 15;
  const hue = rgb.reduce((bits, value, channel) => (value * 2 > most + least ? bits | (1 << channel) : bits), 0);
  return most > 224 ? hue + 8 : hue;
}

/** The SGR parameters for the nearest thing to `ink` at `depth`. `base` is 30 for text and 40 for its background. */
export function colorParameters(ink: Ink, base: 30 | 40, depth: Depth): string {
  if (ink === DEFAULT) return `${base + 9}`;
  if (ink >= TRUE && depth === 24) return `${base + 8};2;${toRgb(ink).join(";")}`;
  let index = ink - PALETTE;
  if (index >= 16 && depth === 4) index = nearestOf16(toRgb(ink));
  else if (ink >= TRUE) index = nearestOf256(toRgb(ink));
  if (index >= 16) return `${base + 8};5;${index}`;
  return `${index < 8 ? base + index : base + 52 + index}`;
}

const FORCED: Partial<Record<string, Depth>> = { 0: 0, false: 0, 2: 8, 3: 24 };

/** What the environment says that an output can show. `FORCE_COLOR` sets a floor, even for a pipe, and beats `NO_COLOR`. */
export function detectDepth(isTerminal: boolean, env: NodeJS.ProcessEnv): Depth {
  const { TERM = "", COLORTERM = "", FORCE_COLOR, NO_COLOR } = env;
  let depth: Depth = 4;
  if (!isTerminal || TERM === "dumb") depth = 0;
  else if (/^(truecolor|24bit)$/.test(COLORTERM) || /direct|truecolor|kitty|ghostty|alacritty|wezterm|foot/.test(TERM))
    depth = 24;
  else if (TERM.includes("256")) depth = 8;
  else if (/^vt\d+$|-mono$/.test(TERM)) depth = 1;
  if (FORCE_COLOR) {
    const floor = FORCED[FORCE_COLOR] ?? 4;
    if (floor > 0) return floor > depth ? floor : depth;
  }
  return depth > 1 && (NO_COLOR || FORCE_COLOR) ? 1 : depth;
}
