// The editing model: an immutable state, and the few changes that every command is made of. It knows no screen and no IO.
import { snap } from "./positions.js";

const RING_SIZE = 32;
const UNDO_DEPTH = 256;

export interface Draft {
  readonly text: string;
  /** Always between two clusters. */
  readonly cursor: number;
}

/** An incremental search. While it lasts, the state's text is the match. */
export interface Search {
  readonly query: string;
  readonly direction: -1 | 1;
  readonly failed: boolean;
  /** The state that giving up goes back to. */
  readonly origin: State;
}

/** What the previous command left for the next to go on with. */
export type Streak =
  | { readonly kind: "type" | "kill" }
  | { readonly kind: "yank"; readonly into: Draft; readonly index: number }
  | { readonly kind: "vertical"; readonly column: number };

export interface State extends Draft {
  readonly past: readonly Draft[];
  readonly future: readonly Draft[];
  /** Killed texts, newest first. */
  readonly ring: readonly string[];
  /** The history as edited so far, then the new input. The one at `index` is out of date: `text` stands for it. */
  readonly entries: readonly string[];
  readonly index: number;
  readonly search: Search | undefined;
  readonly streak: Streak | undefined;
}

export function initialState(text: string, history: readonly string[] = [], ring: readonly string[] = []): State {
  const recall = { entries: [...history, text], index: history.length, search: undefined };
  return { text, cursor: text.length, past: [], future: [], ring, streak: undefined, ...recall };
}

export function moveTo(state: State, cursor: number): State {
  return { ...state, cursor, search: undefined, streak: undefined };
}

export function draftOf({ text, cursor }: Draft): Draft {
  return { text, cursor };
}

/** Puts `insertion` in place of a range, and the cursor after it, as one step to undo. */
export function replace(state: State, start: number, end: number, insertion: string): State {
  const text = state.text.slice(0, start) + insertion + state.text.slice(end);
  const moved = moveTo(state, snap(text, start + insertion.length));
  if (text === state.text) return moved;
  return { ...moved, text, past: [...state.past.slice(1 - UNDO_DEPTH), draftOf(state)], future: [] };
}

export function insert(state: State, text: string): State {
  return replace(state, state.cursor, state.cursor, text);
}

/** `insert` for a keystroke: a word and the space before it are undone together. */
export function type(state: State, character: string): State {
  const typed = insert(state, character);
  const joins = state.streak?.kind === "type" && character !== " ";
  return { ...typed, past: joins ? state.past : typed.past, streak: { kind: "type" } };
}

/** Moves the text between the cursor and `target` to the ring. Kills in a row make one item. */
export function killTo(state: State, target: number): State {
  const { cursor, ring, streak } = state;
  if (target === cursor) return streak?.kind === "kill" ? state : moveTo(state, cursor);
  const [start, end] = [Math.min(cursor, target), Math.max(cursor, target)];
  const killed = state.text.slice(start, end);
  const [earlier = "", ...older] = streak?.kind === "kill" ? ring : ["", ...ring];
  const item = target < cursor ? killed + earlier : earlier + killed;
  return { ...replace(state, start, end, ""), ring: [item, ...older].slice(0, RING_SIZE), streak: { kind: "kill" } };
}

/** Shows another entry of the history. Edits to the one that is left are kept; its steps to undo are not. */
export function recall(state: State, index: number): State {
  const text = state.entries[index];
  if (text === undefined || index === state.index) return moveTo(state, state.cursor);
  const entries = state.entries.with(state.index, state.text);
  return { ...moveTo(state, text.length), text, entries, index, past: [], future: [] };
}
