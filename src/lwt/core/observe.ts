import { checkFunction } from "./errors.js";
import { reportToOwner } from "./hook.js";
import { call } from "./scheduler.js";
import { checkThread, enlist, root, unwrap, watch, Watch, type Awaitable, type Thread } from "./thread.js";

function ignore(): void {}

/**
 * Calls one of two functions when `thread` has finished, at once if it has; a throw from either goes to the hook.
 * While the thread sleeps, the result can withdraw the interest.
 */
export function observe<T>(
  who: string,
  thread: Thread<T>,
  onValue: (value: T) => void,
  onError: (error: unknown) => void,
): Watch | undefined {
  thread = checkThread(who, thread);
  checkFunction(who, onValue);
  checkFunction(who, onError);
  return whenFinished(thread, (finished) => {
    if (finished.state === "Return" || onError !== ignore) unwrap(finished, onValue, onError);
  });
}

/** For the library's own work: calls `callback` when `thread`, which is sleeping, has finished, in no one's context. */
export function observeAside(thread: Thread<unknown>, callback: () => void): void {
  enlist(root(thread), new Watch(callback, true));
}

function whenFinished(thread: Thread<unknown>, deliver: (finished: Thread<unknown>) => void): Watch | undefined {
  if (thread.state === "Sleep") return watch(thread, deliver);
  try {
    deliver(thread);
  } catch (error) {
    reportToOwner(error);
  }
  return undefined;
}

/** Calls `f` with the value of `thread`, at once if it has returned. A throw from `f` goes to the hook. */
export function onSuccess<T>(thread: Thread<T>, f: (value: T) => void): void {
  observe("Lwt.onSuccess", thread, f, ignore);
}

/** Calls `f` with the error of `thread`, at once if it has failed. A throw from `f` goes to the hook. */
export function onFailure(thread: Thread<unknown>, f: (error: unknown) => void): void {
  observe("Lwt.onFailure", thread, ignore, f);
}

/** Calls `f` when `thread` has finished either way, which is not a look at its failure. A throw from `f` goes to the hook. */
export function onTermination(thread: Thread<unknown>, f: () => void): void {
  checkFunction("Lwt.onTermination", f);
  whenFinished(checkThread("Lwt.onTermination", thread), () => f());
}

/** `onSuccess` and `onFailure` in one. */
export function onAny<T>(thread: Thread<T>, onValue: (value: T) => void, onError: (error: unknown) => void): void {
  observe("Lwt.onAny", thread, onValue, onError);
}

/** For a thread of the library's own whose failure someone learns of in another way, or no one could act on. */
export function ignoreFailure(thread: Thread<unknown>): void {
  onFailure(thread, () => {});
}

/** Starts `body()` and does not wait for it. A throw or a failure, `Canceled` included, goes to the hook. */
export function async(body: () => Awaitable<unknown>): void {
  checkFunction("Lwt.async", body);
  observe("Lwt.async", call("Lwt.async", body), ignore, reportToOwner);
}

/** `async`, but a throw or a failure goes to `handler`. */
export function dontWait(body: () => Awaitable<unknown>, handler: (error: unknown) => void): void {
  checkFunction("Lwt.dontWait", body);
  checkFunction("Lwt.dontWait", handler);
  observe("Lwt.dontWait", call("Lwt.dontWait", body), ignore, handler);
}
