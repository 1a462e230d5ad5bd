import { Lwt, Stream } from "../../lwt/index.js";
import { checkIterable, misuse, StreamClass, type Thread } from "../../lwt/internal.js";
import { format } from "../builtins.js";
import { afterWrite } from "../main/exit.js";
import type { Device } from "./device.js";
import { Gate } from "./gate.js";
import { LONGEST_LINE } from "./lines.js";
import { push } from "./urgent.js";
import { atGates, Writer, type Data } from "./writer.js";

/**
 * Buffered output. What is written goes out in order, on the next turn of the loop at the latest, and at exit. Once a
 * write to the device has failed, every later operation fails with the same error. Disposing it closes it.
 *
 * `process.exit` does not flush writes that are still waiting behind `atomic` or `setPosition`, and flushes a channel
 * from `make` or `ofWritable` only up to its first wait. What is left is reported as lost.
 */
export class OutputChannel implements AsyncDisposable {
  declare protected readonly nominal: never;
  readonly mode = "output";
  /** @internal */
  readonly writer: Writer;
  /** @internal */
  readonly gate = new Gate();

  /** @internal On another channel, it shares all but the gate. */
  constructor(sink: Device | Writer | OutputChannel) {
    this.writer = sink instanceof OutputChannel ? sink.writer : sink instanceof Writer ? sink : new Writer(sink);
  }

  /** @internal */
  close(): Thread<void> {
    return Lwt.protected(this.gate.pass(() => this.writer.close()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close().then();
  }
}

export function checkOutput(who: string, channel: OutputChannel): Writer {
  if (channel instanceof OutputChannel) return channel.writer;
  throw misuse(who, "an output channel", channel);
}

function writeInTurn({ gate, writer }: OutputChannel, data: Data): Thread<void> {
  const write = { data };
  const thread = gate.pass(() => {
    atGates.delete(write);
    return writer.write(data);
  });
  if (Lwt.isSleeping(thread)) atGates.add(write);
  Lwt.onTermination(thread, () => atGates.delete(write));
  return thread;
}

export function writeAs(who: string, channel: OutputChannel, data: Data): Thread<void> {
  const writer = checkOutput(who, channel);
  if (typeof data !== "string" && !(data instanceof Uint8Array)) throw misuse(who, "a string or a Uint8Array", data);
  const thread = channel.gate.isOpen ? writer.write(data) : writeInTurn(channel, data);
  afterWrite();
  return thread;
}

export function checkChar(who: string, char: string): void {
  if (typeof char !== "string" || char.length !== (char.codePointAt(0)! > 0xffff ? 2 : 1))
    throw misuse(who, "one character", char);
}

export function writeLineAs(who: string, channel: OutputChannel, line: string): Thread<void> {
  if (typeof line !== "string") throw misuse(who, "a string", line);
  if (line.length <= LONGEST_LINE) return writeAs(who, channel, `${line}\n`);
  return writeAs(who, channel, Buffer.concat([Buffer.from(line), Buffer.from("\n")]));
}

/**
 * Writes bytes, or text as UTF-8, and waits while more than 64 KiB is buffered, or 128 KiB over TLS. Writes never
 * interleave and are never torn: one that is canceled while it waits for its turn writes nothing, and one that has begun
 * goes out whole. Bytes must stay as they are until the write has returned.
 */
export function write(channel: OutputChannel, data: string | Uint8Array): Thread<void> {
  return writeAs("Io.write", channel, data);
}

/** `write` for one code point. */
export function writeChar(channel: OutputChannel, char: string): Thread<void> {
  checkChar("Io.writeChar", char);
  return writeAs("Io.writeChar", channel, char);
}

/** `write` for `line` and an LF. */
export function writeLine(channel: OutputChannel, line: string): Thread<void> {
  return writeLineAs("Io.writeLine", channel, line);
}

/** Lines to write, without their endings. */
export type LineSource = Stream.Stream<string> | Iterable<string>;

export function checkLines(who: string, lines: LineSource): void {
  if (typeof lines === "string") throw misuse(who, "a stream or a list of lines", lines);
  if (!(lines instanceof StreamClass)) checkIterable(who, lines);
}

/** Takes each line only when `writeOne` has ended for the one before. */
export function eachLine(lines: LineSource, writeOne: (line: string) => Thread<void>): Thread<void> {
  if (lines instanceof StreamClass) return Stream.iter_s(writeOne, lines);
  return Lwt.gen(function* () {
    for (const line of lines) yield* writeOne(line);
  });
}

export function writeLinesAs(who: string, channel: OutputChannel, lines: LineSource): Thread<void> {
  return eachLine(lines, (line) => writeLineAs(who, channel, line));
}

/**
 * `writeLine` for each of `lines`, taking the next only when there is room. Other writes may come between them. If it
 * fails or is canceled, the rest stay in their stream, but the one that it had taken may not be written.
 */
export function writeLines(channel: OutputChannel, lines: LineSource): Thread<void> {
  checkOutput("Io.writeLines", channel);
  checkLines("Io.writeLines", lines);
  return writeLinesAs("Io.writeLines", channel, lines);
}

/** `write`, by its name in the print family. */
export function fprint(channel: OutputChannel, data: string | Uint8Array): Thread<void> {
  return writeAs("Io.fprint", channel, data);
}

/** `writeLine`, by its name in the print family. */
export function fprintl(channel: OutputChannel, line: string): Thread<void> {
  return writeLineAs("Io.fprintl", channel, line);
}

export function formatAs(who: string, template: string, values: unknown[]): string {
  if (typeof template !== "string") throw misuse(who, "a format string", template);
  // Given no values, Node leaves even %% as it is.
  return values.length > 0 ? format(template, ...values) : template.replaceAll("%%", "%");
}

/**
 * `write` for `template` filled in as by `util.format`: `%s`, `%d`, `%i`, `%f`, `%j`, `%o`, `%O`, and `%%` for `%`. There
 * are no widths or precisions. A `%` in one of the values is only text.
 */
export function fprintf(channel: OutputChannel, template: string, ...values: unknown[]): Thread<void> {
  return writeAs("Io.fprintf", channel, formatAs("Io.fprintf", template, values));
}

/** `fprintf` and an LF, in one write. */
export function fprintlf(channel: OutputChannel, template: string, ...values: unknown[]): Thread<void> {
  return writeLineAs("Io.fprintlf", channel, formatAs("Io.fprintlf", template, values));
}

/** Waits until the device has taken all that was written so far. Canceling gives up the wait, not the bytes. */
export function flush(channel: OutputChannel): Thread<void> {
  const writer = checkOutput("Io.flush", channel);
  return channel.gate.pass(() => writer.flush());
}

/**
 * Flushes `channel` before returning, writes that are waiting included, and says whether all of it went. A stuck reader
 * costs a bounded wait, and a failure throws nothing. Threads that wait on the channel wake on the next turn.
 */
export function flushNow(channel: OutputChannel): boolean {
  return push(checkOutput("flushNow", channel).carrier);
}
