/*
 * A store that nothing watches does not say when it changes, so its signal must count as outdated at every read. Preact
 * has no such notion: a write is the only way, and that has it look at every derived signal anew. Made in the middle of
 * a read, the write would so cost one look for each path through the graph. These hold it back to the end of the read.
 */
import { computed, type ReadonlySignal, type Signal } from "@preact/signals-core";

let depth = 0;
const expired = /* @__PURE__ */ new Set<Signal<number>>();

export function increment(counter: Signal<number>): void {
  counter.value = counter.peek() + 1;
}

/** Outdates what has read `counter`, once the present read is over. */
export function expire(counter: Signal<number>): void {
  if (depth === 0) increment(counter);
  else expired.add(counter);
}

export function asOneRead<T>(f: () => T): T {
  depth++;
  try {
    return f();
  } finally {
    if (--depth === 0) for (const counter of expired) if (expired.delete(counter)) increment(counter);
  }
}

/**
 * Is `signal`, which is derived from the stores that have `counters`. It reads those first, so that Preact calls it
 * before looking at anything else, and all the looking is one read.
 */
export function readAsOne<T>(signal: ReadonlySignal<T>, counters: readonly Signal<number>[]): ReadonlySignal<T> {
  const read = (): T => signal.value;
  // The reads are a test, since minifiers drop one whose result is unused.
  return computed(() => (counters.every(({ value }) => value >= 0) && depth > 0 ? signal.value : asOneRead(read)));
}
