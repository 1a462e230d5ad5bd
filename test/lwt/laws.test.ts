import fc from "fast-check";
import { Clock, Lwt } from "lwt-ts";
import { expect, test } from "vitest";
import { seedOr } from "../support/seed.js";
import { raise } from "../support/threads.js";

/** A recipe for a function from a number to a thread. */
const arrow = fc
  .record({ ending: fc.constantFrom("return", "fail", "throw"), offset: fc.nat(9), ms: fc.option(fc.nat(5)) })
  .map(({ ending, offset, ms }) => (x) => {
    const end = () => ({ return: Lwt.return, fail: Lwt.fail, throw: raise })[ending](x * 2 + offset);
    return ms === null ? end() : Lwt.bind(Lwt.sleep(ms), end);
  });

/** How and when a thread ends, if it is canceled at `cancelAt`. */
function behaviour(start, cancelAt) {
  using clock = Clock.virtual();
  const thread = Lwt.catch(start, Lwt.fail);
  let endedAt;
  Lwt.onTermination(thread, () => (endedAt = Clock.now()));
  clock.advance(cancelAt);
  Lwt.cancel(thread);
  clock.advance(100);
  return [Lwt.state(thread), endedAt];
}

const laws = {
  "bind(return(x), f) = f(x)": (x, f) => [() => Lwt.bind(Lwt.return(x), f), () => f(x)],
  "bind(t, return) = t": (x, f) => [() => Lwt.bind(f(x), Lwt.return), () => f(x)],
  "bind is associative": (x, f, g, h) => [
    () => Lwt.bind(Lwt.bind(f(x), g), h),
    () => Lwt.bind(f(x), (y) => Lwt.bind(g(y), h)),
  ],
  "map(f, t) = bind(t, x => return(f(x)))": (x, f) => [
    () => Lwt.map(String, f(x)),
    () => Lwt.bind(f(x), (y) => Lwt.return(String(y))),
  ],
  "catch(() => fail(e), h) = h(e)": (x, f) => [() => Lwt.catch(() => Lwt.fail(x), f), () => f(x)],
  "yield* is bind": (x, f, g, h) => [
    () => Lwt.bind(Lwt.bind(f(x), g), h),
    Lwt.fn(function* () {
      return yield* h(yield* g(yield* f(x)));
    }),
  ],
};

test.each(Object.entries<any>(laws))("%s, in result, timing and under cancellation", (_law, sides) => {
  const property = fc.property(fc.nat(9), arrow, arrow, arrow, fc.nat(20), (x, f, g, h, cancelAt) => {
    const [left, right] = sides(x, f, g, h);
    expect(behaviour(left, cancelAt)).toEqual(behaviour(right, cancelAt));
  });
  fc.assert(property, { seed: seedOr(2), numRuns: 300 });
});
