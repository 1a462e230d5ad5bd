// `useLimit` and `useDebounce`. They stand at the edge of the graph, so each is a Preact effect and a thread.
import { signal as signalOf, untracked, type ReadonlySignal } from "@preact/signals-core";
import { useMemo, useSyncExternalStore } from "react";
import { Lwt, type Awaitable, type Thread } from "../lwt/index.js";
import { call, checkOptions, isSignalLike, misuse, report, withOwner } from "../lwt/internal.js";
import type { E, Gate } from "../react/index.js";
import { useEarlyEffect, useLatest, useSteadySource } from "./common.js";
import { checkSignal, isEvent, readingOf, serverReader, watch, type Reading, type ValueOptions } from "./watch.js";

/** The options of `useDebounce`: `serverValue`, and the `maxWait` of `E.debounce`. */
export interface DebounceOptions<T> extends ValueOptions<T>, E.DebounceOptions {}

/** Follows `signal` from the reading `first` on, calling `show` as it sees fit. Gives the function that ends this. */
type Pace = <T>(signal: ReadonlySignal<T>, first: Reading<T>, show: (next: Reading<T>) => void) => () => void;

/** Runs one gate at a time. One that fails is reported, and opens. */
class Wait {
  private current: { thread?: Thread<unknown> } | undefined = undefined;

  get isRunning(): boolean {
    return this.current !== undefined;
  }

  start(gate: Gate | number, onEnd: () => void): void {
    this.cancel();
    const wait: Wait["current"] = (this.current = {});
    const end = (): void => {
      if (this.current !== wait) return;
      this.current = undefined;
      onEnd();
    };
    const start = (): Awaitable<unknown> => (typeof gate === "number" ? Lwt.sleep(gate) : gate());
    // A scope may happen to be running when React calls an effect.
    withOwner(undefined, () => {
      wait.thread = call("The gate", start);
      Lwt.onAny(wait.thread, end, (error) => (error instanceof Lwt.Canceled || report(error), end()));
      if (this.current !== wait) Lwt.cancel(wait.thread);
    });
  }

  cancel(): void {
    const thread = this.current?.thread;
    this.current = undefined;
    if (thread) Lwt.cancel(thread);
  }
}

function limiting(gate: { readonly current: Gate | number }): Pace {
  return (signal, first, show) => {
    const wait = new Wait();
    let isEnded = false;
    let unwatch: (() => void) | undefined;
    const shut = (shown: typeof first): void =>
      wait.start(gate.current, () => {
        // A gate that ends at once comes back here from inside `watch`, and the later call is the one that watches.
        unwatch = undefined;
        const stop = watch(signal, shown, (next, stopWatching) => {
          stopWatching();
          show(next);
          if (!isEnded) shut(next);
        });
        unwatch ??= stop;
      });
    shut(first);
    return () => {
      isEnded = true;
      wait.cancel();
      unwatch?.();
    };
  };
}

function debouncing(gate: { readonly current: Gate | number }, maxWait: { readonly current: number }): Pace {
  return (signal, first, show) => {
    const [quiet, deadline] = [new Wait(), new Wait()];
    let newest = first;
    const cancel = (): void => (quiet.cancel(), deadline.cancel());
    const release = (): void => (cancel(), show(newest));
    const unwatch = watch(signal, first, (next) => {
      newest = next;
      if (!deadline.isRunning && maxWait.current < Infinity) deadline.start(maxWait.current, release);
      quiet.start(gate.current, release);
    });
    return () => (unwatch(), cancel());
  };
}

/** The stores that have been committed, and have yet to be subscribed to; and those that wait for them. */
const mounting = /* @__PURE__ */ new Set<object>();
const subscribed = /* @__PURE__ */ new Set<() => void>();

/** Effects between those that subscribe may change a signal. So the stores of one commit start together, after the last. */
function startUnlessMounting(store: object): void {
  mounting.delete(store);
  if (mounting.size === 0) for (const start of subscribed) if (subscribed.delete(start)) start();
}

/** What React reads. Until its pacing has started, it is the signal itself. */
class PacedStore<T> {
  private readonly signal: ReadonlySignal<T>;
  private readonly pace: Pace;
  private held: Reading<T> | undefined = undefined;

  constructor(signal: ReadonlySignal<T>, pace: Pace) {
    this.signal = signal;
    this.pace = pace;
  }

  readonly mount = (): (() => void) => {
    // Suspense repeats layout effects, and leaves the subscription alone.
    if (!this.held) mounting.add(this);
    return () => startUnlessMounting(this);
  };

  readonly read = (): T => {
    const { held } = this;
    if (held?.thrown) throw held.thrown.error;
    return held ? (held.value as T) : this.signal.peek();
  };

  readonly subscribe = (onChange: () => void): (() => void) => {
    let end: (() => void) | undefined;
    const show = (next: Reading<T>): void => {
      this.held = next;
      onChange();
    };
    const start = (): void => {
      const first = untracked(() => readingOf(this.signal));
      show(first);
      end = this.pace(this.signal, first, show);
    };
    subscribed.add(start);
    startUnlessMounting(this);
    return () => {
      subscribed.delete(start);
      end?.();
      this.held = undefined;
    };
  };
}

/** Whether two objects or arrays could be one literal, written in two renders. */
function isSameLiteral(a: unknown, b: unknown): boolean {
  const kind = (a as object | undefined)?.constructor;
  if ((kind !== Object && kind !== Array) || kind !== (b as object | undefined)?.constructor) return false;
  const [first, second] = [a, b].map((literal) => Object.entries(literal as object).flat());
  return first!.length === second!.length && first!.every((part, i) => Object.is(part, second![i]));
}

function usePaced<T>(who: string, source: ReadonlySignal<T> | T, options: ValueOptions<T>, pace: Pace): T {
  const isPlain = !isSignalLike(source) && !isEvent(source);
  if (!isPlain) checkSignal(who, source);
  const plain = isPlain ? source : undefined;
  // For each run of renders with a plain value, a signal that follows those that are committed.
  const own = useMemo(() => signalOf(plain), [isPlain]);
  const signal = (isPlain ? own : source) as ReadonlySignal<T>;
  const store = useMemo(() => new PacedStore(signal, pace), [signal]);
  useEarlyEffect(() => {
    if (!isSameLiteral(own.peek(), plain)) own.value = plain;
  }, [own, plain]);
  useEarlyEffect(store.mount, [store]);
  const value = useSyncExternalStore(store.subscribe, store.read, serverReader(who, options, store.read));
  useSteadySource(who, Object(source) === source && source, isPlain ? value : source);
  return value;
}

function useGate(who: string, gate: Gate | number): { readonly current: Gate | number } {
  if (typeof gate === "number" ? Number.isNaN(gate) : typeof gate !== "function")
    throw misuse(who, "milliseconds, or a function that gives a thread", gate);
  return useLatest(gate);
}

/**
 * The value of `S.limit(gate, source)`, from the first render on. Behind the gate nothing renders, and nothing is
 * computed. A new `gate` restarts nothing, so it may be written inline: it is used from the next output on. A plain
 * value is paced as it changes from render to render; an object or array with the same members is no change. A new
 * signal shows at once. If the signal throws, so does a render.
 *
 *     const top = useLimit(100, ranking);
 *
 * A gate that fails is reported, and opens. While `<Activity>` hides the component, the hook watches nothing and has no
 * timer. Shown again, it gives the present value.
 */
export function useLimit<T>(gate: Gate | number, source: ReadonlySignal<T>, options?: ValueOptions<NoInfer<T>>): T;
export function useLimit<T>(gate: Gate | number, source: ReadonlySignal<T> | T, options?: ValueOptions<NoInfer<T>>): T;
export function useLimit<T>(gate: Gate | number, source: ReadonlySignal<T> | T, options: ValueOptions<T> = {}): T {
  return usePaced("useLimit", source, options, limiting(useGate("useLimit", gate)));
}

/**
 * `useLimit`, for `S.debounce`: it takes a value once `gate` has ended with no newer change, or after `maxWait`.
 *
 *     const query = useDebounce(300, text);
 */
export function useDebounce<T>(
  gate: Gate | number,
  source: ReadonlySignal<T>,
  options?: DebounceOptions<NoInfer<T>>,
): T;
export function useDebounce<T>(
  gate: Gate | number,
  source: ReadonlySignal<T> | T,
  options?: DebounceOptions<NoInfer<T>>,
): T;
export function useDebounce<T>(
  gate: Gate | number,
  source: ReadonlySignal<T> | T,
  options: DebounceOptions<T> = {},
): T {
  const who = "useDebounce";
  checkOptions(who, options);
  const { maxWait = Infinity } = options;
  if (typeof maxWait !== "number" || !(maxWait >= 0))
    throw misuse(who, "maxWait to be 0 or more milliseconds", maxWait);
  return usePaced(who, source, options, debouncing(useGate(who, gate), useLatest(maxWait)));
}
