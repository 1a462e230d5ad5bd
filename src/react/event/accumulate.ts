import type { Observable } from "rxjs";
import { checkFunction } from "../../lwt/internal.js";
import { eagerEvent, link, type Event, type Operator } from "../graph/event.js";
import { NONE, type Maybe, type Self } from "../graph/node.js";
import { pipeable, type Tail } from "../graph/pipeable.js";
import { equalityOf, type Options } from "../graph/signal.js";
import type { Piped } from "./transform.js";

/** An event with a memory. It is eager: it misses nothing, observed or not. */
function accumulate<A, B, State>(
  who: string,
  event: Observable<A>,
  state: State,
  rule: (value: A, self: Self<State>) => Maybe<B>,
): Event<B> {
  return eagerEvent(() => link(who, event, rule, state));
}

/**
 * Occurs with the running result of `f` over the occurrences of `event`.
 *
 *     event           -1--2---3-
 *     fold(add, 10)   -11-13--16
 */
export function fold<A, B>(f: (total: B, value: A) => B, initial: B, event: Observable<A>): Event<B>;
export function fold<A, B>(f: (total: B, value: A) => B, initial: B): Operator<A, B>;
export function fold<A, B>(f: (total: B, value: A) => B, initial: B, ...tail: Tail): Piped<A, B> {
  checkFunction("E.fold", f);
  return pipeable(tail, (event: Observable<A>) =>
    accumulate<A, B, B>("E.fold", event, initial, (value, self) => (self.state = f(self.state, value))),
  );
}

/**
 * The occurrences of `event` that differ from the one before.
 *
 *     event    -a-a-b-b-a-
 *     changes  -a---b---a-
 */
export function changes<T>(event: Observable<T>, options?: Options<T>): Event<T>;
export function changes<T>(options?: Options<T>): Operator<T, T>;
export function changes<T>(...tail: Tail): Piped<T, T> {
  return pipeable(tail, (event: Observable<T>, options?: Options<T>) => {
    const eq = equalityOf("E.changes", options);
    return accumulate<T, T, Maybe<T>>("E.changes", event, NONE, (value, self) => {
      const previous = self.state;
      self.state = value;
      return previous !== NONE && eq(previous, value) ? NONE : value;
    });
  });
}
