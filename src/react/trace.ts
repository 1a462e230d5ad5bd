import type { ReadonlySignal } from "@preact/signals-core";
import { capture, checkFunction } from "../lwt/internal.js";
import { afterStep } from "./graph/phase.js";
import { ambient, own, type Scope } from "./graph/scope.js";
import { checkSignal } from "./signal/check.js";
import { reportRejection } from "./threads/cancel.js";

/** The options of `E.trace` and `S.trace`. */
export interface TraceOptions {
  /** Traces only while this is true. */
  readonly iff?: ReadonlySignal<boolean>;
}

export function tracer<T>(who: string, f: (value: T) => void, options: TraceOptions | undefined): (value: T) => void {
  const condition = options?.iff === undefined ? undefined : checkSignal(who, options.iff);
  const { scope } = ambient;
  return (value) => {
    if (condition?.peek() ?? true) reportRejection(scope, f(value));
  };
}

/** Scopes that have something to say when they end, and so must not be freed in silence with their sources. */
const finalising = new Set<Scope | undefined>();

/** Calls `f`, as an observer is called, when the ambient scope ends for any reason. */
export function onClose(who: string, f: () => void): void {
  checkFunction(who, f);
  const { scope } = ambient;
  const storage = capture();
  finalising.add(scope);
  own({
    close: () => (
      finalising.delete(scope),
      afterStep({ storage, scope, run: () => reportRejection(scope, f()) }, undefined)
    ),
  });
}
