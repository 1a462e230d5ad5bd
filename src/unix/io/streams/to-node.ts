// Channels as Node's streams. They run on Node's loop, so they make no progress under `Main.runSync`.
import type { Readable, Writable } from "node:stream";
import { Lwt } from "../../../lwt/index.js";
import { unit, type Thread } from "../../../lwt/internal.js";
import { readBytes } from "../binary.js";
import { checkInput, type InputChannel } from "../input.js";
import { checkOutput, write, type OutputChannel } from "../output.js";
import { nodeStreams } from "./kinds.js";

/** Node would take a failure with `undefined`, or the like, for success. */
function asError(error: unknown): Error {
  return (error as Error) || new Error(`The channel failed with ${String(error) || '""'}`, { cause: error });
}

function callBack(thread: Thread<void>, done: (error?: Error | null) => void, earlier: Error | null = null): void {
  Lwt.onAny(
    thread,
    () => done(earlier),
    (error) => done(earlier ?? asError(error)),
  );
}

/** A Node stream of the bytes of `channel`, read as they are wanted. Its end, failure or destruction closes the channel. */
export function toReadable(channel: InputChannel): Readable {
  checkInput("Io.toReadable", channel);
  return new (nodeStreams().Readable)({
    read(count): void {
      Lwt.onAny(
        readBytes(channel, { count }),
        (bytes) => this.push(bytes.length > 0 ? bytes : null),
        (error) => this.destroy(asError(error)),
      );
    },
    destroy: (error, done) => callBack(channel.close(), done, error),
  });
}

/**
 * A Node stream that writes to `channel`, and waits when it does. Ending it closes the channel, and fails if that has
 * failed or been aborted. Destroying it aborts the channel.
 */
export function toWritable(channel: OutputChannel): Writable {
  const writer = checkOutput("Io.toWritable", channel);
  // Only the first close of a channel tells of a failure.
  const close = (): Thread<void> =>
    Lwt.bind(channel.close(), () => (writer.failure ? Lwt.fail(writer.failure.error) : unit));
  return new (nodeStreams().Writable)({
    write: (chunk: Uint8Array, _encoding, done) => callBack(write(channel, chunk), done),
    final: (done) => callBack(close(), done),
    destroy: (error, done) => callBack(writer.abort(), done, error),
  });
}
