import { checkIterable, misuse } from "../lwt/internal.js";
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
  /** The second path of a call that has two. */
  readonly dest: string | undefined;

  /** `errno` may have either sign. */
  constructor(errno: number, syscall: string, path?: string, dest?: string) {
    if (!(Number.isInteger(errno) && Math.abs(errno) < 2 ** 31))
      throw misuse("Unix.UnixError", "an error number", errno);
    const [known, description] = native.describeError(Math.abs(errno));
    const code =
      known || (Object.entries(errorNumbers).find(([, number]) => number === Math.abs(errno))?.[0] ?? "UNKNOWN");
    const paths = [path, dest].flatMap((name) => (name === undefined ? [] : ` ${JSON.stringify(name)}`));
    super(`${code}: ${description}, ${syscall}${paths.join(" ->")}`);
    this.code = code;
    this.errno = -Math.abs(errno);
    this.syscall = syscall;
    this.path = path;
    this.dest = dest;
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

export function checkPerm(who: string, perm: number): number {
  if (Number.isInteger(perm) && perm >= 0 && perm <= 0o7777) return perm;
  throw misuse(who, "permissions from 0 to 0o7777", perm);
}

export function checkOwner(who: string, id: number): number {
  if (Number.isInteger(id) && id >= -1 && id < 2 ** 32) return id;
  throw misuse(who, "the number of a user or group, or -1", id);
}

export function checkOffset(who: string, what: string, offset: number): number {
  if (Number.isSafeInteger(offset) && offset >= 0) return offset;
  throw misuse(who, `${what}: a whole number of bytes, from 0`, offset);
}

/** Checks that `flags` are among those `allowed`, and gives the union of their `values`. */
export function checkChoices<Flag extends string>(
  who: string,
  flags: Iterable<Flag>,
  allowed: readonly Flag[],
  values: Record<NoInfer<Flag>, number>,
): number {
  checkFlagList(who, flags, allowed[0]!);
  let bits = 0;
  for (const flag of flags) {
    if (!allowed.includes(flag)) throw misuse(who, `a flag among ${allowed.join(", ")}`, flag);
    bits |= values[flag];
  }
  return bits;
}

/** A lone flag is iterable too, by its letters. */
export function checkFlagList(who: string, flags: Iterable<string>, example: string): void {
  if (typeof flags === "string") throw misuse(who, `a list of flags, such as ["${example}"]`, flags);
  checkIterable(who, flags);
}

export function placeOf<T extends string>(who: string, choices: readonly T[], choice: T): number {
  const place = choices.indexOf(choice);
  if (place < 0) throw misuse(who, `one of ${choices.join(", ")}`, choice);
  return place;
}
