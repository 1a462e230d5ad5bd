/*
 * Calls that take a path. Each is a job, and fails with a `UnixError`. Canceling one settles at once, but cannot call
 * back a job that has begun.
 */
import { Lwt, Stream } from "../../lwt/index.js";
import { misuse, type Thread } from "../../lwt/internal.js";
import { openFlags } from "../builtins.js";
import { checkChoices, checkOffset, checkOwner, checkPath, checkPerm, UnixError } from "../errors.js";
import { discard, onPath } from "./calls.js";
import { readdir } from "./files.js";

const PERMISSIONS = ["R_OK", "W_OK", "X_OK", "F_OK"] as const;

/** The right to read, write or execute a file, or its mere existence. */
export type AccessPermission = (typeof PERMISSIONS)[number];

function onTwoPaths(name: string, path: string, dest: string): Thread<void> {
  checkPath(`Unix.${name}`, dest);
  const done = discard(onPath(name, path, 0, 0, Buffer.from(dest)));
  return Lwt.catch(
    () => done,
    (error) => Lwt.fail(error instanceof UnixError ? new UnixError(error.errno, name, path, dest) : error),
  );
}

/** Makes a directory, with `perm` less the umask. Its parent must exist. If canceled, it may still be made. */
export function mkdir(path: string, perm = 0o777): Thread<void> {
  return discard(onPath("mkdir", path, checkPerm("Unix.mkdir", perm)));
}

/** Makes a named pipe, with `perm` less the umask. If canceled, it may still be made. */
export function mkfifo(path: string, perm = 0o666): Thread<void> {
  return discard(onPath("mkfifo", path, checkPerm("Unix.mkfifo", perm)));
}

/** Removes an empty directory. If canceled, it may still be removed. */
export function rmdir(path: string): Thread<void> {
  return discard(onPath("rmdir", path));
}

/** Removes a name that is not a directory's. If canceled, it may still be removed. */
export function unlink(path: string): Thread<void> {
  return discard(onPath("unlink", path));
}

/** Moves `path` to `dest` in one step, replacing what is there. If canceled, it may still be moved. */
export function rename(path: string, dest: string): Thread<void> {
  return onTwoPaths("rename", path, dest);
}

/** Makes `dest` another name of the file at `path`. If canceled, it may still be made. */
export function link(path: string, dest: string): Thread<void> {
  return onTwoPaths("link", path, dest);
}

/** Makes `dest` a symbolic link to `target`, which need not exist. If canceled, it may still be made. */
export function symlink(target: string, dest: string): Thread<void> {
  return onTwoPaths("symlink", target, dest);
}

/** The target of a symbolic link, decoded as `readdir` decodes names. Cancelable. */
export function readlink(path: string): Thread<string> {
  return Lwt.map(String, onPath<Buffer>("readlink", path));
}

/** The absolute path, free of links, `.` and `..`, of a file that exists. Cancelable. */
export function realpath(path: string): Thread<string> {
  return Lwt.map(String, onPath<Buffer>("realpath", path));
}

/** Cuts a file to `length` bytes, or extends it with zeros. If canceled, that may still happen. */
export function truncate(path: string, length: number): Thread<void> {
  return discard(onPath("truncate", path, checkOffset("Unix.truncate", "a length", length)));
}

/** Sets the permissions of a file. If canceled, they may still be set. */
export function chmod(path: string, perm: number): Thread<void> {
  return discard(onPath("chmod", path, checkPerm("Unix.chmod", perm)));
}

/** Sets the owner and the group of a file; -1 keeps one as it is. If canceled, they may still be set. */
export function chown(path: string, uid: number, gid: number): Thread<void> {
  return discard(onPath("chown", path, checkOwner("Unix.chown", uid), checkOwner("Unix.chown", gid)));
}

function microseconds(time: number): number {
  if (typeof time === "number" && Math.abs(time) <= 8.64e15) return Math.round(time * 1000);
  throw misuse("Unix.utimes", "a time in milliseconds since 1970", time);
}

/** Sets when a file was last read and written, in milliseconds since 1970. If canceled, they may still be set. */
export function utimes(path: string, atime: number, mtime: number): Thread<void> {
  return discard(onPath("utimes", path, microseconds(atime), microseconds(mtime)));
}

/** Returns if the process's real user has all of `permissions` on a file, and fails otherwise. Cancelable. */
export function access(path: string, permissions: Iterable<AccessPermission> = ["F_OK"]): Thread<void> {
  return discard(onPath("access", path, checkChoices("Unix.access", permissions, PERMISSIONS, openFlags)));
}

/** The names that `readdir` gives, as a stream. The directory is read, whole, when the first is wanted. */
export function filesOfDirectory(path: string): Stream.Stream<string> {
  checkPath("Unix.filesOfDirectory", path);
  let names: Iterator<string, undefined> | undefined;
  function next(): Thread<string | Stream.End> {
    if (names) return Lwt.return(names.next().value ?? Stream.END);
    return Lwt.bind(readdir(path), (all) => {
      names = all.values();
      return next();
    });
  }
  return Stream.from<string>(next, { cancelable: true });
}
