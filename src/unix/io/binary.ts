// Reading and writing bytes and numbers.
import { Lwt } from "../../lwt/index.js";
import { checkCount, checkOptions, misuse, unit, type Thread } from "../../lwt/internal.js";
import { checkRange } from "../errors.js";
import { checkInput, type InputChannel } from "./input.js";
import { EndOfFile } from "./lines.js";
import { writeAs, type OutputChannel } from "./output.js";
import type { Reader, Take } from "./reader.js";

/** The next `count` bytes, still in the reader's buffer. */
function advance(reader: Reader, count: number): Uint8Array {
  return reader.buffer.subarray(reader.start, (reader.start += count));
}

/** A read of all of `count` bytes, or of none. */
function exactly<T>(count: number, use: (bytes: Uint8Array) => T): Take<T> {
  return (reader, atEnd) => {
    const available = reader.end - reader.start;
    if (available >= count) return use(advance(reader, count));
    if (atEnd) throw new EndOfFile(`The input has ended after ${available} of ${count} bytes`);
    return undefined;
  };
}

/** `read` for bytes: all up to the end or, with `count`, at most that many of what has arrived, and none only at the end. */
export function readBytes(channel: InputChannel, options: { count?: number } = {}): Thread<Uint8Array> {
  checkInput("Io.readBytes", channel);
  checkOptions("Io.readBytes", options);
  const { count } = options;
  if (count !== undefined) checkCount("Io.readBytes", "count", count, 1);
  return channel.read((reader, atEnd) => {
    const available = reader.end - reader.start;
    if (!atEnd && (count === undefined || available === 0)) return undefined;
    return new Uint8Array(advance(reader, Math.min(available, count ?? available)));
  });
}

/**
 * Fills `length` bytes of `buffer` at `offset`. Fails with `EndOfFile` if fewer are left. A read that fails or is
 * canceled takes nothing, and leaves the buffer alone.
 */
export function readIntoExactly(channel: InputChannel, buffer: Uint8Array, offset = 0, length?: number): Thread<void> {
  checkInput("Io.readIntoExactly", channel);
  const take = exactly(checkRange("Io.readIntoExactly", buffer, offset, length), (bytes) => {
    buffer.set(bytes, offset);
    return true;
  });
  return Lwt.map(() => {}, channel.read(take));
}

/** `write` for `length` bytes of `buffer` from `offset`. It always writes them all, and gives how many that is. */
export function writeFrom(channel: OutputChannel, buffer: Uint8Array, offset = 0, length?: number): Thread<number> {
  const count = checkRange("Io.writeFrom", buffer, offset, length);
  const written = writeAs("Io.writeFrom", channel, new Uint8Array(buffer.buffer, buffer.byteOffset + offset, count));
  return written === unit ? Lwt.return(count) : Lwt.map(() => count, written);
}

/** The numbers that a channel can carry, and their types here. */
interface NumberTypes {
  Int8: number;
  Uint8: number;
  Int16: number;
  Uint16: number;
  Int32: number;
  Uint32: number;
  Int64: bigint;
  Uint64: bigint;
  Float32: number;
  Float64: number;
}

/**
 * `readInt16`, `writeFloat64` and so on, in one byte order. A read fails with `EndOfFile` if too few bytes are left; one
 * that fails or is canceled takes nothing. A write is as `write`, and throws if the integer does not fit.
 */
export type NumberIo = {
  readonly [Name in keyof NumberTypes as `read${Name}`]: (channel: InputChannel) => Thread<NumberTypes[Name]>;
} & {
  readonly [Name in keyof NumberTypes as `write${Name}`]: (
    channel: OutputChannel,
    value: NumberTypes[Name],
  ) => Thread<void>;
};

const INTEGERS = ["Int8", "Uint8", "Int16", "Uint16", "Int32", "Uint32", "BigInt64", "BigUint64"] as const;

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function numberIo(order: "BE" | "LE"): NumberIo {
  const isLittle = order === "LE";
  const functions: Record<string, unknown> = {};
  for (const format of [...INTEGERS, "Float32", "Float64"] as const) {
    const name = format.replace("Big", "");
    const type = name === format ? "number" : "bigint";
    const size = globalThis[`${format}Array`].BYTES_PER_ELEMENT;
    const [getter, setter] = [`get${format}`, `set${format}`] as const;
    const [reading, writing] = [`Io.${order}.read${name}`, `Io.${order}.write${name}`];
    const isFloat = format.startsWith("Float");
    const take = exactly(size, (bytes) => viewOf(bytes)[getter](0, isLittle));
    functions[`read${name}`] = (channel: InputChannel): Thread<number | bigint> => {
      checkInput(reading, channel);
      return channel.read(take);
    };
    functions[`write${name}`] = (channel: OutputChannel, value: number | bigint): Thread<void> => {
      if (typeof value !== type) throw misuse(writing, `a ${type}`, value);
      const bytes = Buffer.allocUnsafe(size);
      const view = viewOf(bytes);
      view[setter](0, value as never, isLittle);
      if (!isFloat && view[getter](0, isLittle) !== value) throw misuse(writing, `an integer that fits ${name}`, value);
      return writeAs(writing, channel, bytes);
    };
  }
  return Object.freeze(functions) as NumberIo;
}

/** Numbers with the most significant byte first, as on networks. */
export const BE: NumberIo = numberIo("BE");
/** Numbers with the least significant byte first. */
export const LE: NumberIo = numberIo("LE");
