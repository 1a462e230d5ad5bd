import { checkFunction, type InputFirst } from "../../lwt/internal.js";
import { COMPLETE, Kind, NONE, type Maybe, type Node, type Rule } from "../graph/node.js";
import { eagerEvent, link, same, type Event, type Operator } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { eagerPipeable } from "../observable/operator.js";
import type { Tail } from "../parts/pipeable.js";
import { equalityOf, type Options } from "../parts/signal.js";
import type { Piped } from "./transform.js";

/** An event with a memory. It is eager: it misses nothing, observed or not. */
function accumulate<A, B, State>(who: string, event: Input<A>, state: State, rule: Rule<A, B, State>): Event<B> {
  return eagerEvent(() => link(who, event, rule, state));
}

/** @hidden */
export function fold<A, B>(this: InputFirst<A>, f: (total: B, value: A) => B, initial: B, event: never): Event<B>;
/**
 * Occurs with the running result of `f` over the occurrences of `event`.
 *
 *     event           -1--2---3-
 *     fold(add, 10)   -11-13--16
 */
export function fold<A, B>(f: (total: B, value: A) => B, initial: B, event: Input<A>): Event<B>;
export function fold<A, B>(f: (total: B, value: A) => B, initial: B): Operator<A, B>;
export function fold<A, B>(f: (total: B, value: A) => B, initial: B, ...tail: Tail): Piped<A, B> {
  checkFunction("E.fold", f);
  return eagerPipeable(tail, (event: Input<A>) =>
    eagerEvent(() => link<A, B, B>("E.fold", event, f as never, initial, Kind.Fold)),
  );
}

/**
 * The occurrences of `event` that differ from the one before.
 *
 *     event    -a-a-b-b-a-
 *     changes  -a---b---a-
 */
export function changes<T>(event: Input<T>, options?: Options<T>): Event<T>;
export function changes<T>(options?: Options<T>): Operator<T, T>;
export function changes<T>(...tail: Tail): Piped<T, T> {
  return eagerPipeable(tail, (event: Input<T>, options?: Options<T>) => {
    const eq = equalityOf("E.changes", options);
    return eagerEvent(() =>
      withPrevious("E.changes", event, (value, previous) => (eq(previous, value) ? NONE : value), same),
    );
  });
}

/** Applies each function that `event` carries to a running value: `accum(e, i) = fold((v, f) => f(v), i, e)`. */
export function accum<T>(event: Input<(value: T) => T>, initial: T): Event<T>;
export function accum<T>(initial: T): Operator<(value: T) => T, T>;
export function accum<T>(...args: Tail): Piped<(value: T) => T, T> {
  return eagerPipeable(args.slice(0, -1), (event: Input<(value: T) => T>) =>
    accumulate("E.accum", event, args.at(-1) as T, (f, self) => (self.state = f(self.state))),
  );
}

/** @hidden */
export function diff<A, B>(this: InputFirst<A>, f: (value: A, previous: A) => B, event: never): Event<B>;
/**
 * Occurs with `f(value, previous)` at each occurrence of `event` but the first.
 *
 *     event            -1-4--9-
 *     diff(subtract)   ---3--5-
 */
export function diff<A, B>(f: (value: A, previous: A) => B, event: Input<A>): Event<B>;
export function diff<A, B>(f: (value: A, previous: A) => B): Operator<A, B>;
export function diff<A, B>(f: (value: A, previous: A) => B, ...tail: Tail): Piped<A, B> {
  checkFunction("E.diff", f);
  return eagerPipeable(tail, (event: Input<A>) => eagerEvent(() => withPrevious("E.diff", event, f)));
}

/** A node that gives `rule` each occurrence and the one before. The first goes to `first`. */
export function withPrevious<A, B>(
  who: string,
  event: Input<A>,
  rule: (value: A, previous: A) => Maybe<B>,
  first: (value: A) => Maybe<B> = () => NONE,
): Node<B> {
  const next = (value: A, self: Node<B, Maybe<A>>): Maybe<B> => {
    const previous = self.state;
    self.state = value;
    return previous === NONE ? first(value) : rule(value, previous);
  };
  return link(who, event, next, NONE);
}

/**
 * The first occurrence of `event` from now, and then the end.
 *
 *     event  -a-b-c-
 *     once   -a|
 */
export function once<T>(event: Input<T>): Event<T>;
export function once<T>(): Operator<T, T>;
export function once<T>(...tail: Tail): Piped<T, T> {
  return eagerPipeable(tail, (event: Input<T>) =>
    accumulate("E.once", event, undefined, (value, self) => {
      self.end = COMPLETE;
      return value;
    }),
  );
}

/**
 * The occurrences of `event` but the first from now.
 *
 *     event     -a-b-c-
 *     dropOnce  ---b-c-
 */
export function dropOnce<T>(event: Input<T>): Event<T>;
export function dropOnce<T>(): Operator<T, T>;
export function dropOnce<T>(...tail: Tail): Piped<T, T> {
  return eagerPipeable(tail, (event: Input<T>) => eagerEvent(() => withPrevious("E.dropOnce", event, same)));
}
