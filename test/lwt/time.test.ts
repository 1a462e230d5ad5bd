import fc from "fast-check";
import { Clock, Lwt } from "lwt-ts";
import { describe, expect, test } from "vitest";
import { seedOr } from "../support/seed.js";
import { Canceled, misuse, Return, Sleep } from "../support/threads.js";

describe("on the virtual clock", () => {
  test("a sleep ends at its deadline, and not before", () => {
    using clock = Clock.virtual();
    const nap = Lwt.sleep(100);
    clock.advance(99.5);
    expect(Lwt.state(nap)).toEqual(Sleep);
    clock.advance(0.5);
    expect([Lwt.state(nap), Clock.now(), clock.pending()]).toEqual([Return(), 100, 0]);
  });

  test("sleeps that start during an advance end at their own moments", () => {
    using clock = Clock.virtual();
    const moments: number[] = [];
    void Lwt.gen(function* () {
      for (const ms of [10, 0, -5, 25, Infinity]) {
        yield* Lwt.sleep(ms);
        moments.push(Clock.now());
      }
    });
    clock.advance(2 ** 40);
    expect(moments).toEqual([10, 10, 10, 35]);
  });

  test("sleeps end by deadline, then in order of starting, whichever are canceled", () => {
    const plans = fc.array(fc.record({ ms: fc.nat(20), canceled: fc.boolean() }), { maxLength: 60 });
    fc.assert(
      fc.property(plans, (list) => {
        using clock = Clock.virtual();
        const ended: object[] = [];
        const sleeps = list.map((plan) => Lwt.map(() => ended.push(plan), Lwt.sleep(plan.ms)));
        sleeps.filter((_, i) => list[i]!.canceled).forEach(Lwt.cancel);
        const kept = list.filter(({ canceled }) => !canceled).sort((a, b) => a.ms - b.ms);
        expect(clock.pending()).toBe(kept.length);
        clock.advance(20);
        expect(ended.map((plan) => list.indexOf(plan as never))).toEqual(kept.map((plan) => list.indexOf(plan)));
      }),
      { seed: seedOr(1) },
    );
  });

  test("an endless loop of sleep(0) is an error, not a hang", () => {
    using clock = Clock.virtual();
    const spin = () => Lwt.bind(Lwt.sleep(0), spin);
    void spin();
    expect(() => clock.advance(1)).toThrow(misuse(/sleep\(0\)/));
  });

  test("clocks nest, and disposing the last brings the real one back", async () => {
    const outer = Clock.virtual();
    outer.advance(5);
    Clock.virtual().dispose();
    expect(Clock.now()).toBe(5);
    outer.dispose();
    expect(await Lwt.sleep(1)).toBeUndefined();
  });
});

test("an alarm that rings early does not end a sleep", () => {
  let time = 0;
  const alarms: [number, () => void][] = [];
  using _clock = Clock.install({ now: () => time, alarm: (ms, ring) => (alarms.push([ms, ring]), () => {}) });
  const nap = Lwt.sleep(100);
  time = 99;
  alarms[0]![1]();
  expect([Lwt.state(nap), alarms[1]![0]]).toEqual([Sleep, 1]);
  time = 100;
  alarms[1]![1]();
  expect(Lwt.state(nap)).toEqual(Return());
});

describe("on the real clock", () => {
  test("a sleep is never short", async () => {
    for (const ms of [0.3, 1, 2.5, 5]) {
      const start = performance.now();
      await Lwt.sleep(ms);
      expect(performance.now() - start).toBeGreaterThanOrEqual(ms);
    }
  });

  test("a sleep longer than 2^31 ms sleeps on, and canceling it frees its timer", async () => {
    const timers = () => process.getActiveResourcesInfo().filter((name) => name === "Timeout").length;
    const long = Lwt.sleep(2 ** 32);
    await Lwt.sleep(5);
    expect(Lwt.state(long)).toEqual(Sleep);
    const before = timers();
    Lwt.cancel(long);
    expect(timers()).toBe(before - 1);
  });

  test("a loop of pauses lets timers in, and can be canceled", async () => {
    const spin = () => Lwt.bind(Lwt.pause(), spin);
    const spinner = spin();
    await Lwt.pick([spinner, Lwt.sleep(2)]);
    expect(Lwt.state(spinner)).toEqual(Canceled);
  });
});

test.each([NaN, "10", undefined])("a duration of %s is refused", (ms) => {
  expect(() => Lwt.sleep(ms as never)).toThrow(misuse(/^Lwt.sleep: expected a number of milliseconds/));
});
