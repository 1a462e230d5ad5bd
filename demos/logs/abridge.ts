// Shortens the paths of a table so that they still differ.
import { Term } from "lwt-ts/text";

/** How many characters a place where paths part ways deserves, to be readable. */
const WINDOW = 10;

function commonLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** Both ends of `path`, and `reach` characters on each side of the `places`, which are in order. */
function excerpt(path: string, places: readonly number[], reach: number): string {
  let text = path.slice(0, reach);
  let end = reach;
  for (const place of [...places, path.length]) {
    // The end mostly says what a path is, so it gets a whole window on its one side.
    const from = place - (place === path.length ? 2 * reach : reach);
    text += from > end + 1 ? `…${path.slice(from, place + reach)}` : path.slice(end, place + reach);
    end = Math.max(end, place + reach);
  }
  // Halves of characters that a cut went through.
  return text.replace(/\p{Surrogate}/gu, "");
}

/** Gives a function that fits any of `paths` in a width. It keeps the ends, and the places where it parts from the others. */
export function abridger(paths: readonly string[]): (path: string, width: number) => string {
  let sorted: string[] | undefined;
  /** How much each of `sorted` shares with the one before. Two paths share the least of the numbers between them. */
  let shared: number[] = [];

  /** The deepest first. */
  function forks(path: string): number[] {
    if (!sorted) {
      sorted = [...new Set(paths)].sort();
      shared = sorted.map((each, index, all) => commonLength(each, all[index - 1] ?? ""));
    }
    const index = sorted.indexOf(path);
    const found = new Set<number>();
    for (let at = index, least = Infinity; at > 0; at--) found.add((least = Math.min(least, shared[at]!)));
    for (let at = index + 1, least = Infinity; at < shared.length; at++)
      found.add((least = Math.min(least, shared[at]!)));
    return [...found].sort((a, b) => b - a);
  }

  return (path, width) => {
    if (Term.width(path) <= width) return path;
    // Forks that are close share a window, and those at the ends show anyway.
    const places: number[] = [];
    for (const fork of forks(path)) if (fork > 3 && fork < (places[0] ?? path.length) - 3) places.unshift(fork);
    const deepest = places.slice(-Math.max(Math.floor(width / WINDOW), 1));
    for (let reach = Math.floor(width / 3); reach > 0; reach--) {
      const text = excerpt(path, deepest, reach);
      if (text.length <= width && Term.width(text) <= width) return text;
    }
    return path;
  };
}
