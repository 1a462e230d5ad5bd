import type { ReadonlySignal } from "@preact/signals-core";
import { checkFunction } from "../../lwt/internal.js";
import { pipeable, type Tail } from "../graph/pipeable.js";
import {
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
    lazySignal("S.map", depthOf("S.map", signal), () => f(signal.value), options),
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
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: Options<T>) =>
    eagerSignal("S.filter", depthOf("S.filter", signal), () =>
      remember(initial, (past) => (keep(signal.value) ? signal.value : past), equalityOf("S.filter", options)),
    ),
  );
}
