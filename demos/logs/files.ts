/*
 * The lines of a file: up to its end, or followed by its name as `tail -F` does.
 *
 * A file that is renamed or removed is still read, until a new file with its name has bytes; the old one is finished
 * first. One that shrinks, or whose first bytes change, is read again from the start, and the totals go on. The NUL
 * padding that `copytruncate` leaves is skipped. A last line with no end waits; if it parses and nothing comes for 3
 * seconds, it is counted as it stands.
 */
import { getSystemErrorMap } from "node:util";
import { Lwt, Stream, type Thread } from "lwt-ts";
import { Unix } from "lwt-ts/unix";
import { UserError } from "../common/cli.js";
import { Changes } from "./changes.js";
import { GZIP_MAGIC } from "./gzip.js";
import { linesOf, type Line, type Read } from "./lines.js";

/** A file that no longer starts with the same bytes has been written anew, whatever its size. */
const HEAD = 256;

/** `thread`, with a failed system call put in words for the user. */
function explained<T>(name: string, thread: Thread<T>): Thread<T> {
  return Lwt.catch(
    () => thread,
    (error) => {
      if (!(error instanceof Unix.UnixError)) throw error;
      const cause = error.code === "EISDIR" ? "it is a directory" : getSystemErrorMap().get(error.errno)?.[1];
      throw new UserError(`cannot read ${name}: ${cause ?? error.code}`);
    },
  );
}

/** The lines of what is open at `fd`, up to its end, where it is closed. */
export function linesOfFd(name: string, fd: Unix.FileDescr): Stream.Stream<Line> {
  return linesOf(name, (...range) => explained(name, Unix.read(fd, ...range)), { close: () => Unix.close(fd) });
}

/** Opens `path` now, so that a wrong name is told at once. Only a regular file is followed, and no archive. */
export const linesOfPath = Lwt.fn(function* (path: string, follow: boolean): Lwt.Steps<Stream.Stream<Line>> {
  const fd = yield* explained(path, Unix.open(path));
  const { kind } = yield* Unix.fstat(fd);
  if (kind === "S_DIR") throw new UserError(`cannot read ${path}: it is a directory. Name the log files in it`);
  const mayGrow = follow && kind === "S_REG" && !(yield* startsWith(fd, Buffer.from(GZIP_MAGIC, "hex")));
  return mayGrow ? followed(path, fd) : linesOfFd(path, fd);
});

/** The lines of `fd`, and of every file that takes its place. */
function followed(path: string, fd: Unix.FileDescr): Stream.Stream<Line> {
  /** The file that has taken over the name. */
  let successor: Unix.FileDescr | undefined;
  const changes = new Changes(path);

  /** Reads one life of the file. It waits for more at the end, and gives 0 only after a rotation or a truncation. */
  function life(): Read {
    let position = 0;
    let head = Buffer.alloc(0);
    let isOver = false;
    return Lwt.fn(function* (buffer, offset, length) {
      while (!isOver) {
        const count = yield* Unix.pread(fd, buffer, position, offset, length);
        const isRewritten = !(yield* startsWith(fd, head));
        if (count > 0 && !isRewritten) {
          const wanted = Math.min(count, HEAD - head.length);
          if (wanted > 0) head = Buffer.concat([head, buffer.subarray(offset, offset + wanted)]);
          position += count;
          changes.reset();
          return count;
        }
        isOver = isRewritten || successor !== undefined || (yield* Unix.fstat(fd)).size < position;
        // With a successor found, the loop still reads the old file to its end.
        if (!isOver && !(successor = yield* openSuccessor(path, fd))) yield* changes.wait();
      }
      return 0;
    });
  }

  const nextLife = Lwt.fn(function* (): Lwt.Steps<Stream.Stream<Line>> {
    if (successor) {
      yield* Unix.close(fd);
      [fd, successor] = [successor, undefined];
    }
    changes.reset();
    const read = life();
    return linesOf(path, (...range) => explained(path, read(...range)), { isEndless: true });
  });
  function onRelease(): Thread<void> {
    changes.reset();
    return Lwt.join([fd, successor ?? fd].map((each) => Unix.close(each)));
  }
  return Stream.concat(Stream.from(nextLife, { onRelease }));
}

function* startsWith(fd: Unix.FileDescr, head: Buffer): Lwt.Steps<boolean> {
  const now = Buffer.alloc(head.length);
  return (yield* Unix.pread(fd, now, 0)) === head.length && now.equals(head);
}

/** Opens the file that has replaced `fd` at `path`, once it has bytes: until then, the server may write to the old one. */
function* openSuccessor(path: string, fd: Unix.FileDescr): Lwt.Steps<Unix.FileDescr | undefined> {
  try {
    const [old, named] = yield* Lwt.all([Unix.fstat(fd), Unix.stat(path)]);
    const isNew = named.ino !== old.ino || named.dev !== old.dev;
    return isNew && named.kind === "S_REG" && named.size > 0 ? yield* Unix.open(path) : undefined;
  } catch (error) {
    // In the middle of a rotation the name is absent, or its file has not got its permissions yet.
    if (error instanceof Unix.UnixError) return undefined;
    throw error;
  }
}
