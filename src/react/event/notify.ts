import type { Observable } from "rxjs";
import type { Awaitable } from "../../lwt/index.js";
import { nodeOf } from "../graph/event.js";
import { notifier, type Feed, type Notifier, type NotifyOptions } from "../graph/notifier.js";
import { build } from "../graph/step.js";
import { EventObserver } from "../graph/watcher.js";

function occurrences<T>(who: string, event: Observable<T>): Feed<T> {
  const node = nodeOf(who, event);
  return (deliver, onError) => build(() => new EventObserver(node, deliver, (end) => end.failed && onError(end.error)));
}

/** Calls `f` with each occurrence, after its step. `f` may send and set. A throw is reported, and the calls go on. */
export function notify<T>(f: (value: T) => void, event: Observable<T>, options?: NotifyOptions): Notifier {
  return notifier("E.notify", undefined, f, options, occurrences("E.notify", event));
}

/** `notify` for a function that gives a thread. Each call starts at once, so they may overlap. */
export function notify_p<T>(
  f: (value: T) => Awaitable<unknown>,
  event: Observable<T>,
  options?: NotifyOptions,
): Notifier {
  return notifier("E.notify_p", "parallel", f, options, occurrences("E.notify_p", event));
}

/** `notify_p`, but each call waits for the one before. Occurrences queue without bound meanwhile. */
export function notify_s<T>(
  f: (value: T) => Awaitable<unknown>,
  event: Observable<T>,
  options?: NotifyOptions,
): Notifier {
  return notifier("E.notify_s", "serial", f, options, occurrences("E.notify_s", event));
}
