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

/** What matters here of a request on one of Node's HTTP servers. */
interface ServerRequest<T> {
  readonly httpVersion: string;
  readonly method: string;
  iterator(options: { destroyOnReturn: boolean }): AsyncIterator<T>;
  resume(): void;
}

/** A request's own iterator leaves the rest of the body on the connection, where it holds up the next request. */
function ofRequest<T>(request: ServerRequest<T>): Stream<T> {
  const iterator = request.iterator({ destroyOnReturn: false });
  return adopt(
    () => iterator.next(),
    () => iterator.return!().then(() => request.resume()),
  );
}

/** Node ends an HTTP/2 stream as usual when it is canceled, or its connection is lost. Only its code tells. */
function ofHttp2<T>(items: AsyncIterable<T> & { readonly rstCode: unknown }): Stream<T> {
  const iterator = items[Symbol.asyncIterator]();
  async function next(): Promise<IteratorResult<T>> {
    const result = await iterator.next();
    if (!result.done || !items.rstCode) return result;
    const message = `Stream.ofAsyncIterable: the HTTP/2 stream was reset, with code ${items.rstCode as number}`;
    throw Object.assign(new Error(message), { code: "ERR_STREAM_PREMATURE_CLOSE" });
  }
  return adopt(next, () => iterator.return?.());
}

/**
 * The stream of `items`, asked for one at a time as they are wanted. An item whose read was canceled is kept for the
 * next read. Releasing the stream early calls the iterator's `return` at once, even while a `next` is pending. The rest
 * of a Node server's request is discarded, which spares the reply and the connection.
 * An HTTP/2 stream that is reset fails.
 */
export function ofAsyncIterable<T>(items: AsyncIterable<T>): Stream<T> {
  if (typeof items?.[Symbol.asyncIterator] !== "function")
    throw misuse("Stream.ofAsyncIterable", "an async iterable", items);
  if (typeof items === "object" && "rstCode" in items) return ofHttp2(items);
  const request = items as Partial<ServerRequest<T>>;
  if (request.httpVersion && request.method && request.iterator) return ofRequest(request as ServerRequest<T>);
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
 * else releases `stream` before its end has been read, the web stream fails with `Canceled`: it has only had a part. So
 * a `Response` that is made from it is not taken for whole.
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
