// From bytes to numbered lines.
import { Lwt, Stream, type Thread } from "lwt-ts";
import { Text } from "lwt-ts/text";
import { Io } from "lwt-ts/unix";
import { UserError } from "../common/cli.js";
import { decode, needsDecoding } from "./decode.js";
import { GZIP_MAGIC, gunzipped } from "./gzip.js";
import { parseLine } from "./parse.js";

export interface Line {
  readonly source: string;
  readonly number: number;
  readonly text: string;
  /** Why `text` is not the whole line. */
  readonly fault?: string;
}

/** Reads as `Unix.read` does. */
export type Read = (buffer: Uint8Array, offset: number, length: number) => Thread<number>;

const LONGEST_LINE = 1 << 20;
/** The bytes taken in at one turn of the loop: about a millisecond of work. */
const TURN = 1 << 16;
/** For how many milliseconds a last line may lack its end, and still be taken for half-written. */
const PATIENCE = 3000;

/** The hole left when a file is truncated under its writer. Fewer NULs than this, inside a line, are its text. */
const PADDING = "\0\0\0\0";
/** The first bytes of gzip, read as text. */
const GZIP_AS_TEXT = "\x1f\x8b\b";

/** By its mark, or by which of the first four bytes are zeros. */
const UTF_16: Readonly<Record<string, string>> = {
  fffe: "utf-16le",
  feff: "utf-16be",
  "zeros 0101": "utf-16le",
  "zeros 1010": "utf-16be",
};

const COMPRESSED = [
  { magic: "28b52ffd", format: "zstd", tool: "zstdcat" },
  { magic: "fd377a58", format: "xz", tool: "xzcat" },
  { magic: "425a6839", format: "bzip2", tool: "bzcat" },
];

interface Chunks {
  /** Whether each character stands for a byte, and is still to be decoded. */
  readonly isBytes: boolean;
  /** Gives "" at the end. */
  readonly next: () => Thread<string>;
  readonly close: () => Thread<void>;
}

/** Without an `encoding` it gives the bytes, so that each line can be judged alone. */
function chunksOf(channel: Io.InputChannel, encoding: string | undefined): Chunks {
  if (encoding) {
    const text = Text.make(channel, { encoding });
    return { isBytes: false, next: () => Text.read(text, { count: TURN }), close: () => Text.close(text) };
  }
  const buffer = Buffer.alloc(TURN);
  const next = (): Thread<string> =>
    Lwt.map((count) => buffer.toString("latin1", 0, count), Io.readInto(channel, buffer));
  return { isBytes: true, next, close: () => Io.close(channel) };
}

/** Looks at the first bytes to learn what they are. A log starts in ASCII, so a zero there means UTF-16. */
function* openText(source: string, read: Read, isUnpacked = false): Lwt.Steps<Chunks> {
  const start = Buffer.alloc(4);
  let size = 0;
  for (let count = 1; count > 0 && size < start.length; size += count) count = yield* read(start, size, 4 - size);
  const hex = start.toString("hex");
  const packed = COMPRESSED.find(({ magic }) => hex.startsWith(magic));
  if (packed) throw new UserError(`${source} is compressed with ${packed.format}: pipe it through ${packed.tool}`);
  const zeros = size === 4 ? start.map((byte) => Number(byte === 0)).join("") : "";
  const encoding = UTF_16[hex.slice(0, 4)] ?? UTF_16[`zeros ${zeros}`];
  let replayed = 0;
  const replay: Read = (buffer, offset, length) => {
    if (replayed === size) return size < start.length ? Lwt.return(0) : read(buffer, offset, length);
    const count = start.copy(buffer, offset, replayed, Math.min(size, replayed + length));
    replayed += count;
    return Lwt.return(count);
  };
  if (!hex.startsWith(GZIP_MAGIC)) return chunksOf(Io.make(replay), encoding);
  if (isUnpacked) throw new UserError(`${source} is compressed twice: pipe it through zcat`);
  return yield* openText(source, gunzipped(source, replay), true);
}

/** The texts that padding keeps apart in `line`. */
function unpadded(line: string): string[] {
  // oxlint-disable-next-line no-control-regex
  return line.split(/\0{4,}|^\0+|\0+$/).filter((text) => text !== "");
}

/** `text` with its padding cut short, so that megabytes of it do not make a line too long. */
function squeezed(text: string): string {
  // oxlint-disable-next-line no-control-regex
  return text.replace(/\0{5,}/g, PADDING);
}

/** Cuts text into lines, at LF, CRLF or CR. Unlike `Text.readLines`, it goes on after one that is too long. */
class Splitter {
  private readonly source: string;
  /** Whether the chunks are bytes, whose lines are still to be decoded. */
  private readonly isBytes: boolean;
  /** Whether the chunk at hand and the line under way are all ASCII, which spares a look at each line. */
  private isAscii = true;
  private number = 0;
  private partial = "";
  /** Whether the line under way has been given out already. */
  private isSkipping = false;
  private isAfterCr = false;

  constructor(source: string, isBytes: boolean) {
    this.isBytes = isBytes;
    this.source = source;
  }

  /** Whether the line under way would do as it is. */
  get looksWhole(): boolean {
    const last = unpadded(this.partial).at(-1);
    return last !== undefined && parseLine(this.isBytes ? decode(last).trim() : last) !== undefined;
  }

  push(chunk: string): Line[] {
    const lines: Line[] = [];
    this.isAscii = !needsDecoding(chunk) && (this.isAscii || !needsDecoding(this.partial));
    const fresh = this.isAfterCr && chunk.startsWith("\n") ? chunk.slice(1) : chunk;
    this.isAfterCr = chunk.endsWith("\r");
    const pieces = fresh.split(fresh.includes("\r") ? /\r\n?|\n/ : "\n");
    const rest = pieces.pop()!;
    for (const piece of pieces) {
      if (!this.isSkipping) this.give(this.partial + piece, lines);
      this.partial = "";
      this.isSkipping = false;
    }
    if (!this.isSkipping) this.partial += rest;
    if (rest.includes("\0")) this.partial = squeezed(this.partial);
    return this.partial.length > LONGEST_LINE ? [...lines, ...this.flush()] : lines;
  }

  /** Gives the line under way, and ignores whatever more comes of it. */
  flush(): Line[] {
    const lines: Line[] = [];
    this.give(this.partial, lines);
    this.partial = "";
    this.isSkipping = true;
    return lines;
  }

  private give(whole: string, lines: Line[]): void {
    this.number++;
    if (whole.includes("\0")) for (const text of unpadded(whole)) this.add(text, lines);
    else this.add(whole, lines);
  }

  private add(whole: string, lines: Line[]): void {
    const { source, number } = this;
    if (whole.startsWith(GZIP_AS_TEXT))
      throw new UserError(`${source} turns into gzip at line ${number}: name the files, or join them with zcat -f`);
    const text = (this.isBytes && !this.isAscii ? decode(whole) : whole).trim();
    if (whole.length > LONGEST_LINE) lines.push({ source, number, text, fault: "longer than 1 MiB" });
    else if (text !== "") lines.push({ source, number, text });
  }
}

interface Options {
  /** Whether `read` waits at the end of a file. A last line that parses then does not wait for ever for its own end. */
  readonly isEndless?: boolean;
  /** Called when the stream has ended or is disposed. */
  readonly close?: () => Thread<void>;
}

/** The lines that are not blank. */
export function linesOf(source: string, read: Read, { isEndless, close }: Options = {}): Stream.Stream<Line> {
  let splitter: Splitter | undefined;
  let text: Chunks | undefined;
  let hasEnded = false;
  /** The next read, which goes on while the lines of the last are being counted. */
  let ahead: Thread<string> | undefined;
  const nextLines = Lwt.fn(function* (): Lwt.Steps<Line[] | Stream.End> {
    if (hasEnded) return Stream.END;
    text ??= yield* openText(source, read);
    splitter ??= new Splitter(source, text.isBytes);
    // A read of what is ready does not sleep, so without this a flood would shut out frames and keys.
    yield* Lwt.pause();
    const reading = ahead ?? text.next();
    const mayGiveUp = isEndless && Lwt.isSleeping(reading) && splitter.looksWhole;
    const chunk = yield* mayGiveUp ? Lwt.pick([reading, Lwt.sleep(PATIENCE)]) : reading;
    hasEnded = chunk === "";
    ahead = chunk ? text.next() : undefined;
    return chunk ? splitter.push(chunk) : splitter.flush();
  });
  function onRelease(): Thread<void> {
    // Closing would fail it, with no one to look.
    if (ahead) Lwt.cancel(ahead);
    return Lwt.join([text?.close(), close?.()].filter((each) => !!each));
  }
  return Stream.flatten(Stream.from(nextLines, { cancelable: true, onRelease }));
}
