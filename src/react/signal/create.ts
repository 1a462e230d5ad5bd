import { computed, signal, type ReadonlySignal } from "@preact/signals-core";
import { checkFunction, misuse } from "../../lwt/internal.js";
import { checkPair } from "../event/create.js";
import { aboutOf, register } from "../graph/about.js";
import { refresh } from "../graph/cell.js";
import { noteMade } from "../graph/debug.js";
import { follow } from "../graph/observer.js";
import { assign, isIdle } from "../graph/phase.js";
import { ambient, usersWrite } from "../graph/scope.js";
import { stop as stopParts } from "../graph/stop.js";
import { checkSignal, equalityOf, type Options } from "./check.js";

/**
 * A signal and the function that sets it. A `set` to a different value is one step; inside a Preact `batch` or
 * `effect`, sets merge as Preact's own writes do. A set from a combinator's function becomes the next step.
 */
export function create<T>(initial: T, options?: Options<T>): [signal: ReadonlySignal<T>, set: (value: T) => void] {
  const eq = equalityOf("S.create", options);
  const parts = noteMade("S.create", { closed: false as boolean, close: (): void => void (parts.closed = true) });
  let isWatched = false;
  const cell = signal(initial, { watched: () => (isWatched = true), unwatched: () => (isWatched = false) });
  const write = (_cell: unknown, value: T): void => {
    if (!parts.closed && !eq(cell.peek(), value)) cell.value = value;
  };
  const set = (value: T): void => {
    // A write that nothing watches makes no step, and Preact's own test for a change is enough for all but NaN.
    if (!isWatched && eq === Object.is && isIdle() && !parts.closed && !Number.isNaN(value)) cell.value = value;
    else assign(write, cell, value);
  };
  ambient.scope?.addPure(parts);
  register(cell, { depth: 0, parts, holdsValue: true });
  return [cell, usersWrite(set)];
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
  refresh(signal);
  stopParts(parts);
}

/**
 * Defines a signal in terms of its own past. `define` is given a signal that starts as `initial`, and returns
 * `[next, result]`; the given signal takes each value of `next` one step later. Gives `result`. The loop must settle,
 * and lasts until its scope ends.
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
