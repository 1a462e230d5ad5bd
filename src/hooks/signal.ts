import type { ReadonlySignal } from "@preact/signals-core";
import { useMemo, useSyncExternalStore } from "react";
import { Lwt, type Awaitable } from "../lwt/index.js";
import { S, type Gate } from "../react/index.js";
import { usersGate, checkSignal } from "../react/internal.js";
import { untilCleanup, useLatest } from "./common.js";

interface Store<T> {
  readonly subscribe: (onChange: () => void) => () => void;
  readonly read: () => T;
}

function useStore<T>(make: () => Store<T>, signal: ReadonlySignal<T>): T {
  const { subscribe, read } = useMemo(make, [signal]);
  return useSyncExternalStore(subscribe, read, read);
}

/** The value of `signal`, with a render at each change. All that one render reads is from the same step. */
export function useValue<T>(signal: ReadonlySignal<T>): T {
  checkSignal("useValue", signal);
  const make = (): Store<T> => ({
    subscribe: (onChange) => untilCleanup(() => S.notify(() => onChange(), signal)),
    read: () => signal.peek(),
  });
  return useStore(make, signal);
}

/**
 * The value of `S.limit(gate, signal)`, from the first render on. Behind the gate nothing renders, and nothing is
 * computed. A new `gate` restarts nothing, so it may be written inline: it is used from the next output on.
 *
 *     const top = useLimit(100, ranking);
 */
export function useLimit<T>(gate: Gate | number, signal: ReadonlySignal<T>): T {
  usersGate("useLimit", gate);
  checkSignal("useLimit", signal);
  const latest = useLatest(gate);
  const wait = (): Awaitable<unknown> => {
    const { current } = latest;
    return typeof current === "number" ? Lwt.sleep(current) : current();
  };
  const make = (): Store<T> => {
    let shown = signal.peek();
    const show = (onChange: () => void) => (value: T) => {
      shown = value;
      onChange();
    };
    return {
      subscribe: (onChange) => untilCleanup(() => S.notify(show(onChange), S.limit(wait, signal))),
      read: () => shown,
    };
  };
  return useStore(make, signal);
}
