import { isCanceled } from "./cancel.js";
import { InvalidArgument, misuse } from "./errors.js";
import { defer, run, settle } from "./scheduler.js";
import {
  checkThread,
  failed,
  NOTHING_TO_UNDO,
  returned,
  root,
  sleeping,
  Thread,
  unit,
  type Claim,
  type Outcome,
  type Waiters,
} from "./thread.js";
import { markSeen } from "./unhandled.js";

declare const wakes: unique symbol;

/** The right to finish one sleeping thread, with `wakeup` or `wakeupExn`. */
export interface Wakener<in T> {
  readonly [wakes]: (value: T) => void;
}

/** What `Lwt.state` gives. */
export type State<T> =
  | { readonly kind: "Sleep" }
  | { readonly kind: "Return"; readonly value: T }
  | { readonly kind: "Fail"; readonly error: unknown };

/** A thread that has returned `value`. */
function succeed(): Thread<void>;
function succeed<T>(value: T): Thread<T>;
function succeed(value?: unknown): Thread<unknown> {
  return value === undefined ? unit : returned(value);
}
export { succeed as return };

/** A thread that has failed with `error`. */
export function fail(error: unknown): Thread<never> {
  return failed(error);
}

/** The two halves are one object; only their types differ. */
function pair<T>(claim: Claim | undefined): [Thread<T>, Wakener<T>] {
  const thread = sleeping<T>(claim);
  return [thread, thread as unknown as Wakener<T>];
}

/** A sleeping thread that cannot be canceled, and its wakener. */
export function wait<T = void>(): [thread: Thread<T>, wakener: Wakener<T>] {
  return pair(undefined);
}

/** A sleeping thread that can be canceled, and its wakener. Undo its work in `onCancel`. */
export function task<T = void>(): [thread: Thread<T>, wakener: Wakener<T>] {
  return pair(NOTHING_TO_UNDO);
}

function use(who: string, wakener: unknown, outcome: Outcome, value: unknown): Waiters {
  if (!(wakener instanceof Thread)) throw misuse(who, "a wakener from Lwt.wait or Lwt.task", wakener);
  const thread = root(wakener);
  if (thread.state === "Sleep") {
    if (thread.cause === undefined || thread.cause === NOTHING_TO_UNDO) return settle(thread, outcome, value);
    throw misuse(who, "a wakener from Lwt.wait or Lwt.task", wakener);
  }
  if (isCanceled(thread)) return undefined;
  throw new InvalidArgument(`${who}: the thread has already finished. A wakener works once`);
}

/**
 * Makes a sleeping thread return `value`, and runs all that this enables before returning.
 * Throws `InvalidArgument` if the thread has finished, unless it was canceled.
 */
export function wakeup(wakener: Wakener<void>): void;
export function wakeup<T>(wakener: Wakener<T>, value: NoInfer<T>): void;
export function wakeup(wakener: unknown, value?: unknown): void {
  run(use("Lwt.wakeup", wakener, "Return", value));
}

/** `wakeup`, but the thread fails with `error`. */
export function wakeupExn(wakener: Wakener<never>, error: unknown): void {
  run(use("Lwt.wakeupExn", wakener, "Fail", error));
}

/**
 * `wakeup`, but inside a callback the thread's waiters run only after that callback has returned. That holds in the
 * callback of a `bind` on a finished thread too, so that there is one rule whatever the timing.
 */
export function wakeupLater(wakener: Wakener<void>): void;
export function wakeupLater<T>(wakener: Wakener<T>, value: NoInfer<T>): void;
export function wakeupLater(wakener: unknown, value?: unknown): void {
  defer(use("Lwt.wakeupLater", wakener, "Return", value));
}

/** `wakeupLater`, but the thread fails with `error`. */
export function wakeupLaterExn(wakener: Wakener<never>, error: unknown): void {
  defer(use("Lwt.wakeupLaterExn", wakener, "Fail", error));
}

/** Whether `thread` is asleep, has returned or has failed, at this moment. */
export function state<T>(thread: Thread<T>): State<T> {
  const { state, result: value } = checkThread("Lwt.state", thread);
  if (state === "Sleep") return { kind: "Sleep" };
  if (state === "Return") return { kind: "Return", value: value as T };
  markSeen(value);
  return { kind: "Fail", error: value };
}

/** Whether `thread` has yet to finish. */
export function isSleeping(thread: Thread<unknown>): boolean {
  return checkThread("Lwt.isSleeping", thread).state === "Sleep";
}
