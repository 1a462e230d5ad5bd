import { checkInstance } from "../core/errors.js";
import { finishLater, isSettled, resolve } from "../core/scheduler.js";
import { returned, unit, type Thread } from "../core/thread.js";
import { WaitQueue } from "../core/wait-queue.js";
import { Handover } from "./handover.js";

/** A mailbox for one value. Those who put and those who take are each served in the order they came. */
class Mvar<in out T> {
  declare protected readonly holds: (value: T) => T;
  /** @internal */
  isFull = false;
  /** @internal */
  readonly takers = new WaitQueue<T>();
  /** @internal */
  readonly putters = new WaitQueue<void, T>();
  /** @internal */
  readonly handover = new Handover(
    () => (this.isFull ? this.takers : this.putters).size > 0,
    () => this.serve(),
  );
  private value: T | undefined = undefined;

  /** @internal */
  fill(value: T): void {
    this.isFull = true;
    this.value = value;
  }

  /** @internal */
  empty(): T {
    const value = this.value as T;
    this.isFull = false;
    this.value = undefined;
    return value;
  }

  private serve(): void {
    if (this.isFull) return finishLater(this.takers.shift()!.thread, "Return", this.empty());
    const { thread, data } = this.putters.shift()!;
    this.fill(data);
    finishLater(thread, "Return", undefined);
  }

  /** @internal The mailbox must be full. */
  takeNow(): T {
    const value = this.empty();
    if (this.putters.size > 0) this.handover.request();
    return value;
  }
}
export type { Mvar };

/** A mailbox that holds `value`. */
export function create<T>(value: T): Mvar<T> {
  const mvar = new Mvar<T>();
  mvar.fill(value);
  return mvar;
}

/** An empty mailbox. */
export function createEmpty<T>(): Mvar<T> {
  return new Mvar();
}

/** Puts `value` in, waiting until the mailbox is empty. A canceled `put` puts nothing. */
export function put<T>(mvar: Mvar<T>, value: NoInfer<T>): Thread<void> {
  checkInstance("Mvar.put", mvar, Mvar);
  if (mvar.isFull || mvar.putters.size > 0) return mvar.putters.add(value);
  if (mvar.takers.size > 0 && isSettled()) resolve(mvar.takers.shift()!.thread, value);
  else {
    mvar.fill(value);
    mvar.handover.request();
  }
  return unit;
}

/** Takes the value out, waiting until there is one. A canceled `take` takes nothing. */
export function take<T>(mvar: Mvar<T>): Thread<T> {
  checkInstance("Mvar.take", mvar, Mvar);
  return mvar.isFull && mvar.takers.size === 0 ? returned(mvar.takeNow()) : mvar.takers.add();
}

/** Takes the value out if `take` would not have to wait; else gives `undefined`. */
export function takeAvailable<T>(mvar: Mvar<T>): T | undefined {
  checkInstance("Mvar.takeAvailable", mvar, Mvar);
  return isEmpty(mvar) ? undefined : mvar.takeNow();
}

/** Whether `take` would have to wait. */
export function isEmpty<T>(mvar: Mvar<T>): boolean {
  return !checkInstance("Mvar.isEmpty", mvar, Mvar).isFull || mvar.takers.size > 0;
}
