import { cancel } from "../core/cancel.js";
import { checkCount, checkInstance, checkOptions, misuse } from "../core/errors.js";
import { resolve } from "../core/scheduler.js";
import { failed, unit, watch, type Thread } from "../core/thread.js";
import { WaitQueue, type Place } from "../core/wait-queue.js";
import { Bookings } from "./bookings.js";
import { Moments } from "./moments.js";
import { requestClock } from "./request.js";
import { currentClock } from "./sleep.js";
import type { BackgroundSleep, Timekeeper } from "./timeline.js";

/**
 * A throttle already had `maxWaiting` threads waiting. It is a failure, so that a refusal cannot be taken for a pass.
 */
export class Full extends Error {
  override readonly name = "Full";
}

function refuse(maxWaiting: number): Thread<never> {
  return failed(new Full(`Throttle.wait: no more than ${maxWaiting} may wait`));
}

/** The options of `Throttle.create`. */
export interface Options {
  /** How many passes each key gets in any `per` milliseconds. */
  readonly rate: number;
  /** The length of the window, in milliseconds. */
  readonly per: number;
  /** How many threads may wait, over all keys. By default any number. */
  readonly maxWaiting?: number | undefined;
}

/** The lanes of a throttle on one clock. Moments on different clocks do not compare, so each has its own count. */
interface Lanes {
  readonly clock: Timekeeper;
  readonly byKey: Map<unknown, Lane>;
  waiting: number;
}

/** The threads that wait for one key. It exists for as long as one of its passes counts. */
class Lane extends WaitQueue<void> {
  private readonly throttle: Throttle;
  private readonly lanes: Lanes;
  private readonly key: unknown;
  /** When each recent pass stops counting, oldest first. */
  private readonly expiries = new Moments();
  /** Ends no later than the first expiry. It keeps the process alive only while a thread waits. */
  private nap: BackgroundSleep | undefined = undefined;

  constructor(throttle: Throttle, lanes: Lanes, key: unknown) {
    super();
    this.throttle = throttle;
    this.lanes = lanes;
    this.key = key;
  }

  wait(): Thread<void> {
    const { expiries, lanes } = this;
    const { rate, per, maxWaiting } = this.throttle;
    let thread = unit;
    const now = this.size === 0 ? this.expire() : undefined;
    if (now !== undefined && expiries.size < rate) expiries.push(now + per);
    else if (lanes.waiting < maxWaiting) {
      lanes.waiting++;
      thread = this.add();
    } else thread = refuse(maxWaiting);
    this.sleep();
    return thread;
  }

  override remove(place: Place<void, void>): void {
    super.remove(place);
    this.lanes.waiting--;
    if (this.size === 0) this.nap?.keepAlive(false);
  }

  /** Forgets the passes that no longer count, and gives the time. */
  private expire(): number {
    const now = this.lanes.clock.now();
    this.expiries.dropUpTo(now);
    return now;
  }

  private sleep(): void {
    const { clock } = this.lanes;
    if (this.nap && clock.mayDropSleeps) cancel(this.nap.thread);
    if (this.nap?.thread.state !== "Sleep") {
      this.nap = clock.backgroundSleep((this.expiries.first ?? -Infinity) - clock.now());
      watch(this.nap.thread, ({ state }) => state === "Return" && this.admit());
    }
    this.nap.keepAlive(this.size > 0);
  }

  private admit(): void {
    const { expiries, throttle, lanes } = this;
    this.expire();
    while (this.size > 0 && expiries.size < throttle.rate) {
      // The time is read for each, since the one before has run meanwhile.
      expiries.push(lanes.clock.now() + throttle.per);
      resolve(this.shift()!.thread, undefined);
    }
    if (expiries.size > 0) this.sleep();
    else if (lanes.byKey.get(this.key) === this) lanes.byKey.delete(this.key);
  }
}

/** A limit on how often threads may pass, for each key. */
class Throttle {
  declare protected readonly nominal: never;
  /** @internal */
  readonly rate: number;
  /** @internal */
  readonly per: number;
  /** @internal */
  readonly maxWaiting: number;
  /** @internal */
  readonly byClock = new WeakMap<Timekeeper, Lanes>();
  /** @internal In place of lanes, on workerd. */
  bookings: Bookings | undefined = undefined;

  /** @internal */
  constructor(rate: number, per: number, maxWaiting: number) {
    this.rate = rate;
    this.per = per;
    this.maxWaiting = maxWaiting;
  }
}
export type { Throttle };

/** A throttle that lets at most `rate` threads pass in any `per` milliseconds, for each key. */
export function create(options: Options): Throttle {
  checkOptions("Throttle.create", options);
  const { rate, per, maxWaiting = Infinity } = options;
  checkCount("Throttle.create", "rate", rate, 1);
  if (!(Number.isFinite(per) && per > 0))
    throw misuse("Throttle.create", "per to be a finite number of milliseconds above 0", per);
  checkCount("Throttle.create", "maxWaiting", maxWaiting, 0);
  return new Throttle(rate, per, maxWaiting);
}

/**
 * Returns when the caller may pass. For each key, threads pass in the order they came, and
 *
 *     pass[n] = max(arrival[n], pass[n - rate] + per)
 *
 * A canceled wait uses no pass. One that would make more than `maxWaiting` fails with `Full`. Keys compare as in a
 * `Map`, and are forgotten `per` milliseconds after their last pass. Only a waiting thread keeps the process alive.
 */
export function wait(throttle: Throttle, key?: unknown): Thread<void> {
  const { byClock, rate, per, maxWaiting } = checkInstance("Throttle.wait", throttle, Throttle);
  const clock = currentClock();
  if (clock === requestClock)
    return (throttle.bookings ??= new Bookings(rate, per)).book(key, maxWaiting) ?? refuse(maxWaiting);
  let lanes = byClock.get(clock);
  if (!lanes) byClock.set(clock, (lanes = { clock, byKey: new Map(), waiting: 0 }));
  let lane = lanes.byKey.get(key);
  if (!lane) lanes.byKey.set(key, (lane = new Lane(throttle, lanes, key)));
  return lane.wait();
}
