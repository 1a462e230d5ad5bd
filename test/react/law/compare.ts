// Finds where the library and the model part ways on a program.
import { Unspecified } from "./model-nodes.js";
import { Model } from "./model.js";
import type { Place } from "./places.js";
import { player, type Seen } from "./play.js";
import { ancestry, show, tidy, type Program } from "./program.js";
import { realWorld, type Writer } from "./real.js";

/** A program whose outcome the manual fixes, and that outcome, for each operation. */
export interface Case {
  program: Program;
  expected: (Seen & { mayReorder: boolean })[];
  deeds: Model["deeds"];
}

export const setsMerge = (writer: Writer, place: Place) =>
  place.merges === true && writer !== "a step around each write";

/** Plays `program` on the model, less the operations that have more than one right outcome. */
export function predict(program: Program, merging: boolean): Case {
  const expected: Case["expected"] = [];
  const meet = (a: string, b: string) =>
    [...ancestry(program.slice(0, expected.length)).values()].some((above) => above.has(a) && above.has(b));
  const model = new Model(merging, meet);
  const play = player(model);
  try {
    for (const operation of program) {
      model.mayReorder = false;
      expected.push({ ...play(operation), mayReorder: model.mayReorder });
    }
  } catch (error) {
    if (!(error instanceof Unspecified)) throw error;
    return predict(tidy(program.toSpliced(expected.length, 1)), merging);
  }
  return { program, expected, deeds: model.deeds };
}

const lines = (entries: Seen["apart"]) => entries.map((entry) => entry.join(": "));
const byName = (entries: Seen["apart"]) => entries.toSorted(([a], [b]) => (a < b ? -1 : Number(a > b)));

function isSubsequence(part: string[], whole: string[]): boolean {
  let from = 0;
  return part.every((line) => (from = whole.indexOf(line, from) + 1) > 0);
}

function difference(expected: Case["expected"][number], actual: Seen): string | undefined {
  const exact = ({ inOrder, apart }: Seen) =>
    lines([...(expected.mayReorder ? byName(inOrder) : inOrder), ...byName(apart)]);
  const byEffects = (seen: Seen) => lines(byName(seen.byEffects));
  if (exact(expected).join() === exact(actual).join() && isSubsequence(byEffects(actual), byEffects(expected))) return;
  const all = (seen: Seen) => [...exact(seen), ...byEffects(seen)].join(" | ");
  return `  model:   ${all(expected)}\n  library: ${all(actual)}`;
}

/** Plays a case on the library. If that goes wrong, gives the program up to there, and what was seen. */
export function check({ program, expected }: Case, writer: Writer, place: Place): string | undefined {
  using world = realWorld(writer, place);
  const play = player(world);
  const failure = (count: number, what: string) => [...program.slice(0, count).map(show), what].join("\n");
  for (const [i, operation] of program.entries()) {
    try {
      const wrong = difference(expected[i]!, play(operation));
      if (wrong) return failure(i + 1, wrong);
      world.assertInvariants();
    } catch (error) {
      return failure(i + 1, `  threw ${(error as Error).stack}`);
    }
  }
  const sleeps = world.end();
  try {
    world.assertInvariants();
  } catch (error) {
    return failure(program.length, `  once all was disposed of: ${error}`);
  }
  return sleeps > 0 ? failure(program.length, `  ${sleeps} sleeps outlived their scopes`) : undefined;
}
