import type { ReadonlySignal } from "@preact/signals-core";
import type { InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import type { LinkAction } from "../graph/link.js";
import { NONE, orNone } from "../graph/values.js";
import { lazyEvent, link, type Event, type Operator } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { operator } from "../observable/operator.js";
import type { Tail } from "../pipeable.js";
import { checkSignal } from "../signal/check.js";

export type Piped<A, B> = Event<B> | Operator<A, B>;

function transform<A, B>(who: string, tail: Tail, action: LinkAction<A, B, undefined>): Piped<A, B> {
  return operator({ who }, tail, (event: Input<A>) => lazyEvent(who, link<A, B>(who, event, action)));
}

/** @hidden */
export function map<A, B>(this: InputFirst<A>, f: (value: A) => B, event: never): Event<B>;
/**
 * Occurs with `f(v)` whenever `event` occurs with `v`. If `f` throws, the error is reported and that occurrence is
 * skipped; the same goes for the function of every combinator.
 */
export function map<A, B>(f: (value: A) => B, event: Input<A>): Event<B>;
export function map<A, B>(f: (value: A) => B): Operator<A, B>;
export function map<A, B>(f: (value: A) => B, ...tail: Tail): Piped<A, B> {
  f = usersFunction("E.map", f);
  return transform("E.map", tail, { map: f });
}

/** @hidden */
export function filter<A>(this: InputFirst<A>, keep: (value: A) => boolean, event: never): Event<A>;
/** Occurs with `v` whenever `event` does and `keep(v)` holds. */
export function filter<A, B extends A>(keep: (value: A) => value is B, event: Input<A>): Event<B>;
export function filter<A>(keep: (value: A) => boolean, event: Input<A>): Event<A>;
export function filter<A, B extends A>(keep: (value: A) => value is B): Operator<A, B>;
export function filter<A>(keep: (value: A) => boolean): Operator<A, A>;
export function filter<A>(keep: (value: A) => boolean, ...tail: Tail): Piped<A, A> {
  keep = usersFunction("E.filter", keep);
  return transform<A, A>("E.filter", tail, (value) => (keep(value) ? value : NONE));
}

/** @hidden */
export function fmap<A, B>(this: InputFirst<A>, f: (value: A) => B | undefined, event: never): Event<B>;
/** `map`, but a result of `undefined` is no occurrence. */
export function fmap<A, B>(f: (value: A) => B | undefined, event: Input<A>): Event<B>;
export function fmap<A, B>(f: (value: A) => B | undefined): Operator<A, B>;
export function fmap<A, B>(f: (value: A) => B | undefined, ...tail: Tail): Piped<A, B> {
  f = usersFunction("E.fmap", f);
  return transform("E.fmap", tail, (value: A) => orNone(f(value)));
}

/** `stamp(e, v) = map(() => v, e)`. */
export function stamp<T>(event: Input<unknown>, value: T): Event<T>;
export function stamp<T>(value: T): Operator<unknown, T>;
export function stamp<T>(...args: Tail): Piped<unknown, T> {
  const value = args[args.length - 1] as T;
  return transform("E.stamp", args.slice(0, -1), () => value);
}

/** The occurrences of `event` at the steps where `condition` is true. A change in the same step counts. */
export function on<T>(condition: ReadonlySignal<boolean>, event: Input<T>): Event<T>;
export function on<T>(condition: ReadonlySignal<boolean>): Operator<T, T>;
export function on<T>(condition: ReadonlySignal<boolean>, ...tail: Tail): Piped<T, T> {
  checkSignal("E.on", condition);
  return transform<T, T>("E.on", tail, (value) => (condition.peek() ? value : NONE));
}
