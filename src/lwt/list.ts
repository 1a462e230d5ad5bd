// Walks over arrays, or any iterables, with functions that give threads. The items are read once, at the call.
import { checkCount, checkFunction, checkOptions, refuseOption } from "./core/errors.js";
import { gen, type Steps } from "./core/generator.js";
import { checkIterable } from "./core/group.js";
import { all, join } from "./core/join.js";
import { call } from "./core/scheduler.js";
import { map } from "./core/sequence.js";
import type { Awaitable, Thread } from "./core/thread.js";

/** The options of the `_p` functions. */
export interface Options {
  /** How many calls may be running at once. With a bound, a failure or a cancellation stops new calls. By default none. */
  readonly concurrency?: number;
}

type Each<A, B> = (item: A) => Awaitable<B>;
type Indexed<A, B> = (index: number, item: A) => Awaitable<B>;

const ONE_BY_ONE: Options = { concurrency: 1 };

function itemsOf<A>(who: string, f: unknown, items: Iterable<A>): A[] {
  checkFunction(who, f);
  checkIterable(who, items);
  return [...items];
}

/** Calls `start` on each item, and gives `finish` the results in the order of the items. */
function walk<A, B, R>(
  who: string,
  start: Each<A, B> | Indexed<A, B>,
  iterable: Iterable<A>,
  options: Options,
  finish: (results: B[], items: A[]) => R,
  indexed = false,
): Thread<R> {
  const items = itemsOf(who, start, iterable);
  checkOptions(who, options);
  refuseOption(who, options, "maxConcurrency", "concurrency");
  const { concurrency = Infinity } = options;
  checkCount(who, "concurrency", concurrency, 1);
  const apply = (index: number): Awaitable<B> =>
    indexed ? (start as Indexed<A, B>)(index, items[index]!) : (start as Each<A, B>)(items[index]!);
  if (concurrency === Infinity)
    return map((results) => finish(results, items), all(items.map((_item, index) => call(who, apply, index))));

  const results = items.map(() => undefined as B);
  let next = 0;
  function* worker(): Steps<void> {
    try {
      for (let index; (index = next++) < items.length;) results[index] = yield* call(who, apply, index);
    } finally {
      next = items.length;
    }
  }
  const workers = Array.from({ length: Math.min(concurrency, items.length) }, () => gen(worker));
  return map(() => finish(results, items), join(workers));
}

const nothing = (): void => {};
const asThey = <B>(results: B[]): B[] => results;
const defined = <B>(results: B[]): Exclude<B, undefined>[] =>
  results.filter((result) => result !== undefined) as Exclude<B, undefined>[];
const passed = <A>(verdicts: boolean[], items: A[]): A[] => items.filter((_item, index) => verdicts[index]);
const split = <A>(verdicts: boolean[], items: A[]): [A[], A[]] => [
  passed(verdicts, items),
  items.filter((_item, index) => !verdicts[index]),
];

/** Calls `f` on each item in turn, waiting for each. It stops at the first failure, or when it is canceled. */
export function iter_s<A>(f: Each<A, unknown>, items: Iterable<A>): Thread<void> {
  return walk("List.iter_s", f, items, ONE_BY_ONE, nothing);
}

/**
 * Calls `f` on all the items, and waits for them as `Lwt.join` does: it ends only when no call is running, and then
 * fails as the first to fail did. Canceling it cancels the calls. The other functions differ only in their result.
 */
export function iter_p<A>(f: Each<A, unknown>, items: Iterable<A>, options: Options = {}): Thread<void> {
  return walk("List.iter_p", f, items, options, nothing);
}

/** `iter_s`, with each item's index first. */
export function iteri_s<A>(f: Indexed<A, unknown>, items: Iterable<A>): Thread<void> {
  return walk("List.iteri_s", f, items, ONE_BY_ONE, nothing, true);
}

/** `iter_p`, with each item's index first. */
export function iteri_p<A>(f: Indexed<A, unknown>, items: Iterable<A>, options: Options = {}): Thread<void> {
  return walk("List.iteri_p", f, items, options, nothing, true);
}

/** The results of `f`, called on each item in turn. */
export function map_s<A, B>(f: Each<A, B>, items: Iterable<A>): Thread<B[]> {
  return walk("List.map_s", f, items, ONE_BY_ONE, asThey);
}

/** The results of `f` in the order of the items, whichever call ends first. */
export function map_p<A, B>(f: Each<A, B>, items: Iterable<A>, options: Options = {}): Thread<B[]> {
  return walk("List.map_p", f, items, options, asThey);
}

/** `map_s`, with each item's index first. */
export function mapi_s<A, B>(f: Indexed<A, B>, items: Iterable<A>): Thread<B[]> {
  return walk("List.mapi_s", f, items, ONE_BY_ONE, asThey, true);
}

/** `map_p`, with each item's index first. */
export function mapi_p<A, B>(f: Indexed<A, B>, items: Iterable<A>, options: Options = {}): Thread<B[]> {
  return walk("List.mapi_p", f, items, options, asThey, true);
}

/** The items for which `keep` holds, asked in turn. */
export function filter_s<A>(keep: Each<A, boolean>, items: Iterable<A>): Thread<A[]> {
  return walk("List.filter_s", keep, items, ONE_BY_ONE, passed);
}

/** The items for which `keep` holds, in their order. */
export function filter_p<A>(keep: Each<A, boolean>, items: Iterable<A>, options: Options = {}): Thread<A[]> {
  return walk("List.filter_p", keep, items, options, passed);
}

/** `map_s`, without the results that are `undefined`. */
export function filterMap_s<A, B>(f: Each<A, B>, items: Iterable<A>): Thread<Exclude<B, undefined>[]> {
  return walk("List.filterMap_s", f, items, ONE_BY_ONE, defined);
}

/** `map_p`, without the results that are `undefined`. */
export function filterMap_p<A, B>(
  f: Each<A, B>,
  items: Iterable<A>,
  options: Options = {},
): Thread<Exclude<B, undefined>[]> {
  return walk("List.filterMap_p", f, items, options, defined);
}

/** The items for which `test` holds, and the others, asked in turn. */
export function partition_s<A>(test: Each<A, boolean>, items: Iterable<A>): Thread<[yes: A[], no: A[]]> {
  return walk("List.partition_s", test, items, ONE_BY_ONE, split);
}

/** The items for which `test` holds, and the others, each in their order. */
export function partition_p<A>(
  test: Each<A, boolean>,
  items: Iterable<A>,
  options: Options = {},
): Thread<[yes: A[], no: A[]]> {
  return walk("List.partition_p", test, items, options, split);
}

/** The first item, in an array, for which `test` gives `wanted`. Later items are not asked. */
function search<A>(who: string, test: Each<A, boolean>, iterable: Iterable<A>, wanted: boolean): Thread<A[]> {
  const items = itemsOf(who, test, iterable);
  return gen(function* () {
    for (const item of items) if (Boolean(yield* call(who, test, item)) === wanted) return [item];
    return [];
  });
}

/** The first item for which `test` holds, or `undefined`. Later items are not asked. */
export function find_s<A>(test: Each<A, boolean>, items: Iterable<A>): Thread<A | undefined> {
  return map(([item]) => item, search("List.find_s", test, items, true));
}

/** Whether `test` holds for some item. It stops at the first that says yes. */
export function exists_s<A>(test: Each<A, boolean>, items: Iterable<A>): Thread<boolean> {
  return map((found) => found.length > 0, search("List.exists_s", test, items, true));
}

/** Whether `test` holds for some item. All are asked, and waited for. */
export function exists_p<A>(test: Each<A, boolean>, items: Iterable<A>, options: Options = {}): Thread<boolean> {
  return walk("List.exists_p", test, items, options, (verdicts) => verdicts.some(Boolean));
}

/** Whether `test` holds for every item. It stops at the first that says no. */
export function forAll_s<A>(test: Each<A, boolean>, items: Iterable<A>): Thread<boolean> {
  return map((found) => found.length === 0, search("List.forAll_s", test, items, false));
}

/** Whether `test` holds for every item. All are asked, and waited for. */
export function forAll_p<A>(test: Each<A, boolean>, items: Iterable<A>, options: Options = {}): Thread<boolean> {
  return walk("List.forAll_p", test, items, options, (verdicts) => verdicts.every(Boolean));
}

function fold<A, B>(who: string, f: (total: B, item: A) => Awaitable<B>, total: B, items: A[]): Thread<B> {
  return gen(function* () {
    for (const item of items) total = yield* call(who, () => f(total, item));
    return total;
  });
}

/** `foldLeft_s(f, i, [a, b])` is `f(f(i, a), b)`, waiting for each call. */
export function foldLeft_s<A, B>(f: (total: B, item: A) => Awaitable<B>, initial: B, items: Iterable<A>): Thread<B> {
  return fold("List.foldLeft_s", f, initial, itemsOf("List.foldLeft_s", f, items));
}

/** `foldRight_s(f, [a, b], i)` is `f(a, f(b, i))`, waiting for each call. */
export function foldRight_s<A, B>(f: (item: A, total: B) => Awaitable<B>, items: Iterable<A>, initial: B): Thread<B> {
  const backwards = itemsOf("List.foldRight_s", f, items).reverse();
  return fold<A, B>("List.foldRight_s", (total, item) => f(item, total), initial, backwards);
}
