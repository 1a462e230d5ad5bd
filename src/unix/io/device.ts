import type { Thread } from "../../lwt/internal.js";
import { seek, type Whence } from "../sys/control.js";
import type { Descriptor } from "../sys/descriptor.js";
import { readFrom, writeTo } from "../sys/transfer.js";

/** The buffer of an input channel, as a device sees it that asks for room only when it has bytes to put there. */
export interface Room {
  readonly buffer: Uint8Array;
  /** The room is from here on. */
  readonly end: number;
  makeRoom(): void;
  /** Says that no bytes came. */
  dropIfEmpty(): void;
}

/** What a channel is built on. A channel makes one transfer at a time. */
export interface Device {
  /** How many bytes of output may be buffered before writers wait, where the usual amount would make too many transfers. */
  readonly capacity?: number;
  /** Reads or writes some of the range, and gives the count. A read gives 0 at the end, and takes nothing if canceled. */
  transfer(buffer: Uint8Array, offset: number, length: number): Thread<number>;
  /** Whether it touches a buffer only inside a system call. Its channel then holds one only while that holds bytes. */
  readonly isDirect?: boolean;
  /** What a direct input has in place of `transfer`. */
  receive?(room: Room): Thread<number>;
  /** How many bytes the first read asks for, where the usual buffer would be a waste. */
  readonly firstSize?: number;
  /** What an output device writes to, if that is a descriptor. */
  readonly descriptor?: Descriptor;
  /** Called once. */
  close(): Thread<void>;
  /**
   * Takes the place of `close` for output that is incomplete, and tells the receiver so. It may also be called during
   * `close`, which then fails with `error`. Once the device is closed, it does nothing.
   */
  abort?(error: unknown): void;
  /** For a device without `push`: the process is ending with output unsent, which the receiver must not take for the end. */
  cutShortAtExit?(): void;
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
