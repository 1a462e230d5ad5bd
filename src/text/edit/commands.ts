// The named commands of the model, each a function from state to state.
import { atColumn, columnOf, isInk, lineEnd, lineStart, next, previous, wordEnd, wordStart } from "./positions.js";
import { searchOn, shortenQuery } from "./search.js";
import { draftOf, insert, killTo, moveTo, recall, replace, type State } from "./state.js";

type Edit = (state: State) => State;
type Target = (text: string, cursor: number) => number;

function move(target: Target): Edit {
  return (state) => moveTo(state, target(state.text, state.cursor));
}

function kill(target: Target): Edit {
  return (state) => killTo(state, target(state.text, state.cursor));
}

function recase(change: (word: string) => string): Edit {
  return (state) => {
    const end = wordEnd(state.text, state.cursor);
    return replace(state, state.cursor, end, change(state.text.slice(state.cursor, end)));
  };
}

/** Goes a line up or down, aiming for the column where such moves began; from the outermost line, through the history. */
function vertical(state: State, direction: -1 | 1): State {
  const { text, cursor, streak } = state;
  const beyond = direction < 0 ? lineStart(text, cursor) - 1 : lineEnd(text, cursor) + 1;
  if (beyond < 0 || beyond > text.length) return recall(state, state.index + direction);
  const column = streak?.kind === "vertical" ? streak.column : columnOf(text, cursor);
  return { ...moveTo(state, atColumn(text, lineStart(text, beyond), column)), streak: { kind: "vertical", column } };
}

function yank(state: State, index: number): State {
  const item = state.ring[index];
  if (item === undefined) return moveTo(state, state.cursor);
  return { ...insert(state, item), streak: { kind: "yank", into: draftOf(state), index } };
}

function yankPop(state: State): State {
  const { streak, ring, past } = state;
  if (streak?.kind !== "yank") return moveTo(state, state.cursor);
  return yank({ ...state, ...streak.into, past: past.slice(0, -1) }, (streak.index + 1) % ring.length);
}

function travel(state: State, from: "past" | "future", to: "past" | "future"): State {
  const settled = moveTo(state, state.cursor);
  const draft = state[from].at(-1);
  return draft
    ? { ...settled, ...draft, [from]: state[from].slice(0, -1), [to]: [...state[to], draftOf(state)] }
    : settled;
}

/** Swaps the clusters around the cursor; at the end of a line, the last two. */
function transposeChars(state: State): State {
  const { text, cursor } = state;
  const middle = cursor === lineEnd(text, cursor) ? previous(text, cursor) : cursor;
  if (middle <= lineStart(text, cursor)) return moveTo(state, cursor);
  const [start, end] = [previous(text, middle), next(text, middle)];
  return replace(state, start, end, text.slice(middle, end) + text.slice(start, middle));
}

export const EDITS = {
  backwardChar: move(previous),
  forwardChar: move(next),
  backwardWord: move(wordStart),
  forwardWord: move(wordEnd),
  beginningOfLine: move(lineStart),
  endOfLine: move(lineEnd),
  beginningOfText: move(() => 0),
  endOfText: move((text) => text.length),
  up: (state) => vertical(state, -1),
  down: (state) => vertical(state, 1),

  newline: (state) => insert(state, "\n"),
  backwardDeleteChar: (state) =>
    state.search ? shortenQuery(state.search) : replace(state, previous(state.text, state.cursor), state.cursor, ""),
  deleteChar: (state) => replace(state, state.cursor, next(state.text, state.cursor), ""),
  transposeChars,
  upcaseWord: recase((word) => word.toUpperCase()),
  downcaseWord: recase((word) => word.toLowerCase()),
  capitalizeWord: recase((word) => word.toLowerCase().replace(/[\p{L}\p{N}]/u, (first) => first.toUpperCase())),
  undo: (state) => travel(state, "past", "future"),
  redo: (state) => travel(state, "future", "past"),

  killLine: kill((text, cursor) => (text[cursor] === "\n" ? cursor + 1 : lineEnd(text, cursor))),
  backwardKillLine: kill(lineStart),
  killWord: kill(wordEnd),
  backwardKillWord: kill(wordStart),
  backwardKillToSpace: kill((text, cursor) => wordStart(text, cursor, isInk)),
  yank: (state) => yank(state, 0),
  yankPop,

  previousHistory: (state) => recall(state, state.index - 1),
  nextHistory: (state) => recall(state, state.index + 1),
  beginningOfHistory: (state) => recall(state, 0),
  endOfHistory: (state) => recall(state, state.entries.length - 1),
  searchBackward: (state) => searchOn(state, -1),
  searchForward: (state) => searchOn(state, 1),
  endSearch: (state) => moveTo(state, state.cursor),
  abortSearch: (state) => state.search?.origin ?? state,
} satisfies Record<string, Edit>;

/** The commands that reach beyond the model. */
export const ACTIONS = ["enter", "accept", "interrupt", "deleteOrEnd", "complete", "clearScreen", "suspend"] as const;

/**
 * The name of something that a key can be bound to. These are the default keys:
 *
 * | Keys                                      | Commands                                                          |
 * | ----------------------------------------- | ----------------------------------------------------------------- |
 * | Left, Ctrl-B; Right, Ctrl-F               | `backwardChar`; `forwardChar`                                     |
 * | Alt-B, Ctrl-Left, Alt-Left                | `backwardWord`                                                    |
 * | Alt-F, Ctrl-Right, Alt-Right              | `forwardWord`                                                     |
 * | Home, Ctrl-A; End, Ctrl-E                 | `beginningOfLine`; `endOfLine`                                    |
 * | Ctrl-Home; Ctrl-End                       | `beginningOfText`; `endOfText`                                    |
 * | Up, Ctrl-P; Down, Ctrl-N                  | `up`; `down`: through the lines, then the history                 |
 * | Page Up; Page Down                        | `previousHistory`; `nextHistory`                                  |
 * | Alt-<; Alt->                              | `beginningOfHistory`; `endOfHistory`                              |
 * | Ctrl-R; Ctrl-S                            | `searchBackward`; `searchForward`. Lower case matches either case |
 * | Escape; Ctrl-G                            | `endSearch` keeps the match; `abortSearch` does not               |
 * | Backspace, Ctrl-H; Delete                 | `backwardDeleteChar`; `deleteChar`                                |
 * | Ctrl-K; Ctrl-U                            | `killLine`; `backwardKillLine`                                    |
 * | Alt-D, Ctrl-Delete; Alt-Backspace; Ctrl-W | `killWord`; `backwardKillWord`; `backwardKillToSpace`             |
 * | Ctrl-Y; Alt-Y                             | `yank`; `yankPop`. The ring keeps 32 kills, across reads          |
 * | Ctrl-\_; Alt-/                            | `undo`; `redo`, up to 256 steps                                   |
 * | Ctrl-T; Alt-U; Alt-L; Alt-C               | `transposeChars`; `upcaseWord`; `downcaseWord`; `capitalizeWord`  |
 * | Enter, Ctrl-J                             | `enter`, which asks `isComplete`                                  |
 * | Alt-Enter, Shift-Enter; no key            | `newline`; `accept`. Neither asks `isComplete`                    |
 * | Tab                                       | `complete`                                                        |
 * | Ctrl-C; Ctrl-D                            | `interrupt`; `deleteOrEnd`                                        |
 * | Ctrl-L; Ctrl-Z                            | `clearScreen`; `suspend`                                          |
 */
export type Command = keyof typeof EDITS | (typeof ACTIONS)[number];
