import { misuse } from "../lwt/internal.js";
import { native } from "./addon.js";
import { errorNumbers } from "./builtins.js";

export const AGAIN = -errorNumbers.EAGAIN;
export const BAD_DESCRIPTOR = -errorNumbers.EBADF;

/** A system call failed. The fields are those of Node's own system errors. */
export class UnixError extends Error {
  override readonly name = "UnixError";
  /** The name of the error, such as `"ENOENT"`. */
  readonly code: string;
  /** Its number, negated, as in Node. */
  readonly errno: number;
  readonly syscall: string;
  readonly path: string | undefined;

  /** `errno` may have either sign. */
  constructor(errno: number, syscall: string, path?: string) {
    if (!Number.isInteger(errno)) throw misuse("Unix.UnixError", "an error number", errno);
    const [code, description] = native.describeError(Math.abs(errno));
    super(`${code}: ${description}, ${syscall}${path === undefined ? "" : ` ${JSON.stringify(path)}`}`);
    this.code = code;
    this.errno = -Math.abs(errno);
    this.syscall = syscall;
    this.path = path;
  }
}

export function isErrno(result: unknown): result is number {
  return typeof result === "number" && result < 0;
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof UnixError && codes.includes(error.code);
}

export function checkPath(who: string, path: string): void {
  if (typeof path !== "string" || path.includes("\0")) throw misuse(who, "a path: a string without NUL", path);
}

/** Checks that a range lies within `buffer`, and gives its length: by default, the rest of the buffer. */
export function checkRange(who: string, buffer: Uint8Array, offset: number, length: number | undefined): number {
  if (!(buffer instanceof Uint8Array)) throw misuse(who, "a Uint8Array", buffer);
  if (!(Number.isInteger(offset) && offset >= 0 && offset <= buffer.length))
    throw misuse(who, `an offset from 0 to ${buffer.length}`, offset);
  const rest = buffer.length - offset;
  if (length === undefined) return rest;
  if (!(Number.isInteger(length) && length >= 0 && length <= rest))
    throw misuse(who, `a length from 0 to ${rest}`, length);
  return length;
}
