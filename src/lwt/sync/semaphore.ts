import { checkCount, checkInstance } from "../core/errors.js";
import type { Awaitable, Thread } from "../core/thread.js";
import { Permits } from "./permits.js";

/** A count of permits. Threads get them in the order they asked. */
class Semaphore {
  declare protected readonly nominal: never;
  /** @internal */
  readonly permits: Permits;

  /** @internal */
  constructor(count: number) {
    this.permits = new Permits(count);
  }
}
export type { Semaphore };

const permitsOf = (who: string, semaphore: Semaphore): Permits => checkInstance(who, semaphore, Semaphore).permits;

/** A semaphore that starts with `count` permits. */
export function create(count: number): Semaphore {
  checkCount("Semaphore.create", "the count", count, 0);
  return new Semaphore(count);
}

/** Returns once the caller has a permit. A canceled wait does not get one. */
export function acquire(semaphore: Semaphore): Thread<void> {
  return permitsOf("Semaphore.acquire", semaphore).acquire();
}

/** Adds a permit, for the thread that has waited longest if there is one. It need not have been acquired. */
export function release(semaphore: Semaphore): void {
  void permitsOf("Semaphore.release", semaphore).release();
}

/** Runs `body` with a permit, and releases it however that ends. An `async` body keeps it until it has really ended. */
export function withPermit<T>(semaphore: Semaphore, body: () => Awaitable<T>): Thread<T> {
  return permitsOf("Semaphore.withPermit", semaphore).hold("Semaphore.withPermit", body);
}

/** How many calls of `acquire` would not have to wait. */
export function available(semaphore: Semaphore): number {
  return permitsOf("Semaphore.available", semaphore).available;
}
