import type { Awaitable } from "../../lwt/index.js";
import type { InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import { build } from "../graph/phase.js";
import { same } from "../graph/values.js";
import { notifier, type Feed, type Notifier, type NotifyOptions } from "../notifier.js";
import { eagerEvent, handleOf, link, type Event, type Operator } from "../observable/event.js";
import { observe } from "../observable/foreign.js";
import type { Input } from "../observable/input.js";
import { eagerPipeable } from "../observable/operator.js";
import type { Tail } from "../pipeable.js";
import { onClose, tracer, type TraceOptions } from "../trace.js";
import type { Piped } from "./transform.js";

function occurrences<T>(who: string, event: Input<T>): Feed<T> {
  const node = handleOf(who, event);
  return (deliver, onError) => build(() => observe(node, deliver, (end) => end.failed && onError(end.error)));
}

/** @hidden */
export function notify<T>(this: InputFirst<T>, f: (value: T) => void, event: never, options?: never): Notifier;
/** Calls `f` with each occurrence, after its step. `f` may send and set. A throw is reported, and the calls go on. */
export function notify<T>(f: (value: T) => void, event: Input<T>, options?: NotifyOptions): Notifier;
export function notify<T>(f: (value: T) => void, event: Input<T>, options?: NotifyOptions): Notifier {
  return notifier("E.notify", undefined, f, options, occurrences("E.notify", event));
}

/** @hidden */
export function notify_p<T>(
  this: InputFirst<T>,
  f: (value: T) => Awaitable<unknown>,
  event: never,
  options?: never,
): Notifier;
/** `notify` for a function that gives a thread. Each call starts at once, so they may overlap. */
export function notify_p<T>(f: (value: T) => Awaitable<unknown>, event: Input<T>, options?: NotifyOptions): Notifier;
export function notify_p<T>(f: (value: T) => Awaitable<unknown>, event: Input<T>, options?: NotifyOptions): Notifier {
  return notifier("E.notify_p", "parallel", f, options, occurrences("E.notify_p", event));
}

/** @hidden */
export function notify_s<T>(
  this: InputFirst<T>,
  f: (value: T) => Awaitable<unknown>,
  event: never,
  options?: never,
): Notifier;
/** `notify_p`, but each call waits for the one before. Occurrences queue without bound meanwhile. */
export function notify_s<T>(f: (value: T) => Awaitable<unknown>, event: Input<T>, options?: NotifyOptions): Notifier;
export function notify_s<T>(f: (value: T) => Awaitable<unknown>, event: Input<T>, options?: NotifyOptions): Notifier {
  return notifier("E.notify_s", "serial", f, options, occurrences("E.notify_s", event));
}

/** Keeps `event` alive and evaluated though nothing observes it: `keep(e) = notify(() => {}, e)`. */
export function keep(event: Input<unknown>): Notifier {
  return notifier("E.keep", undefined, () => {}, undefined, occurrences("E.keep", event));
}

/** @hidden */
export function trace<T>(this: InputFirst<T>, f: (value: T) => void, event: never, options?: never): Event<T>;
/** Occurs as `event` does, and calls `f` with each occurrence, for debugging. It does so for as long as it is alive. */
export function trace<T>(f: (value: T) => void, event: Input<T>, options?: TraceOptions): Event<T>;
export function trace<T>(f: (value: T) => void, options?: TraceOptions): Operator<T, T>;
export function trace<T>(f: (value: T) => void, ...tail: Tail): Piped<T, T> {
  f = usersFunction("E.trace", f);
  return eagerPipeable("E.trace", tail, (event: Input<T>, options?: TraceOptions) =>
    eagerEvent("E.trace", () => {
      observe(handleOf("E.trace", event), tracer("E.trace", f, options), () => {});
      return link("E.trace", event, same<T>);
    }),
  );
}

/** Occurs as `event` does. Calls `f` once, when the result is stopped, its scope ends, or it has been collected. */
export function withFinaliser<T>(f: () => void, event: Input<T>): Event<T>;
export function withFinaliser<T>(f: () => void): Operator<T, T>;
export function withFinaliser<T>(f: () => void, ...tail: Tail): Piped<T, T> {
  return eagerPipeable("E.withFinaliser", tail, (event: Input<T>) =>
    eagerEvent("E.withFinaliser", () => {
      const node = link("E.withFinaliser", event, same<T>);
      onClose("E.withFinaliser", f);
      return node;
    }),
  );
}
