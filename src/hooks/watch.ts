// Watching a signal with Preact alone, so that a page which only shows signals needs none of the graph.
import { effect, Signal, untracked, type ReadonlySignal } from "@preact/signals-core";
import { checkOptions, isSignalLike, misuse, report } from "../lwt/internal.js";

/** The options of `useValue` and `useLimit`. */
export interface ValueOptions<T> {
  /**
   * What a server and hydration show. The present value follows once the page has hydrated.
   *
   * React hydrates what is under `<Suspense>` late, when a store may have moved on, and without this it reports the
   * difference as an error. It must be the same on both sides: a constant, or a prop from the server.
   */
  readonly serverValue?: T;
}

/** What reading a signal has come to. A throw is kept for a render, which hands it to an error boundary. */
export interface Reading<T> {
  readonly value?: T;
  readonly thrown?: { readonly error: unknown };
}

export function readingOf<T>(signal: ReadonlySignal<T>): Reading<T> {
  try {
    return { value: signal.value };
  } catch (error) {
    return { thrown: { error } };
  }
}

export function isSameReading<T>(a: Reading<T>, b: Reading<T>): boolean {
  return a.thrown ? a.thrown.error === b.thrown?.error : !b.thrown && Object.is(a.value, b.value);
}

/** Calls `onChange` with each reading of `signal` that differs from the one before, starting from `last`. */
export function watch<T>(
  signal: ReadonlySignal<T>,
  last: Reading<T>,
  onChange: (next: Reading<T>, stop: () => void) => void,
): () => void {
  return effect(function () {
    let next = readingOf(signal);
    // A `watched` hook throws only once, and a signal at every read.
    const again = next.thrown && readingOf(signal);
    if (again && !again.thrown) report(next.thrown!.error);
    next = again ?? next;
    if (!isSameReading(last, next)) untracked(() => onChange((last = next), () => this.dispose()));
  });
}

export function checkSignal(who: string, signal: unknown): void {
  if (signal instanceof Signal) return;
  let mend;
  if (isSignalLike(signal)) mend = "It comes from a second copy of @preact/signals-core";
  else if (isEvent(signal)) mend = "That is an event: use S.hold";
  throw misuse(who, "a Preact signal", signal, mend);
}

export function isEvent(value: unknown): boolean {
  return typeof (value as { subscribe?: unknown } | undefined)?.subscribe === "function";
}

/** What `useSyncExternalStore` is to read on a server, and while hydrating. */
export function serverReader<T>(who: string, options: ValueOptions<T>, read: () => T): () => T {
  checkOptions(who, options);
  return "serverValue" in options ? () => options.serverValue as T : read;
}
