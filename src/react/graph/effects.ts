import type { ReadonlySignal } from "@preact/signals-core";
import { checkFunction, current } from "../../lwt/internal.js";
import { own } from "./scope.js";
import { checkSignal } from "./signal.js";
import { invoke } from "./step.js";

export interface TraceOptions {
  /** Traces only while this is true. */
  readonly iff?: ReadonlySignal<boolean>;
}

export function tracer<T>(who: string, f: (value: T) => void, options: TraceOptions | undefined): (value: T) => void {
  checkFunction(who, f);
  const condition = options?.iff === undefined ? undefined : checkSignal(who, options.iff);
  return (value) => {
    if (condition?.peek() ?? true) f(value);
  };
}

/** Calls `f`, as an observer is called, when the ambient scope ends for any reason. */
export function onClose(who: string, f: () => void): void {
  checkFunction(who, f);
  const job = { storage: current.storage, run: () => f() };
  own({ close: () => invoke(job, undefined) });
}
