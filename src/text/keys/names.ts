// The names of keys, and other libraries' spellings of them.
import { misuse } from "../../lwt/internal.js";
import { split } from "../unicode/graphemes.js";

const WORD =
  /^(space|enter|tab|backspace|escape|up|down|left|right|home|end|page(up|down)|insert|delete|f(1?[1-9]|[12]0))$/;

// prettier-ignore
const SPELLINGS = new Map(Object.entries({
  " ": "space", spc: "space", spacebar: "space", "\r": "enter", "\n": "enter", return: "enter", ret: "enter", cr: "enter",
  "\t": "tab", "\x1b": "escape", esc: "escape", "\x7f": "backspace", "\b": "backspace", bs: "backspace",
  pgup: "pageup", pgdn: "pagedown", pgdown: "pagedown", del: "delete", ins: "insert",
  plus: "+", minus: "-", slash: "/", comma: ",", period: ".", fullstop: ".", questionmark: "?",
}));

// prettier-ignore
const MODIFIERS = new Map(Object.entries({
  ctrl: "ctrl", control: "ctrl", c: "ctrl", alt: "alt", a: "alt", meta: "alt", m: "alt", option: "alt", shift: "shift", s: "shift",
}));

/** With Ctrl, most terminals send for these what they do for another key. */
// prettier-ignore
const WITH_CTRL = new Map(Object.entries({
  i: "tab", m: "enter", "[": "escape", "@": "ctrl+space", "/": "ctrl+_", backspace: "ctrl+h",
}));

function isCharacter(text: string): boolean {
  return split(text).length === 1 && !/^[ \p{Cc}]/u.test(text);
}

function isKey(text: string): boolean {
  return isCharacter(text) || WORD.test(text);
}

/** The modifiers and the rest of `name`, if it is spelled as the keyboard gives it. */
export function parseKeyName(name: string): { ctrl: boolean; alt: boolean; shift: boolean; key: string } | undefined {
  const [, ctrl, alt, shift, key = ""] = /^(ctrl\+)?(alt\+)?(shift\+)?(.+)$/su.exec(name) ?? [];
  return isKey(key) ? { ctrl: !!ctrl, alt: !!alt, shift: !!shift, key } : undefined;
}

function join(modifiers: ReadonlySet<string>, key: string): string {
  return [...["ctrl", "alt", "shift"].filter((modifier) => modifiers.has(modifier)), key].join("+");
}

/** The modifiers and the key that `spelling` means, as in "Ctrl-S", "C-s", "^S", "ArrowUp" or "page_up". */
function understand(spelling: string): [modifiers: Set<string>, key: string] {
  const modifiers = new Set<string>();
  let rest = spelling.replace(/^\^(?=.$)/, "ctrl+").replace(/^backtab$/i, "shift+tab");
  for (let part; (part = /^([a-z]+)[+-](.+)$/is.exec(rest)) && MODIFIERS.has(part[1]!.toLowerCase()); rest = part[2]!)
    modifiers.add(MODIFIERS.get(part[1]!.toLowerCase())!);
  const word = rest.length > 1 && !isCharacter(rest) ? rest.toLowerCase().replace(/[-_ ]|arrow/g, "") : rest;
  return [modifiers, SPELLINGS.get(word) ?? word];
}

/** The names under which terminals give the key that is spelled so. Throws if there is no such key. */
export function namesOfKey(who: string, spelling: string): string[] {
  if (spelling === "paste") return [spelling];
  const [modifiers, key] = understand(typeof spelling === "string" ? spelling : "");
  const isLetter = isCharacter(key) && key.toLowerCase() !== key.toUpperCase();
  const hasCtrl = modifiers.has("ctrl");
  // Which character Shift makes of a digit or a sign depends on the keyboard.
  const isUnknown = modifiers.has("shift") && !hasCtrl && !isLetter && isCharacter(key);
  if (!isKey(key) || isUnknown)
    throw misuse(who, 'the name of a key, such as "q", "?", "enter", "f1" or "ctrl+up"', spelling);

  const names = [join(modifiers, isLetter && hasCtrl ? key.toLowerCase() : key)];
  if (isLetter && !hasCtrl && modifiers.delete("shift")) names.push(join(modifiers, key.toUpperCase()));
  const twin = hasCtrl && modifiers.size === 1 && WITH_CTRL.get(key.toLowerCase());
  return twin ? [...names, twin] : names;
}
