import type { Readable } from "node:stream";
import type { ReadableStream as NodeReadableStream } from "node:stream/web";
import { misuse } from "../../../lwt/internal.js";
import { NO_BYTES } from "../buffers.js";
import type { InputChannel } from "../input.js";
import { make } from "../make.js";
import { nodeChunks, type Chunks } from "./node-chunks.js";

function webChunks(readable: ReadableStream<unknown>): Chunks {
  const reader = readable.getReader();
  return {
    next: () => reader.read(),
    stop() {
      // It fails if the stream has, which is for reads to tell. On a branch of a `tee`, it waits for the other branch.
      reader.cancel().catch(() => {});
      reader.releaseLock();
    },
  };
}

function chunksOf(readable: unknown): Chunks {
  const [node, web] = [readable as Readable, readable as ReadableStream<unknown>];
  if (typeof node?.iterator === "function") return nodeChunks(node);
  if (typeof web?.getReader === "function" && !web.locked) return webChunks(web);
  throw misuse("Io.ofReadable", "a readable Node stream, or a ReadableStream that is not locked", readable);
}

/**
 * A channel that reads a Node stream or a web stream, only as far as it is read itself. A stream that fails or is cut
 * off fails the reads. A canceled read takes nothing.
 *
 * Closing the channel destroys or cancels the stream, but spares a reply: the rest of a server's request is discarded,
 * and a connection that `ofWritable` writes to lasts until that output has ended.
 *
 * It takes the requests and responses of `node:http` and `node:http2`, on a server or a client. After a request's
 * channel is closed, the connection serves the next request; to refuse a large upload, reply with `Connection: close`.
 * Begin to read a body before the response ends: after that Node discards it, and reads fail. Node shows an HTTP/2
 * client a response that was reset with `NO_ERROR` as one that has ended; `abort` never sends that code.
 */
export function ofReadable(
  readable: Readable | ReadableStream<Uint8Array | string> | NodeReadableStream<Uint8Array | string>,
): InputChannel {
  const chunks = chunksOf(readable);
  let rest: Uint8Array = NO_BYTES;
  /** A chunk of the wrong type leaves a gap, so nothing after it is read. */
  let refusal: Error | undefined;
  async function transfer(buffer: Uint8Array, offset: number, length: number): Promise<number> {
    while (rest.length === 0) {
      if (refusal) throw refusal;
      const { done, value } = await chunks.next();
      if (done) return 0;
      if (typeof value === "string") rest = Buffer.from(value, (readable as Readable).readableEncoding ?? "utf8");
      else if (value instanceof Uint8Array) rest = value;
      else refusal = misuse("Io.ofReadable", "a stream of bytes or text", value);
    }
    const part = rest.subarray(0, length);
    buffer.set(part, offset);
    rest = rest.subarray(part.length);
    return part.length;
  }
  return make(transfer, { close: () => chunks.stop() });
}
