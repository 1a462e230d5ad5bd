import { open } from "./open-step.js";
import { afterStep, isStepOpen } from "./phase.js";
import { handlerOf, type Scope } from "./scope.js";

/** Reports a throw from something that `scope` owns: after the step, and once however many nodes it passes through. */
export function reportAfterStep(scope: Scope | undefined, error: unknown): void {
  const handler = handlerOf(scope);
  if (isStepOpen()) {
    const { failures } = open.needExtras();
    const reported = failures.get(handler) ?? new Set();
    if (reported.has(error)) return;
    failures.set(handler, reported.add(error));
  }
  afterStep({ run: handler }, error);
}
