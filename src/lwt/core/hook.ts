import { checkFunction } from "./errors.js";
import { current } from "./storage.js";

type Hook = (error: unknown) => void;

/** Throws from a fresh stack, where no caller of ours can catch it by accident. */
let raise: Hook = (error) =>
  (globalThis.queueMicrotask ?? setTimeout)(() => {
    throw error;
  });

const uncaught: Hook = (error) => raise(error);
let hook = uncaught;

export function hasOwnHook(): boolean {
  return hook !== uncaught;
}

/**
 * Replaces the function that receives failures which have no one else to go to: those of `async` threads, and throws
 * from callbacks such as `onSuccess`. By default they are uncaught exceptions. Returns the hook that it replaced.
 *
 * Under `spawn` of `lwt-ts/react`, the `onError` of the scope comes first.
 */
export function setAsyncExceptionHook(next: (error: unknown) => void): (error: unknown) => void {
  checkFunction("Lwt.setAsyncExceptionHook", next);
  const previous = hook;
  hook = next;
  return previous;
}

/** Replaces what "uncaught" means, for a loop under which microtasks do not run. Returns what it replaced. */
export function setUncaught(next: Hook): Hook {
  const previous = raise;
  raise = next;
  return previous;
}

/** Hands `error` to the hook. Never throws. */
export function report(error: unknown): void {
  try {
    hook(error);
  } catch (hookError) {
    raise(hookError);
  }
}

/** `report`, for a failure of the running thread's own making. Under `spawn` its scope gets it. */
export function reportToOwner(error: unknown): void {
  const owner = current.storage?.owner as { report(error: unknown): void } | undefined;
  if (owner === undefined) report(error);
  else owner.report(error);
}
