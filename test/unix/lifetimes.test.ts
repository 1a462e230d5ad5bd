import { Gc } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { fixture, runProgram } from "../support/program.js";
import { misuse } from "../support/threads.js";
import { RUNNERS, tempFifo } from "../support/unix.js";

const run = (...args) => runProgram(["--expose-gc", fixture(import.meta.url, "lifetimes.mjs"), ...args]);
const quiet = (stdout) => ({ status: 0, signal: null, stdout, stderr: "" });

describe("finalisers", () => {
  test.each(["end", "exit"])("those that have begun run once, and are awaited at the %s", async (how) => {
    expect(await run("collected", how)).toEqual(quiet("done\ndone\n"));
  });

  test.each(["end", "exit"])("at the %s, only finaliseOrExit runs for a live object", async (how) => {
    expect(await run("uncollected", how)).toEqual(quiet("at exit\n"));
  });

  test("a failure goes to the hook", async () => {
    expect(await run("failing")).toEqual(quiet("oops\n"));
  });

  test("one that could never run is refused", () => {
    const target = {};
    expect(() => Gc.finalise(() => {}, target, target)).toThrow(misuse(/^Gc.finalise: .*keep its object alive/));
    expect(() => Gc.finaliseOrExit(() => {}, 1 as never)).toThrow(misuse(/^Gc.finaliseOrExit/));
  });
});

test.each(RUNNERS)("hooks and handlers with keepAlive off hide no deadlock from %s", async (runner) => {
  expect(await run("deadlock", runner)).toEqual(quiet("Deadlock\n"));
});

test("the poll engine, hooks and GLib do not keep an idle process alive", async () => {
  expect(await run("idle")).toEqual(quiet(""));
});

test("one thread at a time has GLib, and a terminated worker gives it up", async () => {
  expect(await run("glibInWorker")).toEqual(quiet("Unavailable\n"));
});

test.each(RUNNERS)("a worker on the poll engine can be terminated under %s", async (runner) => {
  const ended = await runProgram([fixture(import.meta.url, "workers.mjs"), runner, tempFifo(), "poll"]);
  expect(ended).toEqual(quiet("alive\n".repeat(4)));
});
