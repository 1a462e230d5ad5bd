// Buffers that sockets' channels borrow while they hold bytes, so that an idle connection has none.
import { allocate } from "./shortage.js";

export const NO_BYTES: Buffer = Buffer.alloc(0);

/** The sizes that are kept are the powers of two from 4 KiB to 256 KiB. */
const SMALLEST = 4096;
const SIZES = 7;
/** Of each size, at most this many bytes lie spare. */
const MOST_SPARE = 1024 * 1024;

const spares: Buffer[][] = Array.from({ length: SIZES }, () => []);

function rankOf(size: number): number {
  return size <= SMALLEST ? 0 : 32 - Math.clz32(Math.ceil(size / SMALLEST) - 1);
}

/** As `allocate`, but it may be larger, and may hold another connection's old bytes: never show it to users' code. */
export function borrow(wanted: number, needed: number): Buffer {
  const rank = rankOf(wanted);
  if (rank >= SIZES) return allocate(wanted, needed);
  return spares[rank]!.pop() ?? allocate(SMALLEST << rank, needed);
}

/** Nothing may refer to `buffer` any more. */
export function giveBack(buffer: Buffer): void {
  const { length } = buffer;
  const rank = rankOf(length);
  if (rank < SIZES && length === SMALLEST << rank && spares[rank]!.length * length < MOST_SPARE)
    spares[rank]!.push(buffer);
}
