import { checkDuration, checkFunction, Timeout } from "../core/errors.js";
import { pick } from "../core/race.js";
import { call } from "../core/scheduler.js";
import { map } from "../core/sequence.js";
import type { Awaitable, Thread } from "../core/thread.js";
import { sleep } from "./sleep.js";

/** Fails with `Timeout` after `ms` milliseconds. Canceling it frees its timer. */
export function timeout(ms: number): Thread<never> {
  checkDuration("Lwt.timeout", ms);
  return map(() => {
    throw new Timeout(`Timed out after ${ms} ms`);
  }, sleep(ms));
}

/**
 * `withTimeout(ms, body) = pick([timeout(ms), body()])`: when the time is up, the body is canceled and the result fails
 * with `Timeout` at once, without waiting for the body's cleanup.
 */
export function withTimeout<T>(ms: number, body: () => Awaitable<T>): Thread<T> {
  checkDuration("Lwt.withTimeout", ms);
  checkFunction("Lwt.withTimeout", body);
  return pick([timeout(ms), call("Lwt.withTimeout", body)]);
}
