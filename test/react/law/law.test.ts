/*
 * What observers see does not depend on who started a step, or where. Random programs are played on the library, in
 * every way and from every place, and on a naive model.
 *
 *     LAW_RUNS=5000 LAW_SEED=1000 npx vitest run test/react/law
 *
 * plays the programs of seeds 1000 to 5999. In the listing of a failure, kinds.ts says what each node is.
 */
import { describe, expect, test } from "vitest";
import { seedOr } from "../../support/seed.js";
import { check, predict, setsMerge, type Case } from "./compare.js";
import { generate } from "./generate.js";
import { kinds } from "./kinds.js";
import { places } from "./places.js";
import { writers } from "./real.js";
import { shrink } from "./shrink.js";

const runs = Number(process.env.LAW_RUNS ?? 150);
const firstSeed = Number(process.env.LAW_SEED ?? seedOr(0));
const seeds = Array.from({ length: runs }, (_, i) => firstSeed + i);

const known = new Map<string, Case>();

function caseOf(seed: number, merging: boolean): Case {
  const key = `${seed} ${merging}`;
  if (!known.has(key)) known.set(key, predict(generate(seed), merging));
  return known.get(key)!;
}

describe.each(writers)("with %s, observers see what the model says", (writer) => {
  test.each(Object.entries(places))("%s", { timeout: 60_000 + 100 * runs }, (where, place) => {
    const merging = setsMerge(writer, place);
    const seed = seeds.find((seed) => check(caseOf(seed, merging), writer, place));
    if (seed !== undefined) {
      const failureOf = (program) => check(predict(program, merging), writer, place);
      const smallest = shrink(caseOf(seed, merging).program, (program) => failureOf(program) !== undefined);
      const failure = failureOf(smallest) ?? "It passed when it was played again.";
      expect.fail(`LAW_SEED=${seed}, with ${writer}, ${where}:\n\n${failure}\n`);
    }
    expect(seed).toBeUndefined();
  });
});

test("the model leaves most of each program in place, with every kind of node, and effects that write", () => {
  const sample = Array.from({ length: 100 }, (_, seed) => seed);
  const kept = sample.flatMap((seed) => caseOf(seed, false).program);
  expect(kept.length / sample.flatMap(generate).length).toBeGreaterThan(0.8);
  expect(kept.map((operation) => operation.op === "let" && operation.kind)).toEqual(
    expect.arrayContaining(Object.keys(kinds)),
  );
  const writing = kept.filter(
    (operation) => operation.op === "observe" && operation.how === "effect" && operation.actions.length > 0,
  );
  expect(writing.length).toBeGreaterThan(50);
});

test("functions, observers and effects all get to make nodes, dispose and flush", () => {
  const done = new Set<string>();
  for (let seed = 0; seed < 100; seed++) for (const deed of caseOf(seed, false).deeds) done.add(deed);
  for (const who of ["step", "observer", "effect"])
    expect([...done]).toEqual(
      expect.arrayContaining(["let", "observe", "dispose", "flush"].map((op) => `${op} in ${who}`)),
    );
});
