import { checkDuration, checkFunction, InvalidArgument, misuse } from "../core/errors.js";
import { pause } from "./pause.js";
import { currentClock, installed } from "./sleep.js";
import { Timeline, type Source } from "./timeline.js";

export type { Source };

/** How many rounds of `sleep(0)` a virtual clock runs at one instant before it calls the loop endless. */
const MAX_ROUNDS = 100_000;

/** A clock that moves only when told to. */
export interface Virtual extends Disposable {
  /** Milliseconds advanced so far. */
  now(): number;
  /** How many sleeps have yet to end. */
  pending(): number;
  /** Moves time on by `ms`, waking each sleep at its own moment, those that start on the way too. */
  advance(ms: number): void;
  /**
   * `advance`, with a turn of the event loop first and after each wake-up, so that `async` functions keep up. It needs
   * a real `setImmediate`, not a fake one.
   */
  advanceAsync(ms: number): Promise<void>;
  /** Puts the previous clock back. Sleeps that are left end only if this one is advanced. */
  dispose(): void;
}

/** Milliseconds on the current clock. Monotonic: only differences have a meaning. */
export function now(): number {
  return currentClock().now();
}

function use(timeline: Timeline): () => void {
  installed.push(timeline);
  return () => {
    if (installed.includes(timeline)) installed.splice(installed.indexOf(timeline), 1);
  };
}

/** Makes new sleeps go by `source`, until the result is disposed. Sleeps already begun keep their clock. */
export function install(source: Source): Disposable & { dispose(): void } {
  for (const method of ["now", "alarm"] as const) checkFunction(`Clock.install (${method})`, source?.[method]);
  const dispose = use(new Timeline(source));
  return { dispose, [Symbol.dispose]: dispose };
}

/**
 * Installs a clock that starts at 0 and moves only by `advance`, so that tests of time are exact and instant.
 *
 *     const clock = Clock.virtual();
 *     const nap = Lwt.sleep(1000);
 *     clock.advance(1000); // nap has returned
 *     clock.dispose();
 */
export function virtual(): Virtual {
  let time = 0;
  const timeline = new Timeline({ now: () => time, alarm: () => () => {} });
  const dispose = use(timeline);

  /** Stops after each round of wake-ups. */
  function* rounds(ms: number): Generator<void> {
    checkDuration("Clock.advance", ms);
    if (ms < 0 || ms === Infinity) throw misuse("Clock.advance", "a finite duration that is not negative", ms);
    const end = time + ms;
    for (let still = 0, next; (next = timeline.nextDeadline) !== undefined && next <= end;) {
      still = next > time ? 0 : still + 1;
      if (still > MAX_ROUNDS) throw new InvalidArgument("Clock.advance: a loop of sleep(0) keeps time from moving");
      time = Math.max(time, next);
      timeline.wakeDue();
      yield;
    }
    time = Math.max(time, end);
  }

  function advance(ms: number): void {
    for (const _round of rounds(ms));
  }

  async function advanceAsync(ms: number): Promise<void> {
    await pause();
    for (const _round of rounds(ms)) await pause();
  }

  return { now: () => time, pending: () => timeline.size, advance, advanceAsync, dispose, [Symbol.dispose]: dispose };
}
