// What happens before a scope with `flush` ends, whether by itself or with a scope around it.
import { Derived } from "../graph/derived.js";
import { atOnce, isClosing, runJobsOf } from "../graph/phase.js";
import type { Reason, Scope } from "../graph/scope.js";
import { endAfterStep, stop } from "../graph/stop.js";
import { time } from "../graph/time.js";
import { Lane } from "../threads/lane.js";
import { Gatekeeper } from "./gate.js";

const unflushed = /* @__PURE__ */ new WeakSet<Scope>();

export function flushBeforeEnd(scope: Scope): void {
  unflushed.add(scope);
  for (let around: Scope | undefined = scope; around; around = around.parent) around.putsOffEnd ??= flushFirst;
}

/** Says whether `ending` has anything to flush, in which case this ends it afterwards. */
function flushFirst(ending: Scope, reason: Reason): boolean {
  const scopes = [ending];
  const items = ending.everything((inner) => scopes.push(inner) > 0);
  const flushing = scopes.filter((scope) => unflushed.delete(scope));
  if (flushing.length === 0) return false;
  // A panel of `S.bind` does not see the step that ends it, though it now lasts a little longer.
  if (reason === "switched" && isClosing())
    for (const item of items) if (item instanceof Derived) item.evaluatedAt = time.now;
  ending.putsOffEnd = () => true;
  endAfterStep(ending, () => {
    try {
      flushAll(ending, flushing);
    } finally {
      ending.putsOffEnd = undefined;
      if (reason === "stopped") stop(ending);
      else atOnce(() => ending.close(reason));
    }
  });
  return true;
}

/** Opens the gates of the `flushing` scopes, and has the observers in `ending` hear what comes out. */
function flushAll(ending: Scope, flushing: readonly Scope[]): void {
  const contents = (): unknown[] => [...new Set(flushing.flatMap((scope) => scope.everything()))];
  const allGates = (): Gatekeeper[] =>
    contents().filter((item): item is Gatekeeper => item instanceof Gatekeeper && !item.valve.node.closed);
  runJobsOf(ending);
  // A gate is older than those below it, so one pass will do, unless an observer feeds an older one. A loop would not end.
  for (let passes = allGates().length; passes > 0 && allGates().some(({ isShut }) => isShut); passes--)
    for (const keeper of allGates()) {
      if (!keeper.isShut) continue;
      keeper.open();
      runJobsOf(ending);
    }
  for (const item of contents()) if (item instanceof Lane) item.letFinish();
}
