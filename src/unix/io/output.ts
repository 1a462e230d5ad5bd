import { misuse, type Thread } from "../../lwt/internal.js";
import { afterWrite } from "../main/exit.js";
import type { Device } from "./device.js";
import { push } from "./urgent.js";
import { Writer, type Data } from "./writer.js";

/**
 * Buffered output. What is written goes out in order, on the next turn of the loop at the latest, and at exit. Once a
 * write to the device has failed, every later operation fails with the same error. Disposing it closes it.
 */
export class OutputChannel implements AsyncDisposable {
  declare protected readonly nominal: never;
  readonly mode = "output";
  /** @internal */
  readonly writer: Writer;

  /** @internal */
  constructor(device: Device) {
    this.writer = new Writer(device);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.writer.close().then();
  }
}

function checkOutput(who: string, channel: OutputChannel): Writer {
  if (channel instanceof OutputChannel) return channel.writer;
  throw misuse(who, "an output channel", channel);
}

export function writeAs(who: string, channel: OutputChannel, data: Data): Thread<void> {
  const writer = checkOutput(who, channel);
  if (typeof data !== "string" && !(data instanceof Uint8Array)) throw misuse(who, "a string or a Uint8Array", data);
  const thread = writer.write(data);
  afterWrite();
  return thread;
}

export function writeLineAs(who: string, channel: OutputChannel, line: string): Thread<void> {
  if (typeof line !== "string") throw misuse(who, "a string", line);
  return writeAs(who, channel, `${line}\n`);
}

/**
 * Writes bytes, or text as UTF-8, and waits while more than 64 KiB is buffered. Writes never interleave and are never
 * torn: one that is canceled while it waits for its turn writes nothing, and one that has begun goes out whole.
 * Bytes must stay as they are until the write has returned.
 */
export function write(channel: OutputChannel, data: string | Uint8Array): Thread<void> {
  return writeAs("Io.write", channel, data);
}

/** `write` for one code point. */
export function writeChar(channel: OutputChannel, char: string): Thread<void> {
  if (typeof char !== "string" || char.length !== (char.codePointAt(0)! > 0xffff ? 2 : 1))
    throw misuse("Io.writeChar", "one character", char);
  return writeAs("Io.writeChar", channel, char);
}

/** `write` for `line` and an LF. */
export function writeLine(channel: OutputChannel, line: string): Thread<void> {
  return writeLineAs("Io.writeLine", channel, line);
}

/** Waits until the device has taken all that was written so far. Canceling gives up the wait, not the bytes. */
export function flush(channel: OutputChannel): Thread<void> {
  return checkOutput("Io.flush", channel).flush();
}

/**
 * Flushes `channel` before returning, writes that are waiting included, and says whether all of it went. A stuck reader
 * costs a bounded wait, and a failure throws nothing. Threads that wait on the channel wake on the next turn.
 */
export function flushNow(channel: OutputChannel): boolean {
  return push(checkOutput("flushNow", channel));
}
