import { checkCount, Empty } from "../core/errors.js";
import { unit, type Thread } from "../core/thread.js";
import { checkStream, type Stream } from "./stream.js";

function readOne<T, R>(who: string, stream: Stream<T>, onItem: () => R, onEnd: () => R): Thread<R> {
  return checkStream(who, stream).read(1, () => (stream.available > 0 ? onItem() : onEnd()));
}

function readMany<R>(who: string, count: number, stream: Stream<unknown>, take: () => R): Thread<R> {
  checkCount(who, "the count", count, 0);
  return checkStream(who, stream).read(count, take);
}

function none(): undefined {}

function empty(who: string): () => never {
  return () => {
    throw new Empty(`${who}: the stream has ended`);
  };
}

/** Takes the next item, and fails with `Empty` at the end. Like every read, it takes nothing if it is canceled. */
export function next<T>(stream: Stream<T>): Thread<T> {
  return readOne("Stream.next", stream, () => stream.shift(), empty("Stream.next"));
}

/** `next`, giving `undefined` at the end. Where `undefined` can be an item, `next` tells the two apart. */
export function get<T>(stream: Stream<T>): Thread<T | undefined> {
  return readOne("Stream.get", stream, () => stream.shift(), none);
}

/** `get`, leaving the item in the stream. */
export function peek<T>(stream: Stream<T>): Thread<T | undefined> {
  return readOne("Stream.peek", stream, () => stream.first, none);
}

/** `get`, dropping the item. */
export function junk(stream: Stream<unknown>): Thread<void> {
  return readOne("Stream.junk", stream, () => void stream.shift(), none);
}

/** Waits for an item or for the end, and tells whether it was the end. Takes nothing. */
export function isEmpty(stream: Stream<unknown>): Thread<boolean> {
  return readMany("Stream.isEmpty", 1, stream, () => stream.available === 0);
}

/** Takes `count` items at one moment, or fewer at the end. If the stream fails short of `count`, it fails and takes none. */
export function nget<T>(count: number, stream: Stream<T>): Thread<T[]> {
  return readMany("Stream.nget", count, stream, () => stream.take(count));
}

/** `nget`, leaving the items in the stream. */
export function npeek<T>(count: number, stream: Stream<T>): Thread<T[]> {
  return readMany("Stream.npeek", count, stream, () => {
    const copy = stream.clone();
    const items = copy.take(count);
    stream.source.holders--; // Not `release`, which would run other reads in the middle of this one.
    return items;
  });
}

/** `nget`, dropping the items. */
export function njunk(count: number, stream: Stream<unknown>): Thread<void> {
  return readMany("Stream.njunk", count, stream, () => void stream.take(count));
}

/** All the items, once the stream has ended: `toArray(s) = nget(Infinity, s)`. */
export function toArray<T>(stream: Stream<T>): Thread<T[]> {
  return readMany("Stream.toArray", Infinity, stream, () => stream.take(Infinity));
}

function takeAvailable<T>(who: string, count: number, stream: Stream<T>): T[] {
  checkStream(who, stream).ready(count);
  const items = stream.reads.size === 0 ? stream.take(count) : [];
  stream.source.pump();
  return items;
}

/**
 * Takes the items that can be had without waiting: none while an earlier read sleeps. A failure is left for the next
 * read. On an endless source that never waits, use `getAvailableUpTo`.
 */
export function getAvailable<T>(stream: Stream<T>): T[] {
  return takeAvailable("Stream.getAvailable", Infinity, stream);
}

/** `getAvailable`, taking at most `count` items. */
export function getAvailableUpTo<T>(count: number, stream: Stream<T>): T[] {
  checkCount("Stream.getAvailableUpTo", "the count", count, 0);
  return takeAvailable("Stream.getAvailableUpTo", count, stream);
}

/** `getAvailable`, dropping the items. */
export function junkAvailable(stream: Stream<unknown>): void {
  takeAvailable("Stream.junkAvailable", Infinity, stream);
}

/** Takes the available items and gives the newest. If there are none, it is `next`. */
export function lastNew<T>(stream: Stream<T>): Thread<T> {
  checkStream("Stream.lastNew", stream).ready(Infinity);
  const newest = readOne("Stream.lastNew", stream, () => stream.take(Infinity).pop() as T, empty("Stream.lastNew"));
  stream.source.pump();
  return newest;
}

/** Whether the source is known to have ended or failed. Items may still be queued. It does not pull. */
export function isClosed(stream: Stream<unknown>): boolean {
  return checkStream("Stream.isClosed", stream).source.ended;
}

/** Waits until the source has ended, failed or been released. It does not pull, and can be canceled. */
export function closed(stream: Stream<unknown>): Thread<void> {
  const { source } = checkStream("Stream.closed", stream);
  return source.ended ? unit : source.awaitingEnd.add();
}
