import type { ReadonlySignal } from "@preact/signals-core";
import type { InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import type { Derived } from "../graph/derived.js";
import { NONE } from "../graph/values.js";
import { watching } from "../graph/watcher.js";
import { keep } from "../observable/event.js";
import { pipeable, type Tail } from "../pipeable.js";
import { checkSignal, equalityOf, type Options } from "./check.js";
import { depthOf, eagerSignal, lazySignal, type Operator } from "./make.js";

export type Piped<A, B> = ReadonlySignal<B> | Operator<A, B>;

/** @hidden */
export function map<A, B>(this: InputFirst<A>, f: (value: A) => B, signal: never, options?: never): ReadonlySignal<B>;
/**
 * Is `f(v)` whenever `signal` is `v`. It is a Preact computed: `f` runs only when the result is read or watched. If `f`
 * throws, the error is reported and the result keeps its last value; with no value yet, the reader gets the error.
 */
export function map<A, B>(f: (value: A) => B, signal: ReadonlySignal<A>, options?: Options<B>): ReadonlySignal<B>;
export function map<A, B>(f: (value: A) => B, options?: Options<B>): Operator<A, B>;
export function map<A, B>(f: (value: A) => B, ...tail: Tail): Piped<A, B> {
  f = usersFunction("S.map", f);
  return pipeable(tail, (signal: ReadonlySignal<A>, options?: Options<B>) => lazySignal("S.map", [signal], f, options));
}

/** @hidden */
export function filter<T>(
  this: InputFirst<T>,
  keep: (value: T) => boolean,
  initial: NoInfer<T>,
  signal: never,
  options?: never,
): ReadonlySignal<T>;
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
export function filter<T>(test: (value: T) => boolean, initial: T, ...tail: Tail): Piped<T, T> {
  test = usersFunction("S.filter", test);
  return latest("S.filter", initial, tail, (signal: ReadonlySignal<T>) => [
    signal,
    (value: T) => (test(value) ? value : SKIP),
  ]);
}

/** @hidden */
export function fmap<A, B>(
  this: InputFirst<A>,
  f: (value: A) => B | undefined,
  initial: B,
  signal: never,
  options?: never,
): ReadonlySignal<B>;
/** The last result of `f` on `signal` that was not `undefined`, and `initial` until there is one. */
export function fmap<A, B>(
  f: (value: A) => B | undefined,
  initial: B,
  signal: ReadonlySignal<A>,
  options?: Options<B>,
): ReadonlySignal<B>;
export function fmap<A, B>(f: (value: A) => B | undefined, initial: B, options?: Options<B>): Operator<A, B>;
export function fmap<A, B>(f: (value: A) => B | undefined, initial: B, ...tail: Tail): Piped<A, B> {
  f = usersFunction("S.fmap", f);
  const pick = (value: A): B | typeof SKIP => {
    const result = f(value);
    return result === undefined ? SKIP : result;
  };
  return latest("S.fmap", initial, tail, (signal: ReadonlySignal<A>) => [signal, pick]);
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
  return latest("S.on", initial, tail, (signal: ReadonlySignal<T>) => [
    condition,
    (isOn: boolean) => (isOn ? signal.value : SKIP),
  ]);
}

const SKIP: unique symbol = Symbol("no new value");

/** Gives, for a combinator's input, a signal and the function that picks a value from that. */
type Picker<A, B> = (signal: ReadonlySignal<A>) => [ReadonlySignal<unknown>, (value: never) => B | typeof SKIP];

/** The last value that has been picked. */
function latest<A, B>(who: string, initial: B, tail: Tail, picker: Picker<A, B>): Piped<A, B> {
  return pipeable(tail, (signal: ReadonlySignal<A>, options?: Options<B>) =>
    eagerSignal(who, depthOf(who, [signal]), () => {
      const eq = equalityOf(who, options);
      const [input, pick] = picker(signal);
      const rule = (value: B | typeof SKIP, self: Derived<never, B>): typeof NONE => {
        if (value !== SKIP && !eq(self.state, value)) self.state = value;
        return NONE;
      };
      return keep(watching(lazySignal(who, [input], pick, undefined, 0), 0, initial, rule));
    }),
  );
}
