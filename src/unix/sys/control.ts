// Calls on an open descriptor, other than reading and writing at its offset.
import { Lwt } from "../../lwt/index.js";
import { checkOptions, misuse, realTimeline, type Thread } from "../../lwt/internal.js";
import { native, WRITABLE } from "../addon.js";
import { errorNumbers } from "../builtins.js";
import { AGAIN, checkOffset, checkOwner, checkPerm, checkRange, isErrno, placeOf, UnixError } from "../errors.js";
import { callNow, discard, FROM_CURRENT, onDescriptor, putBack } from "./calls.js";
import { BUSY, checkDescriptor, Descriptor, FileDescr } from "./descriptor.js";
import { stderr, stdin, stdout } from "./files.js";

const WHENCES = ["SEEK_SET", "SEEK_CUR", "SEEK_END"] as const;

/** What an offset counts from: the start, the present offset or the end. */
export type Whence = (typeof WHENCES)[number];

export function seek(target: Descriptor, offset: number, whence: Whence): Thread<number> {
  return onDescriptor("lseek", target, offset, WHENCES.indexOf(whence));
}

/**
 * Moves the offset of `fd`, and gives the new one. Bytes that a canceled read had fetched count as not read. Fails with a
 * `UnixError`: `ESPIPE` on a pipe or a socket. If canceled, the offset may still move, ahead of any later call.
 */
export function lseek(fd: FileDescr, offset: number, whence: Whence = "SEEK_SET"): Thread<number> {
  const target = checkDescriptor("Unix.lseek", fd);
  if (!Number.isSafeInteger(offset)) throw misuse("Unix.lseek", "a whole number of bytes", offset);
  placeOf("Unix.lseek", WHENCES, whence);
  return seek(target, offset, whence);
}

const LARGEST_TRANSFER = 1 << 30;

function atPosition<T>(name: string, fd: FileDescr, position: number, range: Uint8Array, data?: Uint8Array): Thread<T> {
  const file = checkDescriptor(`Unix.${name}`, fd);
  checkOffset(`Unix.${name}`, "a position", position);
  if (file.state.kind === "open" && file.kind !== "file")
    return Lwt.fail(new UnixError(errorNumbers.ESPIPE, name, file.path));
  return onDescriptor<T>(name, file, position, range.length, data);
}

function rangeOf(who: string, buffer: Uint8Array, offset: number, length: number | undefined): Uint8Array {
  const count = Math.min(checkRange(who, buffer, offset, length), LARGEST_TRANSFER);
  return buffer.subarray(offset, offset + count);
}

/**
 * `read` from `position` in a file, whose offset stays where it is. A canceled one leaves the buffer alone. It works on
 * files and disks, and fails with `ESPIPE` elsewhere.
 */
export function pread(
  fd: FileDescr,
  buffer: Uint8Array,
  position: number,
  offset = 0,
  length?: number,
): Thread<number> {
  const range = rangeOf("Unix.pread", buffer, offset, length);
  function deliver(bytes: Uint8Array): number {
    range.set(bytes);
    return bytes.length;
  }
  return Lwt.map(deliver, atPosition<Uint8Array>("pread", fd, position, range));
}

/**
 * `write` at `position` in a file, whose offset stays where it is. It is canceled as `write` is. It works on files and
 * disks, and fails with `ESPIPE` elsewhere.
 */
export function pwrite(
  fd: FileDescr,
  buffer: Uint8Array,
  position: number,
  offset = 0,
  length?: number,
): Thread<number> {
  const range = rangeOf("Unix.pwrite", buffer, offset, length);
  return atPosition("pwrite", fd, position, range, range);
}

function change(name: string, fd: FileDescr, first?: number, second?: number): Thread<void> {
  return discard(onDescriptor(name, checkDescriptor(`Unix.${name}`, fd), first, second));
}

/** `truncate` for an open file, after the writes that came before it. */
export function ftruncate(fd: FileDescr, length: number): Thread<void> {
  return change("ftruncate", fd, checkOffset("Unix.ftruncate", "a length", length));
}

/**
 * Waits until the writes that came before it are on the disk. Fails with a `UnixError`. Canceling gives up the wait. On
 * macOS, it and `fdatasync` also flush the drive's cache, which is slow.
 */
export function fsync(fd: FileDescr): Thread<void> {
  return change("fsync", fd);
}

/** `fsync`, but without metadata that reading the file does not need. */
export function fdatasync(fd: FileDescr): Thread<void> {
  return change("fdatasync", fd);
}

/** `chmod` for an open file. */
export function fchmod(fd: FileDescr, perm: number): Thread<void> {
  return change("fchmod", fd, checkPerm("Unix.fchmod", perm));
}

/** `chown` for an open file. */
export function fchown(fd: FileDescr, uid: number, gid: number): Thread<void> {
  return change("fchown", fd, checkOwner("Unix.fchown", uid), checkOwner("Unix.fchown", gid));
}

/** Lock for writing or for reading (`R`), waiting or only trying (`T`); unlock; or see whether `F_TLOCK` would succeed. */
export type LockCommand = "F_LOCK" | "F_TLOCK" | "F_RLOCK" | "F_TRLOCK" | "F_ULOCK" | "F_TEST";

const LOCK_CALLS: Record<LockCommand, string> = {
  F_LOCK: "lock",
  F_TLOCK: "lock",
  F_RLOCK: "lockShared",
  F_TRLOCK: "lockShared",
  F_ULOCK: "unlock",
  F_TEST: "testLock",
};
const LONGEST_LOCK_PAUSE = 50;

/**
 * Locks `length` bytes of a file from its offset against other processes: with 0, all that follows; if negative, those
 * before it. A region that is held fails with `EAGAIN`, except that `F_LOCK` and `F_RLOCK` wait, trying again at least
 * every 50 ms. A canceled wait never takes the lock. Closing any descriptor of the file drops the process's locks on
 * it.
 *
 * Waiting is not fair, and detects no deadlock. Locks belong to the process, so use a `Mutex` between threads.
 */
export function lockf(fd: FileDescr, command: LockCommand, length = 0): Thread<void> {
  const file = checkDescriptor("Unix.lockf", fd);
  if (!Object.hasOwn(LOCK_CALLS, command))
    throw misuse("Unix.lockf", `one of ${Object.keys(LOCK_CALLS).join(", ")}`, command);
  if (!Number.isSafeInteger(length)) throw misuse("Unix.lockf", "a whole number of bytes", length);
  let start: number | undefined;
  // Not a job that waits in the kernel: it could be neither stopped nor undone, since a process's locks merge.
  function attempt(): number {
    if (file.isBusy(WRITABLE)) return BUSY;
    if (file.kind === "file") putBack(file);
    start ??= callNow<number>("lseek", file.fd, 0, FROM_CURRENT);
    const status = start < 0 ? start : callNow<number>(LOCK_CALLS[command], file.fd, start, length);
    return status === AGAIN ? 1 : status;
  }
  return Lwt.gen(function* () {
    for (let pause = 1; (yield* file.perform(WRITABLE, "lockf", attempt)) > 0; pause *= 2) {
      if (command !== "F_LOCK" && command !== "F_RLOCK") throw new UnixError(AGAIN, "lockf", file.path);
      yield* realTimeline.sleep(Math.min(pause, LONGEST_LOCK_PAUSE));
    }
  });
}

/**
 * Another descriptor of what is open at `fd`. They share an offset, and are closed separately. Throws a `UnixError`.
 * They do not share the bytes that a canceled read has fetched.
 */
export function dup(fd: FileDescr): FileDescr {
  const source = checkDescriptor("Unix.dup", fd);
  if (source.state.kind !== "open") throw source.refusal("dup");
  if (source.kind === "file") putBack(source);
  const copy = native.dup(source.fd);
  if (copy < 0) throw new UnixError(copy, "dup", source.path);
  return new FileDescr(source.copy(copy));
}

/** Fails the threads that wait on `fd`, and all later operations, with `error`. It must still be closed. */
export function abort(fd: FileDescr, error: unknown): void {
  checkDescriptor("Unix.abort", fd).abort(error);
}

/**
 * Takes over the descriptor with this number: nothing else may wrap or close it. Its flags stay as they are, unless
 * `blocking: false` says that no one shares them; it is then made non-blocking, which is faster. The numbers 0 to 2 give
 * `stdin`, `stdout` and `stderr`, whatever the option. Throws a `UnixError` if the number is not open. The end of a
 * worker closes it only if a worker made it with this library.
 */
export function ofUnixFileDescr(fd: number, options: { blocking?: boolean } = {}): FileDescr {
  if (!(Number.isInteger(fd) && fd >= 0 && fd < 2 ** 31))
    throw misuse("Unix.ofUnixFileDescr", "a descriptor's number", fd);
  checkOptions("Unix.ofUnixFileDescr", options);
  const standard = [stdin, stdout, stderr][fd];
  if (standard) return standard;
  const kind = native.isFile(fd) ? "file" : options.blocking === false ? "nonblocking" : "blocking";
  const status = callNow<unknown>(kind === "nonblocking" ? "unblock" : "fstat", fd);
  if (isErrno(status)) throw new UnixError(status, kind === "nonblocking" ? "fcntl" : "fstat");
  native.takeOver(fd);
  return new FileDescr(new Descriptor(fd, kind));
}
