/*
 * Every operation on a descriptor is an attempt: a function that does the whole operation now, or does nothing and says
 * what it is waiting for. Attempts that must wait stand in a queue, one for each direction, and are made again when the
 * descriptor is ready or its job has ended. Since nothing is ever half done, leaving the queue loses nothing.
 */
import { Lwt } from "../../lwt/index.js";
import { misuse, realTimeline, reject, resolve, sleeping, unit, type Thread } from "../../lwt/internal.js";
import { native, READABLE, STREAM, WRITABLE, type Direction, type Job, type Result } from "../addon.js";
import { AGAIN, BAD_DESCRIPTOR, UnixError } from "../errors.js";
import { watch, type Registration, type Watcher } from "../loop/engine.js";
import { collect, runJob, whenDone } from "../loop/jobs.js";
import { hold, HoldingQueue, release } from "../loop/loop.js";
import { realPause } from "../loop/real-time.js";
import { Closing } from "./closing.js";
import { isLoss, readsBytes } from "./connection-loss.js";

/**
 * How a descriptor is kept from blocking the loop.
 * - `nonblocking`: it is ours alone and has O_NONBLOCK, so system calls are made directly.
 * - `blocking`: a pipe, socket or device whose flags are not ours to change. Jobs make the calls, once it is ready,
 *   except those that a socket can be told not to wait in.
 * - `file`: readiness means nothing. Jobs make the calls, one at a time, since they share an offset.
 */
export type Kind = "nonblocking" | "blocking" | "file";

/** Gives a count, another `-errno`, or what to wait for: `AGAIN` readiness, `BUSY` the descriptor's job, `LATER` time. */
export type Attempt = () => number;
export const BUSY = -0x10000;
export const LATER = -0x10001;
const LATER_PAUSE = 5;

/** Closing gives a write that a job has taken up this many milliseconds to land. After that it is stuck, and is ended. */
const LAST_WRITE_PATIENCE = 100;

/** After this many operations without a wait, the next waits for a turn, or a busy descriptor would starve timers. */
const LONGEST_STREAK = 64;

const OPEN = { kind: "open" } as const;

/** One direction of a descriptor. */
class Side extends HoldingQueue<number, { readonly syscall: string; readonly attempt: Attempt }> {
  job: Job<unknown> | undefined = undefined;
}

class ReadingSide extends Side {
  private readonly fd: number;

  constructor(fd: number) {
    super();
    this.fd = fd;
  }

  override remove(place: Parameters<Side["remove"]>[0]): void {
    super.remove(place);
    if (this.job !== undefined) this.dismissJob(this.job);
  }

  /**
   * A job that went on waiting for no one would take what is meant for another process. One that has its input is left
   * to fetch it, so that where those bytes go does not depend on how soon its thread started.
   */
  private dismissJob(job: Job<unknown>): void {
    if (this.job !== job || this.size > 0 || native.isFile(this.fd)) return;
    if (!native.isReady(this.fd, READABLE, 0)) native.interruptJob(job);
    else Lwt.onSuccess(realTimeline.sleep(LATER_PAUSE), () => this.dismissJob(job));
  }
}

/** The machinery of a `FileDescr`. */
export class Descriptor implements Watcher {
  readonly fd: number;
  readonly path: string | undefined;
  directions = 0;
  reading: Registration | undefined = undefined;
  writing: Registration | undefined = undefined;
  /** An aborted descriptor is still open in the kernel, but every operation on it fails with `error`. */
  state: { kind: "open" | "closed" } | { kind: "aborted"; error: unknown } = OPEN;
  /** The result of a read job that no reader has taken yet. */
  unread: Result<Uint8Array> | undefined = undefined;
  /** The same for an accept job. */
  unaccepted: Result<[fd: number, peer: unknown]> | undefined = undefined;
  /** The last read job met the end of the input. */
  isAtEnd = false;
  /** The `-errno` with which its connection was lost, or 0. */
  loss = 0;
  private knownKind: Kind | undefined;
  private knownSocketType: number | undefined = undefined;
  /** Once there is a `dup`: all that have the same flags as this one, itself included. */
  private copies: Set<Descriptor> | undefined = undefined;
  private readonly readers: Side;
  private readonly writers = new Side();
  private streak = 0;
  /** While one direction of a file is being served, the other, which has the right to the next job. */
  private favored: Direction | undefined = undefined;
  private readonly closing = new Closing();
  /** Once closed, the thread that waits for the last job to end. */
  private idle: Thread<void> = unit;

  /** Without a `kind`, the descriptor is inherited, and is not looked at until it is used. */
  constructor(fd: number, kind?: Kind, path?: string) {
    this.fd = fd;
    this.readers = new ReadingSide(fd);
    this.knownKind = kind;
    this.path = path;
  }

  get kind(): Kind {
    return (this.knownKind ??= native.isFile(this.fd) ? "file" : "blocking");
  }

  get blocking(): boolean {
    return this.kind !== "nonblocking";
  }

  /** If it is a socket of the kind `blocking`, what it carries. */
  get sharedSocket(): "bytes" | "messages" | undefined {
    const type = this.kind === "blocking" ? (this.knownSocketType ??= native.socketType(this.fd)) : -1;
    return type < 0 ? undefined : type === STREAM ? "bytes" : "messages";
  }

  /** The descriptor for `fd`, which is a `dup` of this one. */
  copy(fd: number): Descriptor {
    const copy = new Descriptor(fd, this.kind, this.path);
    copy.loss = this.loss;
    copy.copies = (this.copies ??= new Set([this])).add(copy);
    return copy;
  }

  /** A child that gets it needs O_NONBLOCK off. Every copy has that same flag, so from now on they all may block. */
  share(): void {
    if (this.blocking) return;
    for (const copy of this.copies ?? [this]) {
      const { directions } = copy;
      watch(copy, 0);
      copy.knownKind = "blocking";
      // The waiters then try to watch it themselves, and fail with the reason.
      if (watch(copy, directions) < 0) copy.onReady(directions);
    }
  }

  /** Remembers `-errno`, which a call on it has given, if that was the loss of its connection. With 0, forgets. */
  noteError(errno: number): void {
    if (errno === 0 || isLoss(this.fd, errno)) for (const copy of this.copies ?? [this]) copy.loss = errno;
  }

  /** Makes `attempt`, after those that came before it, until it succeeds or fails. Cancelable. */
  perform(direction: Direction, syscall: string, attempt: Attempt): Thread<number> {
    if (this.state.kind !== "open") return Lwt.fail(this.refusal(syscall));
    const side = this.side(direction);
    if (side.size === 0) {
      const result = this.step(direction, syscall, attempt);
      if (result !== undefined) return result < 0 ? Lwt.fail(this.failure(result, syscall)) : Lwt.return(result);
    }
    return side.add({ syscall, attempt });
  }

  onReady(directions: number): void {
    // A watcher stays armed after its waiters have gone, since they mostly come back before it fires again.
    const wanted = (this.readers.size > 0 ? READABLE : 0) | (this.writers.size > 0 ? WRITABLE : 0);
    watch(this, this.directions & ~(directions & ~wanted));
    if (directions & READABLE) this.serve(READABLE);
    if (directions & WRITABLE) this.serve(WRITABLE);
  }

  isAwaited(direction: Direction): boolean {
    return this.side(direction).size > 0;
  }

  /** Whether a job in `direction` has to wait for another. */
  isBusy(direction: Direction): boolean {
    if (this.kind !== "file") return this.side(direction).job !== undefined;
    const givesWay = this.favored !== undefined && this.favored !== direction && this.isAwaited(this.favored);
    return givesWay || (this.readers.job ?? this.writers.job) !== undefined;
  }

  /** Keeps the descriptor open until `job` ends, whoever is canceled meanwhile. Then calls `done`, and tries again. */
  occupy<T>(direction: Direction, job: Job<T>, done: (result: Result<T>) => void): typeof BUSY {
    const side = this.side(direction);
    side.job = job;
    whenDone(job, (result) => {
      side.job = undefined;
      done(result);
      if (this.state.kind === "closed") return this.closeIfIdle();
      // The other direction of a file has the next turn, or a loop of reads would shut writes out.
      const other = direction === READABLE ? WRITABLE : READABLE;
      this.favored = other;
      this.serve(direction);
      this.favored = undefined;
      if (this.kind !== "file") return;
      this.serve(other);
      this.serve(direction);
    });
    return BUSY;
  }

  /** Does the loop's work for the writers of this descriptor alone, blocking for up to `timeout` milliseconds. */
  push(timeout: number): void {
    const job = this.writers.job ?? (this.kind === "file" ? this.readers.job : undefined);
    if (job !== undefined) return collect(job, timeout);
    native.isReady(this.fd, WRITABLE, timeout);
    this.serve(WRITABLE);
  }

  /** Only the first call can fail. Canceling the result does not stop the closing. */
  close(): Thread<void> {
    return this.closing.run(() => {
      this.state = { kind: "closed" };
      this.copies?.delete(this);
      watch(this, 0);
      hold();
      this.idle = sleeping(undefined);
      const closed = Lwt.bind(this.idle, () => this.closeNow());
      this.closeIfIdle();
      this.dismiss();
      if (this.writers.job !== undefined && this.kind !== "file") this.limitLastWrite(this.writers.job);
      return closed;
    });
  }

  abort(error: unknown): void {
    if (this.state.kind === "closed") return;
    this.state = { kind: "aborted", error };
    watch(this, 0);
    this.dismiss();
  }

  private limitLastWrite(job: Job<unknown>): void {
    const patience = realTimeline.sleep(LAST_WRITE_PATIENCE);
    Lwt.onSuccess(patience, () => this.writers.job === job && native.interruptJob(job));
    Lwt.onSuccess(this.idle, () => Lwt.cancel(patience));
  }

  /** While a job may still use the number, closing would let the kernel give it to another file. */
  private closeIfIdle(): void {
    if (this.readers.job === undefined && this.writers.job === undefined) resolve(this.idle, undefined);
  }

  private closeNow(): Thread<unknown> {
    release();
    this.unread = undefined;
    if (typeof this.unaccepted === "object") native.close(this.unaccepted[0]);
    this.unaccepted = undefined;
    if (this.blocking || native.closeMayWait(this.fd)) return runJob(native.closeJob(this.fd), "close", this.path);
    const status = native.close(this.fd);
    return status < 0 ? Lwt.fail(this.failure(status, "close")) : unit;
  }

  /** Fails every waiter, the descriptor being no longer open. */
  private dismiss(): void {
    for (const side of [this.readers, this.writers])
      for (let place; (place = side.shift());) reject(place.thread, this.refusal(place.data.syscall));
  }

  private side(direction: Direction): Side {
    return direction === READABLE ? this.readers : this.writers;
  }

  private failure(errno: number, syscall: string): UnixError {
    return new UnixError(errno, syscall, this.path);
  }

  /** The error of an operation, the descriptor being no longer open. */
  refusal(syscall: string): unknown {
    return this.state.kind === "aborted" ? this.state.error : this.failure(BAD_DESCRIPTOR, syscall);
  }

  /** Gives the result of `attempt`, or else `undefined`, having seen to it that `serve` will be called. */
  private step(direction: Direction, syscall: string, attempt: Attempt): number | undefined {
    if (++this.streak > LONGEST_STREAK) {
      Lwt.onSuccess(realPause(), () => this.serve(direction));
      return undefined;
    }
    const result = attempt();
    if (result > 0) return result;
    if (result === 0) return this.loss !== 0 && readsBytes(syscall) ? this.loss : 0;
    if (result === LATER) Lwt.onSuccess(realTimeline.sleep(LATER_PAUSE), () => this.serve(direction));
    else if (result !== AGAIN && result !== BUSY) {
      this.noteError(result);
      return result;
    }
    this.streak = 0;
    const status = watch(this, result === AGAIN ? this.directions | direction : this.directions & ~direction);
    return status < 0 ? status : undefined;
  }

  private serve(direction: Direction): void {
    const side = this.side(direction);
    this.streak = 0;
    // A waiter that finds the queue empty makes its own first attempt, so the loop ends with the last one here now.
    for (let more = true, place; more && this.state.kind === "open" && (place = side.first);) {
      let result: number | undefined;
      let error: unknown;
      try {
        result = this.step(direction, place.data.syscall, place.data.attempt);
        if (result === undefined) return;
        if (result < 0) error = this.failure(result, place.data.syscall);
      } catch (thrown) {
        error = thrown;
      }
      side.remove(place);
      more = side.size > 0;
      if (error === undefined) resolve(place.thread, result!);
      else reject(place.thread, error);
    }
  }
}

/**
 * An open file, pipe, socket or device. Disposing it closes it.
 *
 * On one descriptor, reads keep their order, and so do all the other calls. To order a read with another call, wait for
 * the first.
 *
 * A descriptor that was inherited, or given to a child, is **shared**: it stays in blocking mode for the other
 * process's sake. Calls on it do not block the loop either, but most run as jobs, which is slower. Writes on a shared
 * socket are made directly. What a canceled `read` or `accept` had already fetched from it goes to your next call, not
 * to the child.
 */
export class FileDescr implements AsyncDisposable {
  declare protected readonly nominal: never;
  /** @internal */
  readonly inner: Descriptor;

  /** @internal */
  constructor(inner: Descriptor) {
    this.inner = inner;
  }

  /** The kernel's number for it. Closing that number by other means is an error. */
  get fd(): number {
    return this.inner.fd;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.inner.close().then();
  }
}

export function checkDescriptor(who: string, fd: FileDescr): Descriptor {
  if (fd instanceof FileDescr) return fd.inner;
  throw misuse(who, "a file descriptor, such as Unix.open and Unix.pipe give", fd);
}
