import { execFile } from "node:child_process";
import { once } from "node:events";
import { closeSync, cpSync, mkdirSync, mkdtempSync, openSync, rmSync, statSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { Lwt } from "lwt-ts";
import { Main, Unix } from "lwt-ts/unix";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { gypEnvironment } from "../../scripts/headers.mjs";
import { fixture, runProgram } from "../support/program.js";
import { checkForLeaks, failureOf, RUNNERS, tempDir, tempFifo, testBothWays, until } from "../support/unix.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
/** A user's project, which has lwt-ts as a dependency. */
const project = mkdtempSync(join(tmpdir(), "lwt-stubs-"));
let addons: string[], example: any, probe: any;

async function build(name: string, source: string): Promise<string> {
  const cwd = join(project, name);
  cpSync(source, cwd, { recursive: true });
  await promisify(execFile)("node-gyp", ["rebuild"], { cwd, env: gypEnvironment() });
  return join(cwd, `build/Release/${name}.node`);
}

beforeAll(async () => {
  mkdirSync(join(project, "node_modules"));
  symlinkSync(root, join(project, "node_modules/lwt-ts"));
  addons = await Promise.all([
    build("example", join(root, "demos/addon")),
    build("probe", fixture(import.meta.url, "probe")),
  ]);
  [example, probe] = addons.map((path) => createRequire(import.meta.url)(path));
  for (const addon of [example, probe]) addon.init(Unix.stubApi());
});
afterAll(() => rmSync(project, { recursive: true }));
checkForLeaks();

const setResult = (result: () => unknown) => Object.assign(globalThis, { probeResult: result });
const openGate = (gate: string) => closeSync(openSync(gate, "w"));

test("the demo makes a directory and hears from a C thread", async () => {
  const path = join(tempDir(), "new");
  const run = () => runProgram([join(project, "example/main.mjs"), path]);
  expect(await run()).toMatchObject({ status: 0, stdout: "Made the directory\nNotified by a C thread\n" });
  expect(statSync(path).isDirectory()).toBe(true);
  expect(await run()).toMatchObject({ status: 1, stderr: expect.stringContaining("EEXIST") });
});

describe("jobs", () => {
  testBothWays("an errno fails with a UnixError that names the call and the path", function* () {
    const path = join(tempDir(), "new");
    expect(yield* Unix.runJob(example.mkdirJob(path, 0o700))).toBeUndefined();
    const error = yield* failureOf(Unix.runJob(example.mkdirJob(path, 0o700), { path }));
    expect(error).toBeInstanceOf(Unix.UnixError);
    expect(error).toMatchObject({ code: "EEXIST", syscall: "mkdir", path });
  });

  testBothWays("the thread ends as `result` does, and the job is released", function* () {
    for (const value of [-2, undefined, { any: "object" }]) {
      setResult(() => value);
      expect(yield* Unix.runJob(probe.job())).toBe(value);
    }
    const error = new Error("from result");
    setResult(() => {
      throw error;
    });
    expect(yield* failureOf(Unix.runJob(probe.job()))).toBe(error);
    expect(probe.alive).toBe(0);
  });

  testBothWays("a canceled job settles at once, and is released only when its work ends", function* () {
    const result = vi.fn();
    setResult(result);
    const gate = tempFifo();
    const thread = Unix.runJob(probe.job(gate));
    yield* until(() => probe.working === 1);
    Lwt.cancel(thread);
    expect(yield* failureOf(thread)).toBeInstanceOf(Lwt.Canceled);
    expect(probe.alive).toBe(1);
    openGate(gate);
    yield* until(() => probe.alive === 0);
    expect(result).not.toHaveBeenCalled();
  });

  test("`result` may cancel its own thread", async () => {
    const thread = Unix.runJob(probe.job());
    setResult(() => (Lwt.cancel(thread), "done"));
    expect(await thread).toBe("done");
    expect(probe.alive).toBe(0);
  });

  test("a job that is never run is released by the collector", async () => {
    probe.job();
    expect(probe.alive).toBe(1);
    await vi.waitUntil(() => (gc!(), probe.alive === 0), { timeout: 30_000 });
  });

  test("a job runs only once", async () => {
    setResult(() => 1);
    const job = probe.job();
    const thread = Unix.runJob(job);
    expect(() => Unix.runJob(job)).toThrow(/Unix.runJob: the job has already been run/);
    expect(await thread).toBe(1);
    expect(() => Unix.runJob(job)).toThrow(Lwt.InvalidArgument);
  });

  test("wrong values throw", () => {
    for (const value of [undefined, null, 1, {}, probe.foreign, Unix.stubApi()])
      expect(() => Unix.runJob(value)).toThrow(/Unix.runJob: expected a job/);
    for (const value of [undefined, {}, probe.foreign, example.mkdirJob("unused", 0)])
      expect(() => example.init(value)).toThrow(/expected the value of Unix.stubApi/);
    expect(() => example.init(probe.oldApi)).toThrow(/built for a newer lwt-ts/);
    expect(() => probe.jobWithoutWork()).toThrow(/expected a kind with a name and a work function/);
    expect(probe.alive).toBe(0);
  });
});

describe("notifications", () => {
  testBothWays("every send from several C threads is one call", function* () {
    const [done, wakener] = Lwt.wait<void>();
    let calls = 0;
    using notification = Unix.makeNotification(() => ++calls === 40_000 && Lwt.wakeup(wakener));
    for (let thread = 0; thread < 4; thread++) example.ringFromThread(notification.id, 10_000);
    yield* done;
    yield* Lwt.sleep(1);
    expect(calls).toBe(40_000);
  });

  testBothWays("a flood starves neither timers nor other notifications", function* () {
    using flooded = Unix.makeNotification(() => {});
    example.ringFromThread(flooded.id, 2 ** 32 - 1);
    yield* Lwt.sleep(5);
    const handler = vi.fn();
    using other = Unix.makeNotification(handler);
    Unix.sendNotification(other);
    yield* until(() => handler.mock.calls.length > 0);
    expect(handler).toHaveBeenCalledOnce();
  });

  testBothWays("nothing is delivered inside a send, or after a stop", function* () {
    const calls: string[] = [];
    const stopped = Unix.makeNotification(() => calls.push("stopped"));
    const first = Unix.makeNotification(() => (calls.push("once"), Unix.stopNotification(stopped)), { once: true });
    using last = Unix.makeNotification(() => calls.push("last"));
    for (const each of [first, first, stopped, last, last]) expect(Unix.sendNotification(each)).toBe(true);
    expect(calls).toEqual([]);
    yield* until(() => calls.length >= 3);
    expect(calls).toEqual(["once", "last", "last"]);
    Unix.stopNotification(stopped);
    expect([first, stopped].map(Unix.sendNotification)).toEqual([false, false]);
  });

  test("a handler's failure goes to the hook, and later sends still arrive", async () => {
    const errors: unknown[] = [];
    const hook = Lwt.setAsyncExceptionHook((error) => errors.push(error));
    onTestFinished(() => void Lwt.setAsyncExceptionHook(hook));
    using notification = Unix.makeNotification(() => {
      if (errors.length === 0) throw "thrown";
      return Lwt.fail("failed");
    });
    example.ringFromThread(notification.id, 2);
    await vi.waitFor(() => expect(errors).toEqual(["thrown", "failed"]), { timeout: 30_000 });
  });

  test("without keepAlive, a notification is nothing to wait for", () => {
    using _ = Unix.makeNotification(() => {}, { keepAlive: false });
    expect(() => Main.runSync(Lwt.wait()[0])).toThrow(Main.Deadlock);
  });

  test("wrong values throw", () => {
    expect(() => Unix.makeNotification(1 as any)).toThrow(Lwt.InvalidArgument);
    for (const use of [Unix.sendNotification, Unix.stopNotification])
      for (const value of [undefined, null, "1", 0, 1.5, {}]) expect(() => use(value as any)).toThrow(/or its id/);
  });
});

test.each(RUNNERS)("a worker under %s can end while C threads send to it and work for it", async (runner) => {
  const gate = tempFifo();
  const handler = vi.fn();
  using parent = Unix.makeNotification(handler);
  const workerData = { addons, runner, gate, parent: parent.id };
  const worker = new Worker(fixture(import.meta.url, "stub-worker.mjs"), { workerData });
  const [id] = await once(worker, "message");
  await vi.waitUntil(() => probe.working === 1 && handler.mock.calls.length === 1, { timeout: 30_000 });
  expect(Unix.sendNotification(id)).toBe(true);
  await worker.terminate();
  expect(Unix.sendNotification(id)).toBe(false);
  expect(probe.alive).toBe(1);
  openGate(gate);
  await vi.waitUntil(() => probe.alive === 0, { timeout: 30_000 });
});
