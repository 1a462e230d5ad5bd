// Signals: counts words as they flood in, and ranks them at most twice a second. Try: cat docs/*.md | node dist/demos/examples/words.js
import { Stream } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { Io } from "lwt-ts/unix";

function count(counts: Map<string, number>, line: string): Map<string, number> {
  for (const [word] of line.toLowerCase().matchAll(/\p{L}+/gu)) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

/** Sorting is costly, but this runs only when the limit lets a value through. */
function leaders(counts: Map<string, number>): string {
  const ranked = [...counts].toSorted(([, a], [, b]) => b - a);
  return ranked
    .slice(0, 3)
    .map(([word, times]) => `${word} ${times}`)
    .join(", ");
}

const [lines, sendLine] = E.create<string>();
const ranking = S.limit(500, S.collect(count, new Map<string, number>(), leaders, lines));
S.notify_p((text) => Io.printl(text || "no words yet"), ranking);

await Stream.iter(sendLine, Io.readLines(Io.stdin));
// The last value would arrive anyway, half a second later.
S.flush(ranking);
