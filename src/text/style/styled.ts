import { checkString } from "../check.js";
import { toInk, type Color } from "./color.js";

/** A change of look. What it leaves out stays as it was, and `false` turns an attribute off. */
export interface Style {
  readonly fg?: Color | undefined;
  readonly bg?: Color | undefined;
  readonly bold?: boolean | undefined;
  readonly dim?: boolean | undefined;
  readonly italic?: boolean | undefined;
  readonly underline?: boolean | undefined;
  readonly blink?: boolean | undefined;
  readonly inverse?: boolean | undefined;
  readonly strikethrough?: boolean | undefined;
}

/**
 * Text with styles. In an array, a style holds for what follows it, up to the end of that array.
 *
 *     ["load ", [Term.fg("red"), Term.bold, "97%"], " and rising"]
 *
 * Strings are always text: a control code in one is shown as a picture (`␛`), never obeyed. A number is shown as
 * `String` gives it. `false`, `null` and `undefined` are nothing, so `[failed && Term.bold, name]` works.
 */
export type Styled = string | number | false | null | undefined | Style | readonly Styled[];

/** A piece of text. A bare string means the same. */
export function text(content: string): Styled {
  checkString("Term.text", content);
  return content;
}

/** Sets the colour of the text. A terminal with fewer colours shows its nearest. */
export function fg(color: Color): Style {
  toInk("Term.fg", color);
  return { fg: color };
}

/** Sets the colour behind the text. */
export function bg(color: Color): Style {
  toInk("Term.bg", color);
  return { bg: color };
}

/** Heavier text. */
export const bold: Style = { bold: true };
/** Fainter text. */
export const dim: Style = { dim: true };
/** Slanted text. */
export const italic: Style = { italic: true };
/** A line under the text. */
export const underline: Style = { underline: true };
/** Blinking text. */
export const blink: Style = { blink: true };
/** Swaps the two colours. */
export const inverse: Style = { inverse: true };
/** A line through the text. */
export const strikethrough: Style = { strikethrough: true };

/** Goes back to the terminal's own colours, with every attribute off. */
export const reset: Style = {
  fg: "default",
  bg: "default",
  bold: false,
  dim: false,
  italic: false,
  underline: false,
  blink: false,
  inverse: false,
  strikethrough: false,
};

/** The characters of `styled`, without its styles. */
export function textOf(styled: Styled): string {
  if (Array.isArray(styled)) return (styled as readonly Styled[]).map(textOf).join("");
  return typeof styled === "string" || typeof styled === "number" ? String(styled) : "";
}
