import { cancel, cancelAll } from "../core/cancel.js";
import { Canceled, checkCount, checkFunction, checkOptions, refuseOption } from "../core/errors.js";
import { gen, type Steps } from "../core/generator.js";
import { join } from "../core/join.js";
import { onAny } from "../core/observe.js";
import { call } from "../core/scheduler.js";
import { map } from "../core/sequence.js";
import { failed, unit, type Awaitable, type Thread } from "../core/thread.js";
import { resolveAll, WaitQueue } from "../core/wait-queue.js";
import type { Stream } from "./stream.js";
import { DONE, isMarker, Tap, WAIT } from "./tap.js";

/** Gives each item to `visit`, and waits for the thread that it gives, if any. */
function drain<T>(who: string, stream: Stream<T>, visit: (item: T) => Thread<unknown> | void): Thread<void> {
  const tap = new Tap(who, stream);
  const runToNextWait = (): Thread<unknown> | undefined => {
    for (;;) {
      const item = tap.poll();
      if (isMarker(item)) return item === WAIT ? tap.wait() : undefined;
      const wait = visit(item);
      if (wait && wait.state !== "Return") return wait;
    }
  };
  return gen(() => waitForEach(runToNextWait));
}

/** Not a closure: V8 gives each generator function a prototype and shapes of its own. */
function* waitForEach(next: () => Thread<unknown> | undefined): Steps<void> {
  for (let wait = next(); wait; wait = next()) yield* wait;
}

/**
 * Calls `f` on each item, and returns at the end of the stream. It fails if the stream fails or `f` throws. After a
 * throw or a cancellation, the items that `f` has not been given are still in the stream. A thread that `f` gives is
 * dropped, so its failure is only warned of: to wait for it, use `iter_s` or `iter_p`.
 */
export function iter<T>(f: (item: T) => void, stream: Stream<T>): Thread<void> {
  checkFunction("Stream.iter", f);
  return drain("Stream.iter", stream, (item) => {
    f(item);
  });
}

/** `iter`, waiting for each call before taking the next item. Canceling it cancels the call under way. */
export function iter_s<T>(f: (item: T) => Awaitable<unknown>, stream: Stream<T>): Thread<void> {
  checkFunction("Stream.iter_s", f);
  return drain("Stream.iter_s", stream, (item) => call("Stream.iter_s", f, item));
}

/** `iter` with an accumulator: over `a, b` it gives `f(b, f(a, initial))`. */
export function fold<T, A>(f: (item: T, accumulator: A) => A, stream: Stream<T>, initial: A): Thread<A> {
  checkFunction("Stream.fold", f);
  let accumulator = initial;
  const folding = drain("Stream.fold", stream, (item) => void (accumulator = f(item, accumulator)));
  return map(() => accumulator, folding);
}

/** `fold` for a function that waits, as in `iter_s`. */
export function fold_s<T, A>(f: (item: T, accumulator: A) => Awaitable<A>, stream: Stream<T>, initial: A): Thread<A> {
  checkFunction("Stream.fold_s", f);
  let accumulator = initial;
  const advance = (item: T): Awaitable<A> => f(item, accumulator);
  const keep = (result: A): A => (accumulator = result);
  const folding = drain("Stream.fold_s", stream, (item) => map(keep, call("Stream.fold_s", advance, item)));
  return map(() => accumulator, folding);
}

function overlap<T>(who: string, f: (item: T) => Awaitable<unknown>, stream: Stream<T>, limit: number): Thread<void> {
  checkFunction(who, f);
  const tap = new Tap(who, stream);
  const running = new Set<Thread<unknown>>();
  const vacancy = new WaitQueue<void>();
  let waiting = unit;
  let failure: { readonly error: unknown } | undefined;
  const laterErrors: unknown[] = [];

  const start = (item: T): void => {
    const thread = call(who, f, item);
    running.add(thread);
    const leave = (): void => {
      running.delete(thread);
      resolveAll(vacancy, undefined);
    };
    onAny(thread, leave, (error) => {
      if (failure) laterErrors.push(error);
      else failure = { error };
      running.delete(thread);
      cancel(waiting);
    });
  };

  return gen(function* () {
    try {
      while (failure === undefined) {
        const full = running.size >= limit;
        const item = full ? WAIT : tap.poll();
        if (item === DONE) break;
        if (item === WAIT) yield* (waiting = full ? vacancy.add() : tap.wait());
        else start(item);
      }
    } catch (error) {
      const canceledByCaller = !failure && error instanceof Canceled;
      failure ??= { error };
      if (canceledByCaller) cancelAll([...running]);
    }
    try {
      yield* join(running);
    } catch (error) {
      failure ??= { error };
    }
    // Only one can be the result. The others are dropped as failed threads, so that they are warned of.
    for (const error of laterErrors) void failed(error);
    if (failure) throw failure.error;
  });
}

/**
 * `iter`, starting each call as its item comes, and returning when all have finished. At the first failure it stops
 * taking items, waits for the calls under way, and fails. Canceling it cancels them.
 */
export function iter_p<T>(f: (item: T) => Awaitable<unknown>, stream: Stream<T>): Thread<void> {
  return overlap("Stream.iter_p", f, stream, Infinity);
}

/** `iter_p` with at most `maxConcurrency` calls at once, by default 1. An item is taken only when its call can start. */
export function iter_n<T>(
  f: (item: T) => Awaitable<unknown>,
  stream: Stream<T>,
  options: { readonly maxConcurrency?: number | undefined } = {},
): Thread<void> {
  checkOptions("Stream.iter_n", options);
  refuseOption("Stream.iter_n", options, "concurrency", "maxConcurrency");
  const { maxConcurrency = 1 } = options;
  checkCount("Stream.iter_n", "maxConcurrency", maxConcurrency, 1);
  return overlap("Stream.iter_n", f, stream, maxConcurrency);
}
