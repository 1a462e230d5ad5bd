import { checkFunction } from "./errors.js";
import { callGuarded, callToEnd } from "./guard.js";
import type { InputFirst } from "./inference.js";
import { call, proceed } from "./scheduler.js";
import { capture } from "./storage.js";
import { checkThread, enlist, failed, returned, sleeping, type Awaitable, type Thread } from "./thread.js";
import { markSeen } from "./unhandled.js";

/** A thread that waits on `input`, a sleeping root, and then lets the scheduler run `callback` as `kind` says. */
function after<T>(input: Thread<unknown>, kind: Thread<T>["kind"], callback: Thread<T>["callback"]): Thread<T> {
  const thread = sleeping<T>(input);
  thread.kind = kind;
  thread.callback = callback;
  thread.storage = capture();
  enlist(input, thread);
  return thread;
}

/**
 * Waits for `thread`, gives its value to `f`, and ends as the thread that `f` gives.
 *
 *     bind(return(x), f) = f(x)        bind(fail(e), f) = fail(e)        bind(t, return) = t
 *
 * If `thread` has finished, `f` runs at once. A throw from `f` fails the result, and never reaches the caller.
 * Canceling the result cancels `thread` or, once `f` has run, the thread that it gave. A promise from `f` counts as
 * `Lwt.from(promise)`. Recursion through `bind` takes constant stack, and a loop constant memory.
 *
 * If `f` gives the result of this very `bind`, which is always a bug, that fails with `InvalidArgument`.
 */
export function bind<A, B>(thread: Thread<A>, f: (value: A) => Awaitable<B>): Thread<B> {
  thread = checkThread("Lwt.bind", thread);
  checkFunction("Lwt.bind", f);
  if (thread.state === "Sleep") return after(thread, "Lwt.bind", f);
  return thread.state === "Return" ? proceed("Lwt.bind", f, thread.result as A) : (thread as Thread<never>);
}

/** @hidden */
export function map<A, B>(this: InputFirst<A>, f: (value: A) => B, thread: never): Thread<B>;
/** `bind` for a function that gives a plain value: `map(f, t) = bind(t, (x) => return(f(x)))`. */
export function map<A, B>(f: (value: A) => B, thread: Thread<A>): Thread<B>;
export function map<A, B>(f: (value: A) => B, thread: Thread<A>): Thread<B> {
  checkFunction("Lwt.map", f);
  thread = checkThread("Lwt.map", thread);
  if (thread.state === "Sleep") return after(thread, "Lwt.map", f);
  if (thread.state === "Fail") return thread as Thread<never>;
  try {
    return returned(f(thread.result as A));
  } catch (error) {
    return failed(error);
  }
}

/** Ends as `body()` does, unless that throws or fails; then as `handler(error)` does. `Canceled` is caught too. */
function recover<A, B = A>(body: () => Awaitable<A>, handler: (error: unknown) => Awaitable<B>): Thread<A | B> {
  checkFunction("Lwt.catch", body);
  checkFunction("Lwt.catch", handler);
  const thread = call("Lwt.catch", body);
  if (thread.state === "Sleep") return after(thread, "Lwt.catch", handler);
  if (thread.state === "Return") return thread;
  markSeen(thread.result);
  return proceed("Lwt.catch", handler, thread.result);
}
export { recover as catch };

/** Waits for `body()`, then goes on with `onValue` or `onError`. A failure of `onValue` does not go to `onError`. */
export function tryBind<A, B, C = B>(
  body: () => Awaitable<A>,
  onValue: (value: A) => Awaitable<B>,
  onError: (error: unknown) => Awaitable<C>,
): Thread<B | C> {
  checkFunction("Lwt.tryBind", body);
  checkFunction("Lwt.tryBind", onValue);
  checkFunction("Lwt.tryBind", onError);
  return branch<A, B | C>(call("Lwt.tryBind", body), onValue, onError);
}

/** `tryBind` on a thread that is already running. */
export function branch<A, B>(
  thread: Thread<A>,
  onValue: (value: A) => Awaitable<B>,
  onError: (error: unknown) => Awaitable<B>,
): Thread<B> {
  thread = checkThread("Lwt.tryBind", thread);
  if (thread.state === "Sleep") return after(thread, "Lwt.tryBind", [onValue, onError]);
  if (thread.state === "Fail") markSeen(thread.result);
  return proceed("Lwt.tryBind", thread.state === "Return" ? onValue : onError, thread.result as A);
}

/**
 * Waits for `body()`, then for `cleanup()`, and ends as the body did. The cleanup runs once, whether the body returns,
 * fails or is canceled; if it fails, its error wins. An `async` body cannot be stopped, so the cleanup waits for it.
 */
export function finalize<T>(body: () => Awaitable<T>, cleanup: () => Awaitable<unknown>): Thread<T> {
  checkFunction("Lwt.finalize", body);
  checkFunction("Lwt.finalize", cleanup);
  return ensure(callGuarded("Lwt.finalize", body), () => callToEnd("Lwt.finalize", cleanup));
}

/** `finalize` on a thread that is already running. */
export function ensure<T>(thread: Thread<T>, cleanup: () => Thread<unknown>): Thread<T> {
  return branch(
    thread,
    (value) => map(() => value, cleanup()),
    (error) => bind(cleanup(), () => failed(error)),
  );
}
