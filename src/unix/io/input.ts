import { Lwt, Stream } from "../../lwt/index.js";
import { checkCount, checkOptions, misuse, type Thread } from "../../lwt/internal.js";
import { bufferLimits } from "../builtins.js";
import { checkRange } from "../errors.js";
import type { Device } from "./device.js";
import { Gate } from "./gate.js";
import { EndOfFile, Lines, LONGEST_LINE } from "./lines.js";
import { Reader, type Take } from "./reader.js";

const LINE_LIMIT = 16 * 1024 * 1024;

/**
 * Buffered input. Reads are answered in the order they were made, and text is UTF-8. Disposing it closes it.
 *
 * Once a read has failed, later reads give that error in place of the end of the input, until more bytes arrive. So
 * half a line is never given as a last line. One read holds at most 2 GiB, and fails with a `RangeError` beyond that:
 * read a larger input in parts.
 */
export class InputChannel implements AsyncDisposable {
  declare protected readonly nominal: never;
  readonly mode = "input";
  /** @internal */
  readonly reader: Reader;
  /** @internal */
  readonly lines: Lines;

  /** @internal */
  readonly gate = new Gate();

  /** @internal On another channel, it shares all but the gate. */
  constructor(source: Device | InputChannel) {
    this.reader = source instanceof InputChannel ? source.reader : new Reader(source);
    this.lines = source instanceof InputChannel ? source.lines : new Lines(this.reader);
  }

  /** @internal */
  read<T>(take: Take<T>): Thread<T> {
    return this.gate.isOpen ? this.reader.read(take) : this.gate.pass(() => this.reader.read(take));
  }

  /** @internal */
  close(): Thread<void> {
    return this.reader.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close().then();
  }
}

export function checkInput(who: string, channel: InputChannel): InputChannel {
  if (channel instanceof InputChannel) return channel;
  throw misuse(who, "an input channel", channel);
}

/** How many bytes the character at `index` has, or `undefined` if more may be coming. A broken one ends where it breaks. */
function characterSize({ buffer, end }: Reader, index: number, atEnd: boolean): number | undefined {
  const lead = buffer[index]!;
  const size = lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  for (let length = 1; length < size; length++) {
    if (index + length === end) return atEnd ? length : undefined;
    const byte = buffer[index + length]!;
    const least = length > 1 ? 0x80 : lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const most = length > 1 ? 0xbf : lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    if (byte < least || byte > most) return length;
  }
  return size;
}

function takeText(reader: Reader, end: number): string {
  const text = reader.buffer.toString("utf8", reader.start, end);
  reader.start = end;
  return text;
}

/** The whole characters among the next `count` bytes, and at least one. */
function takeSome(reader: Reader, atEnd: boolean, count: number): string | undefined {
  const { buffer, start } = reader;
  if (start === reader.end) return atEnd ? "" : undefined;
  const end = Math.min(start + Math.min(count, bufferLimits.MAX_STRING_LENGTH), reader.end);
  let last = end - 1;
  while (last > start && last > end - 4 && (buffer[last]! & 0xc0) === 0x80) last--;
  const size = characterSize(reader, last, atEnd);
  if (size !== undefined && last + size <= end) return takeText(reader, end);
  if (last > start) return takeText(reader, last);
  return size === undefined ? undefined : takeText(reader, start + size);
}

function takeAll(reader: Reader, atEnd: boolean): string | undefined {
  if (reader.end - reader.start > bufferLimits.MAX_STRING_LENGTH)
    throw new RangeError("Io.read: the input is too long for a string. Read it in parts, with { count }");
  return atEnd ? takeText(reader, reader.end) : undefined;
}

function takeChar(reader: Reader, atEnd: boolean): string | undefined {
  const char = takeSome(reader, atEnd, 1);
  if (char === "") throw new EndOfFile();
  return char;
}

/**
 * Reads all the text up to the end of the input. With `count`, reads what has arrived instead: at most that many bytes,
 * but always a whole character, and `""` only at the end. A canceled read takes nothing.
 */
export function read(channel: InputChannel, options: { count?: number } = {}): Thread<string> {
  checkInput("Io.read", channel);
  checkOptions("Io.read", options);
  const { count } = options;
  if (count === undefined) return channel.read(takeAll);
  checkCount("Io.read", "count", count, 1);
  return channel.read((reader, atEnd) => takeSome(reader, atEnd, count));
}

/** Reads one code point; bytes that are not UTF-8 give U+FFFD. Fails with `EndOfFile`. A canceled read takes nothing. */
export function readChar(channel: InputChannel): Thread<string> {
  return checkInput("Io.readChar", channel).read(takeChar);
}

/** `readChar`, but gives `undefined` at the end. */
export function readCharOpt(channel: InputChannel): Thread<string | undefined> {
  const reading = checkInput("Io.readCharOpt", channel).read((reader, atEnd) => takeSome(reader, atEnd, 1));
  return Lwt.map((char) => char || undefined, reading);
}

export function lineLimit(who: string, options: { limit?: number } | undefined): number {
  if (options === undefined) return LINE_LIMIT;
  checkOptions(who, options);
  const { limit = LINE_LIMIT } = options;
  checkCount(who, "limit", limit, 0);
  return Math.min(limit, LONGEST_LINE);
}

export function nextLine<Last = never>(channel: InputChannel, limit: number, last?: Last): Thread<string | Last> {
  const { reader, lines } = channel;
  const line = reader.isFree && channel.gate.isOpen ? lines.next(limit) : undefined;
  return line === undefined ? channel.read(lines.take(limit, last)) : Lwt.return(line);
}

/**
 * Reads a line, and gives it without its LF or CRLF. The last line needs no ending; after it comes `EndOfFile`. Fails
 * with `LineTooLong` as soon as the line passes `limit` bytes, by default 16 MiB. A read that fails or is canceled
 * takes nothing, even if half of the line has arrived. No `limit` lets a line pass the longest string, about 512 MiB.
 */
export function readLine(channel: InputChannel, options?: { limit?: number }): Thread<string> {
  checkInput("Io.readLine", channel);
  return nextLine(channel, lineLimit("Io.readLine", options));
}

/** `readLine`, but gives `undefined` after the last line. */
export function readLineOpt(channel: InputChannel, options?: { limit?: number }): Thread<string | undefined> {
  checkInput("Io.readLineOpt", channel);
  return Lwt.map((line) => line ?? undefined, nextLine(channel, lineLimit("Io.readLineOpt", options), null));
}

/**
 * The stream of the lines that `readLine` would give, each read when it is wanted. A canceled read of the stream takes
 * nothing from the channel. Neither its end nor its release closes the channel.
 */
export function readLines(channel: InputChannel, options?: { limit?: number }): Stream.Stream<string> {
  checkInput("Io.readLines", channel);
  const limit = lineLimit("Io.readLines", options);
  return Stream.from<string>(() => nextLine(channel, limit, Stream.END), { cancelable: true });
}

/**
 * Reads at most `length` bytes into `buffer` at `offset`, and gives how many: 0 at the end of the input. A canceled read
 * takes nothing, and leaves the buffer alone.
 */
export function readInto(channel: InputChannel, buffer: Uint8Array, offset = 0, length?: number): Thread<number> {
  checkInput("Io.readInto", channel);
  const most = checkRange("Io.readInto", buffer, offset, length);
  return channel.read((reader, atEnd) => {
    const { start, end } = reader;
    if (start === end) return atEnd || most === 0 ? 0 : undefined;
    const count = reader.buffer.copy(buffer, offset, start, Math.min(start + most, end));
    reader.start += count;
    return count;
  });
}
