import { checkIterable } from "../core/group.js";
import { choose as chooseThread } from "../core/race.js";
import { unit, type Thread } from "../core/thread.js";
import { ofArray } from "./create.js";
import { Source } from "./source.js";
import { checkStream, release, Stream } from "./stream.js";
import { DONE, isMarker, Tap, WAIT } from "./tap.js";

/** The item type of a stream. */
export type ItemOf<S> = S extends Stream<infer T> ? T : never;

/** The losers go on waiting: canceling them at every item would starve a slow input beside a fast one. */
function waitForAny(taps: readonly Tap<unknown>[]): Thread<void> {
  return chooseThread(taps.map((tap) => tap.wait()));
}

/**
 * The items of each stream in turn. Releasing it releases `streams`, the stream that is being read, and those that are
 * queued in `streams`.
 */
export function concat<T>(streams: Stream<Stream<T>>): Stream<T> {
  const outer = new Tap("Stream.concat", streams);
  let inner: Tap<T> | undefined;
  const step = (out: Source<T>): Thread<unknown> => {
    if (!inner) {
      const stream = outer.poll();
      if (stream === WAIT) return out.idle(outer.wait());
      if (stream === DONE) return out.end();
      inner = new Tap("Stream.concat", stream);
    }
    const item = inner.poll();
    if (item === WAIT) return out.idle(inner.wait());
    if (item === DONE) inner = undefined;
    else out.emit(item);
    return unit;
  };
  const releaseAll = (): void => {
    // Queued streams that a clone of `streams` can still reach are not ours.
    const queued = streams.source.holders === 1 ? streams.take(Infinity) : [];
    for (const stream of [inner?.stream, ...queued, streams]) if (stream instanceof Stream) release(stream);
  };
  return new Stream(new Source(step, releaseAll));
}

/** The items of `first`, then those of `second`. */
export function append<A, B>(first: Stream<A>, second: Stream<B>): Stream<A | B> {
  return concat(ofArray<Stream<A | B>>([checkStream("Stream.append", first), checkStream("Stream.append", second)]));
}

/** Pairs the items of two streams, which are read side by side. It ends or fails as soon as either does. */
export function combine<A, B>(first: Stream<A>, second: Stream<B>): Stream<[A, B]> {
  const left = new Tap("Stream.combine", first);
  const right = new Tap("Stream.combine", second);
  const step = (out: Source<[A, B]>): Thread<unknown> => {
    const lacking: Tap<unknown>[] = [];
    for (const tap of [left, right]) {
      const item = tap.peek();
      if (item === DONE) return out.end();
      if (item === WAIT) lacking.push(tap);
    }
    if (lacking.length > 0) return out.idle(waitForAny(lacking));
    out.emit([left.poll() as A, right.poll() as B]);
    return unit;
  };
  return new Stream(new Source(step, () => [first, second].forEach(release)));
}

/**
 * The items of all `streams` as they come; those that have items ready take turns. It ends when all have ended, and
 * fails as soon as one does.
 */
export function choose<S extends Stream<unknown>>(streams: Iterable<S>): Stream<ItemOf<S>> {
  checkIterable("Stream.choose", streams);
  const taps = Array.from(streams, (stream) => new Tap("Stream.choose", stream));
  let turn = 0;
  const step = (out: Source<ItemOf<S>>): Thread<unknown> => {
    for (let left = taps.length; left > 0; left--) {
      turn %= taps.length;
      const item = taps[turn]!.poll();
      if (item === DONE) taps.splice(turn, 1);
      else turn++;
      if (!isMarker(item)) {
        out.emit(item as ItemOf<S>);
        return unit;
      }
    }
    return taps.length === 0 ? out.end() : out.idle(waitForAny(taps));
  };
  return new Stream(new Source(step, () => taps.forEach(({ stream }) => release(stream))));
}
