import { checkFunction } from "../core/errors.js";
import { callGuarded } from "../core/guard.js";
import { finishLater } from "../core/scheduler.js";
import { bind, ensure } from "../core/sequence.js";
import { unit, type Awaitable, type Thread } from "../core/thread.js";
import { WaitQueue } from "../core/wait-queue.js";
import { Handover } from "./handover.js";

/** Permits, given out in order of asking: the inside of a mutex, a semaphore and a pool. */
export class Permits {
  free: number;
  readonly waiters = new WaitQueue<void>();
  private readonly handover = new Handover(
    () => this.free > 0 && this.waiters.size > 0,
    () => {
      this.free--;
      finishLater(this.waiters.shift()!.thread, "Return", undefined);
    },
  );

  constructor(count: number) {
    this.free = count;
  }

  /** Those that a newcomer could have. */
  get available(): number {
    return Math.max(this.free - this.waiters.size, 0);
  }

  acquire(): Thread<void> {
    if (this.available === 0) return this.waiters.add();
    this.free--;
    return unit;
  }

  readonly release = (): Thread<void> => {
    this.free++;
    this.handover.request();
    return unit;
  };

  hold<T>(who: string, body: () => Awaitable<T>): Thread<T> {
    checkFunction(who, body);
    return bind(this.acquire(), () => ensure(callGuarded(who, body), this.release));
  }
}
