// What a scope with `flush` does before it ends.
import { Derived } from "../graph/derived.js";
import { isClosing, runJobsOf } from "../graph/phase.js";
import type { Scope } from "../graph/scope.js";
import { time } from "../graph/time.js";
import { Lane } from "../threads/lane.js";
import { Gatekeeper } from "./gate.js";

/** Opens the gates of `scope`, and has its observers hear what comes out. Only as a job. */
export function flushAll(scope: Scope): void {
  const since = time.now;
  const allGates = (): Gatekeeper[] =>
    scope.everything().filter((item): item is Gatekeeper => item instanceof Gatekeeper && !item.valve.node.closed);
  runJobsOf(scope);
  // A gate is older than those below it, so one pass will do, unless an observer feeds an older one. A loop would not end.
  for (let passes = allGates().length; passes > 0; passes--) {
    let isQuiet = true;
    for (const keeper of allGates()) {
      if (!keeper.isShut) continue;
      isQuiet = false;
      keeper.open();
      runJobsOf(scope);
    }
    if (isQuiet) break;
  }
  for (const item of scope.everything()) if (item instanceof Lane) item.finishIfFedSince(since);
}

/** A panel of `S.bind` does not see the step that ends it, though a flush keeps it for a little longer. */
export function skipOpenStep(scope: Scope): void {
  if (isClosing()) for (const item of scope.everything()) if (item instanceof Derived) item.evaluatedAt = time.now;
}
