// Reads that run a user's function before they know how much to take.
import { cancel } from "../core/cancel.js";
import { isSleeping } from "../core/create.js";
import { checkFunction } from "../core/errors.js";
import { gen } from "../core/generator.js";
import { onTermination } from "../core/observe.js";
import { call } from "../core/scheduler.js";
import { bind, map } from "../core/sequence.js";
import { returned, root, unit, type Awaitable, type Thread } from "../core/thread.js";
import { isEmpty } from "./read.js";
import { checkStream, release, type Read, type Stream } from "./stream.js";

/**
 * One read of `stream`, in its turn. `body` works on a clone; what it has taken from that is taken from `stream` at the
 * moment the read returns, or earlier if it calls `commit`.
 */
function lookAhead<T, R>(
  who: string,
  stream: Stream<T>,
  body: (draft: Stream<T>, commit: () => void) => Awaitable<R>,
): Thread<R> {
  let draft: Stream<T> | undefined;
  const commit = (): void => {
    if (isSleeping(result)) stream.take(draft!.position - stream.position);
  };
  const read: Read<R> = {
    need: 0,
    busy: true,
    take() {
      const { state, result: value } = root(work);
      if (state === "Fail") throw value;
      commit();
      return value as R;
    },
  };
  const turn = checkStream(who, stream).read(0, () => {});
  const result = stream.enqueue(read);
  const work = bind<void, unknown>(turn, () =>
    isSleeping(result) ? call(who, () => body((stream.draft = draft = stream.clone()), commit)) : unit,
  );
  onTermination(result, () => {
    if (stream.draft === draft) stream.draft = undefined;
    cancel(work);
    if (draft) release(draft);
  });
  onTermination(work, () => {
    read.busy = false;
    stream.source.pump();
  });
  return result;
}

/**
 * Lets `f` read from the stream that it is given, and takes from `stream` what `f` took only if `f` returns. If it fails
 * or is canceled, `stream` is as it was. Other reads of `stream` wait meanwhile, so `f` must read only its argument,
 * which ends when `f` does.
 */
export function parse<T, R>(stream: Stream<T>, f: (stream: Stream<T>) => Awaitable<R>): Thread<R> {
  checkFunction("Stream.parse", f);
  return lookAhead("Stream.parse", stream, (draft) => f(draft));
}

type Test<T, R> = (item: T) => Awaitable<R>;

function lift<T, R>(who: string, f: (item: T) => R): Test<T, R> {
  checkFunction(who, f);
  return (item) => returned(f(item));
}

function takeWhile<T>(who: string, test: Test<T, unknown>, stream: Stream<T>, passed: "keep" | "drop"): Thread<T[]> {
  checkFunction(who, test);
  return lookAhead(who, stream, (draft, commit) =>
    gen(function* () {
      const items: T[] = [];
      while (!(yield* isEmpty(draft)) && (yield* call(who, test, draft.first))) {
        const taken = draft.take(1);
        if (passed === "keep") items.push(...taken);
        else commit();
      }
      return items;
    }),
  );
}

function search<T, R>(
  who: string,
  test: Test<T, unknown>,
  stream: Stream<T>,
  wanted: "item" | "answer",
): Thread<R | undefined> {
  checkFunction(who, test);
  return lookAhead(who, stream, (draft, commit) =>
    gen(function* () {
      while (!(yield* isEmpty(draft))) {
        const item = draft.shift();
        const answer = yield* call(who, test, item);
        if (wanted === "item" ? answer : answer !== undefined) return (wanted === "item" ? item : answer) as R;
        commit();
      }
      return undefined;
    }),
  );
}

/** Takes the items before the first that fails `f`, at one moment. If it fails or is canceled, it takes none. */
export function getWhile<T>(f: (item: T) => boolean, stream: Stream<T>): Thread<T[]> {
  return takeWhile("Stream.getWhile", lift("Stream.getWhile", f), stream, "keep");
}

/** `getWhile` for a test that waits. */
export function getWhile_s<T>(f: (item: T) => Awaitable<boolean>, stream: Stream<T>): Thread<T[]> {
  return takeWhile("Stream.getWhile_s", f, stream, "keep");
}

/** Drops the items before the first that fails `f`. Each is dropped as it passes, and stays so after a cancellation. */
export function junkWhile<T>(f: (item: T) => boolean, stream: Stream<T>): Thread<void> {
  return map(() => {}, takeWhile("Stream.junkWhile", lift("Stream.junkWhile", f), stream, "drop"));
}

/** `junkWhile` for a test that waits. */
export function junkWhile_s<T>(f: (item: T) => Awaitable<boolean>, stream: Stream<T>): Thread<void> {
  return map(() => {}, takeWhile("Stream.junkWhile_s", f, stream, "drop"));
}

/**
 * Takes items up to the first that passes `f`, and gives it, or `undefined` at the end. If it fails or is canceled, the
 * items that `f` has turned down are gone, and no others.
 */
export function find<T, U extends T>(f: (item: T) => item is U, stream: Stream<T>): Thread<U | undefined>;
export function find<T>(f: (item: T) => boolean, stream: Stream<T>): Thread<T | undefined>;
export function find<T>(f: (item: T) => boolean, stream: Stream<T>): Thread<T | undefined> {
  return search("Stream.find", lift("Stream.find", f), stream, "item");
}

/** `find` for a test that waits. */
export function find_s<T>(f: (item: T) => Awaitable<boolean>, stream: Stream<T>): Thread<T | undefined> {
  return search("Stream.find_s", f, stream, "item");
}

/** `find`, giving the first result of `f` that is not `undefined`. */
export function findMap<T, R>(f: (item: T) => R | undefined, stream: Stream<T>): Thread<R | undefined> {
  return search("Stream.findMap", lift("Stream.findMap", f), stream, "answer");
}

/** `findMap` for a function that waits. */
export function findMap_s<T, R>(f: (item: T) => Awaitable<R | undefined>, stream: Stream<T>): Thread<R | undefined> {
  return search("Stream.findMap_s", f, stream, "answer");
}
