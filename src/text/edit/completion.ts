import { misuse } from "../../lwt/internal.js";
import { split } from "../unicode/graphemes.js";
import { replace, type State } from "./state.js";

/**
 * What the text just before the cursor could become. What all the candidates share is inserted, and where that adds
 * nothing they are listed.
 */
export interface Completion {
  /** Where that text starts. A candidate replaces `before.slice(start)`. */
  readonly start: number;
  readonly candidates: readonly string[];
}

function commonPrefix([first = "", ...others]: readonly string[]): string {
  let prefix = split(first);
  for (const other of others) {
    const clusters = split(other);
    const end = prefix.findIndex((cluster, index) => cluster !== clusters[index]);
    if (end >= 0) prefix = prefix.slice(0, end);
  }
  return prefix.join("");
}

/** Inserts as much as all the candidates share. Where that adds nothing, gives them to be listed. */
export function applyCompletion(state: State, completion: Completion): [state: State, list: readonly string[]] {
  const start = completion?.start;
  if (!(Number.isInteger(start) && start >= 0 && start <= state.cursor))
    throw misuse("complete", `a start from 0 to ${state.cursor}`, start);
  if (!Array.isArray(completion.candidates) || completion.candidates.some((each) => typeof each !== "string"))
    throw misuse("complete", "an array of strings as candidates", completion.candidates);
  const candidates = [...new Set<string>(completion.candidates)];
  const prefix = commonPrefix(candidates);
  const advances = candidates.length === 1 || prefix.length > state.cursor - start;
  return advances ? [replace(state, start, state.cursor, prefix), []] : [state, candidates];
}
