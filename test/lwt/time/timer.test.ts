import fc from "fast-check";
import { Clock, Lwt, Timer } from "lwt-ts";
import { expect, test } from "vitest";
import { seedOr } from "../../support/seed.js";
import { boom, captureReports, misuse } from "../../support/threads.js";

test("it calls its function when the last start is old enough, whatever was stopped or changed", () => {
  const actions = fc.array(fc.tuple(fc.constantFrom("start", "stop", "dispose", "change", "advance"), fc.nat(12)), {
    maxLength: 60,
    size: "max",
  });
  const property = fc.property(actions, (list) => {
    using clock = Clock.virtual();
    const [got, expected]: [number[], number[]] = [[], []];
    let ms = 5;
    let due = Infinity;
    const timer = Timer.create(ms, () => got.push(clock.now()));
    for (const [action, amount] of list) {
      if (action === "start") Timer.start(timer);
      else if (action === "stop") Timer.stop(timer);
      else if (action === "dispose") timer[Symbol.dispose]();
      else if (action === "change") Timer.change(timer, (ms = amount));
      else clock.advance(amount);

      if (action === "start" || (action === "change" && due < Infinity)) due = clock.now() + ms;
      else if (action !== "advance") due = Infinity;
      else if (due <= clock.now()) {
        expected.push(due);
        due = Infinity;
      }
      expect([got, clock.pending()]).toEqual([expected, due < Infinity ? 1 : 0]);
    }
  });
  fc.assert(property, { seed: seedOr(1), numRuns: 300 });
});

test("the function runs in the storage of the last start, and may start the timer again", () => {
  using clock = Clock.virtual();
  const key = Lwt.newKey<string>();
  const seen: unknown[] = [];
  const timer = Timer.create(10, () => seen.push([clock.now(), Lwt.get(key)]) < 2 && Timer.start(timer));
  for (const name of ["first", "last"]) {
    Lwt.withValue(key, name, () => Timer.start(timer));
    clock.advance(5);
  }
  clock.advance(100);
  expect(seen).toEqual([15, 25].map((moment) => [moment, "last"]));
});

test("a failure of the function's thread goes to the hook", () => {
  using clock = Clock.virtual();
  using reports = captureReports();
  Timer.start(Timer.create(1, () => Lwt.fail(boom)));
  clock.advance(1);
  expect(reports.errors).toEqual([boom]);
});

test("misuse names the function", () => {
  expect(() => Timer.create(NaN, String)).toThrow(misuse(/^Timer.create: /));
  expect(() => Timer.create(1, 1 as never)).toThrow(misuse(/^Timer.create: /));
  expect(() => Timer.change(Timer.create(1, String), NaN)).toThrow(misuse(/^Timer.change: /));
  for (const name of ["start", "stop", "change"] as const)
    expect(() => Timer[name]({} as never, 1)).toThrow(misuse(`^Timer.${name}: `));
});
