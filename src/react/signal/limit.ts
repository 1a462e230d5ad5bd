import { signal as cell, type ReadonlySignal } from "@preact/signals-core";
import { checkFunction } from "../../lwt/internal.js";
import { debouncing } from "../event/limit.js";
import { same } from "../graph/event.js";
import { gateKeeper, type Gate } from "../graph/gate.js";
import { pipeable, type Tail } from "../graph/pipeable.js";
import { depthOf, eagerSignal, equalityOf, remember, type Operator, type Options } from "../graph/signal.js";
import { assign, invoke, writeSignal } from "../graph/step.js";
import { depend } from "../graph/tree.js";
import { Keeper, SignalObserver } from "../graph/watcher.js";
import { holding } from "./from-event.js";
import { onChange } from "./to-event.js";
import type { Piped } from "./transform.js";

export interface LimitOptions<T> extends Options<T> {
  /** Keeps the input watched, and so computed, behind a shut gate: for inputs whose `watched` hook starts a source. */
  readonly eager?: boolean;
}

function limited<T>(gate: Gate, input: ReadonlySignal<T>, options: LimitOptions<T> | undefined): ReadonlySignal<T> {
  const initial = input.peek();
  let isShut = true;
  const swings = cell(0);
  const swing = (shut: boolean): void => {
    isShut = shut;
    writeSignal(swings, swings.peek() + 1);
  };
  // While shut it depends on `swings` alone, so Preact unwatches the input and all that is derived above it.
  const next = (past: T): T => {
    depend(swings);
    return isShut ? past : input.value;
  };
  const output = remember(initial, next, equalityOf("S.limit", options));
  if (options?.eager) new Keeper(() => void depend(input)).start();

  const keeper = gateKeeper("S.limit", gate, () => assign(swing, false));
  const onOutput = (): void => {
    assign(swing, true);
    keeper.push();
  };
  // It counts as shut from the close of the step: an observer that runs before ours could slip another step through.
  const observer = new SignalObserver(output, initial, onOutput, () => (isShut = true));
  invoke(observer, initial);
  return output;
}

/**
 * Follows `signal`, but changes at most once per `gate()`. Each output, the initial value included, calls `gate`, and
 * nothing comes out until that thread ends; then the present value does, if it is new.
 *
 *     signal  a--b-c-d-----------e--
 *     gate    [-------][-------] [--
 *     result  a--------d---------e--
 *
 * The last value always arrives. While the gate is shut `signal` is not read, so the derived signals above it are not
 * computed. A gate that fails is reported, and opens. Stopping the result cancels the gate.
 */
export function limit<T>(gate: Gate, signal: ReadonlySignal<T>, options?: LimitOptions<T>): ReadonlySignal<T>;
export function limit<T>(gate: Gate, options?: LimitOptions<T>): Operator<T, T>;
export function limit<T>(gate: Gate, ...tail: Tail): Piped<T, T> {
  checkFunction("S.limit", gate);
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: LimitOptions<T>) =>
    eagerSignal("S.limit", depthOf("S.limit", signal), () => limited(gate, signal, options)),
  );
}

/**
 * Follows `signal`, but takes a value only once `gate()` has ended with no newer change, as `E.debounce` does.
 *
 *     signal    a-b-c--------
 *     gate      --[-x[---]
 *     debounce  a--------c---
 */
export function debounce<T>(gate: Gate, signal: ReadonlySignal<T>, options?: Options<T>): ReadonlySignal<T>;
export function debounce<T>(gate: Gate, options?: Options<T>): Operator<T, T>;
export function debounce<T>(gate: Gate, ...tail: Tail): Piped<T, T> {
  const who = "S.debounce";
  checkFunction(who, gate);
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: Options<T>) =>
    holding(
      who,
      depthOf(who, signal),
      () => [signal.value, debouncing(who, gate, onChange(who, same, signal))],
      options,
    ),
  );
}
