import type { ReadonlySignal } from "@preact/signals-core";
import type { Awaitable } from "../../lwt/index.js";
import { notifier, type Feed, type Notifier, type NotifyOptions } from "../graph/notifier.js";
import { checkSignal } from "../graph/signal.js";
import { follow } from "../graph/watcher.js";

function values<T>(who: string, signal: ReadonlySignal<T>): Feed<T> {
  checkSignal(who, signal);
  return (deliver) => follow(signal, deliver);
}

/**
 * Calls `f` with the present value of `signal`, and then with each new one, after its step. `f` may send and set, and
 * what it reads is not tracked. A throw is reported, and the calls go on.
 */
export function notify<T>(f: (value: T) => void, signal: ReadonlySignal<T>, options?: NotifyOptions): Notifier {
  return notifier("S.notify", undefined, f, options, values("S.notify", signal));
}

/** `notify` for a function that gives a thread. Each call starts at once, so they may overlap. */
export function notify_p<T>(
  f: (value: T) => Awaitable<unknown>,
  signal: ReadonlySignal<T>,
  options?: NotifyOptions,
): Notifier {
  return notifier("S.notify_p", "parallel", f, options, values("S.notify_p", signal));
}

/** `notify_p`, but each call waits for the one before. Values queue without bound meanwhile. */
export function notify_s<T>(
  f: (value: T) => Awaitable<unknown>,
  signal: ReadonlySignal<T>,
  options?: NotifyOptions,
): Notifier {
  return notifier("S.notify_s", "serial", f, options, values("S.notify_s", signal));
}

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
): Notifier {
  return notifier("S.notifyLatest", "newest", f, options, values("S.notifyLatest", signal));
}
