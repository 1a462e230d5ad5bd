// We rely on members of Preact that are not public, so the tests of a step run again on the ends of the peer range.
import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { replay } from "../conformance/scenarios.js";

const PREACT = "@preact/signals-core";

/** Modules that are imported from now on are fresh, and get `preact` for Preact. */
function usePreact(preact: object) {
  vi.resetModules();
  vi.doMock(PREACT, () => preact);
}

const manifest = (folder: string) =>
  JSON.parse(readFileSync(new URL(`../../${folder}/package.json`, import.meta.url), "utf8"));

test("the oldest release that is tested is the oldest of the peer range", () => {
  expect(manifest(".").peerDependencies[PREACT]).toBe(`^${manifest("node_modules/signals-core-1.12").version}`);
});

test("the createModel of 1.14.3 captures effects even in untracked", async () => {
  const { createModel, effect, untracked } = await import("signals-core-1.14.3");
  const cleanUp = vi.fn();
  const Model = createModel(() => (untracked(() => effect(() => cleanUp)), {}));
  new Model()[Symbol.dispose]();
  expect(cleanUp).toHaveBeenCalledOnce();
});

// Every other test file runs on the newest release.
describe.each(["signals-core-1.12", "signals-core-1.14.3"])("on %s", async (name) => {
  const preact = await import(name);
  usePreact(preact);
  const { S } = await import("lwt-ts/react");
  test("our signals are that release's", () => expect(S.const(0)).toBeInstanceOf(preact.Signal));
  // A suite each, so that the hooks of one file do not apply to another.
  describe("steps", async () => {
    await import("./step.test.js");
  });
  describe("limits", async () => {
    await import("./limit.test.js");
  });
  describe("effects", async () => {
    await import("./effects.test.js");
  });
  describe("unchanged inputs", async () => {
    await import("./unchanged.test.js");
  });
  describe("conformance", async () => {
    const { captureReports } = await import("../support/threads.js");
    const { fromPlaces, onSources } = await import("../conformance/players/react.js");
    const players = Object.entries({ ...onSources, ...fromPlaces });
    for (const [part, [title, player]] of players.entries())
      test(`with ${title}, a share of the recorded scenarios goes as in OCaml`, () => {
        using reports = captureReports();
        replay("react.jsonl", player, part, players.length);
        expect(reports.errors).toEqual([]);
      });
  });
});

async function useEditedPreact(edit: (build: string) => string) {
  const build = readFileSync(new URL(`../../node_modules/${PREACT}/dist/signals-core.mjs`, import.meta.url), "utf8");
  expect(edit(build)).not.toBe(build);
  usePreact(await import(`data:text/javascript;base64,${Buffer.from(edit(build)).toString("base64")}`));
}

test("writes are counted on a Preact that never looks again at a computed which has read nothing", async () => {
  await useEditedPreact((build) => build.replace(/if\(this\.g===\w+\)return ?!0;/, "if(this.i>0&&!this.s)return!0;$&"));
  const { checkPreact, countWrites } = await import("../../src/react/graph/preact.js");
  const { S } = await import("lwt-ts/react");
  checkPreact();
  const counts = [1, 2, 3].map((n) => (S.create(0)[1](n), countWrites()));
  expect(new Set(counts).size).toBe(3);
});

describe("a Preact that has renamed a member is refused, with the cause", () => {
  test.each([
    ["_notify", "N"],
    ["_callback", "c"],
    ["_sources", "s"],
    ["_globalVersion", "g"],
    ["_flags", "f"],
    ["_source", "S"],
    ["_nextSource", "n"],
  ])("%s", async (_member, key) => {
    await useEditedPreact((build) =>
      build.replaceAll(new RegExp(`(?<=\\.)${key}\\b|(?<=[{,])${key}(?=:)`, "g"), "renamed"),
    );
    const { E, S } = await import("lwt-ts/react");
    const refusal = /this @preact\/signals-core does not tell us of changes/;
    expect(() => S.keep(S.const(0))).toThrow(refusal);
    expect(() => S.hold(0, E.never)).toThrow(refusal);
  });
});
