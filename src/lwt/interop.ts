import { cancelAll, onCancel } from "./core/cancel.js";
import { Canceled, checkFunction, misuse } from "./core/errors.js";
import { call, toThread } from "./core/scheduler.js";
import { ensure, map } from "./core/sequence.js";
import { failed, isThenable, root, unit, type Awaitable, type Thread } from "./core/thread.js";

/** Calls a plain function now. The thread returns its result, or fails with what it threw. */
export function wrap<Args extends unknown[], T>(f: (...args: Args) => T, ...args: Args): Thread<T> {
  checkFunction("Lwt.wrap", f);
  return map(() => f(...args), unit);
}

/**
 * A thread that ends as `promise` does; a thread is given back as it is. Canceling it stops the waiting, not the work,
 * whose result is then ignored. To stop the work too, use `fromAbortable`.
 */
export function from<T>(promise: Awaitable<T>): Thread<T> {
  if (!isThenable(promise)) throw misuse("Lwt.from", "a promise", promise, "Wrap a plain value in Lwt.return");
  return toThread("Lwt.from", promise);
}

/**
 * Starts work that takes an `AbortSignal`. Canceling the thread aborts the signal, with `Canceled` as its reason.
 *
 *     Lwt.fromAbortable((signal) => fetch(url, { signal }))
 */
export function fromAbortable<T>(start: (signal: AbortSignal) => Awaitable<T>): Thread<T> {
  checkFunction("Lwt.fromAbortable", start);
  const controller = new AbortController();
  const thread = call("Lwt.fromAbortable", start, controller.signal);
  onCancel(thread, () => controller.abort(root(thread).result));
  return thread;
}

/**
 * Runs `body()`, and cancels it when `signal` aborts. The `cause` of the `Canceled` is the signal's reason. If
 * `signal` has already aborted, `body` is not called. No listener is left on the signal.
 */
export function withSignal<T>(signal: AbortSignal | undefined, body: () => Awaitable<T>): Thread<T> {
  if (signal !== undefined && typeof signal?.aborted !== "boolean")
    throw misuse("Lwt.withSignal", "an AbortSignal", signal);
  checkFunction("Lwt.withSignal", body);
  if (signal?.aborted) return failed(new Canceled(undefined, { cause: signal.reason }));
  const thread = call("Lwt.withSignal", body);
  if (!signal) return thread;
  const abort = (): void => void cancelAll([thread], { cause: signal.reason });
  if (signal.aborted) abort();
  else signal.addEventListener("abort", abort);
  return ensure(thread, () => {
    signal.removeEventListener("abort", abort);
    return unit;
  });
}
