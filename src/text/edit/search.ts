// Incremental search through the history. A query without capitals ignores case.
import { previous, snap } from "./positions.js";
import { recall, type Search, type State } from "./state.js";

/** Where `query` starts in `text`, in ascending order. */
function occurrences(query: string, text: string): number[] {
  const lower = text.toLowerCase();
  // A few letters change their length with their case, which would shift the offsets.
  const haystack = query === query.toLowerCase() && lower.length === text.length ? lower : text;
  const found: number[] = [];
  for (let at = haystack.indexOf(query); at >= 0; at = haystack.indexOf(query, at + 1)) found.push(at);
  return found;
}

/** Goes to the nearest match from the cursor on. With `skip` it goes to another entry, and one that reads differently. */
function seek(state: State, search: Search, skip: boolean): State {
  const { query, direction, origin } = search;
  if (query === "") return { ...state, search: { ...search, failed: false } };
  for (let index = state.index; index >= 0 && index < state.entries.length; index += direction) {
    const isCurrent = index === state.index;
    const text = isCurrent ? state.text : state.entries[index]!;
    if (skip && text === state.text) continue;
    const found = occurrences(query, text);
    const at = direction < 0 ? found.at(-1) : found[0];
    if (at !== undefined)
      return { ...recall(origin, index), cursor: snap(text, at), search: { ...search, failed: false } };
  }
  return { ...state, search: { ...search, failed: true } };
}

/** Starts a search, or goes on to the next match. */
export function searchOn(state: State, direction: -1 | 1): State {
  const { search = { query: "", failed: false, origin: state } } = state;
  return seek(state, { ...search, direction }, true);
}

export function extendQuery(state: State, search: Search, text: string): State {
  return seek(state, { ...search, query: search.query + text }, false);
}

export function shortenQuery(search: Search): State {
  const { query, origin } = search;
  return seek(origin, { ...search, query: query.slice(0, previous(query, query.length)) }, false);
}
