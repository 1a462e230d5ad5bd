import { Lwt, type Awaitable } from "../lwt/index.js";
import { checkFunction, checkOptions, isThenable } from "../lwt/internal.js";
import { noteMade, usersFunction } from "./graph/debug.js";
import { ambient, Scope } from "./graph/scope.js";
import { stop } from "./graph/stop.js";
import { reportRejection, reportUnlessCanceled } from "./threads/cancel.js";
import { Lane, type Policy } from "./threads/lane.js";

/** A running observer. It lives until it is disabled, whether or not anyone keeps this handle. */
export interface Notifier extends Disposable {
  /** Stops the calls, drops those that are waiting, and cancels the threads that are running. */
  disable(): void;
}

/** The options of `notify` and its kin, in `E` and `S`. */
export interface NotifyOptions {
  /**
   * Gets each failure of the function, after which the notifier goes on, and the event's error. By default they are
   * reported, but for `Canceled`.
   */
  readonly onError?: (error: unknown) => void;
}

/** Connects a notifier's `deliver` to its event or signal. */
export type Feed<T> = (deliver: (value: T) => void, onError: (error: unknown) => void) => void;

/** A notifier that calls `f` directly or, given a `policy`, runs the threads that it gives. */
export function notifier<T>(
  who: string,
  policy: Policy | undefined,
  f: (value: T) => unknown,
  options: NotifyOptions = {},
  feed: Feed<T>,
): Notifier {
  checkOptions(who, options);
  if (options.onError !== undefined) checkFunction(`${who} (onError)`, options.onError);
  f = usersFunction(who, f);
  const parts = noteMade(who, new Scope(ambient.scope));
  const { onError: handler = (error: unknown) => reportUnlessCanceled(parts, error) } = options;
  const onError = (error: unknown): void => {
    try {
      reportRejection(parts, handler(error));
    } catch (thrown) {
      parts.report(thrown);
    }
  };
  const direct = (value: T): void => {
    try {
      const result = f(value);
      if (typeof result === "object" && isThenable(result)) Lwt.onFailure(Lwt.from(result), onError);
    } catch (error) {
      onError(error);
    }
  };
  parts.pin();
  parts.run(() =>
    feed(policy ? new Lane(who, policy, f as (value: T) => Awaitable<unknown>, { onError }).push : direct, onError),
  );
  const disable = (): void => stop(parts);
  return { disable, [Symbol.dispose]: disable };
}
