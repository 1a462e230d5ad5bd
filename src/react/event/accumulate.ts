import type { InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import type { Derived } from "../graph/derived.js";
import type { LinkAction } from "../graph/link.js";
import type { Node } from "../graph/node.js";
import { COMPLETE, NONE, same, type Maybe } from "../graph/values.js";
import { eagerEvent, link, type Event, type Operator } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { eagerPipeable } from "../observable/operator.js";
import type { Tail } from "../pipeable.js";
import { equalityOf, type Options } from "../signal/check.js";
import type { Piped } from "./transform.js";

/** An event with a memory. It is eager: it misses nothing, observed or not. */
function accumulate<A, B, State>(
  who: string,
  event: Input<A>,
  state: State,
  action: LinkAction<A, B, State>,
): Event<B> {
  return eagerEvent(who, () => link(who, event, action, state));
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
  f = usersFunction("E.fold", f);
  return eagerPipeable("E.fold", tail, (event: Input<A>) => accumulate("E.fold", event, initial, { fold: f }));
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
  return eagerPipeable("E.changes", tail, (event: Input<T>, options?: Options<T>) => {
    const eq = equalityOf("E.changes", options);
    return eagerEvent("E.changes", () =>
      withPrevious("E.changes", event, (value, previous) => (eq(previous, value) ? NONE : value), same),
    );
  });
}

/** Applies each function that `event` carries to a running value: `accum(e, i) = fold((v, f) => f(v), i, e)`. */
export function accum<T>(event: Input<(value: T) => T>, initial: T): Event<T>;
export function accum<T>(initial: T): Operator<(value: T) => T, T>;
export function accum<T>(...args: Tail): Piped<(value: T) => T, T> {
  return eagerPipeable("E.accum", args.slice(0, -1), (event: Input<(value: T) => T>) =>
    accumulate("E.accum", event, args[args.length - 1] as T, (f, self) => (self.state = f(self.state))),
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
  f = usersFunction("E.diff", f);
  return eagerPipeable("E.diff", tail, (event: Input<A>) =>
    eagerEvent("E.diff", () => withPrevious("E.diff", event, f)),
  );
}

/** A node that gives `rule` each occurrence and the one before. The first goes to `first`. */
export function withPrevious<A, B>(
  who: string,
  event: Input<A>,
  rule: (value: A, previous: A) => Maybe<B>,
  first: (value: A) => Maybe<B> = () => NONE,
): Node<B> {
  const next = (value: A, self: Derived<B, Maybe<A>>): Maybe<B> => {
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
  return eagerPipeable("E.once", tail, (event: Input<T>) =>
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
  return eagerPipeable("E.dropOnce", tail, (event: Input<T>) =>
    eagerEvent("E.dropOnce", () => withPrevious("E.dropOnce", event, same)),
  );
}
