import fc from "fast-check";
import { Clock, List, Lwt } from "lwt-ts";
import { describe, expect, test } from "vitest";
import { seedOr } from "../support/seed.js";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep } from "../support/threads.js";

const isOdd = (n) => n % 2 === 1;
const half = (n) => (isOdd(n) ? undefined : n / 2);
const label = (index, n) => `${index}:${n}`;

/** Each function, the plain function to give it, and what arrays make of that. */
const models = {
  iter: [String, () => undefined],
  iteri: [label, () => undefined],
  map: [String, (items) => items.map(String)],
  mapi: [label, (items) => items.map((n, index) => label(index, n))],
  filter: [isOdd, (items) => items.filter(isOdd)],
  filterMap: [half, (items) => items.map(half).filter((n) => n !== undefined)],
  partition: [isOdd, (items) => [items.filter(isOdd), items.filter((n) => !isOdd(n))]],
  exists: [isOdd, (items) => items.some(isOdd)],
  forAll: [isOdd, (items) => items.every(isOdd)],
};

test.each(Object.entries<any>(models))("%s agrees with arrays, and keeps to its concurrency", (name, [f, model]) => {
  const limits = fc.constantFrom("_s", 1, 2, 3, undefined);
  const property = fc.property(fc.array(fc.nat(9)), limits, (items, limit) => {
    using clock = Clock.virtual();
    let [running, peak] = [0, 0];
    const slowly = (...args) => {
      peak = Math.max(peak, ++running);
      return Lwt.map(() => (running--, f(...args)), Lwt.sleep(args.at(-1)));
    };
    const thread =
      limit === "_s"
        ? List[`${name}_s`](slowly, items)
        : List[`${name}_p`](slowly, items.values(), { concurrency: limit });
    clock.advance(1000);
    expect(Lwt.state(thread)).toEqual(Return(model(items)));
    expect(peak).toBe(Math.min(limit === "_s" ? 1 : (limit ?? Infinity), items.length));
  });
  fc.assert(property, { seed: seedOr(3) });
});

test("the folds go from the left and from the right", async () => {
  const glue = async (a, b) => `(${a}${b})`;
  expect(await List.foldLeft_s(glue, "i", "ab")).toBe("((ia)b)");
  expect(await List.foldRight_s(glue, "ab", "i")).toBe("(a(bi))");
});

test("find_s, exists_s and forAll_s stop at the item that decides", async () => {
  const ask = (n) => (n === 9 ? raise() : Lwt.return(isOdd(n)));
  expect(await List.find_s(ask, [2, 3, 9])).toBe(3);
  expect(await List.find_s(ask, [2])).toBeUndefined();
  expect(await List.exists_s(ask, [2, 3, 9])).toBe(true);
  expect(await List.forAll_s(ask, [3, 2, 9])).toBe(false);
});

describe.each([
  ["one at a time", (f, items) => List.iter_s(f, items), [1]],
  ["two at a time", (f, items) => List.iter_p(f, items, { concurrency: 2 }), [1, 2]],
  ["all at once", (f, items) => List.iter_p(f, items), [1, 2, 3]],
])("%s", (_name, iter, started) => {
  test("a failure starts no new call, and comes out when the others have ended", () => {
    const f = manual();
    const thread = iter(f, [1, 2, 3]);
    f.calls[0]!.fail(boom);
    for (const call of f.calls.slice(1)) {
      expect(Lwt.state(thread)).toEqual(Sleep);
      call.finish();
    }
    expect([Lwt.state(thread), f.inputs()]).toEqual([Fail(boom), started]);
  });

  test("a cancellation reaches the running calls, and starts no new one", () => {
    const f = manual();
    const thread = iter(f, [1, 2, 3]);
    Lwt.cancel(thread);
    expect([thread, ...f.calls.map((call) => call.thread)].map(Lwt.state)).toEqual([0, ...started].map(() => Canceled));
  });

  test("200,000 items take constant stack", () => {
    expect(Lwt.state(iter(Lwt.return, Array(200_000).keys()))).toEqual(Return());
  });
});

test("misuse names the function", () => {
  expect(() => List.map_p(Lwt.return, [], { concurrency: 0 })).toThrow(misuse(/^List.map_p: expected concurrency/));
  expect(() => List.map_p(Lwt.return, [], { maxConcurrency: 2 })).toThrow(misuse(/is concurrency, not/));
  expect(() => List.map_s([] as never, Lwt.return as never)).toThrow(misuse(/^List.map_s: expected a function/));
  expect(Lwt.state(List.map_s(String as never, [1]))).toEqual(Fail(misuse(/^List.map_s: .*Lwt.return/)));
});
