import type { Thread } from "../../lwt/internal.js";
import { seek, type Whence } from "../sys/control.js";
import type { Descriptor } from "../sys/descriptor.js";
import { readFrom, writeTo } from "../sys/transfer.js";

/** What a channel is built on. A channel makes one transfer at a time. */
export interface Device {
  /** Reads or writes some of the range, and gives the count. A read gives 0 at the end, and takes nothing if canceled. */
  transfer(buffer: Uint8Array, offset: number, length: number): Thread<number>;
  /** How many bytes the first read asks for, where the usual buffer would be a waste. */
  readonly firstSize?: number;
  /** What an output device writes to, if that is a descriptor. */
  readonly descriptor?: Descriptor;
  /** Called once. */
  close(): Thread<void>;
  /** Gives the new offset. Called only between transfers. */
  seek?: (offset: number, whence: Whence) => Thread<number>;
  /** Helps a pending write along without the loop, blocking for up to `timeout` milliseconds. */
  push?(timeout: number): void;
  /** Whether a write that failed with `error` took nothing, and should be made again after a pause. */
  isPassing?(error: unknown): boolean;
  /** Whether the bytes of the pending write have gone, and only the word of it has yet to come. */
  hasSent?(): boolean;
}

export function inputDevice(source: Descriptor): Device {
  return {
    transfer: (buffer, offset, length) => readFrom(source, buffer, offset, length),
    close: () => source.close(),
    seek: (offset, whence) => seek(source, offset, whence),
  };
}

export function outputDevice(sink: Descriptor): Device {
  return {
    transfer: (buffer, offset, length) => writeTo(sink, buffer, offset, length),
    descriptor: sink,
    close: () => sink.close(),
    seek: (offset, whence) => seek(sink, offset, whence),
    push: (timeout) => sink.push(timeout),
  };
}
