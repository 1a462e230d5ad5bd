import { Lwt } from "../../lwt/index.js";
import type { Thread } from "../../lwt/internal.js";
import { native } from "../addon.js";
import { openFlags } from "../builtins.js";
import { checkChoices, checkPath, checkPerm, UnixError } from "../errors.js";
import { runJob } from "../loop/jobs.js";
import { checkDescriptor, Descriptor, FileDescr } from "./descriptor.js";

const OPEN_FLAGS = [
  "O_RDONLY",
  "O_WRONLY",
  "O_RDWR",
  "O_APPEND",
  "O_CREAT",
  "O_TRUNC",
  "O_EXCL",
  "O_NONBLOCK",
  "O_NOFOLLOW",
  "O_DIRECTORY",
  "O_SYNC",
  "O_DSYNC",
] as const;

/** A flag of open(2). `O_CLOEXEC` and `O_NOCTTY` always apply. */
export type OpenFlag = (typeof OPEN_FLAGS)[number];

/** The standard input. Its flags are never changed, since other processes may share it. */
export const stdin: FileDescr = new FileDescr(new Descriptor(0));
/** The standard output. */
export const stdout: FileDescr = new FileDescr(new Descriptor(1));
/** The standard error. */
export const stderr: FileDescr = new FileDescr(new Descriptor(2));

export function openAs(who: string, path: string, flags: Iterable<OpenFlag>, perm = 0o666): Thread<FileDescr> {
  checkPath(who, path);
  const bits = checkChoices(who, flags, OPEN_FLAGS, openFlags);
  checkPerm(who, perm);
  return Lwt.map(
    ([fd, isFile]) => new FileDescr(new Descriptor(fd, isFile ? "file" : "blocking", path)),
    runJob(native.openJob(path, bits, perm), "open", path),
  );
}

/**
 * Opens a file, by default for reading. One that is created gets `perm` less the umask. Fails with a `UnixError`.
 * A canceled open leaves no descriptor behind, and no longer waits at a FIFO. It may have created or truncated the file.
 */
export function open(path: string, flags: Iterable<OpenFlag> = ["O_RDONLY"], perm = 0o666): Thread<FileDescr> {
  return openAs("Unix.open", path, flags, perm);
}

/**
 * Closes `fd`. Threads that wait on it fail with `EBADF`, as do later operations. Closing again only waits for the first
 * close, and canceling does not stop it. A standard descriptor is replaced by /dev/null, so its number is not reused.
 */
export function close(fd: FileDescr): Thread<void> {
  return checkDescriptor("Unix.close", fd).close();
}

/** A new pipe: what is written to `output` can be read from `input`. Throws a `UnixError` if descriptors have run out. */
export function pipe(): [input: FileDescr, output: FileDescr] {
  const ends = native.pipe();
  if (typeof ends === "number") throw new UnixError(ends, "pipe");
  return [new FileDescr(new Descriptor(ends[0], "nonblocking")), new FileDescr(new Descriptor(ends[1], "nonblocking"))];
}

/**
 * The names in a directory, in byte order, without `.` and `..`. Bytes that are not UTF-8 become U+FFFD, and such a name
 * no longer leads to its file. Fails with a `UnixError`. Cancelable.
 */
export function readdir(path: string): Thread<string[]> {
  checkPath("Unix.readdir", path);
  return runJob(native.readdirJob(path), "readdir", path);
}
