import { noCancel } from "../core/cancel.js";
import { checkDuration, checkInstance, checkOptions, InvalidArgument } from "../core/errors.js";
import { resolve } from "../core/scheduler.js";
import { ensure } from "../core/sequence.js";
import type { Thread } from "../core/thread.js";
import { rejectAll, resolveAll, WaitQueue } from "../core/wait-queue.js";
import { withTimeout } from "../time/timeout.js";
import { isLocked, lock, unlock, type Mutex } from "./mutex.js";

/** A place where threads wait to be told a value. It has no memory: a signal with no one waiting is gone. */
class Condition<in out T> {
  declare protected readonly carries: (value: T) => T;
  /** @internal */
  readonly waiters = new WaitQueue<T>();
}
export type { Condition };

/** A condition with no one waiting. */
export function create<T = void>(): Condition<T> {
  return new Condition();
}

/**
 * Returns the value of the next signal or broadcast. A canceled wait uses up no signal. A `mutex`, which the caller must
 * hold, is unlocked meanwhile and locked again before the thread ends, even if it is canceled. A race does not wait
 * for that, so to bound a wait with a mutex pass `timeout`, after which it fails with `Lwt.Timeout`.
 */
export function wait<T>(
  condition: Condition<T>,
  options: { readonly mutex?: Mutex; readonly timeout?: number } = {},
): Thread<T> {
  const { waiters } = checkInstance("Condition.wait", condition, Condition);
  checkOptions("Condition.wait", options);
  const { mutex, timeout } = options;
  if ("permits" in options || (mutex && !isLocked(mutex)))
    throw new InvalidArgument("Condition.wait: pass the mutex as { mutex }, and lock it first");
  if (timeout !== undefined) checkDuration("Condition.wait", timeout);
  const told = timeout === undefined ? waiters.add() : withTimeout(timeout, () => waiters.add());
  if (!mutex) return told;
  const thread = ensure(told, () => noCancel(lock(mutex)));
  unlock(mutex);
  return thread;
}

/** Wakes the thread that has waited longest, if there is one. */
export function signal(condition: Condition<void>): void;
export function signal<T>(condition: Condition<T>, value: NoInfer<T>): void;
export function signal<T>(condition: Condition<T>, value?: T): void {
  const first = checkInstance("Condition.signal", condition, Condition).waiters.shift();
  if (first) resolve(first.thread, value as T);
}

/** Wakes all the threads that are waiting now, in order. */
export function broadcast(condition: Condition<void>): void;
export function broadcast<T>(condition: Condition<T>, value: NoInfer<T>): void;
export function broadcast<T>(condition: Condition<T>, value?: T): void {
  resolveAll(checkInstance("Condition.broadcast", condition, Condition).waiters, value as T);
}

/** Fails all the threads that are waiting now with `error`. */
export function broadcastExn<T>(condition: Condition<T>, error: unknown): void {
  rejectAll(checkInstance("Condition.broadcastExn", condition, Condition).waiters, error);
}
