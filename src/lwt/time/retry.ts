import { Canceled, checkCount, checkFunction, checkOptions, misuse } from "../core/errors.js";
import { gen } from "../core/generator.js";
import { call } from "../core/scheduler.js";
import type { Awaitable, Thread } from "../core/thread.js";
import { sleep } from "./sleep.js";

/** The options of `retry`. */
export interface RetryOptions {
  /** How many calls to make in all; may be `Infinity`. By default 5. */
  readonly attempts?: number;
  /** Milliseconds before the second call. By default 100. */
  readonly delay?: number;
  /** What each delay is multiplied by to give the next. By default 2. */
  readonly factor?: number;
  /** The longest delay, in milliseconds. By default 30,000. */
  readonly maxDelay?: number;
  /** The share of each delay, from 0 to 1, that may be taken off at random, so that clients spread out. By default 0. */
  readonly jitter?: number;
  /** Whether a failure is worth another call. By default all are. */
  readonly when?: (error: unknown, attempt: number) => boolean;
}

/**
 * Calls `body(1)`, `body(2)`... with growing sleeps between, until one succeeds. When the attempts are used up it fails
 * as the last did. Canceling it cancels the call or the sleep, and a `Canceled` is never retried.
 */
export function retry<T>(body: (attempt: number) => Awaitable<T>, options: RetryOptions = {}): Thread<T> {
  checkFunction("Lwt.retry", body);
  const backoff = backoffOf("Lwt.retry", options, 5, 0);
  return gen(function* () {
    for (let attempt = 1; ; attempt++) {
      try {
        return yield* call("Lwt.retry", body, attempt);
      } catch (error) {
        if (error instanceof Canceled || !backoff.allowsAnother(error, attempt)) throw error;
      }
      yield* sleep(backoff.delayAfter(attempt));
    }
  });
}

/** What `RetryOptions` say of the attempt that has just failed. */
export interface Backoff {
  allowsAnother(error: unknown, attempt: number): boolean;
  delayAfter(attempt: number): number;
}

export function backoffOf(who: string, options: RetryOptions, usualAttempts: number, usualJitter: number): Backoff {
  checkOptions(who, options);
  const { attempts = usualAttempts, delay = 100, factor = 2, maxDelay = 30_000, jitter = usualJitter } = options;
  const { when = () => true } = options;
  checkCount(who, "attempts", attempts, 1);
  checkFunction(`${who} (when)`, when);
  for (const [name, value] of Object.entries({ delay, factor, maxDelay, jitter }))
    if (typeof value !== "number" || !(value >= 0)) throw misuse(who, `${name} to be 0 or more`, value);
  if (jitter > 1) throw misuse(who, "jitter to be at most 1", jitter);
  const first = Math.min(delay, maxDelay);
  return {
    allowsAnother: (error, attempt) => attempt !== attempts && when(error, attempt),
    // No delay stays none, also once the factor's power has overflowed.
    delayAfter: (attempt) =>
      Math.min(first && first * factor ** (attempt - 1), maxDelay) * (1 - jitter * Math.random()),
  };
}
