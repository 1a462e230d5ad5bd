import { Canceled, checkFunction } from "./errors.js";
import { reportToOwner } from "./hook.js";
import { passOn, run, settle } from "./scheduler.js";
import { checkThread, concat, root, sleeping, Thread, unit, watch, Watch, type Waiters } from "./thread.js";
import { tracer } from "./tracer.js";

/** A walk this short is cheaper than the set that would guard it against cycles and shared branches. */
const UNGUARDED_STEPS = 16;

/**
 * One cancellation on its way to a wait that can take it. A thread that is between two waits keeps a branch of the
 * request and sends it on to its next wait, unless something below has taken it by then.
 */
export class Request {
  readonly error: Canceled;
  private readonly parent: Request | undefined;
  taken = false;

  constructor(error: Canceled, parent?: Request) {
    this.error = error;
    this.parent = parent;
  }

  branch(): Request {
    return new Request(this.error, this);
  }

  /** Spends it, and the requests that it is a branch of. */
  take(): void {
    this.taken = true;
    for (let above = this.parent; above && !above.taken; above = above.parent) above.taken = true;
  }

  /** Cancels `thread`, unless the request is spent. Returns the waiters to run. */
  sendTo(thread: Thread<unknown>): Waiters {
    return this.taken ? undefined : search([thread], this);
  }
}

/** What the claims of the present search have asked `afterCancel` for. */
let followUps: Waiters;

/** Lets a claim that is being withdrawn run users' code: `f` is called once all the canceled threads have failed. */
export function afterCancel(f: () => void): void {
  const waiter = new Watch(f);
  waiter.cause = unit;
  waiter.previous = waiter;
  followUps = concat(followUps, waiter);
}

/** Fails every cancelable wait under `targets`. All fail before any waiter runs, so none can take what another frees. */
function search(targets: readonly Thread<unknown>[], first: Request): Waiters {
  const threads = targets.slice().reverse();
  const requests = threads.map(() => first);
  let enabled: Waiters;
  let seen: Set<Thread<unknown>> | undefined;

  for (let steps = 0; threads.length > 0; steps++) {
    const thread = root(threads.pop()!);
    const request = requests.pop()!;
    const { cause } = thread;
    if (thread.state !== "Sleep" || cause === undefined || seen?.has(thread)) continue;
    if (steps > UNGUARDED_STEPS) (seen ??= new Set()).add(thread);

    if (cause instanceof Thread) {
      const input = root(cause);
      if (input.state === "Sleep") {
        threads.push(input);
        requests.push(request);
      } else if (!isCanceled(input)) thread.result = request.branch(); // Its callback is due or running.
    } else if ("withdraw" in cause) {
      request.take();
      enabled = concat(enabled, settle(thread, "Fail", request.error));
      cause.withdraw();
    } else {
      const passed = cause.relay(request);
      for (const input of cause.awaited().slice().reverse()) {
        threads.push(input);
        requests.push(passed);
      }
    }
  }
  enabled = concat(followUps, enabled);
  followUps = undefined;
  return enabled;
}

/** Whether nothing but its wakener, or its promise, can end `thread`. */
export function ignoresCancel(thread: Thread<unknown>): boolean {
  return root(thread).cause === undefined;
}

export function isCanceled(thread: Thread<unknown>): boolean {
  return thread.state === "Fail" && thread.result instanceof Canceled;
}

type Traced = { stackTraceLimit?: unknown };

/** Cancellation is routine, and a stack trace, even an empty one, would be most of its cost. Debug mode keeps it. */
function newCanceled(options?: ErrorOptions): Canceled {
  const limit = (Error as Traced).stackTraceLimit;
  // The write fails where the intrinsics are frozen.
  if (tracer || typeof limit !== "number" || !Reflect.set(Error, "stackTraceLimit", undefined))
    return new Canceled(undefined, options);
  const error = new Canceled(undefined, options);
  (Error as Traced).stackTraceLimit = limit;
  error.stack = `Canceled: ${error.message}`;
  return error;
}

/** Cancels all of `threads` at one moment. Says whether any wait has taken that. */
export function cancelAll(threads: readonly Thread<unknown>[], options?: ErrorOptions): boolean {
  if (!threads.some((thread) => root(thread).state === "Sleep")) return false;
  const request = new Request(newCanceled(options));
  run(search(threads, request));
  return request.taken;
}

/**
 * Cancels what `thread` is waiting for: the deepest cancelable threads under it fail with `Canceled`, and the failure
 * travels up as any other does, through `catch` and `finalize`. Does nothing to a finished thread, or to one that waits
 * only on `wait` or `noCancel`.
 *
 * A canceled wait takes nothing: no item, lock, value, connection or byte is lost to it. What happens depends on the
 * wait:
 *
 * - A `task`, a sleep, a wait for a lock or a read fails, and undoes itself.
 * - `wait()` and `noCancel(t)` go on.
 * - `protected(t)` fails alone, and `t` goes on.
 * - A wait for a promise fails, and the promise's work goes on unseen.
 * - A promise that is the very body of `finalize`, `Mutex.withLock`, `Io.withFile` or the like fails only once it has
 *   really ended, so that what it uses is not taken from it.
 *
 * In a generator, and in a callback that is due or running, a request that no wait can take is kept for the next wait,
 * so that a loop can always be stopped.
 */
export function cancel(thread: Thread<unknown>): void {
  cancelAll([checkThread("Lwt.cancel", thread)]);
}

/** Calls `f` if `thread` fails with `Canceled`, before its other waiters run. A throw from `f` goes to the hook. */
export function onCancel(thread: Thread<unknown>, f: () => void): void {
  thread = checkThread("Lwt.onCancel", thread);
  checkFunction("Lwt.onCancel", f);
  if (thread.state === "Sleep") watch(thread, (finished) => isCanceled(finished) && f()).kind = "onCancel";
  else if (isCanceled(thread)) {
    try {
      f();
    } catch (error) {
      reportToOwner(error);
    }
  }
}

function mirror<T>(thread: Thread<T>, cancelable: boolean): Thread<T> {
  if (thread.state !== "Sleep") return thread;
  const result = sleeping<T>(undefined);
  const waiter = watch(thread, (finished) => passOn(result, finished));
  if (cancelable) result.cause = waiter;
  return result;
}

/** Ends as `thread` does. Canceling the result fails the result alone: `thread` goes on. */
function protect<T>(thread: Thread<T>): Thread<T> {
  return mirror(checkThread("Lwt.protected", thread), true);
}
export { protect as protected };

/** Ends as `thread` does. Canceling the result does nothing. */
export function noCancel<T>(thread: Thread<T>): Thread<T> {
  return mirror(checkThread("Lwt.noCancel", thread), false);
}
