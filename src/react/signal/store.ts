import { computed, signal as counterOf, type ReadonlySignal } from "@preact/signals-core";
import { misuse } from "../../lwt/internal.js";
import { register } from "../graph/about.js";
import { expire, increment } from "../graph/one-read.js";
import { assign } from "../graph/phase.js";
import { same } from "../graph/values.js";
import type { Options } from "./check.js";
import { lazySignal } from "./make.js";

/** As much of a Redux or Zustand store, or of an XState actor, as `fromStore` needs. */
export type Store<T> = {
  subscribe(onChange: () => void): (() => void) | { unsubscribe(): void };
} & ({ getState(): T } | { getSnapshot(): T });

/** One signal for each store, so that a change is one step however often the store has been wrapped. */
const states = /* @__PURE__ */ new WeakMap<object, ReadonlySignal<unknown>>();

function stateOf<T>(store: Store<T>, getState: () => T): ReadonlySignal<T> {
  const changes = counterOf(0);
  let subscription: ReturnType<Store<T>["subscribe"]> | undefined;
  let isWatched = false;
  const ask = (): T => {
    // No one will say when this goes stale, so it holds for one read.
    if (changes.value >= 0 && !isWatched) expire(changes);
    return getState();
  };
  const state = computed(ask, {
    watched() {
      subscription = store.subscribe(() => isWatched && assign(increment, changes, undefined));
      isWatched = true;
    },
    unwatched() {
      const ended = subscription;
      subscription = undefined;
      isWatched = false;
      increment(changes);
      if (typeof ended === "function") ended();
      else ended?.unsubscribe();
    },
  });
  return register(state, { depth: 0, parts: { close() {} }, holdsValue: false, stores: [changes] });
}

/** Is the state of `store`. It is subscribed only while the signal is watched; otherwise each read asks it afresh. */
export function fromStore<T>(store: Store<T>, options?: Options<T>): ReadonlySignal<T> {
  const { getState, getSnapshot, subscribe } = Object(store) as Record<string, unknown>;
  const getter = getState ?? getSnapshot;
  if (typeof subscribe !== "function" || typeof getter !== "function")
    throw misuse("S.fromStore", "a store, with subscribe and either getState or getSnapshot", store);
  if (!states.has(store)) states.set(store, stateOf(store, getter.bind(store) as () => T));
  return lazySignal("S.fromStore", [states.get(store)!], same<T>, options);
}
