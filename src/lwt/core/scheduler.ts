/*
 * Finishes threads and runs their waiters. There is no event loop here: whoever finishes a thread runs what that
 * enables, before returning. Two counters bound the stack; past a bound, work is put off until the stack has unwound,
 * and is still done before the outermost call returns.
 *
 * Rare cases have functions of their own, here and in thread.ts, because V8 inlines only so many bytes into a caller.
 */
import type { Request } from "./cancel.js";
import { Canceled, InvalidArgument, misuse } from "./errors.js";
import { reportToOwner } from "./hook.js";
import { capture, current, inheritable, type Storage } from "./storage.js";
import {
  concat,
  failed,
  isThenable,
  NOTHING_TO_UNDO,
  returned,
  root,
  sleeping,
  Thread,
  type Awaitable,
  type Callback,
  type Cause,
  type Outcome,
  type Waiters,
  type Watch,
} from "./thread.js";
import { tracer } from "./tracer.js";
import { markSeen, noteFailure, notePassage } from "./unhandled.js";

/** How many wake-ups may be inside one another. */
const MAX_NESTING = 100;
/** How many callbacks on finished threads may be inside one another. */
const MAX_CONTINUATIONS = 100;
/** The same for bodies (of `catch`, of a generator). Higher, so that a body inside a deep `bind` loop starts at once. */
const MAX_BODIES = 200;

let nesting = 0;
let depth = 0;
/** Waiters to run once the present callback has returned. */
let deferred: Waiters;
/** Waiters to run, one by one, when the present queue is empty. */
let whenEmpty: Waiters;

/**
 * Finishes `thread`, a sleeping root. Nothing runs yet: the caller passes the result to `run` or `defer`. A failure that
 * `isPassing` is the one that the thread waited for, and not a new one.
 */
export function settle(thread: Thread<unknown>, outcome: Outcome, value: unknown, isPassing?: boolean): Waiters {
  const { waiters } = thread;
  thread.state = outcome;
  thread.result = value;
  thread.cause = thread.waiters = undefined;
  tracer?.gone(thread);
  return outcome === "Return" ? waiters : afterFailure(thread, waiters, isPassing);
}

/** Puts the `onCancel` hooks of a canceled thread first. */
function afterFailure(thread: Thread<unknown>, waiters: Waiters, isPassing: boolean | undefined): Waiters {
  tracer?.failing(thread, thread.result);
  (isPassing ? notePassage : noteFailure)(thread, thread.result);
  if (!waiters?.next || !(thread.result instanceof Canceled)) return waiters;
  let hooks: Waiters;
  let others: Waiters;
  while (waiters) {
    const waiter: Thread<unknown> | Watch = waiters;
    waiters = waiter.next;
    waiter.next = undefined;
    waiter.previous = waiter;
    if (waiter.kind === "onCancel") hooks = concat(hooks, waiter);
    else others = concat(others, waiter);
  }
  return concat(hooks, others);
}

/** Runs `queue` now, and all that it enables, first in first out. */
export function run(queue: Waiters): void {
  if (queue === undefined) return;
  if (nesting >= MAX_NESTING) return defer(queue);
  const outerDeferred = deferred;
  const outerWhenEmpty = whenEmpty;
  const { storage: outerStorage, scope: outerScope } = current;
  deferred = whenEmpty = undefined;
  nesting++;
  try {
    while (queue !== undefined) {
      const waiter: Thread<unknown> | Watch = queue;
      queue = waiter.next;
      if (queue !== undefined) queue.previous = waiter.previous;
      waiter.next = waiter.previous = undefined;
      const storage: Storage = waiter.storage;
      current.storage = inheritable(storage);
      current.scope = storage?.owner;
      const enabled: Waiters = storage === undefined ? wake(waiter) : storage.runInAsyncScope(wake, undefined, waiter);
      if (deferred !== undefined) {
        queue = concat(queue, deferred);
        deferred = undefined;
      }
      queue = concat(queue, enabled) ?? nextWhenEmpty();
    }
  } finally {
    nesting--;
    deferred = outerDeferred;
    whenEmpty = outerWhenEmpty;
    current.storage = outerStorage;
    current.scope = outerScope;
  }
}

function nextWhenEmpty(): Waiters {
  const first = whenEmpty;
  if (first === undefined) return undefined;
  whenEmpty = first.next;
  if (whenEmpty !== undefined) whenEmpty.previous = first.previous;
  first.next = undefined;
  return (first.previous = first);
}

/** Whether wake-ups are nested so deep that one more is put off. Code that blocks would wait for it in vain. */
export function isTooDeep(): boolean {
  return nesting >= MAX_NESTING;
}

/** Whether no wake-up is under way, so that no waiter is due. */
export function isSettled(): boolean {
  return nesting === 0;
}

/** Runs `waiter` when no other is due to run; outside any wake-up, now. */
export function whenSettled(waiter: Watch): void {
  if (isSettled()) run(waiter);
  else whenEmpty = concat(whenEmpty, waiter);
}

/** Runs `waiters` when the present callback has returned; outside any callback, now. */
export function defer(waiters: Waiters): void {
  if (nesting === 0 && depth === 0) run(waiters);
  else deferred = concat(deferred, waiters);
}

/** Runs `loop` as if no callback were under way. A loop that blocks inside one would otherwise put work off for ever. */
export function withFreshStack<T>(loop: () => T): T {
  const outer = { nesting, depth };
  const overdue = concat(deferred, whenEmpty);
  nesting = depth = 0;
  deferred = whenEmpty = undefined;
  try {
    run(overdue);
    return loop();
  } finally {
    ({ nesting, depth } = outer);
  }
}

/** Finishes `thread` and runs what that enables. Does nothing if the thread has finished, as a canceled one has. */
export function finish(thread: Thread<unknown>, outcome: Outcome, value: unknown): void {
  thread = root(thread);
  if (thread.state === "Sleep") run(settle(thread, outcome, value));
}

/** Has `thread` end as `finished`, a root that it was watching, has. What this enables joins the queue that is being run. */
export function passOn(thread: Thread<unknown>, finished: Thread<unknown>): void {
  thread = root(thread);
  if (thread.state === "Sleep") defer(settle(thread, finished.state as Outcome, finished.result, true));
}

/** `finish`, from inside a waiter: what it enables joins the queue that is being run. */
export function finishLater(thread: Thread<unknown>, outcome: Outcome, value: unknown): void {
  thread = root(thread);
  if (thread.state === "Sleep") defer(settle(thread, outcome, value));
}

export function resolve<T>(thread: Thread<T>, value: NoInfer<T>): void {
  finish(thread, "Return", value);
}

export function reject(thread: Thread<unknown>, error: unknown): void {
  finish(thread, "Fail", error);
}

function wake(waiter: Thread<unknown> | Watch): Waiters {
  return waiter instanceof Thread ? resume(waiter) : alert(waiter);
}

function alert(waiter: Watch): undefined {
  const { callback, cause } = waiter;
  waiter.cause = undefined;
  try {
    callback?.(root(cause!));
  } catch (error) {
    reportToOwner(error);
  }
}

/** Runs the callback of a thread whose cause has finished, and returns the waiters that this enables. */
function resume(thread: Thread<unknown>): Waiters {
  const { kind } = thread;
  const input = root(thread.cause as Thread<unknown>);
  const isPlain = input.state === "Return" && (kind === "Lwt.bind" || kind === "Lwt.map");
  const callback = isPlain ? (thread.callback as Callback) : callbackFor(thread, input);
  thread.callback = thread.storage = undefined;
  if (thread.state === "Merged") thread.cause = undefined;

  let outcome = input.state as Outcome;
  let { result: value } = input;
  if (callback !== undefined) {
    try {
      value = callback(value as never);
      outcome = "Return";
      if (kind !== "Lwt.map") {
        const inner = root(toThread(kind, value as Awaitable<unknown>));
        if (inner.state === "Sleep") return merge(root(thread), inner);
        outcome = inner.state as Outcome;
        value = inner.result;
      }
    } catch (error) {
      outcome = "Fail";
      value = error;
    }
  }
  return settle(root(thread), outcome, value, callback === undefined);
}

/** The callback of `thread` that is to get the result of `input`. With none, the result passes through. */
function callbackFor(thread: Thread<unknown>, { state, result: value }: Thread<unknown>): Callback | undefined {
  const { kind, callback } = thread;
  const hasFailed = state === "Fail";
  if (hasFailed) tracer?.failing(thread, value);
  if (typeof callback !== "object" && hasFailed !== (kind === "Lwt.catch")) return undefined;
  if (hasFailed) markSeen(value);
  return typeof callback === "object" ? callback[hasFailed ? 1 : 0] : callback;
}

/** Makes `outer` end as `inner` will. Both are sleeping roots. */
function merge(outer: Thread<unknown>, inner: Thread<unknown>): Waiters {
  if (inner === outer)
    return settle(outer, "Fail", new InvalidArgument("Lwt.bind: the callback gave the thread that waits for it"));
  const held = outer.result as Request | undefined;
  outer.result = inner.result;
  outer.cause = inner.cause;
  outer.waiters = concat(inner.waiters, outer.waiters);
  inner.state = "Merged";
  inner.result = outer;
  inner.waiters = undefined;
  tracer?.gone(inner);
  if (inner.callback === undefined) inner.cause = undefined;
  return held?.sendTo(outer);
}

/** Calls a user's callback with the result of a finished thread. A throw gives a failed thread. */
export function proceed<A, B>(who: string, f: (input: A) => Awaitable<B>, input: A): Thread<B> {
  return depth < MAX_CONTINUATIONS ? enter(who, f, input) : postpone(who, f, input);
}

/** Calls a user's function that starts a thread. A throw gives a failed thread. */
export function call<B>(who: string, f: () => Awaitable<B>): Thread<B>;
export function call<A, B>(who: string, f: (input: A) => Awaitable<B>, input: A): Thread<B>;
export function call<B>(who: string, f: (input?: unknown) => Awaitable<B>, input?: unknown): Thread<B> {
  return depth < MAX_BODIES ? enter(who, f, input) : postpone(who, f, input);
}

function enter<A, B>(who: string, f: (input: A) => Awaitable<B>, input: A): Thread<B> {
  let result: Thread<B>;
  depth++;
  try {
    result = toThread(who, f(input));
  } catch (error) {
    result = failed(error);
  } finally {
    depth--;
  }
  if (deferred !== undefined && depth === 0 && nesting === 0) {
    const queue = deferred;
    deferred = undefined;
    run(queue);
  }
  return root(result);
}

function postpone<A, B>(who: string, f: (input: A) => Awaitable<B>, input: A): Thread<B> {
  const thread = sleeping<B>(returned(input));
  thread.callback = () => toThread(who, f(input));
  thread.storage = capture();
  thread.previous = thread;
  defer(thread);
  return thread;
}

/** What a callback of `who` gave, as a thread. Throws if it is neither a thread nor a promise. */
export function toThread<T>(who: string, result: Awaitable<T>): Thread<T> {
  return result instanceof Thread ? result : convert(who, result);
}

function convert<T>(who: string, result: PromiseLike<T>): Thread<T> {
  if (isThenable(result)) return fromPromise(result, NOTHING_TO_UNDO);
  throw misuse(
    who,
    "the callback to give a thread or a promise",
    result,
    Symbol.iterator in Object(result) && "throw" in Object(result)
      ? "Wrap a generator function in Lwt.fn"
      : "Wrap a plain value in Lwt.return",
  );
}

/** A thread that ends as `promise` does. It is cancelable if its `cause` is a claim. */
export function fromPromise<T>(promise: PromiseLike<T>, cause: Cause): Thread<T> {
  const thread = sleeping<T>(cause);
  Promise.resolve(promise).then(
    (value) => finish(thread, "Return", value),
    (error: unknown) => finish(thread, "Fail", error),
  );
  return thread;
}
