import type { ReadonlySignal } from "@preact/signals-core";
import { checkFunction } from "../../lwt/internal.js";
import { NONE, orNone, type Maybe } from "../graph/node.js";
import { pipeable, type Tail } from "../graph/pipeable.js";
import {
  checkSignal,
  depthOf,
  eagerSignal,
  equalityOf,
  lazySignal,
  remember,
  type Operator,
  type Options,
} from "../graph/signal.js";

export type Piped<A, B> = ReadonlySignal<B> | Operator<A, B>;

/**
 * Is `f(v)` whenever `signal` is `v`. It is a Preact computed: `f` runs only when the result is read or watched. If `f`
 * throws, the error is reported and the result keeps its last value; with no value yet, the reader gets the error.
 */
export function map<A, B>(f: (value: A) => B, signal: ReadonlySignal<A>, options?: Options<B>): ReadonlySignal<B>;
export function map<A, B>(f: (value: A) => B, options?: Options<B>): Operator<A, B>;
export function map<A, B>(f: (value: A) => B, ...tail: Tail): Piped<A, B> {
  checkFunction("S.map", f);
  return pipeable(tail, (signal: ReadonlySignal<A>, options?: Options<B>) =>
    lazySignal("S.map", depthOf("S.map", signal), f, options, signal),
  );
}

/**
 * The last value of `signal` for which `keep` held, and `initial` until there is one.
 *
 *     signal            1-2-3-4-
 *     filter(even, 0)   0-2---4-
 */
export function filter<T>(
  keep: (value: T) => boolean,
  initial: NoInfer<T>,
  signal: ReadonlySignal<T>,
  options?: Options<T>,
): ReadonlySignal<T>;
export function filter<T>(keep: (value: T) => boolean, initial: T, options?: Options<T>): Operator<T, T>;
export function filter<T>(keep: (value: T) => boolean, initial: T, ...tail: Tail): Piped<T, T> {
  checkFunction("S.filter", keep);
  return latest("S.filter", initial, tail, ({ value }: ReadonlySignal<T>) => (keep(value) ? value : NONE));
}

/** The last result of `f` on `signal` that was not `undefined`, and `initial` until there is one. */
export function fmap<A, B>(
  f: (value: A) => B | undefined,
  initial: B,
  signal: ReadonlySignal<A>,
  options?: Options<B>,
): ReadonlySignal<B>;
export function fmap<A, B>(f: (value: A) => B | undefined, initial: B, options?: Options<B>): Operator<A, B>;
export function fmap<A, B>(f: (value: A) => B | undefined, initial: B, ...tail: Tail): Piped<A, B> {
  checkFunction("S.fmap", f);
  return latest("S.fmap", initial, tail, (signal: ReadonlySignal<A>) => orNone(f(signal.value)));
}

/**
 * Is `signal` while `condition` is true, and otherwise keeps its last value, at first `initial`. While `condition` is
 * false, `signal` is not read.
 *
 *     condition  F-T---F---T-
 *     signal     a---b---c---
 *     on(i)      i-a-b-----c-
 */
export function on<T>(
  condition: ReadonlySignal<boolean>,
  initial: NoInfer<T>,
  signal: ReadonlySignal<T>,
  options?: Options<T>,
): ReadonlySignal<T>;
export function on<T>(condition: ReadonlySignal<boolean>, initial: T, options?: Options<T>): Operator<T, T>;
export function on<T>(condition: ReadonlySignal<boolean>, initial: T, ...tail: Tail): Piped<T, T> {
  checkSignal("S.on", condition);
  return latest("S.on", initial, tail, (signal: ReadonlySignal<T>) => (condition.value ? signal.value : NONE));
}

/** The last value that `read` has given. */
function latest<A, B>(who: string, initial: B, tail: Tail, read: (signal: ReadonlySignal<A>) => Maybe<B>): Piped<A, B> {
  return pipeable(tail, (signal: ReadonlySignal<A>, options?: Options<B>) => {
    const next = (past: B): B => {
      const value = read(signal);
      return value === NONE ? past : value;
    };
    return eagerSignal(who, depthOf(who, signal), () => remember(initial, next, equalityOf(who, options)));
  });
}
