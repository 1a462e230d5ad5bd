// `flush` and `isPending`, for events and signals alike.
import type { ReadonlySignal } from "@preact/signals-core";
import { misuse } from "../../lwt/internal.js";
import { aboutOf } from "../graph/about.js";
import { observers } from "../graph/jobs.js";
import { Join } from "../graph/join.js";
import { afterStep, isIdle, read } from "../graph/phase.js";
import { unheardFlushes } from "../graph/stop.js";
import { NONE } from "../graph/values.js";
import { Event, keep } from "../observable/event.js";
import { eagerSignal, lazySignal } from "../signal/make.js";
import { GatedScope, Gatekeeper } from "./gate.js";
import type { PipedGates } from "./piped.js";

function gatesOf(who: string, expected: string, paced: unknown, isRightKind: boolean): Gatekeeper | PipedGates {
  const parts = paced instanceof Event ? paced.parts : aboutOf(Object(paced))?.parts;
  if (isRightKind && parts instanceof GatedScope) return parts.gates!;
  throw misuse(who, `the very result of ${expected}`, paced);
}

function flush(gates: Gatekeeper | PipedGates): void {
  for (const keeper of gates instanceof Gatekeeper ? [gates] : [...gates.all]) {
    const request = { scope: keeper.scope, run: open };
    // The caller may end the scope before the observers have had their turn.
    if (!isIdle()) unheardFlushes.add(request);
    // As an observer, and so after the sends of a `step` that it is part of.
    afterStep(request, keeper);
  }
}

function open(this: { readonly scope: Gatekeeper["scope"] }, keeper: Gatekeeper): void {
  try {
    keeper.open();
    keeper.scope.mailbox?.flush?.();
  } finally {
    if (unheardFlushes.has(this)) observers.add({ run: () => unheardFlushes.delete(this) }, undefined);
  }
}

/**
 * Ends the present wait of an `E.limit`, `E.debounce` or `E.batch`: what it held has come out on return, and its gate's
 * thread is canceled. Inside a `step` or a combinator's function, that happens once the step is over. Wherever it is
 * called, if the gate's scope is disposed of next, its observers hear that value first.
 */
export function flushEvent(event: Event<unknown>): void {
  flush(gatesOf("E.flush", "E.limit, E.debounce or E.batch", event, event instanceof Event));
}

/** `E.flush`, for an `S.limit` or an `S.debounce`: on return it has the present value of its input. */
export function flushSignal(signal: ReadonlySignal<unknown>): void {
  flush(gatesOf("S.flush", "S.limit or S.debounce", signal, !(signal instanceof Event)));
}

/**
 * Whether a limit, a debounce or a batch, of `E` or of `S`, holds something back. An `S.limit` does not read its input
 * behind a shut gate, so for that it is whether the input may have changed; with `eager`, whether it has.
 *
 *     signal     a--b-------
 *     limit      a-------b--
 *     isPending  F--T----F--
 */
export function isPending(paced: ReadonlySignal<unknown> | Event<unknown>): ReadonlySignal<boolean> {
  const who = "S.isPending";
  const gates = gatesOf(who, "a limit, a debounce or a batch", paced, true);
  if (gates instanceof Gatekeeper) return eagerSignal(who, 0, () => holds(gates, paced));
  return lazySignal(who, [gates.isHolding], Boolean);
}

/** Its node holds `paced`, which would otherwise be collected while it waits. */
function holds({ valve }: Gatekeeper, paced: object): Join<unknown, boolean> {
  const rule = (self: Join<unknown, boolean>): typeof NONE => {
    self.end = valve.node.end;
    self.state = !self.end && valve.isHolding();
    self.value = paced;
    return NONE;
  };
  read(() => valve.track?.());
  return keep(new Join([{ node: valve.node }], 0, rule, false));
}
