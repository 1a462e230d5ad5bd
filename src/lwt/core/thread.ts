/*
 * A guide to the core.
 *
 * A thread is a cell that is written once: it sleeps, then holds a value or an error. Three ideas make it work.
 *
 * Waiters point forward. A sleeping thread has a list of waiters. Finishing it detaches that list, and the scheduler
 * (scheduler.ts) runs it in a loop, so a chain of any length takes constant stack. The result of `bind` is its own
 * waiter: a link of a chain costs one object. Every other waiter is a `Watch`.
 *
 * Causes point backward. A sleeping thread knows what it waits for. Cancellation (cancel.ts) walks those pointers down
 * to the waits that can be given up and fails them; from there the failure travels forward like any other.
 *
 * Threads merge. When a `bind` callback gives a sleeping thread, that thread and the result of the `bind` can only ever
 * finish together. The inner one hands its waiters and its cause to the outer one and becomes an alias of it, so an
 * endless loop keeps one thread alive, not one a turn. Read a thread's state only through `root`.
 */
import { InvalidArgument, misuse } from "./errors.js";
import { capture, type Storage } from "./storage.js";
import { tracer } from "./tracer.js";
import { markSeen, noteFailure } from "./unhandled.js";
import type { Request } from "./cancel.js";

/** What a callback may give where a thread is wanted. */
export type Awaitable<T> = Thread<T> | PromiseLike<T>;

/** How a thread ended. */
export type Outcome = "Return" | "Fail";

/** A wait that can be given up: a place in a queue, a timer, a job. A thread that has one as its cause is cancelable. */
export interface Claim {
  /**
   * Gives the wait up. Called at most once, in the middle of a cancellation: it must not throw, and may run users' code
   * only through `afterCancel`.
   */
  withdraw(): void;
}

/** The cause of a thread that waits on others in its own way: a join, a race, a generator. */
export interface Relay {
  awaited(): readonly Thread<unknown>[];
  /** Learns of a cancellation that is passing through, and gives the request to pass on. */
  relay(request: Request): Request;
}

/** `undefined` is a wait that only its wakener can end. */
export type Cause = Thread<unknown> | Claim | Relay | undefined;

/** A list of waiters is its first member. `next` ends in `undefined`; the `previous` of the first is the last. */
export type Waiters = Thread<unknown> | Watch | undefined;

export type Callback = (input: never) => unknown;

/** Asks nothing of a value. It is there to be printed when the compiler refuses a `yield*`. */
interface Hint<Text> {
  readonly [hint]?: Text;
}
declare const hint: unique symbol;

/** Makes `yield* promise` throw an error that names the mend, in place of the engine's. */
function refusingYield<T>(promise: Promise<T>, method: string, mend: string): Promise<T> {
  return Object.defineProperty(promise, Symbol.iterator, {
    value() {
      throw new TypeError(`thread.${method} gives a promise, which yield* cannot wait for. Use ${mend}`);
    },
  });
}

/**
 * A computation that is asleep, has returned a `T`, or has failed. It can be awaited, and `yield*`ed in `Lwt.gen`.
 *
 * It differs from a promise in three ways: it can be canceled, its state can be read, and it wakes its waiters at once.
 * `await` gives up cancellation, thread storage and that synchronous wake-up, so use it at the edges of a program.
 */
export class Thread<out T> implements PromiseLike<T> {
  /** @internal */
  state: "Sleep" | Outcome | "Merged";
  /** @internal The result, or the thread merged into. While asleep, a cancellation request held for later, if any. */
  result: unknown;
  /** @internal Dropped on finishing, so that a result does not keep its history alive. */
  cause: Cause;
  /** @internal */
  waiters: Waiters = undefined;

  // The rest is the thread as a waiter on its cause. It outlives a merge, and is dropped once the callback has run.
  /** @internal */
  kind: "Lwt.bind" | "Lwt.map" | "Lwt.catch" | "Lwt.tryBind" = "Lwt.bind";
  /** @internal For `tryBind`, the callbacks for a value and for an error. */
  callback: Callback | readonly [Callback, Callback] | undefined = undefined;
  /** @internal */
  storage: Storage = undefined;
  /** @internal */
  next: Waiters = undefined;
  /** @internal */
  previous: Waiters = undefined;

  /** @internal */
  constructor(state: "Sleep" | Outcome, result: unknown, cause: Cause) {
    this.state = state;
    this.result = result;
    this.cause = cause;
  }

  /**
   * @internal With `value` and `reason`, how React's `use` reads a thenable without waiting for it. React writes these
   * three only on one that has no `status`.
   */
  get status(): "pending" | "fulfilled" | "rejected" {
    const { state } = root(this);
    return state === "Sleep" ? "pending" : state === "Fail" ? "rejected" : "fulfilled";
  }

  /** @internal */
  get value(): unknown {
    const { state, result } = root(this);
    return state === "Return" ? result : undefined;
  }

  /** @internal */
  get reason(): unknown {
    const { state, result } = root(this);
    if (state !== "Fail") return undefined;
    markSeen(result);
    return result;
  }

  /** As on a promise. The result is a native promise, which cannot be canceled. */
  then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return new Promise<T>((resolve, reject) => {
      const deliver = (finished: Thread<unknown>): void => unwrap(finished, resolve, reject);
      const thread = root(this);
      if (thread.state === "Sleep") watch(thread, deliver);
      else deliver(thread);
    }).then(onValue, onError);
  }

  /** As on a promise. To stay among threads, use `Lwt.catch`. */
  catch<B = never>(
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<T | B> & Hint<"For yield*, use Lwt.catch"> {
    return refusingYield(this.then(undefined, onError), "catch", "Lwt.catch");
  }

  /** As on a promise. To stay among threads, use `Lwt.finalize`. */
  finally(onEnd?: (() => void) | null): Promise<T> & Hint<"For yield*, use Lwt.finalize"> {
    return refusingYield(this.then().finally(onEnd), "finally", "Lwt.finalize");
  }

  /** Serves `yield* thread` in `Lwt.gen`. */
  [Symbol.iterator](): Iterator<Suspension, T, unknown> {
    return new Suspension(this) as Iterator<Suspension, T, unknown>;
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](
    depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    const { state, result: value } = root(this);
    if (state === "Sleep") return "Thread <Sleep>";
    if (state === "Fail") markSeen(value);
    const shown = value instanceof Error ? String(value) : inspect(value, { ...options, depth: depth - 1 });
    return `Thread <${state} ${shown}>`;
  }
}

/**
 * What `yield* thread` hands to `Lwt.gen` when the thread is asleep. It is the iterator and the iterator's result at
 * once, so a `yield*` costs one object, and one on a finished thread never leaves the generator.
 */
export class Suspension {
  declare protected readonly nominal: never;
  /** @internal */
  readonly thread: Thread<unknown>;
  /** @internal */
  done = false;
  /** @internal */
  value: unknown = undefined;

  /** @internal */
  constructor(thread: Thread<unknown>) {
    this.thread = thread;
  }

  /** @internal */
  next(): this {
    const { state, result: value } = root(this.thread);
    if (state === "Return") {
      this.done = true;
      this.value = value;
    } else if (state === "Sleep" && this.value === undefined) this.value = this;
    else throwAtYield(this.thread);
    return this;
  }
}

function throwAtYield(thread: Thread<unknown>): never {
  const { state, result: value } = root(thread);
  if (state === "Sleep")
    throw new InvalidArgument("A thread is not a collection: it can be iterated only by yield* inside Lwt.gen");
  tracer?.throwing(value);
  markSeen(value);
  throw value;
}

/** A waiter that calls a function with the finished thread. */
export class Watch implements Claim {
  /** When a thread is canceled, its "onCancel" watches run before its other waiters. */
  kind: "watch" | "onCancel" = "watch";
  /** `undefined` once withdrawn, since by then the watch may be in the scheduler's queue. */
  callback: ((finished: Thread<unknown>) => void) | undefined;
  storage: Storage;
  cause: Thread<unknown> | undefined = undefined;
  next: Waiters = undefined;
  previous: Waiters = undefined;

  /** One that `isAside` does the library's own work, in no one's context. */
  constructor(callback: (finished: Thread<unknown>) => void, isAside = false) {
    this.storage = isAside ? undefined : capture();
    this.callback = callback;
  }

  /** Leaves nothing behind on the watched thread. */
  withdraw(): void {
    const thread = this.callback && this.cause && root(this.cause);
    this.callback = undefined;
    if (thread?.state !== "Sleep") return;
    const first = thread.waiters!;
    (this.next ?? first).previous = this.previous;
    if (this === first) thread.waiters = this.next;
    else this.previous!.next = this.next;
    this.cause = this.next = this.previous = undefined;
  }
}

/** The thread that holds the state of `thread`. */
export function root<T>(thread: Thread<T>): Thread<T> {
  return thread.state === "Merged" ? rootOfMerged(thread) : thread;
}

/** Shortens the path that it walks. */
function rootOfMerged<T>(thread: Thread<T>): Thread<T> {
  let top = thread;
  while (top.state === "Merged") top = top.result as Thread<T>;
  while (thread !== top) {
    const parent = thread.result as Thread<T>;
    thread.result = top;
    thread = parent;
  }
  return top;
}

/** The root of a caller's argument, which must be a thread. */
export function checkThread<T>(who: string, thread: Thread<T>): Thread<T> {
  return thread instanceof Thread ? root(thread) : refuseThread(who, thread);
}

function refuseThread(who: string, thread: unknown): never {
  throw misuse(who, "a thread", thread, isThenable(thread) ? "Convert a promise with Lwt.from" : undefined);
}

export function isThread(value: unknown): value is Thread<unknown> {
  return value instanceof Thread;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

export function concat(front: Waiters, back: Waiters): Waiters {
  return front === undefined ? back : back === undefined ? front : link(front, back);
}

function link(front: Thread<unknown> | Watch, back: Thread<unknown> | Watch): Waiters {
  const last = front.previous!;
  last.next = back;
  front.previous = back.previous;
  back.previous = last;
  return front;
}

/** Makes `waiter` the last to wait on `thread`, a sleeping root. */
export function enlist(thread: Thread<unknown>, waiter: Thread<unknown> | Watch): void {
  waiter.cause = thread;
  waiter.previous = waiter;
  thread.waiters = concat(thread.waiters, waiter);
}

/** Calls `callback` when `thread`, a sleeping root, has finished. */
export function watch(thread: Thread<unknown>, callback: (finished: Thread<unknown>) => void): Watch {
  const waiter = new Watch(callback);
  enlist(thread, waiter);
  return waiter;
}

/** Hands the result of `finished`, a root, to one of two functions. */
export function unwrap<T, R>(finished: Thread<unknown>, onValue: (value: T) => R, onError: (error: unknown) => R): R {
  const { state, result: value } = finished;
  if (state === "Return") return onValue(value as T);
  markSeen(value);
  return onError(value);
}

export function returned<T>(value: T): Thread<T> {
  return new Thread("Return", value, undefined);
}

export function failed(error: unknown): Thread<never> {
  const thread = new Thread<never>("Fail", error, undefined);
  tracer?.failing(thread, error);
  noteFailure(thread, error);
  return thread;
}

export function sleeping<T>(cause: Cause): Thread<T> {
  const thread = new Thread<T>("Sleep", undefined, cause);
  tracer?.made(thread);
  return thread;
}

/** A finished thread never changes, so all that return nothing can be this one. */
export const unit: Thread<void> = /* @__PURE__ */ returned(undefined);

/** What to wait for after a hook, which is free to give anything: its thread or promise, if it gave one. */
export function orUnit(result: unknown): Awaitable<unknown> {
  return isThenable(result) ? result : unit;
}

/** The claim of a wait that leaves nothing to undo. */
export const NOTHING_TO_UNDO: Claim = { withdraw() {} };
