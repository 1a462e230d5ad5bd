import { checkCount, checkFunction, checkOptions, misuse } from "../core/errors.js";
import { Fifo } from "../core/fifo.js";
import { checkIterable } from "../core/group.js";
import { callToEnd } from "../core/guard.js";
import { resolve } from "../core/scheduler.js";
import { map } from "../core/sequence.js";
import { failed, Thread, unit, type Awaitable } from "../core/thread.js";
import { rejectAll, resolveAll, WaitQueue } from "../core/wait-queue.js";
import { Source } from "./source.js";
import { checkStream, Stream } from "./stream.js";

/** An item was pushed into a stream that takes no more. */
export class Closed extends Error {
  override readonly name = "Closed";
}

/** The type of `Stream.END`. */
export class End {
  declare protected readonly endsStream: never;
}

/** What the function of `Stream.from` gives to end its stream. */
export const END: End = /* @__PURE__ */ new End();

/** The options of `Stream.create`, `createBounded` and `from`. */
export interface Options {
  /**
   * Called once, when no more items will be asked for: the source has ended or failed, or the last clone of the stream
   * was released. No one waits for it. A throw, or the failure of a thread or promise that it gives, goes to the hook.
   */
  readonly onRelease?: (() => unknown) | undefined;
}

/** The options of `Stream.from`. */
export interface FromOptions extends Options {
  /**
   * Says that canceling the function's thread loses nothing, as with a sleep or a single read, and unlike a read that
   * is followed by another wait. The thread is then canceled when no reader is left, and the next read starts afresh.
   * Without this, a call that no one waits for can keep the process alive.
   */
  readonly cancelable?: boolean | undefined;
}

function releaseHook(who: string, options: Options): Options["onRelease"] {
  checkOptions(who, options);
  if (options.onRelease !== undefined) checkFunction(who, options.onRelease);
  return options.onRelease;
}

function failureOf(error: unknown): Source<unknown>["failure"] {
  return error === undefined ? undefined : { error };
}

/**
 * The stream of what `f` gives, up to `Stream.END`. `f` is called only when an item is wanted, and never while an
 * earlier call is under way. If it throws or fails, so does the stream.
 *
 * A call that is under way when its last reader is canceled goes on, and its item is kept for the next read: only `f`
 * knows whether it has consumed something by then. Pass `cancelable` to have it canceled. Releasing the stream always
 * cancels it. A promise cannot be canceled.
 */
export function from<T>(f: () => Awaitable<T | End> | End, options: FromOptions = {}): Stream<T> {
  checkFunction("Stream.from", f);
  const onRelease = releaseHook("Stream.from", options);
  const { cancelable } = options;
  const accept = (item: T | End): unknown => (item instanceof End ? source.end() : source.emit(item));
  const waitFor = (result: Awaitable<T | End>): Thread<unknown> => {
    const pull = map(
      accept,
      callToEnd("Stream.from", () => result),
    );
    return cancelable ? source.idle(pull) : pull;
  };
  const source: Source<T> = new Source(() => {
    const result = f();
    if (result instanceof End) return source.end();
    if (!(result instanceof Thread && result.state === "Return")) return waitFor(result);
    accept(result.result as T | End);
    return unit;
  }, onRelease);
  return new Stream(source);
}

/**
 * A stream, and the functions that feed it. `push` queues an item, without bound. `end` ends the stream after the queued
 * items, with a failure if it is given an error; only its first call counts. After it, `push` throws `Closed`.
 * An item pushed into a released stream is dropped.
 */
export function create<T>(
  options: Options = {},
): [stream: Stream<T>, push: (item: T) => void, end: (error?: unknown) => void] {
  const source = new Source<T>(undefined, releaseHook("Stream.create", options));
  let closed = false;
  const push = (item: T): void => {
    if (closed) throw new Closed("Stream.create: push was called after end");
    source.emit(item);
    if (source.clients.size > 0) source.pump();
  };
  const end = (error?: unknown): void => {
    closed = true;
    void source.end(failureOf(error));
  };
  return [new Stream(source), push, end];
}

/**
 * `create`, but at most `capacity` items queue up that no read has asked for; with 0, each push waits for a read.
 * `push` returns once its item is in. Pushes go in the order they came, and a canceled one adds nothing. Once the
 * stream has been ended or released they fail with `Closed`, waiting ones too, which stops the producer. Any number of
 * pushes may wait, so that producers can share a stream.
 */
export function createBounded<T>(
  capacity: number,
  options: Options = {},
): [stream: Stream<T>, push: (item: T) => Thread<void>, end: (error?: unknown) => void] {
  checkCount("Stream.createBounded", "the capacity", capacity, 0);
  const onRelease = releaseHook("Stream.createBounded", options);
  const queued = new Fifo<T>();
  const pushers = new WaitQueue<void, T>();
  const arrival = new WaitQueue<void>();
  const closed = (): Closed => new Closed("Stream.createBounded: cannot push, the stream was ended or released");

  const step = (): Thread<unknown> => {
    const pusher = pushers.shift();
    if (pusher) queued.push(pusher.data);
    if (queued.size === 0) return source.idle(arrival.add());
    source.emit(queued.shift());
    if (pusher) resolve(pusher.thread, undefined);
    return unit;
  };
  const source: Source<T> = new Source(step, () => {
    queued.clear();
    rejectAll(pushers, closed());
    return onRelease?.();
  });
  const push = (item: T): Thread<void> => {
    if (source.ended) return failed(closed());
    let pushed = unit;
    if (queued.size < capacity) queued.push(item);
    else pushed = pushers.add(item);
    resolveAll(arrival, undefined);
    return pushed;
  };
  const end = (error?: unknown): void => {
    while (queued.size > 0) source.emit(queued.shift());
    void source.end(failureOf(error));
  };
  return [new Stream(source), push, end];
}

/** The stream of the items that `items` holds now. */
export function ofArray<T>(items: readonly T[]): Stream<T> {
  if (!Array.isArray(items))
    throw misuse("Stream.ofArray", "an array", items, "For an iterable, use Stream.ofIterable");
  const source = new Source<T>();
  source.last = { start: 0, items: items.slice() as T[], next: undefined };
  source.count = items.length;
  void source.end();
  return new Stream(source, source.last, 0);
}

/** The stream of `items`, taken one at a time as they are wanted. Releasing it early calls the iterator's `return`. */
export function ofIterable<T>(items: Iterable<T>): Stream<T> {
  checkIterable("Stream.ofIterable", items);
  const iterator = items[Symbol.iterator]();
  let exhausted = false;
  const step = (): Thread<void> => {
    const result = iterator.next();
    exhausted = result.done === true;
    if (exhausted) return source.end();
    source.emit(result.value);
    return unit;
  };
  const source: Source<T> = new Source(step, () => exhausted || source.failure || iterator.return?.());
  return new Stream(source);
}

/**
 * A stream of the same items as `stream`, from where that is now. Reading one does not consume the other, and the
 * source is still read once. Items are kept until every clone has read them, been released or been collected.
 *
 * Items are freed as they are read. Those that were queued before the `clone` are freed in groups of 256, or for
 * `ofArray` all together, once every clone has passed them.
 */
export function clone<T>(stream: Stream<T>): Stream<T> {
  return checkStream("Stream.clone", stream).clone();
}
