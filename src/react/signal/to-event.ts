import type { ReadonlySignal } from "@preact/signals-core";
import type { InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import type { Derived } from "../graph/derived.js";
import { checkDepth } from "../graph/node.js";
import { NONE, same, type Maybe } from "../graph/values.js";
import { watching } from "../graph/watcher.js";
import { eagerEvent, lazyEvent, link, type Event } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { pipeable, type Tail } from "../pipeable.js";
import { checkSignal } from "./check.js";
import { depthOf } from "./make.js";

/** What a function from a signal to an event gives when the signal is left out. */
export type Sampler<A, B> = (signal: ReadonlySignal<A>) => Event<B>;
export type Sampled<A, B> = Event<B> | Sampler<A, B>;

/** An event that occurs with `f(next, previous)` in each step where `signal` changes. */
export function onChange<A, B>(
  who: string,
  f: (next: A, previous: A) => Maybe<B>,
  signal: ReadonlySignal<A>,
): Event<B> {
  const depth = checkDepth(who, depthOf(who, [signal]) + 1);
  const rule = (value: A, self: Derived<B, A>): Maybe<B> => {
    const previous = self.state;
    self.state = value;
    return Object.is(value, previous) ? NONE : f(value, previous);
  };
  return eagerEvent(who, () => watching(signal, depth, signal.peek(), rule));
}

/**
 * Occurs with the new value in each step where `signal` changes.
 *
 *     signal    a--b---c-
 *     changes   ---b---c-
 */
export function changes<T>(signal: ReadonlySignal<T>): Event<T>;
export function changes<T>(): Sampler<T, T>;
export function changes<T>(...tail: Tail): Sampled<T, T> {
  return pipeable(tail, (signal: ReadonlySignal<T>) => onChange("S.changes", same, signal));
}

/** @hidden */
export function diff<A, B>(this: InputFirst<A>, f: (value: A, previous: A) => B, signal: never): Event<B>;
/** Occurs with `f(value, previous)` in each step where `signal` changes. */
export function diff<A, B>(f: (value: A, previous: A) => B, signal: ReadonlySignal<A>): Event<B>;
export function diff<A, B>(f: (value: A, previous: A) => B): Sampler<A, B>;
export function diff<A, B>(f: (value: A, previous: A) => B, ...tail: Tail): Sampled<A, B> {
  f = usersFunction("S.diff", f);
  return pipeable(tail, (signal: ReadonlySignal<A>) => onChange("S.diff", f, signal));
}

export function sampling<A, B, R>(
  who: string,
  f: (occurrence: A, value: B) => R,
  event: Input<A>,
  signal: ReadonlySignal<B>,
): Event<R> {
  checkSignal(who, signal);
  return lazyEvent(
    who,
    link(who, event, (occurrence) => f(occurrence, signal.peek())),
  );
}

/** @hidden */
export function sample<A, B, R>(
  this: InputFirst<A>,
  f: (occurrence: A, value: B) => R,
  event: Input<unknown>,
  signal: never,
): Event<R>;
/**
 * Occurs with `f(occurrence, value)` whenever `event` occurs, where `value` is that of `signal` in the same step.
 * The signal is read only then, and is not watched.
 */
export function sample<A, B, R>(
  f: (occurrence: A, value: B) => R,
  event: Input<A>,
  signal: ReadonlySignal<B>,
): Event<R>;
export function sample<A, B, R>(
  f: (occurrence: A, value: B) => R,
  event: Input<A>,
  signal: ReadonlySignal<B>,
): Event<R> {
  f = usersFunction("S.sample", f);
  return sampling("S.sample", f, event, signal);
}

function onEdge<B>(who: string, tail: Tail, f: (value: boolean) => Maybe<B>): Sampled<boolean, B> {
  return pipeable(tail, (signal: ReadonlySignal<boolean>) => onChange(who, f, signal));
}

/** `changes`, for a boolean. */
export function edge(): Sampler<boolean, boolean>;
export function edge(signal: ReadonlySignal<boolean>): Event<boolean>;
export function edge(...tail: Tail): Sampled<boolean, boolean> {
  return onEdge("S.edge", tail, same);
}

/** Occurs in each step where `signal` turns true. */
export function rise(): Sampler<boolean, void>;
export function rise(signal: ReadonlySignal<boolean>): Event<void>;
export function rise(...tail: Tail): Sampled<boolean, void> {
  return onEdge<void>("S.rise", tail, (value) => (value ? undefined : NONE));
}

/** Occurs in each step where `signal` turns false. */
export function fall(): Sampler<boolean, void>;
export function fall(signal: ReadonlySignal<boolean>): Event<void>;
export function fall(...tail: Tail): Sampled<boolean, void> {
  return onEdge<void>("S.fall", tail, (value) => (value ? NONE : undefined));
}
