import { signal, type ReadonlySignal } from "@preact/signals-core";
import { own } from "../graph/scope.js";
import { checkSignal, equalityOf, register, type Options } from "../graph/signal.js";
import { assign } from "../graph/step.js";

/**
 * A signal and the function that sets it. A `set` to a different value is one step; inside a Preact `batch` or `effect`,
 * sets merge as Preact's own writes do. A set from a combinator's function becomes the next step.
 */
export function create<T>(initial: T, options?: Options<T>): [signal: ReadonlySignal<T>, set: (value: T) => void] {
  const eq = equalityOf("S.create", options);
  const cell = signal(initial);
  let stopped = false;
  const write = (value: T): void => {
    if (!stopped && (eq === Object.is || !eq(cell.peek(), value))) cell.value = value;
  };
  register(cell, 0, own({ close: () => void (stopped = true) }));
  return [cell, (value) => assign(write, value)];
}

/** The present value of `signal`. Reading it makes no dependency, even inside a `computed`. */
export function value<T>(signal: ReadonlySignal<T>): T {
  return checkSignal("S.value", signal).peek();
}
