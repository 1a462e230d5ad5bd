import type { Writable } from "node:stream";
import type { WritableStream as NodeWritableStream } from "node:stream/web";
import { Lwt, type Awaitable } from "../../../lwt/index.js";
import { callGuarded, checkFunction, ensure, harmless, misuse, type Thread } from "../../../lwt/internal.js";
import { OutputChannel } from "../output.js";
import { isOnServer } from "./kinds.js";
import { NodeSink } from "./node-sink.js";
import { WebSink } from "./web-sink.js";

/** A Node stream, or a web stream that takes bytes. With the DOM's types, Node's web streams have a type of their own. */
export type ByteWritable =
  | Writable
  | WritableStream<ArrayBufferView | ArrayBuffer>
  | NodeWritableStream<ArrayBufferView | ArrayBuffer>;

/** A channel on a server's response. A handler whose viewer has left has nothing more to do, and no one to tell. */
class ResponseChannel extends OutputChannel {
  override [Symbol.asyncDispose](): Promise<void> {
    return this.close().then(undefined, (error: unknown) => {
      if (!harmless.has(error as object)) throw error;
    });
  }
}

function channelTo(who: string, writable: ByteWritable): OutputChannel {
  const [node, web] = [writable as Writable, writable as WritableStream<Uint8Array>];
  if (typeof node?.write === "function" && typeof node.on === "function")
    return new (isOnServer(node) ? ResponseChannel : OutputChannel)(new NodeSink(node));
  if (typeof web?.getWriter === "function" && !web.locked) return new OutputChannel(new WebSink(web));
  throw misuse(who, "a writable Node stream, or a WritableStream that is not locked", writable);
}

/**
 * A channel that writes to a Node stream or a web stream, a chunk at a time. A flush waits until the stream has taken
 * the bytes, and fails with its error. Closing the channel ends the stream and waits for it to finish. `await using`
 * cannot see that its block has thrown, and ends the stream too: see `withWritable`.
 *
 * `abort`, or closing after a failure, destroys or aborts the stream and resets TCP, so that the receiver sees a
 * failure. A pipe, a Unix-domain socket and a file have no way to mark one, so their reader sees an ordinary end.
 *
 * Once the reader has left, writes and `close` fail with `EPIPE` or `ECONNRESET`. That is never reported, and leaves
 * the exit status alone. `abort` and `await using` still succeed, and a channel that is simply dropped holds nothing.
 * (A web stream that is canceled with a reason fails writes with that, like any of its own failures.)
 *
 * If the stream is ended behind the channel's back, what was not flushed is lost. The next operation fails, or else the
 * loss is reported at exit. Create a `node:net` server with `allowHalfOpen`, or Node ends your output as soon as the
 * peer has ended its own.
 */
export function ofWritable(writable: ByteWritable): OutputChannel {
  return channelTo("Io.ofWritable", writable);
}

/**
 * Gives `f` a channel on `writable`, as from `ofWritable`. Closes it when `f` has returned. If `f` fails, or the whole is
 * canceled, aborts it, so that the receiver does not take a part for the whole.
 */
export function withWritable<T>(writable: ByteWritable, f: (channel: OutputChannel) => Awaitable<T>): Thread<T> {
  checkFunction("Io.withWritable", f);
  const channel = channelTo("Io.withWritable", writable);
  const whole = Lwt.bind(callGuarded("Io.withWritable", f, channel), (value) => Lwt.map(() => value, channel.close()));
  return ensure(whole, () => channel.writer.abort());
}
