// Ending things on request: `dispose`, `disable`, `E.stop` and `S.stop`.
import { aboutOf, type About } from "./about.js";
import { afterStep, atOnce, isInsideStep, isUnsettled, runJobsOf } from "./phase.js";
import { Scope, type Owned } from "./scope.js";

/** The flushes, made from a callback or inside a step, whose observers have yet to be called. */
export const unheardFlushes = /* @__PURE__ */ new Set<{ readonly scope: Scope | undefined }>();

/** Whether the present `stop` has met a shut gate, which any older view may be behind. */
let hasMetShutGate = false;

/** Ends all of `parts` at once. Observers that a flush has something for hear it first, as they would have at top level. */
export function stop(parts: Owned): void {
  if (unheardFlushes.size > 0 && parts instanceof Scope) {
    if (!isInsideStep()) runJobsOf(parts);
    else if ([...unheardFlushes].some(({ scope }) => parts.contains(scope)))
      return endAfterStep(parts, () => stop(parts));
  }
  atOnce(() => {
    hasMetShutGate = false;
    parts.close("stopped");
  });
}

/** Calls `end` as an observer is called. Until then `scope` counts as unfinished. */
export function endAfterStep(scope: Scope, end: () => void): void {
  const run = (): void => {
    try {
      end();
    } finally {
      scope.countUnfinished(-1);
    }
  };
  scope.countUnfinished(1);
  afterStep({ scope, run }, undefined);
}

export function noteShutGate(): void {
  hasMetShutGate = true;
}

/** A pure signal, as far as its end goes. */
interface View {
  readonly inputs: readonly object[];
  isLazyAtEnd: boolean;
}

/** Says that `signal`, and the pure signals above it, may be behind a shut gate. */
export function noteLimited(signal: object): void {
  const view = aboutOf(aboutOf(signal)?.inside ?? signal)?.parts as (View & About["parts"]) | undefined;
  if (view?.isLazyAtEnd !== false || view.closed) return;
  view.isLazyAtEnd = true;
  view.inputs.forEach(noteLimited);
}

/** Whether a view that is being stopped is computed now. Not if a gate holds it back, or half a step may break it. */
export function mayComputeLastValue(view: View): boolean {
  return !hasMetShutGate && !view.isLazyAtEnd && !isUnsettled();
}
