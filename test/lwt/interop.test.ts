import { getEventListeners } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { Clock, Lwt } from "lwt-ts";
import { describe, expect, test } from "vitest";
import { seedMathRandom } from "../support/seed.js";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep, turn } from "../support/threads.js";

test("wrap gives the result or the throw of a plain function", () => {
  expect(Lwt.state(Lwt.wrap(Math.max, 1, 2))).toEqual(Return(2));
  expect(Lwt.state(Lwt.wrap(raise))).toEqual(Fail(boom));
});

describe("from", () => {
  test("ends as the promise does, and gives a thread back as it is", async () => {
    const threads = [Lwt.from(Promise.resolve(1)), Lwt.from(Promise.reject(boom))];
    await turn();
    expect(threads.map(Lwt.state)).toEqual([Return(1), Fail(boom)]);
    expect(Lwt.from(threads[0]!)).toBe(threads[0]);
  });

  test("can be canceled, after which a rejection is ignored", async () => {
    const thread = Lwt.from(Promise.reject(boom));
    Lwt.cancel(thread);
    await turn();
    expect(Lwt.state(thread)).toEqual(Canceled);
  });
});

test("fromAbortable aborts its signal on cancellation, and only then", async () => {
  const signals: AbortSignal[] = [];
  const wait = (ms) => Lwt.fromAbortable((signal) => (signals.push(signal), delay(ms, ms, { signal })));
  expect(await Lwt.pick([wait(1), wait(60_000)])).toBe(1);
  expect(signals.map(({ reason }) => reason)).toEqual([undefined, expect.any(Lwt.Canceled)]);
});

describe("withSignal", () => {
  test("does no work under an aborted signal", () => {
    const body = manual();
    const thread = Lwt.withSignal(AbortSignal.abort("why"), body);
    expect([Lwt.state(thread), body.calls]).toEqual([Canceled, []]);
    expect(Lwt.state(thread)).toMatchObject({ error: { cause: "why" } });
  });

  test.each([
    ["returns", (call) => call.finish(1), Return(1)],
    ["fails", (call) => call.fail(boom), Fail(boom)],
    ["is canceled", (call) => Lwt.cancel(call.thread), Canceled],
    ["is aborted", (_call, controller) => controller.abort(), Canceled],
  ])("leaves no listener when the body %s", (_name, end, expected) => {
    const controller = new AbortController();
    const body = manual();
    const thread = Lwt.withSignal(controller.signal, body);
    end(body.calls[0], controller);
    expect([Lwt.state(thread), getEventListeners(controller.signal, "abort")]).toEqual([expected, []]);
  });

  test("tells the body why it was aborted", () => {
    const controller = new AbortController();
    const thread = Lwt.withSignal(controller.signal, () => Lwt.task()[0]);
    controller.abort("why");
    expect(Lwt.state(thread)).toMatchObject({ error: { name: "Canceled", cause: "why" } });
  });

  test("notices an abort from the body's own start", () => {
    const controller = new AbortController();
    const thread = Lwt.withSignal(controller.signal, () => (controller.abort(), Lwt.task()[0]));
    expect(Lwt.state(thread)).toEqual(Canceled);
  });
});

describe("withTimeout", () => {
  test("cancels a slow body and fails with Timeout", () => {
    using clock = Clock.virtual();
    const body = manual();
    const thread = Lwt.withTimeout(100, body);
    clock.advance(99);
    expect(Lwt.state(thread)).toEqual(Sleep);
    clock.advance(1);
    expect([thread, body.calls[0]!.thread].map(Lwt.state)).toEqual([Fail(expect.any(Lwt.Timeout)), Canceled]);
  });

  test("leaves no timer after a body that is quick, or throws", () => {
    using clock = Clock.virtual();
    const threads = [Lwt.withTimeout(100, () => Lwt.sleep(1)), Lwt.withTimeout(100, raise)];
    clock.advance(1);
    expect([threads.map(Lwt.state), clock.pending()]).toEqual([[Return(), Fail(boom)], 0]);
  });
});

describe("retry", () => {
  function callTimes(options, succeedsOn = Infinity) {
    using clock = Clock.virtual();
    const times: number[] = [];
    const thread = Lwt.retry((attempt) => {
      times.push(Clock.now());
      return attempt === succeedsOn ? Lwt.return("ok") : raise(attempt);
    }, options);
    clock.advance(1e6);
    return [times, Lwt.state(thread)] as const;
  }

  test("backs off, and fails as the last attempt did", () => {
    expect(callTimes({})).toEqual([[0, 100, 300, 700, 1500], Fail(5)]);
    expect(callTimes({ attempts: Infinity, delay: 10, factor: 3, maxDelay: 50 }, 5)).toEqual([
      [0, 10, 40, 90, 140],
      Return("ok"),
    ]);
  });

  test("stops at a failure that is not worth another call", () => {
    expect(callTimes({ when: (error) => error < 2 })).toEqual([[0, 100], Fail(2)]);
  });

  test("jitter shortens each delay by at most its share", () => {
    using _random = seedMathRandom();
    const [times] = callTimes({ attempts: 50, factor: 1, jitter: 0.5 });
    const gaps = times.slice(1).map((time, i) => time - times[i]!);
    expect(gaps.every((gap) => gap > 49.99 && gap < 100.01)).toBe(true);
    expect(new Set(gaps).size).toBeGreaterThan(1);
  });

  test.each(["call", "sleep"])("canceled during a %s, it makes no more calls", (when) => {
    using clock = Clock.virtual();
    const body = manual();
    const thread = Lwt.retry(body);
    if (when === "sleep") body.calls[0]!.fail(boom);
    Lwt.cancel(thread);
    clock.advance(1e6);
    expect([Lwt.state(thread), body.calls.length]).toEqual([Canceled, 1]);
  });
});

test("advanceAsync lets an async function keep up with the virtual clock", async () => {
  using clock = Clock.virtual();
  const times: number[] = [];
  void (async () => {
    for (const ms of [10, 20, 500]) times.push(await Lwt.map(Clock.now, Lwt.sleep(ms)));
  })();
  await clock.advanceAsync(100);
  expect([times, clock.now()]).toEqual([[10, 30], 100]);
});

test.each<[() => unknown, RegExp]>([
  [
    () => Lwt.bind(Promise.resolve() as never, Lwt.return),
    /^Lwt.bind: expected a thread, got an instance of Promise\. .*Lwt.from/,
  ],
  [() => Lwt.map(Lwt.return() as never, String as never), /^Lwt.map: expected a function/],
  [() => Lwt.catch(Lwt.return() as never, Lwt.return), /^Lwt.catch: expected a function, got an instance of Thread/],
  [() => Lwt.join(Lwt.return() as never), /^Lwt.join: expected an array/],
  [() => Lwt.pick([Lwt.return(), 3 as never]), /^Lwt.pick: expected a thread, got 3/],
  [() => Lwt.wakeup(Lwt.bind(Lwt.wait()[0], Lwt.return) as never), /^Lwt.wakeup: expected a wakener/],
  [() => Lwt.from(1 as never), /^Lwt.from: .*Lwt.return/],
  [() => Lwt.get("id" as never), /^Lwt.get: expected a key from Lwt.newKey/],
  [() => Lwt.withTimeout(NaN, Lwt.pause), /^Lwt.withTimeout: .* got NaN/],
  [() => Lwt.withSignal(new AbortController() as never, Lwt.pause), /^Lwt.withSignal: expected an AbortSignal/],
  [() => Lwt.retry(Lwt.pause, { attempts: 0 }), /^Lwt.retry: expected attempts/],
  [() => Lwt.retry(Lwt.pause, { delay: NaN }), /^Lwt.retry: expected delay/],
])("misuse throws at once and names the function: %$", (attempt, message) => {
  expect(attempt).toThrow(misuse(message));
});
