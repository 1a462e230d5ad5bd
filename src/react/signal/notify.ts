import type { ReadonlySignal } from "@preact/signals-core";
import type { Awaitable } from "../../lwt/index.js";
import type { InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import { follow } from "../graph/observer.js";
import { same } from "../graph/values.js";
import { notifier, type Feed, type Notifier, type NotifyOptions } from "../notifier.js";
import { pipeable, type Tail } from "../pipeable.js";
import { onClose, tracer, type TraceOptions } from "../trace.js";
import { checkSignal } from "./check.js";
import { depthOf, eagerSignal, lazySignal, type Operator } from "./make.js";
import type { Piped } from "./transform.js";

function values<T>(who: string, signal: ReadonlySignal<T>): Feed<T> {
  checkSignal(who, signal);
  return (deliver) => follow(signal, deliver);
}

/** @hidden */
export function notify<T>(this: InputFirst<T>, f: (value: T) => void, signal: never, options?: never): Notifier;
/**
 * Calls `f` with the present value of `signal`, and then with each new one, after its step. `f` may send and set, and
 * what it reads is not tracked. A throw is reported, and the calls go on.
 */
export function notify<T>(f: (value: T) => void, signal: ReadonlySignal<T>, options?: NotifyOptions): Notifier;
export function notify<T>(f: (value: T) => void, signal: ReadonlySignal<T>, options?: NotifyOptions): Notifier {
  return notifier("S.notify", undefined, f, options, values("S.notify", signal));
}

/** @hidden */
export function notify_p<T>(
  this: InputFirst<T>,
  f: (value: T) => Awaitable<unknown>,
  signal: never,
  options?: never,
): Notifier;
/** `notify` for a function that gives a thread. Each call starts at once, so they may overlap. */
export function notify_p<T>(
  f: (value: T) => Awaitable<unknown>,
  signal: ReadonlySignal<T>,
  options?: NotifyOptions,
): Notifier;
export function notify_p<T>(
  f: (value: T) => Awaitable<unknown>,
  signal: ReadonlySignal<T>,
  options?: NotifyOptions,
): Notifier {
  return notifier("S.notify_p", "parallel", f, options, values("S.notify_p", signal));
}

/** @hidden */
export function notify_s<T>(
  this: InputFirst<T>,
  f: (value: T) => Awaitable<unknown>,
  signal: never,
  options?: never,
): Notifier;
/** `notify_p`, but each call waits for the one before. Values queue without bound meanwhile. */
export function notify_s<T>(
  f: (value: T) => Awaitable<unknown>,
  signal: ReadonlySignal<T>,
  options?: NotifyOptions,
): Notifier;
export function notify_s<T>(
  f: (value: T) => Awaitable<unknown>,
  signal: ReadonlySignal<T>,
  options?: NotifyOptions,
): Notifier {
  return notifier("S.notify_s", "serial", f, options, values("S.notify_s", signal));
}

/** @hidden */
export function notifyLatest<T>(
  this: InputFirst<T>,
  f: (value: T) => Awaitable<unknown>,
  signal: never,
  options?: never,
): Notifier;
/**
 * `notify_s`, but of the values that come during a call only the newest is kept: the one for a slow screen or a save.
 *
 *     signal  a--b-c-d------
 *     f       [a------][d------]
 */
export function notifyLatest<T>(
  f: (value: T) => Awaitable<unknown>,
  signal: ReadonlySignal<T>,
  options?: NotifyOptions,
): Notifier;
export function notifyLatest<T>(
  f: (value: T) => Awaitable<unknown>,
  signal: ReadonlySignal<T>,
  options?: NotifyOptions,
): Notifier {
  return notifier("S.notifyLatest", "newest", f, options, values("S.notifyLatest", signal));
}

/** Keeps `signal` alive and computed though nothing watches it: `keep(s) = notify(() => {}, s)`. */
export function keep(signal: ReadonlySignal<unknown>): Notifier {
  return notifier("S.keep", undefined, () => {}, undefined, values("S.keep", signal));
}

/** A signal that is `signal`, and that lives as long as whatever `start` makes. */
function alongside<T>(who: string, signal: ReadonlySignal<T>, start: () => void): ReadonlySignal<T> {
  return eagerSignal(who, depthOf(who, [signal]), () => {
    start();
    return lazySignal(who, [signal], same<T>);
  });
}

/** @hidden */
export function trace<T>(this: InputFirst<T>, f: (value: T) => void, signal: never, options?: never): ReadonlySignal<T>;
/** Is `signal`, and calls `f` with its present value and each new one, for debugging, for as long as it is alive. */
export function trace<T>(f: (value: T) => void, signal: ReadonlySignal<T>, options?: TraceOptions): ReadonlySignal<T>;
export function trace<T>(f: (value: T) => void, options?: TraceOptions): Operator<T, T>;
export function trace<T>(f: (value: T) => void, ...tail: Tail): Piped<T, T> {
  f = usersFunction("S.trace", f);
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: TraceOptions) =>
    alongside("S.trace", signal, () => follow(signal, tracer("S.trace", f, options))),
  );
}

/** Is `signal`. Calls `f` once, when the result is stopped, its scope ends, or it has been collected. */
export function withFinaliser<T>(f: () => void, signal: ReadonlySignal<T>): ReadonlySignal<T>;
export function withFinaliser<T>(f: () => void): Operator<T, T>;
export function withFinaliser<T>(f: () => void, ...tail: Tail): Piped<T, T> {
  return pipeable(tail, (signal: ReadonlySignal<T>) =>
    alongside("S.withFinaliser", signal, () => onClose("S.withFinaliser", f)),
  );
}
