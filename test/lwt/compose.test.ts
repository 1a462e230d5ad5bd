import { Lwt } from "lwt-ts";
import { describe, expect, test } from "vitest";
import { bytesLeftPerRound } from "../support/memory.js";
import { boom, Canceled, Fail, manual, misuse, Return, Sleep } from "../support/threads.js";

function tasks(count) {
  const start = manual();
  return { threads: Array.from({ length: count }, start), calls: start.calls };
}

describe("join and all", () => {
  test("wait for every thread, and keep the order of the list", () => {
    const { threads, calls } = tasks(2);
    const results = [Lwt.join(threads), Lwt.all(new Set(threads)), Lwt.both(threads[0]!, threads[1]!)];
    calls[1]!.finish("b");
    expect(results.map(Lwt.isSleeping)).toEqual([true, true, true]);
    calls[0]!.finish("a");
    expect(results.map(Lwt.state<unknown>)).toEqual([Return(), Return(["a", "b"]), Return(["a", "b"])]);
  });

  test("fail as the first to fail did, once all have finished", () => {
    const { threads, calls } = tasks(3);
    const result = Lwt.all(threads);
    calls[2]!.fail(boom);
    calls[0]!.fail(new Error("second"));
    expect(Lwt.state(result)).toEqual(Sleep);
    calls[1]!.finish();
    expect(Lwt.state(result)).toEqual(Fail(boom));
  });

  test("return at once on an empty list", () => {
    expect([Lwt.state(Lwt.join([])), Lwt.state(Lwt.all([]))]).toEqual([Return(), Return([])]);
  });

  test("are not disturbed when the caller reuses its array", () => {
    const { threads, calls } = tasks(1);
    const result = Lwt.all(threads);
    threads.length = 0;
    calls[0]!.finish(1);
    expect(Lwt.state(result)).toEqual(Return([1]));
  });
});

test("the manual's choose example", () => {
  const [waiter1] = Lwt.wait<number>();
  const [waiter2, wakener2] = Lwt.wait<number>();
  const thread = Lwt.choose([waiter1, waiter2]);
  expect(Lwt.state(thread)).toEqual(Sleep);
  Lwt.wakeup(wakener2, 42);
  expect(Lwt.state(thread)).toEqual(Return(42));
});

describe.each([
  ["choose", Sleep, (value) => value],
  ["pick", Canceled, (value) => value],
  ["nchoose", Sleep, (value) => [value]],
  ["npick", Canceled, (value) => [value]],
])("%s", (name, loser, wrap) => {
  const race = Lwt[name];

  test.each(["already", "later"])("ends with a thread that returns %s", (when) => {
    const { threads, calls } = tasks(2);
    if (when === "already") calls[1]!.finish(1);
    const result = race(threads);
    if (when === "later") calls[1]!.finish(1);
    expect([result, threads[0]].map(Lwt.state)).toEqual([Return(wrap(1)), loser]);
  });

  test("takes the first failed among finished threads", () => {
    expect(Lwt.state(race([Lwt.return(1), Lwt.fail(boom), Lwt.fail("later")]))).toEqual(Fail(boom));
  });

  test("passes a cancellation to all its threads", () => {
    const { threads } = tasks(2);
    const result = race(threads);
    Lwt.cancel(result);
    expect([result, ...threads].map(Lwt.state)).toEqual([Canceled, Canceled, Canceled]);
  });

  test("refuses an empty list", () => {
    expect(() => race([])).toThrow(misuse(`^Lwt.${name}: the list is empty`));
  });
});

test("among threads that have returned, choose takes the first and nchoose all", () => {
  const threads = [Lwt.wait<number>()[0], Lwt.return(1), Lwt.return(2)];
  expect(Lwt.state(Lwt.choose(threads))).toEqual(Return(1));
  expect(Lwt.state(Lwt.nchoose(threads))).toEqual(Return([1, 2]));
});

test("nchooseSplit hands back the very threads that are still asleep", async () => {
  const { threads, calls } = tasks(3);
  const result = Lwt.nchooseSplit(threads);
  calls[1]!.finish("b");
  const [values, rest] = await result;
  expect(values).toEqual(["b"]);
  expect(rest.map((thread) => threads.indexOf(thread))).toEqual([0, 2]);
});

test("canceling a pick does not cut short the cleanup of its threads", () => {
  const cleanup = manual();
  const worker = Lwt.finalize(() => Lwt.task()[0], cleanup);
  Lwt.cancel(Lwt.pick([worker, Lwt.task()[0]]));
  expect(Lwt.state(cleanup.calls[0]!.thread)).toEqual(Sleep);
});

describe("200,000 picks against a thread that never ends leave a flat heap", () => {
  const [never] = Lwt.wait();
  const bound = Lwt.bind(never, Lwt.return);
  test.each([
    ["the thread", () => never],
    ["its protected", () => Lwt.protected(never)],
    ["a bind on it", () => bound],
    ["a new bind on its protected", () => Lwt.bind(Lwt.protected(never), Lwt.return)],
    [
      "a new bind that goes on to it",
      () => {
        const [gate, open] = Lwt.wait();
        const thread = Lwt.bind(gate, () => never);
        Lwt.wakeup(open);
        return thread;
      },
    ],
  ])("%s", (_name, loser) => {
    const left = bytesLeftPerRound(200_000, () => {
      const [quick, wakener] = Lwt.task();
      void Lwt.pick([quick, loser()]);
      Lwt.wakeup(wakener);
    });
    expect(left).toBeLessThan(2);
  });
});
