import { signal } from "@preact/signals-core";
import { gates, type Job } from "../graph/jobs.js";
import { Join } from "../graph/join.js";
import { afterStep, assign } from "../graph/phase.js";
import { own } from "../graph/scope.js";
import { NONE } from "../graph/values.js";
import { keep } from "../observable/event.js";
import type { Gatekeeper } from "./gate.js";

/** In a foreign pipe each subscriber has a gate of its own. `flush` and `isPending` take them together. */
export class PipedGates {
  readonly all = new Set<Gatekeeper>();
  readonly isHolding = signal(false);
  private readonly holding = new Set<Gatekeeper>();

  /**
   * Adds a gate, until the ambient scope ends. A value that it lets out counts as held until the subscriber gets it, which
   * is after the step: so the caller is to call the result as it hands a value over.
   */
  add(keeper: Gatekeeper): () => void {
    const { all, holding } = this;
    const { valve, scope } = keeper;
    const isBehind = (): boolean => holding.has(keeper) !== (all.has(keeper) && valve.isHolding());
    const update = (): void => {
      if (!isBehind()) return;
      if (!holding.delete(keeper)) holding.add(keeper);
      assign((isHolding) => (isHolding.value = holding.size > 0), this.isHolding, undefined);
    };
    const job: Job<void> = { run: update };
    all.add(keeper);
    own({ close: () => all.delete(keeper) && isBehind() && afterStep(job, undefined) });
    // Gates start as the step closes, so by way of their queue the job comes after the step's value.
    keep(new Join([{ node: valve.node }], 0, () => NONE, undefined)).onSettled = () => {
      if (isBehind()) gates.add({ run: () => scope.mailbox!.add(job, undefined) }, undefined);
    };
    return update;
  }
}
