// What the process holds while it is at rest.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { Engine } from "lwt-ts/unix";

const PATIENCE = 10_000;

/** Gives the process a temporary directory of its own, so that what is left there can be counted. */
export function isolateTemporaries() {
  const directory = mkdtempSync(join(tmpdir(), "lwt-soak-"));
  process.env.TMPDIR = directory;
  process.on("exit", () => rmSync(directory, { recursive: true, force: true }));
}

/** Counts zombies too. */
function countChildren() {
  const list = `/proc/self/task/${process.pid}/children`;
  if (existsSync(list)) return readFileSync(list, "utf8").split(" ").filter(Boolean).length;
  const parents = spawnSync("ps", ["-A", "-o", "ppid="], { encoding: "utf8" }).stdout.split("\n");
  const psItself = 1;
  return parents.filter((parent) => Number(parent) === process.pid).length - psItself;
}

export function countHandles() {
  return {
    descriptors: readdirSync("/dev/fd").length,
    watchers: Engine.readableCount() + Engine.writableCount(),
    timers: Engine.timerCount() + process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length,
    children: countChildren(),
    temporaries: readdirSync(tmpdir()).length,
  };
}

/** Waits until no count is above `baseline`: a canceled job or a released child ends a little after its thread. */
export async function expectHandles(baseline) {
  const deadline = performance.now() + PATIENCE;
  const excess = () =>
    Object.entries(countHandles())
      .filter(([kind, count]) => count > baseline[kind])
      .map(([kind, count]) => `${kind} ${count - baseline[kind]}`);
  while (excess().length > 0) {
    assert.ok(performance.now() < deadline, `Left behind: ${excess().join(", ")}`);
    await delay(10);
  }
}

/** In MiB, once finalisers have had their turn. */
export async function measureMemory() {
  for (let pass = 0; pass < 2; pass++) {
    globalThis.gc();
    await delay(5);
  }
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return { heap: heapUsed / 2 ** 20, buffers: arrayBuffers / 2 ** 20, resident: rss / 2 ** 20 };
}
