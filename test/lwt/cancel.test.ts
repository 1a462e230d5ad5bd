import { execFileSync } from "node:child_process";
import { Lwt } from "lwt-ts";
import { expect, test } from "vitest";
import { bytesLeftPerRound } from "../support/memory.js";
import { boom, Canceled, captureReports, manual, raise, Return, Sleep } from "../support/threads.js";

test("the manual's cancel example", () => {
  const [waiter] = Lwt.task<number>();
  const thread = Lwt.bind(waiter, (x) => Lwt.return(x + 1));
  Lwt.cancel(thread);
  expect(Lwt.state(waiter)).toEqual(Canceled);
  expect(Lwt.state(thread)).toEqual(Canceled);
});

test("a thread from wait, and one that has finished, ignore cancel", () => {
  const threads = [Lwt.wait()[0], Lwt.return(1)];
  threads.forEach(Lwt.cancel);
  expect(threads.map((thread) => Lwt.state<unknown>(thread))).toEqual([Sleep, Return(1)]);
});

test("cancel follows a bind into the thread that its callback gave", () => {
  const [first, second] = [manual(), manual()];
  const thread = Lwt.bind(first(), second);
  first.calls[0]!.finish();
  Lwt.cancel(thread);
  expect([thread, second.calls[0]!.thread].map(Lwt.state)).toEqual([Canceled, Canceled]);
});

test("catch can recover from a cancellation, and what it starts is not canceled", () => {
  const recovery = manual();
  const thread = Lwt.catch(() => Lwt.task()[0], recovery);
  Lwt.cancel(thread);
  recovery.calls[0]!.finish("recovered");
  expect(Lwt.state(thread)).toEqual(Return("recovered"));
});

test("a cancellation that comes while a callback is running goes to the thread that it gives", () => {
  const [gate, open] = Lwt.wait();
  const thread = Lwt.bind(gate, () => {
    Lwt.cancel(thread);
    return Lwt.task()[0];
  });
  Lwt.wakeup(open);
  expect(Lwt.state(thread)).toEqual(Canceled);
});

test("all the threads under a cancellation have failed before any callback runs", () => {
  const [[first], [second]] = [Lwt.task(), Lwt.task()];
  let seen;
  Lwt.onCancel(first, () => (seen = Lwt.state(second)));
  Lwt.cancel(Lwt.join([first, second]));
  expect(seen).toEqual(Canceled);
});

test("onCancel runs in order, before other waiters, and at once on a canceled thread", () => {
  const [thread] = Lwt.task();
  const order: string[] = [];
  Lwt.onFailure(thread, () => order.push("failure"));
  Lwt.onCancel(thread, () => order.push("first"));
  Lwt.onCancel(thread, () => order.push("second"));
  Lwt.cancel(thread);
  Lwt.onCancel(thread, () => order.push("late"));
  expect(order).toEqual(["first", "second", "failure", "late"]);
});

test("onCancel ignores other endings, and its throw goes to the hook", () => {
  using reports = captureReports();
  const [[failing, wakener], [canceled]] = [Lwt.task(), Lwt.task()];
  Lwt.onCancel(failing, () => raise("wrong"));
  Lwt.onCancel(canceled, () => raise());
  Lwt.wakeupExn(wakener, boom);
  Lwt.cancel(canceled);
  expect(reports.errors).toEqual([boom]);
});

test("protected fails alone, and noCancel does not fail", () => {
  const [inner, wakener] = Lwt.task<number>();
  const threads = [Lwt.protected(inner), Lwt.noCancel(inner), Lwt.protected(inner), inner];
  threads.slice(0, 2).forEach(Lwt.cancel);
  expect(threads.map(Lwt.state)).toEqual([Canceled, Sleep, Sleep, Sleep]);
  Lwt.wakeup(wakener, 1);
  expect(threads.map(Lwt.state)).toEqual([Canceled, Return(1), Return(1), Return(1)]);
});

test("a canceled protected leaves nothing on its thread", () => {
  const [never] = Lwt.wait();
  expect(bytesLeftPerRound(200_000, () => Lwt.cancel(Lwt.protected(never)))).toBeLessThan(4);
  expect(Lwt.state(never)).toEqual(Sleep);
});

test("cancel ends on a deadlock, and visits a shared thread once", () => {
  const [gate, open] = Lwt.wait();
  const first = Lwt.bind(gate, () => second);
  const second = Lwt.bind(first, Lwt.return);
  Lwt.wakeup(open);
  Lwt.cancel(second);
  expect(Lwt.state(second)).toEqual(Sleep);

  let layers = Lwt.join([Lwt.wait()[0]]);
  for (let i = 0; i < 200; i++) layers = Lwt.join([layers, layers]);
  Lwt.cancel(layers);
  expect(Lwt.state(layers)).toEqual(Sleep);
});

test("Canceled has a stack of one line, and leaves other errors theirs", () => {
  const { stackTraceLimit } = Error;
  const [thread] = Lwt.task();
  let stack;
  Lwt.onFailure(thread, (error) => (stack = (error as Error).stack));
  Lwt.cancel(thread);
  expect([stack, Error.stackTraceLimit]).toEqual(["Canceled: The thread was canceled", stackTraceLimit]);
});

test("canceling works where the intrinsics are frozen", () => {
  const program = `import { Lwt } from "lwt-ts"; const [thread] = Lwt.task();
    Lwt.onFailure(thread, (error) => console.log(error.name)); Lwt.cancel(thread);`;
  const flags = ["--frozen-intrinsics", "--no-warnings", "--input-type=module", "--eval", program];
  expect(execFileSync(process.execPath, flags, { encoding: "utf8" })).toBe("Canceled\n");
});
