import { loadAddon } from "./load-addon.js";

export const READABLE = 1;
export const WRITABLE = 2;
export type Direction = typeof READABLE | typeof WRITABLE;

/** An event of the private loop is `id * EVENT_KINDS + kind`. A kind below `JOB_DONE` is a set of directions. */
export const JOB_DONE = 4;
export const SIGNALED = 5;
export const NOTIFIED = 7;
export const EVENT_KINDS = 8;

/** Why Node's loop calls us. After `followHost(true)` the last three come once in each of its iterations. */
export const TURN = 0;
export const ENTER = 1;
export const PREPARE = 2;
export const LEAVE = 3;

/** Types of socket, by their places in the list of net/address.ts. */
export const STREAM = 0;
export const SEQPACKET = 2;

/** What a system call gives: a `T`, or `-errno`. */
export type Result<T> = T | number;

/** The number of a job that has been started, and will give a `Result<T>`. */
export type Job<T> = number & { readonly gives: T };

/** The functions of src/unix/native that the whole layer uses, file by file. */
interface Addon {
  /** The code is empty if libuv has none. */
  describeError(errno: number): [code: string, description: string];
  /** Frees its memory now, which leaves it empty. One that cannot be detached stays as it is. */
  freeBuffer(buffer: ArrayBufferLike): void;

  attach(onPhase: (phase: number) => void): void;
  followHost(wanted: boolean): void;
  iterate(timeout: number): number[];
  keepAlive(wanted: boolean): void;

  watch(fd: number, directions: number, blocking: boolean): number;
  /** Gives the number of a copy of `fd`, which is closed when `watch` is given no directions for it. */
  copyForWatching(fd: number): number;
  pollWatch(fd: number, directions: number): number;
  countWatchers(): number;

  catchSignal(signal: number): number;
  releaseSignal(signal: number): void;

  /** Blocks for up to `timeout`. Gives `undefined` if the job is still at work; otherwise its number is free again. */
  takeJob<T>(job: Job<T>, timeout: number): Result<T> | undefined;
  dropJob(job: Job<unknown>): void;
  /** If the job waits for another party, now or later, it gives `-EAGAIN` instead. */
  interruptJob(job: Job<unknown>): void;

  /** Makes a number that another thread made ours to close. */
  takeOver(fd: number): void;

  isFile(fd: number): boolean;
  /** `STREAM`, `SEQPACKET`, another number from 0 for another socket, or `-errno`. */
  socketType(fd: number): number;
  isReady(fd: number, direction: Direction, timeout: number): boolean;
  pipe(): Result<[number, number]>;
  dup(fd: number): number;
  read(fd: number, buffer: Uint8Array, offset: number, length: number): number;
  readCached(fd: number, buffer: Uint8Array, offset: number, length: number): number;
  write(fd: number, buffer: Uint8Array, offset: number, length: number): number;
  close(fd: number): number;
  closeMayWait(fd: number): boolean;
  readJob(fd: number, length: number): Job<Uint8Array | 0>;
  writeJob(fd: number, buffer: Uint8Array, offset: number, length: number, rewind: number): Job<number>;
  closeJob(fd: number): Job<number>;

  openJob(path: string, flags: number, permissions: number): Job<[fd: number, isFile: boolean]>;
  readdirJob(path: string): Job<string[]>;

  isatty(fd: number): boolean;
  terminalSize(fd: number): Result<[columns: number, rows: number]>;
  makeRaw(fd: number): Result<Uint8Array>;
  restoreTerminal(fd: number, saved: Uint8Array, offset: number, length: number): number;
}

export const native = loadAddon() as Addon;

/** The addon, as the functions that one part of the layer declares for its own C file. */
export function nativeAs<Calls>(): Calls {
  return native as Calls;
}
