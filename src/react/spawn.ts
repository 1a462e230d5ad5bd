import { untracked } from "@preact/signals-core";
import { Lwt, type Awaitable, type Thread } from "../lwt/index.js";
import { call, checkFunction, withOwner } from "../lwt/internal.js";
import { noteMade } from "./graph/debug.js";
import { ambient } from "./graph/scope.js";
import { cancelAfterStep, reportUnlessCanceled } from "./threads/cancel.js";

/**
 * Starts a thread that the present scope, or panel of `S.bind`, cancels at its end. What the thread makes belongs to
 * that scope too, also after a `yield*` or in a `bind`, but not after an `await`. A failure other than `Canceled` is
 * reported, to the scope's `onError` if it has one. Outside any scope it is a thread like any other; in one that has
 * ended, `body` is not called.
 *
 *     scope(() => spawn(Lwt.fn(function* () {
 *       const user = yield* load();
 *       S.notify(show, profileOf(user)); // ends with the scope
 *     })));
 */
export function spawn<T>(body: () => Awaitable<T>): Thread<T> {
  checkFunction("spawn", body);
  const { scope } = ambient;
  if (scope?.closed) return Lwt.fail(new Lwt.Canceled("spawn: the scope has ended"));
  scope?.pin();
  const child = noteMade("spawn", { closed: false as boolean, close: () => cancelAfterStep(scope, [thread]) });
  // The body may close the scope before there is a thread to cancel.
  scope?.countUnfinished(1);
  const thread: Thread<T> = untracked(() => withOwner(scope, () => call("spawn", body)));
  const leave = (): void => {
    child.closed = true;
    place?.leave();
  };
  let place = undefined as { leave(): unknown } | undefined;
  Lwt.onAny(thread, leave, (error) => (leave(), reportUnlessCanceled(scope, error)));
  if (!child.closed) place = scope?.add(child);
  scope?.countUnfinished(-1);
  return thread;
}
