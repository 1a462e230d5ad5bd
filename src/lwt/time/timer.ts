import { cancel } from "../core/cancel.js";
import { checkDuration, checkFunction, checkInstance } from "../core/errors.js";
import { async } from "../core/observe.js";
import { orUnit, watch, type Thread, type Watch } from "../core/thread.js";
import { currentClock } from "./sleep.js";
import type { Timekeeper } from "./timeline.js";

/** A sleep that ends no later than the timer is due. A restart keeps it, and it is followed by one for the rest. */
interface Nap {
  readonly clock: Timekeeper;
  readonly thread: Thread<void>;
  readonly end: number;
  /** Carries the context of the last start. */
  waiter: Watch;
}

/** Calls a function when some time has passed since it was last started. Disposing it stops it. */
class Timer implements Disposable {
  declare protected readonly nominal: never;
  /** @internal */
  ms: number;
  /** @internal `undefined` while stopped. */
  nap: Nap | undefined = undefined;
  /** @internal */
  private due = 0;
  /** @internal */
  private readonly f: () => unknown;

  /** @internal */
  constructor(ms: number, f: () => unknown) {
    this.ms = ms;
    this.f = f;
  }

  /** @internal */
  start(): void {
    const { nap, ms } = this;
    const clock = currentClock();
    this.due = clock.now() + ms;
    if (nap?.clock === clock && !clock.mayDropSleeps && nap.end <= this.due && nap.thread.state === "Sleep") {
      nap.waiter.withdraw();
      nap.waiter = watch(nap.thread, this.wake);
    } else {
      stop(this);
      this.sleep(clock, ms);
    }
  }

  /** @internal */
  private sleep(clock: Timekeeper, ms: number): void {
    const thread = clock.sleep(ms);
    this.nap = { clock, thread, end: this.due, waiter: watch(thread, this.wake) };
  }

  /** @internal */
  private readonly wake = (): void => {
    const { nap, due, f } = this;
    const { clock, end } = nap!;
    this.nap = undefined;
    if (end < due) this.sleep(clock, due - clock.now());
    else async(() => orUnit(f()));
  };

  [Symbol.dispose](): void {
    stop(this);
  }
}
export type { Timer };

/**
 * A timer, not yet started, that calls `f` once `ms` milliseconds have passed since the last `start`.
 *
 *     start  x--x---x-----------x--------
 *     f      -------------f-----------f--
 *
 * `f` runs in the context of that `start`. Its throw, or the failure of a thread that it gives, goes to the hook.
 */
export function create(ms: number, f: () => unknown): Timer {
  checkDuration("Timer.create", ms);
  checkFunction("Timer.create", f);
  return new Timer(ms, f);
}

/** Starts the count from now, whether or not it was running. A running timer keeps the process alive. */
export function start(timer: Timer): void {
  checkInstance("Timer.start", timer, Timer).start();
}

/** Stops the count, if it is running. A thread that the timer's function has started goes on. */
export function stop(timer: Timer): void {
  const { nap } = checkInstance("Timer.stop", timer, Timer);
  if (!nap) return;
  timer.nap = undefined;
  nap.waiter.withdraw();
  cancel(nap.thread);
}

/** Sets the duration. A running timer starts again from now; a stopped one stays stopped. */
export function change(timer: Timer, ms: number): void {
  checkInstance("Timer.change", timer, Timer);
  checkDuration("Timer.change", ms);
  timer.ms = ms;
  if (timer.nap) timer.start();
}
