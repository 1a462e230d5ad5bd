import type { ReadonlySignal } from "@preact/signals-core";
import { checkIterable, type InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import { isOptions } from "../pipeable.js";
import type { Options } from "./check.js";
import { lazySignal } from "./make.js";

/** A signal for each type in the tuple `Values`. */
export type Signals<Values> = { readonly [I in keyof Values]: ReadonlySignal<Values[I]> };

export function lifted<Values extends unknown[], R>(
  who: string,
  f: (...values: Values) => R,
  signals: Signals<Values>,
  options?: Options<R>,
): ReadonlySignal<R> {
  f = usersFunction(who, f);
  const isSpread = signals.length === 1 || signals.length === 2;
  return lazySignal(who, signals, isSpread ? (f as never) : (values: Values) => f(...values), options);
}

/** @hidden */
export function lift<R>(f: (...values: never[]) => R, ...inputs: [...unknown[], never]): ReadonlySignal<R>;
/**
 * Is `f(x, y, ...)` whenever the signals are `x, y, ...`. If several change in one step, `f` runs once, on all the new
 * values. Options may follow the signals.
 */
export function lift<Values extends unknown[], R>(
  f: (...values: NoInfer<Values>) => R,
  ...signals: [...Signals<Values>]
): ReadonlySignal<R>;
export function lift<Values extends unknown[], R>(
  f: (...values: NoInfer<Values>) => R,
  ...signalsThenOptions: [...Signals<Values>, Options<NoInfer<R>>]
): ReadonlySignal<R>;
export function lift<R>(f: unknown, ...signals: unknown[]): ReadonlySignal<R> {
  const options = isOptions(signals[signals.length - 1]) ? (signals.pop() as Options<R>) : undefined;
  return lifted("S.lift", f as (...values: unknown[]) => R, signals as Signals<unknown[]>, options);
}

/** @hidden */
export function l2<A, B, R>(
  this: InputFirst<A>,
  f: (a: A, b: B) => R,
  a: ReadonlySignal<unknown>,
  b: never,
  options?: never,
): ReadonlySignal<R>;
/** `lift` for two signals. */
export function l2<A, B, R>(
  f: (a: A, b: B) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  options?: Options<R>,
): ReadonlySignal<R>;
export function l2<A, B, R>(
  f: (a: A, b: B) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  options?: Options<R>,
): ReadonlySignal<R> {
  return lifted("S.l2", f, [a, b], options);
}

/** @hidden */
export function l3<A, B, C, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C) => R,
  a: ReadonlySignal<unknown>,
  b: ReadonlySignal<unknown>,
  c: never,
  options?: never,
): ReadonlySignal<R>;
/** `lift` for three signals. */
export function l3<A, B, C, R>(
  f: (a: A, b: B, c: C) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  options?: Options<R>,
): ReadonlySignal<R>;
export function l3<A, B, C, R>(
  f: (a: A, b: B, c: C) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  options?: Options<R>,
): ReadonlySignal<R> {
  return lifted("S.l3", f, [a, b, c], options);
}

/** @hidden */
export function l4<A, B, C, D, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D) => R,
  a: ReadonlySignal<unknown>,
  b: ReadonlySignal<unknown>,
  c: ReadonlySignal<unknown>,
  d: never,
  options?: never,
): ReadonlySignal<R>;
/** `lift` for four signals. */
export function l4<A, B, C, D, R>(
  f: (a: A, b: B, c: C, d: D) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  options?: Options<R>,
): ReadonlySignal<R>;
export function l4<A, B, C, D, R>(
  f: (a: A, b: B, c: C, d: D) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  options?: Options<R>,
): ReadonlySignal<R> {
  return lifted("S.l4", f, [a, b, c, d], options);
}

/** @hidden */
export function l5<A, B, C, D, E, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D, e: E) => R,
  a: ReadonlySignal<unknown>,
  b: ReadonlySignal<unknown>,
  c: ReadonlySignal<unknown>,
  d: ReadonlySignal<unknown>,
  e: never,
  options?: never,
): ReadonlySignal<R>;
/** `lift` for five signals. */
export function l5<A, B, C, D, E, R>(
  f: (a: A, b: B, c: C, d: D, e: E) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  e: ReadonlySignal<E>,
  options?: Options<R>,
): ReadonlySignal<R>;
export function l5<A, B, C, D, E, R>(
  f: (a: A, b: B, c: C, d: D, e: E) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  e: ReadonlySignal<E>,
  options?: Options<R>,
): ReadonlySignal<R> {
  return lifted("S.l5", f, [a, b, c, d, e], options);
}

/** @hidden */
export function l6<A, B, C, D, E, G, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => R,
  a: ReadonlySignal<unknown>,
  b: ReadonlySignal<unknown>,
  c: ReadonlySignal<unknown>,
  d: ReadonlySignal<unknown>,
  e: ReadonlySignal<unknown>,
  g: never,
  options?: never,
): ReadonlySignal<R>;
/** `lift` for six signals. */
export function l6<A, B, C, D, E, G, R>(
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  e: ReadonlySignal<E>,
  g: ReadonlySignal<G>,
  options?: Options<R>,
): ReadonlySignal<R>;
export function l6<A, B, C, D, E, G, R>(
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => R,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  e: ReadonlySignal<E>,
  g: ReadonlySignal<G>,
  options?: Options<R>,
): ReadonlySignal<R> {
  return lifted("S.l6", f, [a, b, c, d, e, g], options);
}

/** `app(functions, signal) = l2((f, v) => f(v), functions, signal)`. */
export function app<A, B>(
  functions: ReadonlySignal<(value: A) => B>,
  signal: ReadonlySignal<A>,
  options?: Options<B>,
): ReadonlySignal<B> {
  return lifted("S.app", (f: (value: A) => B, value: A) => f(value), [functions, signal], options);
}

/** Is `f` of the array of the values of `signals`. */
export function overAll<A, B>(
  who: string,
  signals: Iterable<ReadonlySignal<A>>,
  f: (values: A[]) => B,
  options?: Options<B>,
): ReadonlySignal<B> {
  checkIterable(who, signals);
  const inputs = [...signals];
  const isSpread = inputs.length === 1 || inputs.length === 2;
  return lazySignal(who, inputs, isSpread ? (...values: A[]) => f(values) : f, options);
}

/** @hidden */
export function merge<A, B>(
  this: InputFirst<A>,
  f: (total: B, value: A) => B,
  initial: B,
  signals: never,
  options?: never,
): ReadonlySignal<B>;
/** Is `values.reduce(f, initial)`, where `values` are those of `signals`. */
export function merge<A, B>(
  f: (total: B, value: A) => B,
  initial: B,
  signals: Iterable<ReadonlySignal<A>>,
  options?: Options<B>,
): ReadonlySignal<B>;
export function merge<A, B>(
  f: (total: B, value: A) => B,
  initial: B,
  signals: Iterable<ReadonlySignal<A>>,
  options?: Options<B>,
): ReadonlySignal<B> {
  f = usersFunction("S.merge", f);
  return overAll("S.merge", signals, (values) => values.reduce((total, value) => f(total, value), initial), options);
}
