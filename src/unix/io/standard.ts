import { Lwt } from "../../lwt/index.js";
import { harmless, realTimeline, unit, type Thread } from "../../lwt/internal.js";
import { hasCode } from "../errors.js";
import * as files from "../sys/files.js";
import { StandardWriter } from "./console.js";
import { inputDevice, outputDevice } from "./device.js";
import { InputChannel } from "./input.js";
import { formatAs, OutputChannel, writeAs, writeLineAs } from "./output.js";
import { PATIENCE } from "./urgent.js";
import { unfinished, type Writer } from "./writer.js";

/** If `error` is about to end the process with a stack trace, ends it as `program | head` should end instead. */
export function exitQuietlyOn(error: unknown, status?: number): void {
  harmless.add(error as object);
  process.on("uncaughtExceptionMonitor", (uncaught) => {
    const isHandled = process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback();
    if (uncaught === error && !isHandled) process.exit(status ?? process.exitCode);
  });
}

function standardOutput(): StandardWriter {
  const device = outputDevice(files.stdout.inner);
  return new StandardWriter(1, {
    ...device,
    transfer(buffer, offset, length) {
      const transfer = device.transfer(buffer, offset, length);
      Lwt.onFailure(transfer, (error) => hasCode(error, "EPIPE") && exitQuietlyOn(error));
      return transfer;
    },
  });
}

const outWriter = standardOutput();
const errorWriter = new StandardWriter(2, outputDevice(files.stderr.inner));

/** The standard input. */
export const stdin: InputChannel = new InputChannel(inputDevice(files.stdin.inner));
/**
 * The standard output. When its reader has gone, writes fail with `EPIPE`; uncaught, that ends the program quietly.
 *
 * It and `stderr` keep their order with `console` and Node's own streams, with no need to wait or flush, except in a
 * worker, whose `console` goes through its parent. That holds however you write to the stream: `write`, `end`, `pipe`,
 * or between `cork` and `uncork`. What is corked goes out early if you write in another way meanwhile. What is written
 * straight to the descriptor, as pino does, is not ordered: call `flush` first.
 *
 * The library leaves `write` of `process.stdout` and `process.stderr` alone, so spies and loggers find it as it was. It
 * hooks in below: `_write`, `_writev`, `_final` and the stream's queue. It does so at your first print on the matching
 * channel, or for both at once if they lead to the same place or you call `Main.runSync`. Importing the library hooks
 * nothing. While the reader is behind, or `runSync` is blocking, what you write to Node's stream may go out through the
 * channel's buffer instead.
 */
export const stdout: OutputChannel = new OutputChannel(outWriter);
/** The standard error. It keeps its order with `console` as `stdout` does. */
export const stderr: OutputChannel = new OutputChannel(errorWriter);

/** `write` to `stdout`. */
export function print(data: string | Uint8Array): Thread<void> {
  return writeAs("Io.print", stdout, data);
}

/** `writeLine` to `stdout`. */
export function printl(line = ""): Thread<void> {
  return writeLineAs("Io.printl", stdout, line);
}

/** `write` to `stderr`. */
export function eprint(data: string | Uint8Array): Thread<void> {
  return writeAs("Io.eprint", stderr, data);
}

/** `writeLine` to `stderr`. */
export function eprintl(line = ""): Thread<void> {
  return writeLineAs("Io.eprintl", stderr, line);
}

/** `fprintf` to `stdout`. */
export function printf(template: string, ...values: unknown[]): Thread<void> {
  return writeAs("Io.printf", stdout, formatAs("Io.printf", template, values));
}

/** `fprintlf` to `stdout`. */
export function printlf(template: string, ...values: unknown[]): Thread<void> {
  return writeLineAs("Io.printlf", stdout, formatAs("Io.printlf", template, values));
}

/** `fprintf` to `stderr`. */
export function eprintf(template: string, ...values: unknown[]): Thread<void> {
  return writeAs("Io.eprintf", stderr, formatAs("Io.eprintf", template, values));
}

/** `fprintlf` to `stderr`. */
export function eprintlf(template: string, ...values: unknown[]): Thread<void> {
  return writeLineAs("Io.eprintlf", stderr, formatAs("Io.eprintlf", template, values));
}

/** Comes before Node's loop is blocked: from then on, what Node's streams queue would not move. */
export function followNode(): void {
  outWriter.followNode();
  errorWriter.followNode();
}

/** Flushes `stdout` and `stderr`, waiting for a bounded time. A reader that has gone is no failure. */
export function flushStandard(): Thread<void> {
  const writers = [stdout.writer, stderr.writer].filter((writer) => unfinished.has(writer));
  if (writers.length === 0) return unit;
  return Lwt.pick([Lwt.join(writers.map(flushUnlessGone)), realTimeline.sleep(PATIENCE)]);
}

function flushUnlessGone(writer: Writer): Thread<void> {
  return Lwt.catch(
    () => writer.flush(),
    (error) => (hasCode(error, "EPIPE") ? unit : Lwt.fail(error)),
  );
}

/** Sends what was printed on the descriptors that a child `gets`, unless their readers are well behind. */
export function flushAheadOfChild(gets: (fd: number) => boolean): void {
  if (gets(1)) outWriter.catchUpForChild();
  if (gets(2)) errorWriter.catchUpForChild();
}
