import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Lwt, type Thread } from "lwt-ts";
import { Engine, Main } from "lwt-ts/unix";
import { beforeEach, describe, onTestFinished, test, vi } from "vitest";
import { native } from "../../src/unix/addon.js";
import { isHeld } from "../../src/unix/loop/loop.js";

/** What is in use now: open descriptors, watchers, and whether anything keeps the process alive. */
function resources(): string[] {
  const descriptors = readdirSync("/proc/self/fd").flatMap((fd) => {
    try {
      return [`fd ${fd} (${readlinkSync(`/proc/self/fd/${fd}`)})`];
    } catch {
      return []; // The descriptor that read the directory.
    }
  });
  return [...descriptors, `${native.countWatchers()} watchers`, isHeld() ? "a hold on the loop" : "no hold"];
}

/** Makes each test of the enclosing suite fail if it leaves a descriptor, a watcher or a waiter behind. */
export function checkForLeaks(): void {
  // Node opens a descriptor of its own, for good, when it first starts a child.
  execFileSync("true");
  // So does the poll engine.
  Engine.poll();
  beforeEach(() => {
    const before = resources();
    // A canceled job gives up what it holds on its own thread, so a leak is only what lasts.
    return () =>
      vi.waitFor(
        () => {
          const left = resources().filter((resource) => !before.includes(resource));
          if (left.length > 0) throw new Error(`The test left behind: ${left.join(", ")}`);
        },
        { timeout: 10_000, interval: 5 },
      );
  });
}

/** A new directory, removed when the test finishes. */
export function tempDir(): string {
  const path = mkdtempSync(join(tmpdir(), "lwt-"));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

export function tempFile(content: string | Uint8Array = ""): string {
  const path = join(tempDir(), "file");
  writeFileSync(path, content);
  return path;
}

export function tempFifo(): string {
  const path = join(tempDir(), "fifo");
  execFileSync("mkfifo", [path]);
  return path;
}

/** For the rest of the test, files read as if none were in the page cache: by jobs. */
export function withColdCache(): void {
  const spy = vi.spyOn(native, "readCached").mockReturnValue(0);
  onTestFinished(() => spy.mockRestore());
}

export const RUNNERS = ["run", "runSync"] as const;

export const ENGINES = ["libuv", "poll"] as const;

/** Sets the engine for the rest of the test. */
export function useEngine(engine: Engine.Engine): void {
  const previous = Engine.get();
  Engine.set(engine);
  onTestFinished(() => Engine.set(previous));
}

/** Four tests of one generator: under `Main.run` and under `Main.runSync`, on each engine. */
export function testBothWays(title: string, body: () => Lwt.Steps<void>): void {
  describe(title, () => {
    for (const runner of RUNNERS)
      for (const engine of ENGINES)
        test(`${runner}, ${engine}`, () => {
          useEngine(Engine[engine]());
          return (runner === "run" ? Main.run : Main.runSync)(() => Lwt.gen(body));
        });
  });
}

/** Waits for `thread`, which must fail, and gives its error. */
export function failureOf(thread: Thread<unknown>): Thread<unknown> {
  return Lwt.tryBind(
    () => thread,
    (value) => Lwt.fail(new Error(`Expected a failure, got ${String(value)}`)),
    Lwt.return,
  );
}

/** Lets the loop turn until `condition` holds. */
export function* until(condition: () => boolean): Lwt.Steps<void> {
  while (!condition()) yield* Lwt.sleep(1);
}
