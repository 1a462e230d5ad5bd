import { Lwt } from "../../lwt/index.js";
import { checkIterable, misuse, type Thread } from "../../lwt/internal.js";
import { native, nativeAs, READABLE, WRITABLE, type Direction } from "../addon.js";
import { AGAIN, checkRange, isErrno } from "../errors.js";
import { forgetUnread } from "./calls.js";
import { BUSY, checkDescriptor, type Attempt, type Descriptor, type FileDescr } from "./descriptor.js";

const calls = nativeAs<
  Record<"readv" | "writev", (fd: number, buffers: Uint8Array[], isSharedSocket: boolean) => number> &
    Record<"recv" | "send", (fd: number, buffer: Uint8Array, offset: number, length: number, flags: 0) => number>
>();

/** A job works on its own copy of the bytes, so it takes no more than is likely to be used. */
function jobBytes({ kind }: Descriptor): number {
  return kind === "file" ? 1 << 20 : 1 << 16;
}

function isReady({ fd, kind }: Descriptor, direction: Direction): boolean {
  return kind === "file" || native.isReady(fd, direction, 0);
}

/** The job reads for the descriptor, not for one reader, so what it brings is kept if that reader has gone. */
function readByJob(source: Descriptor, buffer: Uint8Array, offset: number, length: number): number {
  if (source.unread === undefined) {
    if (source.isBusy(READABLE)) return BUSY;
    // On macOS a FIFO is ready for its end only once, though every read would give it.
    if (!source.isAtEnd && !isReady(source, READABLE)) return AGAIN;
    const cached = source.kind === "file" ? native.readCached(source.fd, buffer, offset, length) : 0;
    if (cached > 0) return cached;
    return source.occupy(READABLE, native.readJob(source.fd, Math.min(length, jobBytes(source))), (result) => {
      source.isAtEnd = result === 0;
      if (isErrno(result)) source.noteError(result);
      // The end of a file is not worth keeping: the file may have grown by the next read.
      const isStale = result === 0 && source.kind === "file" && !source.isAwaited(READABLE);
      if (result !== AGAIN && !isStale) source.unread = result;
    });
  }
  return takeUnread(source, buffer, offset, length);
}

/** Hands over what a read job has brought, which must be something. With `isPeek`, bytes are also kept. */
export function takeUnread(
  source: Descriptor,
  buffer: Uint8Array,
  offset: number,
  length: number,
  isPeek = false,
): number {
  const unread = source.unread!;
  if (typeof unread === "number") {
    source.unread = undefined;
    return unread;
  }
  const count = Math.min(length, unread.length);
  buffer.set(unread.subarray(0, count), offset);
  if (!isPeek) source.unread = count < unread.length ? unread.subarray(count) : undefined;
  return count;
}

function writeByJob(sink: Descriptor, buffer: Uint8Array, offset: number, length: number): Attempt {
  let outcome: number | undefined;
  return () => {
    const last = outcome;
    outcome = undefined;
    if (last !== undefined && (last !== AGAIN || !isReady(sink, WRITABLE))) return last;
    if (sink.isBusy(WRITABLE)) return BUSY;
    const rewind = sink.kind === "file" ? forgetUnread(sink) : 0;
    const job = native.writeJob(sink.fd, buffer, offset, Math.min(length, jobBytes(sink)), rewind);
    return sink.occupy(WRITABLE, job, (result) => (outcome = result));
  };
}

// Each attempt asks afresh whether its descriptor blocks: it does from the moment that a child is given it.

export function readFrom(source: Descriptor, buffer: Uint8Array, offset: number, length: number): Thread<number> {
  function attempt(): number {
    if (!source.blocking) return native.read(source.fd, buffer, offset, length);
    // A job would cut a message to the size of a reader that may be gone by then.
    if (source.sharedSocket === "messages") return calls.recv(source.fd, buffer, offset, length, 0);
    return readByJob(source, buffer, offset, length);
  }
  return source.perform(READABLE, "read", length === 0 ? () => 0 : attempt);
}

export function writeTo(sink: Descriptor, buffer: Uint8Array, offset: number, length: number): Thread<number> {
  let byJob: Attempt | undefined;
  function attempt(): number {
    if (!sink.blocking) return native.write(sink.fd, buffer, offset, length);
    if (sink.sharedSocket) return calls.send(sink.fd, buffer, offset, length, 0);
    return (byJob ??= writeByJob(sink, buffer, offset, length))();
  }
  return sink.perform(WRITABLE, "write", length === 0 ? () => 0 : attempt);
}

/**
 * Reads at most `length` bytes into `buffer` at `offset`, and gives how many: 0 at the end of the input. Fails with a
 * `UnixError`. A canceled read leaves the buffer alone, and its bytes go to the next read.
 *
 * A connection that was reset, refused or timed out never reads as ended. Reads give the bytes that did arrive and then
 * fail with that error, every time, even if a write met it first.
 */
export function read(fd: FileDescr, buffer: Uint8Array, offset = 0, length?: number): Thread<number> {
  return readFrom(checkDescriptor("Unix.read", fd), buffer, offset, checkRange("Unix.read", buffer, offset, length));
}

/**
 * Writes at most `length` bytes of `buffer` from `offset`, and gives how many, which may be fewer. Fails with a
 * `UnixError`. A write that is canceled while it waits for room writes nothing. On a file, or a pipe or device that
 * is shared, one that a job has already taken up cannot be called back: it lands, ahead of any later write.
 */
export function write(fd: FileDescr, buffer: Uint8Array, offset = 0, length?: number): Thread<number> {
  return writeTo(checkDescriptor("Unix.write", fd), buffer, offset, checkRange("Unix.write", buffer, offset, length));
}

/** The buffers that are not empty, and the sum of their lengths. */
function checkBuffers(who: string, buffers: Iterable<Uint8Array>): [parts: Uint8Array[], length: number] {
  checkIterable(who, buffers);
  const parts = [...buffers];
  let length = 0;
  for (const part of parts) {
    if (!(part instanceof Uint8Array)) throw misuse(who, "a list of Uint8Arrays", part);
    length += part.length;
  }
  return [parts.filter((part) => part.length > 0), length];
}

/** One `read` that fills `buffers` in order, and gives the count over all of them. It fails and is canceled alike. */
export function readv(fd: FileDescr, buffers: Iterable<Uint8Array>): Thread<number> {
  const source = checkDescriptor("Unix.readv", fd);
  const [parts, length] = checkBuffers("Unix.readv", buffers);
  let whole: Buffer | undefined;
  function attempt(): number {
    const isMessage = source.sharedSocket === "messages";
    if (!source.blocking || isMessage || length === 0) return calls.readv(source.fd, parts, isMessage);
    whole ??= Buffer.allocUnsafe(Math.min(length, jobBytes(source)));
    const count = readByJob(source, whole, 0, whole.length);
    for (let index = 0, done = 0; done < count; index++) done += whole.copy(parts[index]!, 0, done, count);
    return count;
  }
  return source.perform(READABLE, "readv", attempt);
}

/** One `write` of `buffers` in order, which gives the count over all of them. It fails and is canceled alike. */
export function writev(fd: FileDescr, buffers: Iterable<Uint8Array>): Thread<number> {
  const sink = checkDescriptor("Unix.writev", fd);
  const [parts, length] = checkBuffers("Unix.writev", buffers);
  let byJob: Attempt | undefined;
  function attempt(): number {
    const isSocket = sink.sharedSocket !== undefined;
    if (!sink.blocking || isSocket || length === 0) return calls.writev(sink.fd, parts, isSocket);
    const size = Math.min(length, jobBytes(sink));
    return (byJob ??= writeByJob(sink, Buffer.concat(parts, size), 0, size))();
  }
  return sink.perform(WRITABLE, "writev", attempt);
}

function waitFor(target: Descriptor, direction: Direction): Thread<void> {
  function attempt(): number {
    if (direction === READABLE && (target.unread ?? target.unaccepted) !== undefined) return 0;
    if (target.isBusy(direction)) return BUSY;
    return isReady(target, direction) ? 0 : AGAIN;
  }
  return Lwt.map(() => {}, target.perform(direction, "poll", attempt));
}

/** Waits until a read would not have to: there is data, the end, or an error. Takes nothing. Cancelable. */
export function waitRead(fd: FileDescr): Thread<void> {
  return waitFor(checkDescriptor("Unix.waitRead", fd), READABLE);
}

/** Waits until a write would not have to: there is room, or an error. Cancelable. */
export function waitWrite(fd: FileDescr): Thread<void> {
  return waitFor(checkDescriptor("Unix.waitWrite", fd), WRITABLE);
}
