// What complete characters and escape sequences mean. Modifiers are bits, as xterm numbers them.
import type { Keystroke, Modifiers, Mouse } from "./key.js";

const SHIFT = 1;
export const ALT = 2;
const CTRL = 4;
const META = 8;

type Names = Partial<Record<string, string>>;

const BY_CHARACTER: Names = { "\t": "tab", "\r": "enter", "\x1b": "escape", " ": "space", "\x7f": "backspace" };

// prettier-ignore
const BY_LETTER: Names = {
  A: "up", B: "down", C: "right", D: "left", F: "end", H: "home", P: "f1", Q: "f2", R: "f3", S: "f4",
};

// prettier-ignore
const BY_NUMBER: Names = {
  1: "home", 2: "insert", 3: "delete", 4: "end", 5: "pageup", 6: "pagedown", 7: "home", 8: "end",
  11: "f1", 12: "f2", 13: "f3", 14: "f4", 15: "f5", 17: "f6", 18: "f7", 19: "f8", 20: "f9", 21: "f10",
  23: "f11", 24: "f12", 25: "f13", 26: "f14", 28: "f15", 29: "f16", 31: "f17", 32: "f18", 33: "f19", 34: "f20",
};

/** rxvt tells the modifiers by the last character. */
const BY_ENDING: Partial<Record<string, number>> = { "~": 0, $: SHIFT, "^": CTRL, "@": CTRL | SHIFT };

function toModifiers(bits: number): Modifiers {
  return { ctrl: (bits & CTRL) !== 0, alt: (bits & (ALT | META)) !== 0, shift: (bits & SHIFT) !== 0 };
}

function keystroke(base: string, bits: number, text = ""): Keystroke {
  const { ctrl, alt, shift } = toModifiers(bits);
  const name = `${ctrl ? "ctrl+" : ""}${alt ? "alt+" : ""}${shift ? "shift+" : ""}${base}`;
  return { kind: "key", name, text: ctrl || alt ? "" : text, ctrl, alt, shift };
}

function named(base: string | undefined, bits: number): Keystroke | undefined {
  return base === undefined ? undefined : keystroke(base, bits);
}

/** The key that sends `character`. No key sends a C1 control. */
export function decodeCharacter(character: string, bits: number): Keystroke | undefined {
  const code = character.codePointAt(0)!;
  const name = BY_CHARACTER[character];
  if (name) return keystroke(name, bits, character === " " ? " " : "");
  if (code === 0) return keystroke("space", bits | CTRL);
  if (code < 0x20) return keystroke(String.fromCharCode(code + 0x40).toLowerCase(), bits | CTRL);
  return code >= 0x80 && code < 0xa0 ? undefined : keystroke(character, bits, character);
}

function decodeCodePoint(code: number, bits: number): Keystroke | undefined {
  // Surrogates are no characters, and the private-use area after them numbers keys that we have no name for.
  if (code > 0x10ffff || (code >= 0xd800 && code <= 0xf8ff)) return undefined;
  return decodeCharacter(String.fromCodePoint(code), bits);
}

function decodeMouse(code: number, column: number, row: number, released: boolean): Mouse | undefined {
  const scrolls = code >= 64;
  if (code >= 128 || column < 1 || row < 1) return undefined;
  const buttons = scrolls ? (["up", "down", "left", "right"] as const) : (["left", "middle", "right"] as const);
  const action = scrolls ? "scroll" : code & 32 ? "move" : released ? "release" : "press";
  const modifiers = toModifiers((code >> 2) & 7);
  return { kind: "mouse", name: "mouse", action, button: buttons[code & 3], x: column - 1, y: row - 1, ...modifiers };
}

/** The meaning of what followed an ESC, from its `[` or `O` to its last character; `undefined` if we know of none. */
export function decodeSequence(sequence: string, bits: number): Keystroke | Mouse | undefined {
  const mouse = /^\[<(\d+);(\d+);(\d+)([Mm])$/.exec(sequence);
  if (mouse) return decodeMouse(Number(mouse[1]), Number(mouse[2]), Number(mouse[3]), mouse[4] === "m");
  // The Linux console.
  if (/^\[\[[A-E]$/.test(sequence)) return keystroke(`f${sequence.charCodeAt(2) - 0x40}`, bits);
  if (!/^.[\d;]*.$/.test(sequence)) return undefined;

  const isShort = sequence.startsWith("O");
  const ending = sequence.at(-1)!;
  const numbers = sequence.slice(1, -1).split(";").map(Number);
  const [first = 0, second = isShort ? first : 0, third] = numbers;
  bits |= Math.max(0, second - 1);

  if (ending === "~" && first === 27 && third !== undefined) return decodeCodePoint(third, bits);
  if (ending === "u" && !isShort && first > 0) return decodeCodePoint(first, bits);
  if (ending in BY_ENDING) return named(BY_NUMBER[first], bits | BY_ENDING[ending]!);
  // With a larger number in front, it is a report, such as the cursor's position.
  if (first > 1 && !isShort) return undefined;
  if (ending === "Z") return keystroke("tab", bits | SHIFT);
  if (ending >= "a" && ending <= "d") return named(BY_LETTER[ending.toUpperCase()], bits | (isShort ? CTRL : SHIFT));
  // The keypad in application mode.
  if (isShort && /[Mj-y]/.test(ending)) return decodeCodePoint(ending.charCodeAt(0) - 0x40, bits);
  return named(BY_LETTER[ending], bits);
}
