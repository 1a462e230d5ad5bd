// A read of a signal makes a dependency, but to a minifier it is a value that nobody uses.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fixture } from "../support/program.js";
import { eventually } from "../support/waiting.js";
import { bundlers, compile, install } from "./bundlers.js";
import { onSources } from "./players/react.js";
import { replay, type Player } from "./scenarios.js";

const PAGE = { setTimeout, clearTimeout, performance, queueMicrotask, MessageChannel };

let project: string;
beforeAll(() => install((project = mkdtempSync(join(tmpdir(), "lwt-minified-")))));
afterAll(() => rmSync(project, { recursive: true }));

describe.each(Object.entries(bundlers))("minified by %s", (bundler, bundle) => {
  // The harshest replays every scenario. The others take half each.
  const share = bundler.startsWith("terser") ? [] : [Object.keys(bundlers).indexOf(bundler), 2];

  async function run(name: string, globals: object) {
    const program = await compile(fixture(import.meta.url, name), project);
    runInNewContext(await bundle(program), { ...PAGE, ...globals });
  }

  let exposed: { onThreads: Player; onSources: Record<string, Player>; reports: unknown[] };
  beforeAll(() => run("players.ts", { expose: (players) => (exposed = players) }));

  test("threads do what OCaml's Lwt did", () => {
    replay("threads.jsonl", exposed.onThreads, ...share);
    expect(exposed.reports.splice(0)).toEqual([]);
  });

  test.each(Object.keys(onSources))("on %s, events and signals do what OCaml's did", (sources) => {
    replay("react.jsonl", exposed.onSources[sources]!, ...share);
    expect(exposed.reports.splice(0)).toEqual([]);
  });

  test.each([
    ["limited-signal.ts", ["low", "high"]],
    ["limited-fold.ts", ["0 sold", "6 sold"]],
  ])("the small program %s shows its first value and its last", async (name, expected) => {
    const lines: string[] = [];
    await run(name, { console: { log: (line) => lines.push(line) } });
    await eventually(() => expect(lines).toEqual(expected));
  });
});
