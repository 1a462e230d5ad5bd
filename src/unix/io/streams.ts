// To and from Node's streams. They run on Node's loop, so they make no progress under `Main.runSync`.
import type { Readable, Writable } from "node:stream";
import { Lwt } from "../../lwt/index.js";
import { ignoreFailure, misuse, unit, type Thread } from "../../lwt/internal.js";
import { errorNumbers } from "../builtins.js";
import { UnixError } from "../errors.js";
import { readBytes } from "./binary.js";
import { checkInput, type InputChannel } from "./input.js";
import { make } from "./make.js";
import { checkOutput, write, type OutputChannel } from "./output.js";
import { NO_BYTES } from "./buffers.js";

const streams = (): typeof import("node:stream") => process.getBuiltinModule("node:stream");

function callBack(thread: Thread<void>, done: (error?: Error | null) => void, earlier: Error | null = null): void {
  Lwt.onAny(
    thread,
    () => done(earlier),
    (error) => done(earlier ?? (error as Error)),
  );
}

/**
 * A channel that reads `readable`, only as far as it is read itself. The stream's error fails the reads. A canceled read
 * takes nothing. Closing the channel destroys the stream, both halves of a duplex one.
 */
export function ofReadable(readable: Readable): InputChannel {
  if (typeof readable?.iterator !== "function") throw misuse("Io.ofReadable", "a readable Node stream", readable);
  const chunks: AsyncIterator<unknown> = readable.iterator({ destroyOnReturn: false });
  let rest: Uint8Array = NO_BYTES;
  // The next read reports it. With no listener, it would end the process.
  readable.on("error", () => {});
  async function transfer(buffer: Uint8Array, offset: number, length: number): Promise<number> {
    while (rest.length === 0) {
      const { done, value } = await chunks.next();
      if (done && readable.errored) throw readable.errored;
      if (done) return 0;
      if (typeof value === "string") rest = Buffer.from(value, readable.readableEncoding ?? "utf8");
      else if (value instanceof Uint8Array) rest = value;
      else throw misuse("Io.ofReadable", "a stream of bytes or text", value);
    }
    const part = rest.subarray(0, length);
    buffer.set(part, offset);
    rest = rest.subarray(part.length);
    return part.length;
  }
  return make(transfer, { close: () => void readable.destroy() });
}

/**
 * A channel that writes to `writable`, a chunk at a time. A flush waits for the stream's callback, and fails with its
 * error. Closing the channel ends the stream and waits for it to finish; `abort` destroys it if a write is under way.
 */
export function ofWritable(writable: Writable): OutputChannel {
  if (typeof writable?.write !== "function" || typeof writable.on !== "function")
    throw misuse("Io.ofWritable", "a writable Node stream", writable);
  function awaitCallback(start: (done: (error?: Error | null) => void) => void): Thread<void> {
    const [thread, wakener] = Lwt.task<void>();
    start((error) => {
      if (!Lwt.isSleeping(thread)) return;
      if (error) Lwt.wakeupExn(wakener, writable.errored ?? error);
      else Lwt.wakeup(wakener, undefined);
    });
    return thread;
  }
  const finished = awaitCallback((done) => streams().finished(writable, { readable: false }, done));
  // A transfer or the close tells of it, unless the failure of a write has already.
  ignoreFailure(finished);
  let isAborted = false;
  function transfer(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    if (writable.writableEnded) throw new UnixError(errorNumbers.EPIPE, "write");
    // The stream may keep a chunk after its callback, and one that is destroyed may never call back.
    const written = awaitCallback((done) =>
      writable.write(Buffer.from(buffer.subarray(offset, offset + length)), done),
    );
    Lwt.onCancel(written, () => (isAborted = true));
    return Lwt.map(() => length, Lwt.pick([written, Lwt.protected(finished)]));
  }
  function close(): Thread<void> {
    if (isAborted) writable.destroy();
    else if (Lwt.isSleeping(finished)) writable.end();
    return isAborted ? unit : finished;
  }
  const channel = make(transfer, { mode: "output", close });
  channel.writer.device.hasSent = () => writable.writableLength === 0 && !writable.errored;
  return channel;
}

/** A Node stream of the bytes of `channel`, read as they are wanted. Its end, failure or destruction closes the channel. */
export function toReadable(channel: InputChannel): Readable {
  checkInput("Io.toReadable", channel);
  return new (streams().Readable)({
    read(count): void {
      Lwt.onAny(
        readBytes(channel, { count }),
        (bytes) => this.push(bytes.length > 0 ? bytes : null),
        (error) => this.destroy(error as Error),
      );
    },
    destroy: (error, done) => callBack(channel.close(), done, error),
  });
}

/** A Node stream that writes to `channel`, and waits when it does. Ending it closes the channel; destroying it aborts. */
export function toWritable(channel: OutputChannel): Writable {
  checkOutput("Io.toWritable", channel);
  return new (streams().Writable)({
    write: (chunk: Uint8Array, _encoding, done) => callBack(write(channel, chunk), done),
    final: (done) => callBack(channel.close(), done),
    destroy: (error, done) => callBack(channel.writer.abort(), done, error),
  });
}
