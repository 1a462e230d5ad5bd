// The parts of the recorder that need no OCaml.
import { describe, expect, test } from "vitest";
import { seedOr } from "../support/seed.js";
import { play } from "./players/play.js";
import { drawsFrom, times } from "./recorder/draws.js";
import { differingLines, kinds, objectionOfModel, record } from "./recorder/record.js";
import { scenariosOf } from "./scenarios.js";

describe.each(["threads", "react"] as const)("for %s", (kind) => {
  const namesIn = (programs: unknown[]) => new Set(programs.flat(Infinity).filter((part) => typeof part === "string"));

  test("the programs that are drawn can be played, and use all that the recorded ones do", () => {
    const draws = drawsFrom(seedOr(1));
    const programs = times(500, () => kinds[kind].draw(draws));
    for (const ops of programs.slice(0, 50)) play(kinds[kind].players[0]!, ops);
    expect(namesIn(programs)).toEqual(namesIn(scenariosOf(`${kind}.jsonl`).map(({ ops }) => ops)));
  });

  test("a scenario whose trace is not ours is reported by its line", () => {
    const [first, second] = scenariosOf(`${kind}.jsonl`);
    expect(differingLines(kind, [first!, { ...second!, trace: first!.trace }])).toEqual([2]);
  });
});

test("a program that the oracle skips is counted, and another is drawn", () => {
  let asked = 0;
  const { scenarios, dropped } = record("react", 3, seedOr(1), (programs) =>
    programs.map(() => (asked++ < 2 ? "n1=2;skip=switch" : "n1=2;")),
  );
  expect(scenarios.map(({ trace }) => trace)).toEqual(times(3, () => ["n1=2", ""]));
  expect(dropped).toEqual({ 'the oracle says "switch"': 2 });
});

describe("the model", () => {
  test("gives the recorded traces, with callbacks in either order", () => {
    const unshuffled = { ...drawsFrom(0), shuffled: (items) => items };
    expect(scenariosOf("threads.jsonl", 0, 8).filter((each) => objectionOfModel(each, unshuffled))).toEqual([]);
  });

  test("objects to a trace that depends on that order, and to one that no order gives", () => {
    const putAfter = (value) => ["let", ["bind", ["ref", 0], ["put", value]]];
    const ops = [["wait"], putAfter(1), putAfter(2), ["wakeup", 0, 5]];
    const objectionTo = (last: string) => objectionOfModel({ ops, trace: ["", "", "", last] }, drawsFrom(seedOr(1)));
    expect(objectionTo("t0=5 t1=0")).toBe("depends on the order of callbacks");
    expect(objectionTo("t0=5")).toBe("the model never gives its trace");
  });
});
