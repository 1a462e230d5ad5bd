import { Lwt } from "../../lwt/index.js";
import type { Thread } from "../../lwt/internal.js";
import { openFlags } from "../builtins.js";
import { checkPath, hasCode } from "../errors.js";
import { onDescriptor, onPath } from "./calls.js";
import { checkDescriptor, type FileDescr } from "./descriptor.js";

/** A regular file, a directory, a character or block device, a symbolic link, a pipe or a socket. */
export type FileKind = "S_REG" | "S_DIR" | "S_CHR" | "S_BLK" | "S_LNK" | "S_FIFO" | "S_SOCK";

/** What stat(2) knows of a file. Times are milliseconds since 1970, with a fraction. */
export interface Stats {
  readonly kind: FileKind;
  /** From 0 to `0o7777`. */
  readonly perm: number;
  readonly size: number;
  /** With `ino`, the identity of the file. Both may need all of 64 bits. */
  readonly dev: bigint;
  readonly ino: bigint;
  readonly nlink: number;
  readonly uid: number;
  readonly gid: number;
  /** The device that a special file stands for. */
  readonly rdev: bigint;
  readonly atime: number;
  readonly mtime: number;
  readonly ctime: number;
}

const KINDS: Record<number, FileKind> = {
  [openFlags.S_IFDIR]: "S_DIR",
  [openFlags.S_IFCHR]: "S_CHR",
  [openFlags.S_IFBLK]: "S_BLK",
  [openFlags.S_IFLNK]: "S_LNK",
  [openFlags.S_IFIFO]: "S_FIFO",
  [openFlags.S_IFSOCK]: "S_SOCK",
};

function decode(bytes: Uint8Array): Stats {
  const fields = new BigInt64Array(new Uint8Array(bytes).buffer);
  const number = (index: number): number => Number(fields[index]);
  const identity = (index: number): bigint => BigInt.asUintN(64, fields[index]!);
  const time = (index: number): number => number(index) * 1000 + number(index + 1) / 1e6;
  return {
    kind: KINDS[number(0) & openFlags.S_IFMT] ?? "S_REG",
    perm: number(0) & 0o7777,
    size: number(1),
    dev: identity(2),
    ino: identity(3),
    nlink: number(4),
    uid: number(5),
    gid: number(6),
    rdev: identity(7),
    atime: time(8),
    mtime: time(10),
    ctime: time(12),
  };
}

/** Describes the file that `path` leads to. Fails with a `UnixError`. Cancelable. */
export function stat(path: string): Thread<Stats> {
  return Lwt.map(decode, onPath<Uint8Array>("stat", path));
}

/** `stat`, but describes a symbolic link itself. */
export function lstat(path: string): Thread<Stats> {
  return Lwt.map(decode, onPath<Uint8Array>("lstat", path));
}

/** `stat` for what is open at `fd`. On a file, it sees the writes that came before it. */
export function fstat(fd: FileDescr): Thread<Stats> {
  return Lwt.map(decode, onDescriptor<Uint8Array>("fstat", checkDescriptor("Unix.fstat", fd)));
}

/** Whether `path` leads to a file of any kind. Where that cannot be known, as with `EACCES`, it fails. Cancelable. */
export function fileExists(path: string): Thread<boolean> {
  checkPath("Unix.fileExists", path);
  return Lwt.tryBind(
    () => onPath("stat", path),
    () => Lwt.return(true),
    (error) => (hasCode(error, "ENOENT", "ENOTDIR") ? Lwt.return(false) : Lwt.fail(error)),
  );
}
