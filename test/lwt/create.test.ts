import { inspect } from "node:util";
import { Lwt } from "lwt-ts";
import { expect, test } from "vitest";
import { boom, Canceled, captureReports, Fail, misuse, raise, Return, Sleep } from "../support/threads.js";

test("the manual's wakeup example", () => {
  expect(Lwt.state(Lwt.return(42))).toEqual(Return(42));
  expect(Lwt.state(Lwt.fail(boom))).toEqual(Fail(boom));

  const [waiter, wakener] = Lwt.wait<number>();
  expect(Lwt.state(waiter)).toEqual(Sleep);
  expect(Lwt.isSleeping(waiter)).toBe(true);
  Lwt.wakeup(wakener, 42);
  expect(Lwt.state(waiter)).toEqual(Return(42));
  expect(Lwt.isSleeping(waiter)).toBe(false);

  const [failing, failer] = Lwt.wait();
  Lwt.wakeupExn(failer, boom);
  expect(Lwt.state(failing)).toEqual(Fail(boom));
});

test("waking twice throws, and keeps the first result", () => {
  const [thread, wakener] = Lwt.wait<number>();
  Lwt.wakeup(wakener, 1);
  expect(() => Lwt.wakeup(wakener, 2)).toThrow(misuse(/^Lwt.wakeup: .*already finished/));
  expect(() => Lwt.wakeupExn(wakener, boom)).toThrow(Lwt.InvalidArgument);
  expect(Lwt.state(thread)).toEqual(Return(1));
});

test("waking a canceled thread does nothing", () => {
  const [thread, wakener] = Lwt.task();
  Lwt.cancel(thread);
  Lwt.wakeup(wakener);
  Lwt.wakeupExn(wakener, boom);
  expect(Lwt.state(thread)).toEqual(Canceled);
});

test("waiters run in the order they came, before wakeup returns", () => {
  const [thread, wakener] = Lwt.wait();
  const order: number[] = [];
  void Lwt.map(() => order.push(1), thread);
  Lwt.onSuccess(thread, () => order.push(2));
  void Lwt.gen(function* () {
    yield* thread;
    order.push(3);
  });
  Lwt.onTermination(thread, () => order.push(4));
  Lwt.wakeup(wakener);
  expect(order).toEqual([1, 2, 3, 4]);
});

test.each([
  ["wakeup", ["inner", "after", "second"]],
  ["wakeupLater", ["after", "second", "inner"]],
])("inside a callback, %s gives %j", (name, expected) => {
  const [outer, wakeOuter] = Lwt.wait();
  const [inner, wakeInner] = Lwt.wait();
  const order: string[] = [];
  Lwt.onSuccess(inner, () => order.push("inner"));
  Lwt.onSuccess(outer, () => {
    Lwt[name](wakeInner);
    order.push("after");
  });
  Lwt.onSuccess(outer, () => order.push("second"));
  Lwt.wakeup(wakeOuter);
  expect(order).toEqual(expected);
});

test("wake-ups that set each other off take constant stack", () => {
  const pairs = Array.from({ length: 100_000 }, () => Lwt.wait());
  pairs.slice(1).forEach(([, wakener], i) => Lwt.onSuccess(pairs[i]![0], () => Lwt.wakeup(wakener)));
  Lwt.wakeup(pairs[0]![1]);
  expect(Lwt.state(pairs.at(-1)![0])).toEqual(Return());
});

test.each(["finished", "sleeping"])("observers of a %s thread fire on their own outcome only", (when) => {
  const log: unknown[] = [];
  for (const wake of [(wakener) => Lwt.wakeup(wakener, 1), (wakener) => Lwt.wakeupExn(wakener, boom)]) {
    const [thread, wakener] = Lwt.wait();
    if (when === "finished") wake(wakener);
    Lwt.onSuccess(thread, (value) => log.push(["success", value]));
    Lwt.onFailure(thread, (error) => log.push(["failure", error]));
    Lwt.onTermination(thread, (...args) => log.push(["end", ...args]));
    if (when === "sleeping") wake(wakener);
  }
  expect(log).toEqual([["success", 1], ["end"], ["failure", boom], ["end"]]);
});

test("a throw from an observer goes to the hook, and the other waiters run", () => {
  using reports = captureReports();
  const [thread, wakener] = Lwt.wait();
  Lwt.onSuccess(thread, () => raise());
  const later = Lwt.map(() => "ran", thread);
  Lwt.wakeup(wakener);
  Lwt.onSuccess(thread, () => raise());
  expect(reports.errors).toEqual([boom, boom]);
  expect(Lwt.state(later)).toEqual(Return("ran"));
});

test("async sends throws and failures to the hook, dontWait to its handler", () => {
  using reports = captureReports();
  const [thread, wakener] = Lwt.wait();
  const handled: unknown[] = [];
  Lwt.async(() => raise("thrown"));
  Lwt.async(() => thread);
  Lwt.async(() => Lwt.return());
  Lwt.dontWait(
    () => thread,
    (error) => handled.push(error),
  );
  Lwt.wakeupExn(wakener, boom);
  expect(reports.errors).toEqual(["thrown", boom]);
  expect(handled).toEqual([boom]);
});

test("a thread can be awaited, and its then, catch and finally give native promises", async () => {
  const [thread, wakener] = Lwt.wait<number>();
  const doubled = thread.then((value) => value * 2);
  expect(doubled).toBeInstanceOf(Promise);
  Lwt.wakeup(wakener, 21);
  expect(await doubled).toBe(42);
  expect(await thread.finally(() => {})).toBe(21);
  expect(await Lwt.fail(boom).catch((error) => error)).toBe(boom);
});

test("a thread prints with its state", () => {
  expect([Lwt.wait()[0], Lwt.return(42), Lwt.return("a"), Lwt.fail(boom)].map((thread) => inspect(thread))).toEqual([
    "Thread <Sleep>",
    "Thread <Return 42>",
    "Thread <Return 'a'>",
    "Thread <Fail Error: boom>",
  ]);
});
