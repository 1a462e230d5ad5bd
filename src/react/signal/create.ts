import { computed, signal, type ReadonlySignal } from "@preact/signals-core";
import { checkFunction, misuse } from "../../lwt/internal.js";
import { checkPair } from "../event/create.js";
import { aboutOf, catchUp, register } from "../graph/cell.js";
import { isSame } from "../graph/node.js";
import { follow } from "../graph/observer.js";
import { setValue } from "../graph/preact.js";
import { own } from "../graph/scope.js";
import { assign, stop as stopParts } from "../graph/step.js";
import { Phase, time } from "../graph/time.js";
import { checkSignal, equalityOf, type Options } from "../parts/signal.js";

/** Apart from `set`, since V8 takes `time` for a constant only outside a closure. */
const isIdle = (): boolean => time.phase === Phase.Idle;

/**
 * A signal and the function that sets it. A `set` to a different value is one step; inside a Preact `batch` or `effect`,
 * sets merge as Preact's own writes do. A set from a combinator's function becomes the next step.
 */
export function create<T>(initial: T, options?: Options<T>): [signal: ReadonlySignal<T>, set: (value: T) => void] {
  const eq = equalityOf("S.create", options);
  let stopped = false;
  /** A write that nothing watches has nothing to mark, and so no step to close. */
  const quiet = { isSo: eq === isSame };
  const cell = signal(initial, {
    watched: () => (quiet.isSo = false),
    unwatched: () => (quiet.isSo = eq === isSame && !stopped),
  });
  const write = (_cell: unknown, value: T): void => {
    // Preact's own test is `===`, which is enough for all but NaN.
    if (stopped === false && ((eq === isSame && !Number.isNaN(value)) || !eq(cell.peek(), value)))
      setValue(cell, value);
  };
  const set = (value: T): void => {
    if (quiet.isSo === true && isIdle() && !Number.isNaN(value)) setValue(cell, value);
    else assign(write, cell, value);
  };
  const parts = own({ close: () => ((stopped = true), (quiet.isSo = false)) });
  register(cell, { depth: 0, parts, holdsValue: true });
  return [cell, set];
}

/** The present value of `signal`. Reading it makes no dependency, even inside a `computed`. */
export function value<T>(signal: ReadonlySignal<T>): T {
  return checkSignal("S.value", signal).peek();
}

/** Is `value` for ever. */
function constant<T>(value: T): ReadonlySignal<T> {
  return register(
    computed(() => value),
    { depth: 0, parts: { close() {} }, holdsValue: true },
  );
}
export { constant as const };

/** Keeps `signal` at its present value for good, and cancels its threads. Sets of a stopped source are ignored. */
export function stop(signal: ReadonlySignal<unknown>): void {
  const parts = aboutOf(checkSignal("S.stop", signal))?.parts;
  if (!parts) throw misuse("S.stop", "a signal made by S, not by Preact's signal or computed", signal);
  catchUp(signal);
  stopParts(parts);
}

/**
 * Defines a signal in terms of its own past. `define` is given a signal that starts as `initial`, and returns
 * `[next, result]`; the given signal takes each value of `next` one step later. Gives `result`. The loop must settle, and
 * lasts until its scope ends.
 */
export function fix<T, R>(
  initial: T,
  define: (delayed: ReadonlySignal<T>) => readonly [next: ReadonlySignal<T>, result: R],
  options?: Options<T>,
): R {
  checkFunction("S.fix", define);
  const [delayed, set] = create(initial, options);
  const [next, result] = checkPair("S.fix", define(delayed));
  follow(checkSignal("S.fix", next), set);
  return result;
}
