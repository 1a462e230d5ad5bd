import { checkInstance, InvalidArgument } from "../core/errors.js";
import type { Awaitable, Thread } from "../core/thread.js";
import { Permits } from "./permits.js";

/** A lock. Threads get it in the order they asked. */
class Mutex {
  declare protected readonly nominal: never;
  /** @internal */
  readonly permits = new Permits(1);
}
export type { Mutex };

const permitsOf = (who: string, mutex: Mutex): Permits => checkInstance(who, mutex, Mutex).permits;

/** An unlocked mutex. */
export function create(): Mutex {
  return new Mutex();
}

/** Returns once the caller has the lock, which is not re-entrant. A canceled wait does not get it. */
export function lock(mutex: Mutex): Thread<void> {
  return permitsOf("Mutex.lock", mutex).acquire();
}

/**
 * Passes the lock to the thread that has waited longest. Throws `InvalidArgument` if the mutex is not locked, since
 * that is always a bug.
 */
export function unlock(mutex: Mutex): void {
  const permits = permitsOf("Mutex.unlock", mutex);
  if (permits.free > 0)
    throw new InvalidArgument("Mutex.unlock: it is not locked. Mutex.withLock keeps the two paired");
  void permits.release();
}

/**
 * Runs `body` with the lock, and unlocks however it ends. An `async` body keeps the lock until it has really ended.
 *
 * A generator that is canceled in `yield* Lwt.from(work())` leaves at once, and so gives up the lock while the
 * promise's work goes on. To hold the lock until that work has ended, make the promise the body of a `finalize`:
 *
 *     yield* Lwt.finalize(work, Lwt.return);
 */
export function withLock<T>(mutex: Mutex, body: () => Awaitable<T>): Thread<T> {
  return permitsOf("Mutex.withLock", mutex).hold("Mutex.withLock", body);
}

/** Whether `lock` would have to wait. */
export function isLocked(mutex: Mutex): boolean {
  return permitsOf("Mutex.isLocked", mutex).available === 0;
}

/** Whether no thread is waiting for the lock. */
export function isEmpty(mutex: Mutex): boolean {
  return permitsOf("Mutex.isEmpty", mutex).waiters.size === 0;
}
