import { checkFunction } from "../core/errors.js";
import { checkIterable } from "../core/group.js";
import { call } from "../core/scheduler.js";
import { map as mapThread } from "../core/sequence.js";
import { unit, type Awaitable, type Thread } from "../core/thread.js";
import { Source } from "./source.js";
import { release, Stream } from "./stream.js";
import { DONE, isMarker, Tap, WAIT } from "./tap.js";

/** Emits what comes of an item and of a user's answer to it. */
type Emit<T, Answer, R> = (out: Source<R>, answer: Answer, item: T) => void;

/** A wait for `input` is given up with the last reader. A wait in `use` is not, since by then an item has been taken. */
function derive<T, R>(who: string, input: Stream<T>, use: (item: T, out: Source<R>) => Thread<unknown>): Stream<R> {
  const tap = new Tap(who, input);
  const step = (out: Source<R>): Thread<unknown> => {
    const item = tap.poll();
    if (!isMarker(item)) return use(item, out);
    return item === WAIT ? out.idle(tap.wait()) : out.end();
  };
  return new Stream(new Source(step, () => release(input)));
}

function transform<T, A, R>(who: string, f: (item: T) => A, input: Stream<T>, emit: Emit<T, A, R>): Stream<R> {
  checkFunction(who, f);
  return derive(who, input, (item, out) => {
    emit(out, f(item), item);
    return unit;
  });
}

function transform_s<T, A, R>(
  who: string,
  f: (item: T) => Awaitable<A>,
  input: Stream<T>,
  emit: Emit<T, A, R>,
): Stream<R> {
  checkFunction(who, f);
  return derive(who, input, (item, out) => mapThread((answer) => emit(out, answer, item), call(who, f, item)));
}

function emitAnswer<R>(out: Source<R>, answer: R): void {
  out.emit(answer);
}

function emitIfPassed<T>(out: Source<T>, passed: unknown, item: T): void {
  if (passed) out.emit(item);
}

function emitIfDefined<R>(out: Source<R>, answer: R | undefined): void {
  if (answer !== undefined) out.emit(answer);
}

function emitEach(who: string): <R>(out: Source<R>, items: Iterable<R>) => void {
  return (out, items) => {
    checkIterable(who, items);
    for (const item of items) out.emit(item);
  };
}

/**
 * The stream of `f(item)` for each item. Like every derived stream, it consumes its input as it is read, fails if the
 * input fails or `f` throws, and releases the input when it ends or is released. Pass a `clone` to keep the input.
 */
export function map<T, R>(f: (item: T) => R, stream: Stream<T>): Stream<R> {
  return transform("Stream.map", f, stream, emitAnswer<R>);
}

/**
 * `map` for a function that waits; one call runs at a time. Canceling a read lets the call go on, and its result is kept
 * for the next read. Releasing the stream cancels it.
 */
export function map_s<T, R>(f: (item: T) => Awaitable<R>, stream: Stream<T>): Stream<R> {
  return transform_s("Stream.map_s", f, stream, emitAnswer<R>);
}

/** The items that pass `f`. */
export function filter<T, U extends T>(f: (item: T) => item is U, stream: Stream<T>): Stream<U>;
export function filter<T>(f: (item: T) => boolean, stream: Stream<T>): Stream<T>;
export function filter<T>(f: (item: T) => boolean, stream: Stream<T>): Stream<T> {
  return transform("Stream.filter", f, stream, emitIfPassed<T>);
}

/** `filter` for a test that waits, as in `map_s`. */
export function filter_s<T>(f: (item: T) => Awaitable<boolean>, stream: Stream<T>): Stream<T> {
  return transform_s("Stream.filter_s", f, stream, emitIfPassed<T>);
}

/** `map`, dropping the results that are `undefined`. */
export function filterMap<T, R>(f: (item: T) => R | undefined, stream: Stream<T>): Stream<R> {
  return transform("Stream.filterMap", f, stream, emitIfDefined<R>);
}

/** `filterMap` for a function that waits, as in `map_s`. */
export function filterMap_s<T, R>(f: (item: T) => Awaitable<R | undefined>, stream: Stream<T>): Stream<R> {
  return transform_s("Stream.filterMap_s", f, stream, emitIfDefined<R>);
}

/** `mapList(f, s) = flatten(map(f, s))`. */
export function mapList<T, R>(f: (item: T) => Iterable<R>, stream: Stream<T>): Stream<R> {
  return transform("Stream.mapList", f, stream, emitEach("Stream.mapList")<R>);
}

/** `mapList` for a function that waits, as in `map_s`. */
export function mapList_s<T, R>(f: (item: T) => Awaitable<Iterable<R>>, stream: Stream<T>): Stream<R> {
  return transform_s("Stream.mapList_s", f, stream, emitEach("Stream.mapList_s")<R>);
}

/** The items of each array, or other finite iterable, in turn. */
export function flatten<T>(stream: Stream<Iterable<T>>): Stream<T> {
  return transform("Stream.flatten", (items) => items, stream, emitEach("Stream.flatten")<T>);
}

/** An item of `wrapExn`. */
export type Result<T> =
  | { readonly kind: "Return"; readonly value: T }
  | { readonly kind: "Fail"; readonly error: unknown };

/** A stream that never fails: each item is a `Return`, and a failure of `stream` is a last item, a `Fail`. */
export function wrapExn<T>(stream: Stream<T>): Stream<Result<T>> {
  const tap = new Tap("Stream.wrapExn", stream);
  const step = (out: Source<Result<T>>): Thread<unknown> => {
    try {
      const value = tap.poll();
      if (value === WAIT) return out.idle(tap.wait());
      if (value === DONE) return out.end();
      out.emit({ kind: "Return", value });
      return unit;
    } catch (error) {
      out.emit({ kind: "Fail", error });
      return out.end();
    }
  };
  return new Stream(new Source(step, () => release(stream)));
}
