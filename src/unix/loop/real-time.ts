/*
 * The timers of the library's own errands, which no test runner's fakes may stop. They are taken as this module loads, so
 * later fakes never reach them. Of fakes that came first, those of Vitest and Jest keep what they replaced, and those of
 * node:test leave the methods of Node's `Scheduler` alone.
 */
import { Lwt } from "../../lwt/index.js";
import { isFake, realTimeline, resolveAll, setRealTimers, WaitQueue, type Thread } from "../../lwt/internal.js";

/** What `realSetTimeout` gives. */
export interface Alarm {
  ref(): Alarm;
  unref(): Alarm;
  /** Calls it off. */
  close(): unknown;
}

interface Scheduler {
  wait(ms: number, options: { ref: boolean; signal: AbortSignal }): Promise<void>;
  yield(): Promise<void>;
}

const timers = process.getBuiltinModule("node:timers");

/** `owner[name]`, or what it has replaced if that is known. */
function unmask<Owner, Name extends keyof Owner & string>(owner: Owner, name: Name): Owner[Name] {
  const { clock } = owner[name] as { clock?: Record<string, Owner[Name]> };
  return clock?.[`_${name}`] ?? owner[name];
}

function scheduler(): Scheduler {
  return process.getBuiltinModule("node:timers/promises").scheduler;
}

/** A scheduler's wait cannot change its mind about keeping the process alive, so it is then begun again. */
function alarmByScheduler(ring: () => void, ms: number): Alarm {
  const deadline = realTimeline.now() + ms;
  let waiting: AbortController | undefined = new AbortController();
  function close(): void {
    waiting?.abort();
    waiting = undefined;
  }
  function begin(ref: boolean): Alarm {
    if (!waiting) return alarm;
    waiting.abort();
    const { signal } = (waiting = new AbortController());
    const left = Math.max(Math.ceil(deadline - realTimeline.now()), 0);
    (Object.getPrototypeOf(scheduler()) as Scheduler).wait.call(scheduler(), left, { ref, signal }).then(
      () => signal.aborted || (close(), ring()),
      () => {},
    );
    return alarm;
  }
  const alarm: Alarm = { ref: () => begin(true), unref: () => begin(false), close };
  return begin(true);
}

const foundImmediate = unmask(timers, "setImmediate");
const foundTimeout = unmask(timers, "setTimeout");

export const realSetImmediate: (f: () => void) => unknown = isFake(foundImmediate)
  ? (f) => scheduler().yield().then(f)
  : foundImmediate;
export const realSetTimeout: (f: () => void, ms: number) => Alarm = isFake(foundTimeout)
  ? alarmByScheduler
  : foundTimeout;
export const realNextTick: <Args extends unknown[]>(f: (...args: Args) => unknown, ...args: Args) => void = unmask(
  process,
  "nextTick",
);

// If fakes came first, the real clock has seen no other timers.
if (isFake(setTimeout)) setRealTimers(realSetTimeout, (alarm) => alarm.close());

/**
 * Newer releases of @sinonjs/fake-timers also hang their `now` on the real `performance`, which would stop the real clock.
 * Its class still has the true one. Any other stand-in is obeyed, since fakes of an unknown make end sleeps that way.
 */
function unmaskNow(source: { now: () => number }): void {
  const real: { readonly now: () => number } = process.getBuiltinModule("node:perf_hooks").performance;
  const { now: trueNow } = Object.getPrototypeOf(real) as typeof real;
  const { now } = source;
  const sinonNow = (): unknown =>
    (globalThis.performance as { clock?: { performance?: typeof real } }).clock?.performance?.now;
  source.now = () => (real.now !== trueNow && real.now === sinonNow() ? trueNow.call(real) : now());
}

unmaskNow(realTimeline.source);

const paused = new WaitQueue<void>();

/** As `Lwt.pause`, but fakes neither hold it up nor hurry it. */
export function realPause(): Thread<void> {
  if (globalThis.setImmediate === realSetImmediate) return Lwt.pause();
  if (paused.size === 0) realSetImmediate(wakeRealPauses);
  return paused.add();
}

export function hasRealPauses(): boolean {
  return paused.size > 0;
}

/** A loop that blocks Node's calls this once a turn. */
export function wakeRealPauses(): void {
  if (paused.size > 0) resolveAll(paused, undefined);
}

/** Loads node:tls. For sockets such as ours, it keeps for good the `setImmediate` that it finds as it loads. */
export function loadTls(): typeof import("node:tls") {
  const { setImmediate } = timers;
  if (!isFake(setImmediate)) return process.getBuiltinModule("node:tls");
  const withArguments = (f: (...args: unknown[]) => void, ...args: unknown[]): unknown =>
    realSetImmediate(() => f(...args));
  Object.assign(timers, { setImmediate: isFake(foundImmediate) ? withArguments : foundImmediate });
  try {
    return process.getBuiltinModule("node:tls");
  } finally {
    Object.assign(timers, { setImmediate });
  }
}
