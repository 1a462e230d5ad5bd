import type { ReadonlySignal } from "@preact/signals-core";
import type { Awaitable } from "../../lwt/index.js";
import type { InputFirst } from "../../lwt/internal.js";
import type { Options } from "./check.js";
import { liftedLater, type Later } from "./threaded.js";

/** @hidden */
export function l2_s<A, B, R>(
  this: InputFirst<A>,
  f: (a: A, b: B) => Awaitable<R>,
  a: ReadonlySignal<unknown>,
  b: never,
  options?: never,
): Later<R>;
/** `l2`, with the timing of `map_s`. */
export function l2_s<A, B, R>(
  f: (a: A, b: B) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  options?: Options<R>,
): Later<R>;
export function l2_s<A, B, R>(
  f: (a: A, b: B) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  options?: Options<R>,
): Later<R> {
  return liftedLater("S.l2_s", f, [a, b], options);
}

/** @hidden */
export function l3_s<A, B, C, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C) => Awaitable<R>,
  a: ReadonlySignal<unknown>,
  b: ReadonlySignal<unknown>,
  c: never,
  options?: never,
): Later<R>;
/** `l3`, with the timing of `map_s`. */
export function l3_s<A, B, C, R>(
  f: (a: A, b: B, c: C) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  options?: Options<R>,
): Later<R>;
export function l3_s<A, B, C, R>(
  f: (a: A, b: B, c: C) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  options?: Options<R>,
): Later<R> {
  return liftedLater("S.l3_s", f, [a, b, c], options);
}

/** @hidden */
export function l4_s<A, B, C, D, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D) => Awaitable<R>,
  a: ReadonlySignal<unknown>,
  b: ReadonlySignal<unknown>,
  c: ReadonlySignal<unknown>,
  d: never,
  options?: never,
): Later<R>;
/** `l4`, with the timing of `map_s`. */
export function l4_s<A, B, C, D, R>(
  f: (a: A, b: B, c: C, d: D) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  options?: Options<R>,
): Later<R>;
export function l4_s<A, B, C, D, R>(
  f: (a: A, b: B, c: C, d: D) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  options?: Options<R>,
): Later<R> {
  return liftedLater("S.l4_s", f, [a, b, c, d], options);
}

/** @hidden */
export function l5_s<A, B, C, D, E, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D, e: E) => Awaitable<R>,
  a: ReadonlySignal<unknown>,
  b: ReadonlySignal<unknown>,
  c: ReadonlySignal<unknown>,
  d: ReadonlySignal<unknown>,
  e: never,
  options?: never,
): Later<R>;
/** `l5`, with the timing of `map_s`. */
export function l5_s<A, B, C, D, E, R>(
  f: (a: A, b: B, c: C, d: D, e: E) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  e: ReadonlySignal<E>,
  options?: Options<R>,
): Later<R>;
export function l5_s<A, B, C, D, E, R>(
  f: (a: A, b: B, c: C, d: D, e: E) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  e: ReadonlySignal<E>,
  options?: Options<R>,
): Later<R> {
  return liftedLater("S.l5_s", f, [a, b, c, d, e], options);
}

/** @hidden */
export function l6_s<A, B, C, D, E, G, R>(
  this: InputFirst<A>,
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => Awaitable<R>,
  a: ReadonlySignal<unknown>,
  b: ReadonlySignal<unknown>,
  c: ReadonlySignal<unknown>,
  d: ReadonlySignal<unknown>,
  e: ReadonlySignal<unknown>,
  g: never,
  options?: never,
): Later<R>;
/** `l6`, with the timing of `map_s`. */
export function l6_s<A, B, C, D, E, G, R>(
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  e: ReadonlySignal<E>,
  g: ReadonlySignal<G>,
  options?: Options<R>,
): Later<R>;
export function l6_s<A, B, C, D, E, G, R>(
  f: (a: A, b: B, c: C, d: D, e: E, g: G) => Awaitable<R>,
  a: ReadonlySignal<A>,
  b: ReadonlySignal<B>,
  c: ReadonlySignal<C>,
  d: ReadonlySignal<D>,
  e: ReadonlySignal<E>,
  g: ReadonlySignal<G>,
  options?: Options<R>,
): Later<R> {
  return liftedLater("S.l6_s", f, [a, b, c, d, e, g], options);
}
