import { createHash } from "node:crypto";
import { Lwt } from "lwt-ts";
import { Main, Preemptive } from "lwt-ts/unix";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { fixture, runProgram } from "../support/program.js";
import { Canceled, misuse, Sleep } from "../support/threads.js";
import { failureOf } from "../support/unix.js";

const { detach } = Preemptive;
const module = fixture(import.meta.url, "detached.mjs");
const threadId = () => process.getBuiltinModule("node:worker_threads").threadId;
const counters = () => new Int32Array(new SharedArrayBuffer(8));

/** Counts itself in `cells[0]`, and blocks until `cells[1]` is set. */
function block(cells) {
  Atomics.add(cells, 0, 1);
  Atomics.wait(cells, 1, 0);
  return "done";
}
const started = (cells, count) =>
  vi.waitUntil(() => Atomics.load(cells, 0) === count, { timeout: 30_000, interval: 5 });
function unblock(cells) {
  Atomics.store(cells, 1, 1);
  Atomics.notify(cells, 1);
}

beforeEach(() => {
  Preemptive.setBounds([0, 1]);
  Preemptive.setMaxNumberOfThreadsQueued(10_000);
});

describe("what can be detached", () => {
  test("arrows, methods and async functions run on another thread", async () => {
    const object = {
      twice(this: void, x) {
        return 2 * x;
      },
    };
    expect(await detach(threadId)).not.toBe(threadId());
    expect(await detach(object.twice, 21)).toBe(42);
    expect(await detach(async (map) => map.set("b", 2n), new Map([["a", 1n]]))).toEqual(
      new Map([
        ["a", 1n],
        ["b", 2n],
      ]),
    );
  });

  test("a module's export may use imports, and give a thread", async () => {
    expect(await detach({ module }, "x")).toBe(createHash("sha1").update("x").digest("hex"));
    expect(await detach({ module: new URL("fixtures/detached.mjs", import.meta.url), name: "echo" }, "hi")).toBe("hi");
    await expect(detach({ module, name: "absent" })).rejects.toEqual(misuse(/no function named "absent"/));
    await expect(detach({ module: "/no/such.mjs" })).rejects.toMatchObject({ code: "ERR_MODULE_NOT_FOUND" });
  });

  test("a captured variable is named, with the mend", async () => {
    let factor = 2;
    await expect(detach((x) => x * factor, 1)).rejects.toEqual(misuse(/uses "factor".*Pass it in the argument/));
    await expect(detach((x) => (factor = x), 1)).rejects.toEqual(misuse(/uses "factor"/));
  });

  test("misuse throws at once, and a result that cannot be sent fails the task alone", async () => {
    expect(() => detach(Math.abs, 1)).toThrow(misuse(/no source/));
    expect(() => detach(1 as never)).toThrow(misuse(/^Preemptive.detach: expected a function/));
    expect(() => detach({ module: "./work.js" })).toThrow(misuse(/import.meta.url/));
    expect(() => detach(threadId, { f() {} })).toThrow(misuse(/argument cannot be sent/));
    for (const bounds of [[2, 1], [0, 0], [-1, 1], [0, 1.5], 4])
      expect(() => Preemptive.setBounds(bounds as never)).toThrow(misuse(/^Preemptive.setBounds/));
    const worker = await detach(threadId);
    await expect(detach(() => () => {})).rejects.toEqual(misuse(/result cannot be sent/));
    expect(await detach(threadId)).toBe(worker);
  });

  test("buffers move both ways", async () => {
    const bytes = Uint8Array.of(1, 2, 3);
    const reversing = detach((input) => (globalThis["kept"] = input.reverse()), bytes, {
      transfer: [bytes.buffer],
      transferBack: (result) => [result.buffer],
    });
    expect(bytes).toHaveLength(0);
    expect(await reversing).toEqual(Uint8Array.of(3, 2, 1));
    expect(await detach(() => globalThis["kept"].length)).toBe(0);
  });
});

describe("failures", () => {
  test("an error keeps its class, name, message, stack, cause and fields", async () => {
    const error: any = await failureOf(
      detach(function thrower() {
        class Overdrawn extends RangeError {
          override name = "Overdrawn";
        }
        const cause = new AggregateError([Object.assign(new TypeError("inner"), { code: "E_IN" }), 7], "several");
        const thrown = new Overdrawn("too much", { cause });
        throw Object.assign(thrown, { code: "E_OUT", amounts: new Set([1]), retry() {}, self: thrown });
      }),
    );
    expect(error).toBeInstanceOf(RangeError);
    expect([error.name, error.message, error.code]).toEqual(["Overdrawn", "too much", "E_OUT"]);
    expect(error.stack).toContain("thrower");
    expect(Object.keys(error)).toEqual(["name", "code", "amounts", "retry", "self"]);
    expect([error.amounts, error.retry, error.self === error]).toEqual([new Set([1]), "[Function: retry]", true]);
    expect(error.cause).toBeInstanceOf(AggregateError);
    expect(error.cause.errors).toEqual([expect.any(TypeError), 7]);
    expect(error.cause.errors[0].code).toBe("E_IN");
  });

  test("a DOMException, and what is not an error, arrive as they are", async () => {
    const error = await failureOf(detach(() => atob("!")));
    expect(error).toBeInstanceOf(DOMException);
    expect(error).toMatchObject({ name: "InvalidCharacterError", code: 5 });
    for (const value of [null, undefined, "text", { a: [1] }])
      expect(await failureOf(detach((thrown) => Promise.reject(thrown), value))).toEqual(value);
  });

  test("a worker that dies fails its task, and the next task runs", async () => {
    const dying = detach(() => process.exit(3));
    const next = detach(() => "alive");
    await expect(dying).rejects.toThrow(Preemptive.WorkerDied);
    expect(await next).toBe("alive");
  });

  test("runSync says that it cannot wait for a worker", async () => {
    const task = detach(() => 1);
    expect(() => Main.runSync(task)).toThrow(Main.Deadlock);
    expect(await task).toBe(1);
  });
});

describe("the pool", () => {
  test("tasks wait in order, with their argument as it was, in a bounded queue", async () => {
    Preemptive.setMaxNumberOfThreadsQueued(2);
    expect(Preemptive.getMaxNumberOfThreadsQueued()).toBe(2);
    const cells = counters();
    const input = { label: "before" };
    const tasks = [detach(block, cells), detach((x) => x.label, input)];
    const dropped = detach(block, cells);
    input.label = "after";
    await expect(detach(threadId)).rejects.toThrow(Preemptive.QueueFull);
    Lwt.cancel(dropped);
    expect(Lwt.state(dropped)).toEqual(Canceled);
    tasks.push(detach(() => "last"));
    unblock(cells);
    expect(await Lwt.all(tasks)).toEqual(["done", "before", "last"]);
    expect(cells[0]).toBe(1);
  });

  test("new bounds apply to waiting tasks, and leave running ones alone", async () => {
    const cells = counters();
    const tasks = [1, 2, 3, 4].map(() => detach(block, cells));
    await started(cells, 1);
    Preemptive.setBounds([0, 3]);
    expect(Preemptive.getBounds()).toEqual([0, 3]);
    await started(cells, 3);
    expect(tasks.map(Lwt.state)).toEqual([Sleep, Sleep, Sleep, Sleep]);
    expect(cells[0]).toBe(3);
    unblock(cells);
    expect(await Lwt.all(tasks)).toEqual(["done", "done", "done", "done"]);
  });

  test("canceling a running task ends its worker, and another takes over", async () => {
    const worker = await detach(threadId);
    const cells = counters();
    const spinning = detach((shared) => {
      for (;;) Atomics.store(shared, 0, 1);
    }, cells);
    const next = detach(threadId);
    await started(cells, 1);
    Lwt.cancel(spinning);
    expect(Lwt.state(spinning)).toEqual(Canceled);
    expect(await next).not.toBe(worker);
    await vi.waitUntil(() => Atomics.exchange(cells, 0, 0) === 0, { timeout: 30_000 });
  });

  test("idle workers let the process end, and what they printed arrives", async () => {
    const program = `
      import { Lwt } from "lwt-ts";
      import { Preemptive } from "lwt-ts/unix";
      Lwt.cancel(Preemptive.detach(() => { for (;;); }));
      Preemptive.setBounds([2, 3]);
      await Preemptive.detach(async () => {
        const { basename } = await import("node:path");
        for (const name of ["/a", "/b", "/c"]) console.log(basename(name));
      });`;
    const ended = await runProgram(["--input-type=module", "-e", program]);
    expect(ended).toMatchObject({ status: 0, stdout: "a\nb\nc\n", stderr: "" });
  });
});
