/*
 * A test runner's fake timers. The real clock trusts no alarm, and asks `performance.now()`; fakes must be trusted, since
 * that may not move with them. An early real alarm looks just like a fake one, so fakes are known by their makers' marks.
 *
 * A runner drops its timers without a word. So each wait has a fake timer to itself, and takes no other with it.
 */
import { resolve } from "../core/scheduler.js";
import { sleeping } from "../core/thread.js";
import type { BackgroundSleep, Timekeeper } from "./timeline.js";

/** `setTimeout` rings at once if asked for more. */
export const LONGEST_ALARM = 2 ** 31 - 1;

/** As much of `performance` as we use. Users' types need not know the whole. */
interface Stopwatch {
  now(): number;
}

/** What @sinonjs/fake-timers, which Vitest and Jest use, hangs on all that it replaces. */
export interface Marked {
  readonly clock?: { readonly now: number; readonly performance?: Stopwatch; readonly _performance?: Stopwatch };
}

function sinonClock(timer: object): Marked["clock"] {
  // A spy hides the mark of the function that it wraps.
  return (timer as Marked).clock ?? ("_isMockFunction" in timer ? (clearTimeout as Marked).clock : undefined);
}

/** Whether `timer`, such as `setTimeout` or `setImmediate`, is a fake. Those of node:test are bound methods. */
export function isFake(timer: (f: () => void) => unknown): boolean {
  return sinonClock(timer) !== undefined || /^bound #(createTimer|setImmediate)$/.test(timer.name);
}

/** The fake `setTimeout` that is in place when it is made. */
export class FakeClock implements Timekeeper {
  readonly mayDropSleeps = true;
  private readonly set = setTimeout;
  private readonly clear = clearTimeout;
  private readonly sinon = sinonClock(setTimeout);
  private latest = -Infinity;

  now(): number {
    const { set, clear, sinon } = this;
    if (sinon) return sinon.performance?.now() ?? sinon.now;
    // node:test tells its time only through its timers, unless it fakes `Date` too.
    const probe = set(() => {}, LONGEST_ALARM);
    clear(probe);
    const { runAt } = probe as { runAt?: number };
    return runAt === undefined ? Date.now() : runAt - LONGEST_ALARM;
  }

  /** Whether time has gone back since the last call. The same functions then serve a new test. */
  wasReset(): boolean {
    const { latest } = this;
    return (this.latest = this.now()) < latest;
  }

  sleep(ms: number): BackgroundSleep["thread"] {
    const { set, clear, sinon } = this;
    let handle: ReturnType<typeof set> | undefined;
    // After a reset, node:test would clear whichever timer has taken this one's place. There it rings for nothing.
    const thread = sleeping<void>({ withdraw: () => sinon && clear(handle) });
    const wait = (left: number): void => {
      const ring = (): void => (left > LONGEST_ALARM ? wait(left - LONGEST_ALARM) : resolve(thread, undefined));
      handle = set(ring, Math.min(left, LONGEST_ALARM));
    };
    if (ms < Infinity) wait(Math.max(Math.ceil(ms), 0));
    return thread;
  }

  backgroundSleep(ms: number): BackgroundSleep {
    return { thread: this.sleep(ms), keepAlive() {} };
  }
}
