import { Canceled, misuse } from "../core/errors.js";
import { call } from "../core/scheduler.js";
import { map } from "../core/sequence.js";
import { Source } from "./source.js";
import { checkStream, release, Stream } from "./stream.js";

/** The stream of what `next` gives. `stop` is called if it is released before `next` has reported an end or a failure. */
function adopt<T>(
  next: () => PromiseLike<{ done?: boolean; value?: unknown }>,
  stop: () => unknown,
  cleanUp?: () => void,
): Stream<T> {
  let exhausted = false;
  const accept = ({ done, value }: { done?: boolean; value?: unknown }): void => {
    exhausted = done === true;
    if (exhausted) void source.end();
    else source.emit(value as T);
  };
  const source: Source<T> = new Source(
    () =>
      map(
        accept,
        call("Stream", async () => next()),
      ),
    () => {
      const stopping = exhausted || source.failure ? undefined : stop();
      cleanUp?.();
      return stopping;
    },
  );
  return new Stream(source);
}

/**
 * The stream of `items`, asked for one at a time as they are wanted. An item whose read was canceled is kept for the
 * next read. Releasing the stream early calls the iterator's `return` at once, even while a `next` is pending.
 */
export function ofAsyncIterable<T>(items: AsyncIterable<T>): Stream<T> {
  if (typeof items?.[Symbol.asyncIterator] !== "function")
    throw misuse("Stream.ofAsyncIterable", "an async iterable", items);
  const iterator = items[Symbol.asyncIterator]();
  return adopt(
    () => iterator.next(),
    () => iterator.return?.(),
  );
}

/** Canceling a web stream that has failed gives that failure again, which is no news to one who wants no more of it. */
function cancelReader(reader: ReadableStreamDefaultReader<unknown>): Promise<void> {
  const { closed } = reader;
  return reader.cancel().catch((error: unknown) =>
    closed.then(
      () => Promise.reject(error),
      () => {},
    ),
  );
}

/** The chunks of a web stream, which stays locked until the result ends. Releasing the result early cancels it. */
export function ofReadableStream<T>(readable: ReadableStream<T>): Stream<T> {
  if (typeof readable?.getReader !== "function" || readable.locked)
    throw misuse("Stream.ofReadableStream", "a ReadableStream that is not locked", readable);
  const reader = readable.getReader();
  return adopt(
    () => reader.read(),
    () => cancelReader(reader),
    () => reader.releaseLock(),
  );
}

/**
 * A web stream that consumes `stream` as it is read, and fails as that does. Canceling it releases `stream`. If someone
 * else releases `stream` before its end has been read, the web stream fails with `Canceled`: it has only had a part.
 */
export function toReadableStream<T>(stream: Stream<T>): ReadableStream<T> {
  const { source } = checkStream("Stream.toReadableStream", stream);
  function take(): T[] {
    if (stream.source !== source) throw new Canceled("Stream.toReadableStream: the stream was released before its end");
    return stream.take(1);
  }
  let canceled = false;
  return new ReadableStream<T>(
    {
      async pull(controller) {
        const items = await stream.read(1, take);
        if (canceled) return;
        if (items.length === 0) controller.close();
        else controller.enqueue(items[0] as T);
      },
      cancel() {
        canceled = true;
        release(stream);
      },
    },
    { highWaterMark: 0 },
  );
}
