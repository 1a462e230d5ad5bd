import { bufferLimits } from "../builtins.js";
import type { Reader, Take } from "./reader.js";

/** A line is decoded with its ending, and must then fit a string. */
export const LONGEST_LINE: number = bufferLimits.MAX_STRING_LENGTH - 2;

/** The input ended before a read had anything to give. */
export class EndOfFile extends Error {
  override readonly name = "EndOfFile";
  constructor(message = "The input has ended", options?: ErrorOptions) {
    super(message, options);
  }
}

/** A line is longer than its reader allows. Its bytes are still in the channel. */
export class LineTooLong extends Error {
  override readonly name = "LineTooLong";
  /** The limit, in bytes. */
  readonly limit: number;
  constructor(limit: number) {
    const advice = limit < LONGEST_LINE ? "Raise the limit with { limit }" : "No string can hold it: read it in parts";
    super(`Io.readLine: the line is longer than ${limit} bytes. ${advice}`);
    this.limit = limit;
  }
}

const LF = 10;
const CR = 13;
/** A line keeps the text that it was cut from alive, so that text is kept short. */
const LARGEST_BATCH = 16 * 1024;

/**
 * Cuts a reader's bytes into lines. Decoding costs mostly by the call, so lines are decoded a batch at a time and given
 * out as slices. The batch grows while only lines are read, and is dropped as soon as anything else is.
 */
export class Lines {
  private readonly reader: Reader;
  /** Whole lines, of which the one at `index` starts at `position` in the input. */
  private text = "";
  private index = 0;
  private position = -1;
  /** Whether each byte became one character, so that the text also tells where the bytes end. */
  private isNarrow = true;
  private batch = 0;

  constructor(reader: Reader) {
    this.reader = reader;
  }

  /** The next line, if it has been decoded already and is within `limit`. */
  next(limit: number): string | undefined {
    const { reader, text, index } = this;
    if (index === text.length || this.position !== reader.base + reader.start) return undefined;
    const newline = text.indexOf("\n", index);
    const bytes = this.isNarrow ? newline - index : reader.buffer.indexOf(LF, reader.start) - reader.start;
    const cr = newline > index && text.charCodeAt(newline - 1) === CR ? 1 : 0;
    if (bytes - cr > limit) return undefined;
    this.index = newline + 1;
    this.position += bytes + 1;
    reader.start += bytes + 1;
    return text.slice(index, newline - cr);
  }

  /** The reader has moved, and what comes next may be other bytes at the same position. */
  forget(): void {
    this.position = -1;
  }

  /** A read of one line. After the last, it gives `last`, or without one fails. */
  take<Last = never>(limit: number, last?: Last): Take<string | Last> {
    let searched = 0;
    return (reader, atEnd) => {
      const decoded = this.next(limit);
      if (decoded !== undefined) return decoded;
      const { buffer, start, end } = reader;
      const unread = buffer.subarray(start, end);
      const newline = unread.indexOf(LF, searched);
      const length = newline < 0 ? unread.length : newline;
      // A last CR may yet turn out to be half of the line's ending.
      if (length - (!atEnd && unread[length - 1] === CR ? 1 : 0) > limit) throw new LineTooLong(limit);
      if (newline >= 0) {
        this.decode(unread, newline);
        return this.next(limit);
      }
      searched = length;
      if (!atEnd) return undefined;
      if (length === 0 && last !== undefined) return last;
      if (length === 0) throw new EndOfFile();
      reader.start = end;
      return unread.toString();
    };
  }

  private decode(unread: Buffer, firstNewline: number): void {
    const position = this.reader.base + this.reader.start;
    this.batch = position === this.position ? Math.min(2 * this.batch + 256, LARGEST_BATCH) : 0;
    const length = 1 + (firstNewline >= this.batch ? firstNewline : unread.lastIndexOf(LF, this.batch));
    this.text = unread.toString("utf8", 0, length);
    this.isNarrow = this.text.length === length;
    this.index = 0;
    this.position = position;
  }
}
