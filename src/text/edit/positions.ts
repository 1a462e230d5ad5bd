// Places in a text, as UTF-16 offsets. Given a boundary between clusters, each function gives one.
import { glyphs, totalWidth } from "../unicode/glyphs.js";
import { split } from "../unicode/graphemes.js";

const WORD = /^[\p{L}\p{N}_]/u;
const TAB_STOP = 8;

const isWord = (cluster: string): boolean => WORD.test(cluster);
export const isInk = (cluster: string): boolean => cluster.trim() !== "";

/** The cells that `cluster` takes when it starts in `column`. */
export function widthAt(cluster: string, column: number): number {
  return cluster === "\t" ? TAB_STOP - (column % TAB_STOP) : totalWidth(glyphs(cluster));
}

export function lineStart(text: string, at: number): number {
  return at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1;
}

export function lineEnd(text: string, at: number): number {
  const end = text.indexOf("\n", at);
  return end < 0 ? text.length : end;
}

/** The clusters after `at`, nearest first. A line end is always one of its own, and lines are split only when reached. */
function* ahead(text: string, at: number): Generator<string> {
  for (let end; at < text.length; at = end + 1) {
    yield* split(text.slice(at, (end = lineEnd(text, at))));
    if (end < text.length) yield "\n";
  }
}

function* behind(text: string, at: number): Generator<string> {
  for (let start; at > 0; at = start - 1) {
    yield* split(text.slice((start = lineStart(text, at)), at)).toReversed();
    if (start > 0) yield "\n";
  }
}

export function next(text: string, at: number): number {
  const [cluster = ""] = ahead(text, at);
  return at + cluster.length;
}

export function previous(text: string, at: number): number {
  const [cluster = ""] = behind(text, at);
  return at - cluster.length;
}

/** The length of `clusters` up to the end of their first word. */
function throughWord(clusters: Iterable<string>, belongs: typeof isWord): number {
  let length = 0;
  let isInside = false;
  for (const cluster of clusters) {
    if (belongs(cluster)) isInside = true;
    else if (isInside) break;
    length += cluster.length;
  }
  return length;
}

export function wordEnd(text: string, at: number): number {
  return at + throughWord(ahead(text, at), isWord);
}

export function wordStart(text: string, at: number, belongs = isWord): number {
  return at - throughWord(behind(text, at), belongs);
}

/** The first boundary at or after any offset. An edit can join the clusters on either side of it. */
export function snap(text: string, at: number): number {
  if (at === lineEnd(text, at)) return at;
  let boundary = lineStart(text, at);
  for (const cluster of ahead(text, boundary)) {
    if (boundary >= at) break;
    boundary += cluster.length;
  }
  return boundary;
}

export function columnOf(text: string, at: number): number {
  return split(text.slice(lineStart(text, at), at)).reduce((column, cluster) => column + widthAt(cluster, column), 0);
}

/** The last place not beyond `column` in the line that begins at `start`. */
export function atColumn(text: string, start: number, column: number): number {
  let reached = 0;
  for (const cluster of ahead(text, start)) {
    if (cluster === "\n" || (reached += widthAt(cluster, reached)) > column) break;
    start += cluster.length;
  }
  return start;
}
