import type { ReadonlySignal } from "@preact/signals-core";
import { checkOptions, misuse } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { field } from "../../text/internal.js";
import { cursor } from "../drawing.js";
import { focusable, type Focusable } from "../focus.js";
import { ellipsis } from "../marks.js";
import { sized } from "../size.js";
import { read, type Data } from "../view.js";

/** What `Ui.input` takes. */
export interface InputOptions {
  /** The text to start with. */
  readonly initial?: string | undefined;
  /** Earlier inputs, oldest first, for Up, Down and Ctrl-R. It is read once. */
  readonly history?: Iterable<string> | undefined;
  /** For a secret: what to show for each character, or `true` for `"*"`. Nothing that is erased goes to the kill ring. */
  readonly mask?: string | boolean | undefined;
  /** Shown dim while there is no text. */
  readonly placeholder?: Data<Term.Styled> | undefined;
}

/** A field of one line. */
export interface Input extends Focusable {
  /** What it holds, as it is typed. */
  readonly text: ReadonlySignal<string>;
  /** Replaces the text, as one step to undo, and puts the cursor at its end. */
  readonly setText: (text: string) => void;
}

/** The editor would end, start a second line or keep the focus. */
const LEAVING = ["enter", "ctrl+j", "alt+enter", "shift+enter", "escape", "tab", "ctrl+c"];
/** With no history, these are more use to whatever is around the field. */
const RECALLING = [
  "up",
  "down",
  "pageup",
  "pagedown",
  "ctrl+p",
  "ctrl+n",
  "ctrl+r",
  "ctrl+s",
  "ctrl+g",
  "alt+<",
  "alt+>",
];
/** The cells that a long prompt leaves for the text. */
const LEAST_ROOM = 3;

function oneLine(who: string, text: string): string {
  if (typeof text !== "string") throw misuse(who, "a string", text);
  return text.replace(/\r\n?|\n/g, " ");
}

/**
 * A line to type in, after `prompt`, with the editing keys of `ReadLine`. Text that is too long scrolls sideways, and fades
 * where there is more. A line end, pasted or set, becomes a space.
 * Enter, Escape, Tab, Ctrl-C and every key that it has no use for bubble up:
 *
 *     const name = Ui.input("Name: ");
 *     Ui.keys({ enter: () => done(name.text.value), escape: () => name.setText("") }, name)
 *
 * So do Up, Down, Page Up and Page Down, unless there is a history. The cursor shows while it has the focus.
 */
export function input(prompt: Data<Term.Styled> = "", options: InputOptions = {}): Input {
  checkOptions("Ui.input", options);
  const { initial = "", history = [], mask = false, placeholder } = options;
  if (typeof mask !== "string" && typeof mask !== "boolean")
    throw misuse("Ui.input", "a string or a boolean as mask", mask);
  if (typeof history !== "object" || typeof history?.[Symbol.iterator] !== "function")
    throw misuse("Ui.input", "history to be an array of strings", history);
  const entries = Array.from(history, (entry) => oneLine("Ui.input (history)", entry));
  const { editor, draw: drawText } = field(
    "Ui.input",
    { initial: oneLine("Ui.input (initial)", initial), history: entries, bindings: { "ctrl+d": "deleteChar" } },
    typeof mask === "string" ? oneLine("Ui.input", mask) : mask ? "*" : undefined,
  );

  const draw = (zone: Term.Zone, isFocused: boolean): void => {
    if (zone.rows === 0 || zone.columns === 0) return;
    const label = read(prompt);
    const x = Math.min(Term.width(label), Math.max(0, zone.columns - LEAST_ROOM));
    zone.text(0, 0, label, { columns: x, ellipsis: ellipsis() });
    const at = drawText(zone.sub({ x, rows: 1 }));
    if (editor.text.value === "") zone.text(x, 0, [Term.dim, read(placeholder)], { ellipsis: ellipsis() });
    if (isFocused) cursor(zone, x + at.x, 0);
  };
  const onKey = (key: Term.Keystroke | Term.Paste): boolean => {
    if (LEAVING.includes(key.name)) {
      editor.send("endSearch");
      return false;
    }
    if (entries.length === 0 && RECALLING.includes(key.name)) return false;
    const isTaken = editor.input(key.kind === "paste" ? { ...key, text: oneLine("Ui.input", key.text) } : key);
    // Every editor shares the kill ring, so a yank can bring lines from another.
    const text = editor.text.peek();
    if (text.includes("\n")) editor.setText(text.replaceAll("\n", " "), { cursor: editor.cursor.peek() });
    return isTaken;
  };
  const setText = (text: string): void => editor.setText(oneLine("Input.setText", text));
  return Object.assign(sized({ rows: () => 1 }, focusable(draw, { onKey })), { text: editor.text, setText });
}
