import { misuse } from "../../lwt/internal.js";
import { ACTIONS, EDITS, type Command } from "./commands.js";

const KEYS: Record<Command, readonly string[]> = {
  backwardChar: ["left", "ctrl+b"],
  forwardChar: ["right", "ctrl+f"],
  backwardWord: ["alt+b", "ctrl+left", "alt+left"],
  forwardWord: ["alt+f", "ctrl+right", "alt+right"],
  beginningOfLine: ["home", "ctrl+a"],
  endOfLine: ["end", "ctrl+e"],
  beginningOfText: ["ctrl+home"],
  endOfText: ["ctrl+end"],
  up: ["up", "ctrl+p"],
  down: ["down", "ctrl+n"],
  newline: ["alt+enter", "shift+enter"],
  backwardDeleteChar: ["backspace", "ctrl+h"],
  deleteChar: ["delete"],
  transposeChars: ["ctrl+t"],
  upcaseWord: ["alt+u"],
  downcaseWord: ["alt+l"],
  capitalizeWord: ["alt+c"],
  undo: ["ctrl+_"],
  redo: ["alt+/"],
  killLine: ["ctrl+k"],
  backwardKillLine: ["ctrl+u"],
  killWord: ["alt+d", "ctrl+delete"],
  backwardKillWord: ["alt+backspace"],
  backwardKillToSpace: ["ctrl+w"],
  yank: ["ctrl+y"],
  yankPop: ["alt+y"],
  previousHistory: ["pageup"],
  nextHistory: ["pagedown"],
  beginningOfHistory: ["alt+<"],
  endOfHistory: ["alt+>"],
  searchBackward: ["ctrl+r"],
  searchForward: ["ctrl+s"],
  endSearch: ["escape"],
  abortSearch: ["ctrl+g"],
  // An Enter that was typed before raw mode began arrives as a line feed.
  enter: ["enter", "ctrl+j"],
  accept: [],
  interrupt: ["ctrl+c"],
  deleteOrEnd: ["ctrl+d"],
  complete: ["tab"],
  clearScreen: ["ctrl+l"],
  suspend: ["ctrl+z"],
};

const KEY_NAME =
  /^(ctrl\+)?(alt\+)?(shift\+)?(.|space|enter|tab|backspace|escape|up|down|left|right|home|end|page(up|down)|insert|delete|f\d\d?)$/u;

export function checkCommand(who: string, command: Command): void {
  const isKnown =
    typeof command === "string" && (Object.hasOwn(EDITS, command) || ACTIONS.some((name) => name === command));
  if (!isKnown) throw misuse(who, `a command such as "killLine"`, command);
}

/** The default keys, with `bindings` laid over them. */
export function keymap<Handler extends (...args: never[]) => unknown>(
  who: string,
  bindings: Readonly<Record<string, Command | Handler | null>>,
): Map<string, Command | Handler | null> {
  if (typeof bindings !== "object" || bindings === null) throw misuse(who, "an object of bindings", bindings);
  const map = new Map<string, Command | Handler | null>();
  for (const command of Object.keys(KEYS) as Command[]) for (const name of KEYS[command]) map.set(name, command);
  for (const [name, binding] of Object.entries(bindings)) {
    if (!KEY_NAME.test(name)) throw misuse(who, `the name of a key, such as "ctrl+x"`, name);
    if (binding !== null && typeof binding !== "function") checkCommand(who, binding);
    map.set(name, binding);
  }
  return map;
}
