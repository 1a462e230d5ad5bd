// Ending the threads that a scope owns.
import { Lwt, type Thread } from "../../lwt/index.js";
import { cancelAll, ignoresCancel, isThenable, observeAside, type Storage } from "../../lwt/internal.js";
import { afterStep } from "../graph/phase.js";
import { ambient, handlerOf, own, type Scope } from "../graph/scope.js";

/** Whoever canceled a thread knows of it. */
export function reportUnlessCanceled(scope: Scope | undefined, error: unknown): void {
  if (!(error instanceof Lwt.Canceled)) handlerOf(scope)(error);
}

/** For a callback whose result is not waited for: if that is a thread or a promise, reports its failure. */
export function reportRejection(scope: Scope | undefined, result: unknown): void {
  if (isThenable(result)) Lwt.onFailure(Lwt.from(result), (error) => reportUnlessCanceled(scope, error));
}

/** Has the closing of `scope` wait for `thread`. */
export function finishWithin(scope: Scope | undefined, thread: Thread<unknown>): void {
  if (scope === undefined || !Lwt.isSleeping(thread)) return;
  scope.countUnfinished(1);
  observeAside(thread, () => scope.countUnfinished(-1));
}

/** Cancels `threads` as an observer would: after the step, if one is under way. Closing `scope` waits for their cleanup. */
export function cancelAfterStep(
  scope: Scope | undefined,
  threads: readonly Thread<unknown>[],
  storage?: Storage,
): void {
  if (!threads.some(Lwt.isSleeping)) return;
  // A promise that ignores this has nothing to clean up, and may itself be waiting for the scope.
  for (const thread of threads) if (!ignoresCancel(thread)) finishWithin(scope, thread);
  afterStep({ storage, run: cancelAll }, threads);
}

/** A cancelable thread, which is canceled if the ambient scope ends first. */
export function ownedTask<T>(): Thread<T> {
  const { scope } = ambient;
  const [thread] = Lwt.task<T>();
  own({ close: () => cancelAfterStep(scope, [thread]) });
  return thread;
}
