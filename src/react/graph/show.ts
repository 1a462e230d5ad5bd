// From our graph to Preact's: a signal shows a node.
import { computed, signal as counterOf, untracked, type ReadonlySignal } from "@preact/signals-core";
import type { Derived } from "./derived.js";
import type { Node } from "./node.js";
import { isStepOpen, read, submit } from "./phase.js";

/** Evaluates a node ahead of its turn, if a step is open. Says whether it is up to date. */
export function pull(node: Node): boolean {
  return !isStepOpen() || read(() => untracked(() => node.pull()));
}

/** A signal that is the `state` of an eager node. */
export function show<State>(node: Derived<unknown, State>): ReadonlySignal<State> {
  const counter = counterOf(0);
  return computed(() => {
    if (!pull(node)) catchUpLater(node, node.state);
    // The read makes the dependency. It is a test, since minifiers drop a read whose result is unused.
    if (counter.value >= 0) node.showThrough(counter);
    return node.state;
  });
}

/** A function that the node needs has been given the `past`. If that turns out to differ, the signal follows in a later step. */
function catchUpLater<State>(node: Derived<unknown, State>, past: State): void {
  submit(() => Object.is(node.state, past) || node.outdateSignal(), node, undefined);
}
