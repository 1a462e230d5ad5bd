import { cancel } from "../core/cancel.js";
import { checkDuration, checkFlag, checkFunction, Canceled, Timeout } from "../core/errors.js";
import { Group } from "../core/group.js";
import { callGuarded } from "../core/guard.js";
import { onAny } from "../core/observe.js";
import { pick } from "../core/race.js";
import { call, finishLater } from "../core/scheduler.js";
import { map } from "../core/sequence.js";
import { sleeping, type Awaitable, type Outcome, type Thread } from "../core/thread.js";
import { sleep } from "./sleep.js";

/** The options of `withTimeout`. */
export interface TimeoutOptions {
  /** Whether `Timeout` comes only when the canceled body has finished its cleanup. By default it comes at once. */
  readonly wait?: boolean | undefined;
}

/** Two of ours, and three of the caller's. A stack costs by the frame, and most timeouts never strike. */
const FRAMES = 5;

/** Made before it is needed: by then the caller has left the stack. */
function newTimeout(ms: number): Timeout {
  const limit: unknown = Reflect.get(Error, "stackTraceLimit");
  const isLong = typeof limit === "number" && limit > FRAMES;
  if (isLong) Reflect.set(Error, "stackTraceLimit", FRAMES);
  const error = new Timeout(`Timed out after ${ms} ms`);
  if (isLong) Reflect.set(Error, "stackTraceLimit", limit);
  return error;
}

function failAfter(ms: number, error: Timeout): Thread<never> {
  return map(() => {
    throw error;
  }, sleep(ms));
}

/** Fails with `Timeout`, whose stack shows the caller, after `ms` milliseconds. Canceling it frees its timer. */
export function timeout(ms: number): Thread<never> {
  checkDuration("Lwt.timeout", ms);
  return failAfter(ms, newTimeout(ms));
}

/**
 * `withTimeout(ms, body) = pick([timeout(ms), body()])`: when the time is up, the body is canceled and the result fails
 * with `Timeout` at once, without waiting for the body's cleanup.
 *
 * With `{ wait: true }` the result never ends before the body. `Timeout` comes after the cleanup, and has the cleanup's
 * failure, if any, as its `cause`. An `async` body cannot be stopped, so it is waited for to its end.
 *
 * Either way, the stack of the `Timeout` shows where the limit was set.
 */
export function withTimeout<T>(ms: number, body: () => Awaitable<T>, options: TimeoutOptions = {}): Thread<T> {
  checkDuration("Lwt.withTimeout", ms);
  checkFunction("Lwt.withTimeout", body);
  const wait = checkFlag("Lwt.withTimeout", options, "wait");
  const error = newTimeout(ms);
  if (wait) return outlast(sleep(ms), callGuarded("Lwt.withTimeout", body), error);
  return pick([failAfter(ms, error), call("Lwt.withTimeout", body)]);
}

/** Ends when `work` does, which is canceled if `alarm` returns first. */
function outlast<T>(alarm: Thread<void>, work: Thread<T>, timeout: Timeout): Thread<T> {
  const group = new Group([alarm, work]);
  const result = sleeping<T>(group);
  let isLate = false;
  const strike = (): void => {
    isLate = true;
    cancel(work);
  };
  const end = (outcome: Outcome, value: unknown): void => {
    if (isLate) {
      if (outcome === "Fail" && !(value instanceof Canceled)) timeout.cause = value;
      return finishLater(result, "Fail", timeout);
    }
    cancel(alarm);
    // The alarm has taken the cancellation, so it would be lost if a body that ignored it could return.
    if (outcome === "Return" && group.canceledWith) finishLater(result, "Fail", group.canceledWith);
    else finishLater(result, outcome, value);
  };
  onAny(alarm, strike, () => {});
  onAny(
    work,
    (value) => end("Return", value),
    (error) => end("Fail", error),
  );
  return result;
}
