import { computed, signal, type ReadonlySignal, type Signal } from "@preact/signals-core";
import { checkFunction, misuse } from "../../lwt/internal.js";
import { checkPair } from "../event/create.js";
import { aboutOf, catchUp, register } from "../graph/cell.js";
import { isSame } from "../graph/node.js";
import { follow } from "../graph/observer.js";
import { setValue } from "../graph/preact.js";
import { own, type Owned } from "../graph/scope.js";
import { assign, stop as stopParts } from "../graph/step.js";
import { Phase, time } from "../graph/time.js";
import { checkSignal, equalityOf, type Equality, type Options } from "../parts/signal.js";

/** The inside of `S.create`. */
class Variable<T> implements Owned {
  readonly signal: Signal<T>;
  private readonly eq: Equality<T>;
  private isStopped = false;
  /** Whether Preact's own write does all that is needed: with no watcher there is nothing to mark, and so no step. */
  private isAlone: boolean;

  constructor(initial: T, eq: Equality<T>) {
    this.eq = eq;
    this.isAlone = eq === isSame;
    this.signal = signal(initial, {
      watched: () => (this.isAlone = false),
      unwatched: () => (this.isAlone = eq === isSame && !this.isStopped),
    });
  }

  set(value: T): void {
    if (this.isAlone === true && time.phase === Phase.Idle && !Number.isNaN(value)) setValue(this.signal, value);
    else assign(write, this, value);
  }

  write(value: T): void {
    const { eq, signal } = this;
    // Preact's own test is `===`, which is enough for all but NaN.
    if (this.isStopped === false && ((eq === isSame && !Number.isNaN(value)) || !eq(signal.peek(), value)))
      setValue(signal, value);
  }

  close(): void {
    this.isStopped = true;
    this.isAlone = false;
  }
}

const write = <T>(variable: Variable<T>, value: T): void => variable.write(value);

/**
 * A signal and the function that sets it. A `set` to a different value is one step; inside a Preact `batch` or `effect`,
 * sets merge as Preact's own writes do. A set from a combinator's function becomes the next step.
 */
export function create<T>(initial: T, options?: Options<T>): [signal: ReadonlySignal<T>, set: (value: T) => void] {
  const variable = own(new Variable(initial, equalityOf("S.create", options)));
  return [register(variable.signal, { depth: 0, parts: variable, holdsValue: true }), (value) => variable.set(value)];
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
