// How combinators make signals.
import { computed, type ReadonlySignal } from "@preact/signals-core";
import { aboutOf, register, type About } from "../graph/about.js";
import { Cell, type Compute } from "../graph/cell.js";
import { closeWhenCollected } from "../graph/collector.js";
import { noteMade } from "../graph/debug.js";
import { Derived } from "../graph/derived.js";
import { checkDepth } from "../graph/node.js";
import { readAsOne } from "../graph/one-read.js";
import { build } from "../graph/phase.js";
import { ambient, Scope } from "../graph/scope.js";
import { pull, show } from "../graph/show.js";
import { checkSignal, equalityOf, type Options } from "./check.js";

/** What a combinator gives when its input is left out: a function for RxJS's `pipe`. */
export type Operator<A, B> = (signal: ReadonlySignal<A>) => ReadonlySignal<B>;

/** Checks a caller's arguments, which must be signals, and gives the depth of the deepest. */
export function depthOf(who: string, signals: readonly ReadonlySignal<unknown>[]): number {
  let depth = 0;
  for (const signal of signals) depth = Math.max(depth, aboutOf(checkSignal(who, signal))?.depth ?? 0);
  return depth;
}

/** A signal that needs no upkeep: it is computed only when read. */
export function lazySignal<T>(
  who: string,
  inputs: readonly ReadonlySignal<unknown>[],
  compute: Compute<T>,
  options?: Options<T>,
  depth = depthOf(who, inputs) + 1,
): ReadonlySignal<T> {
  checkDepth(who, depth);
  const cell = noteMade(who, new Cell(compute, inputs, equalityOf(who, options)));
  ambient.scope?.addPure(cell);
  const stores = storesOf(inputs);
  const signal = stores ? readAsOne(cell.signal, stores) : cell.signal;
  return register(signal, { depth, parts: cell, holdsValue: false, stores });
}

function storesOf(signals: readonly ReadonlySignal<unknown>[]): About["stores"] {
  let all: About["stores"];
  for (const signal of signals) {
    const stores = aboutOf(signal)?.stores;
    if (stores && stores !== all) all = all ? [...new Set([...all, ...stores])] : stores;
  }
  return all;
}

/** A signal that keeps itself up to date. `make` gives its inside, and starts whatever else that needs. */
export function eagerSignal<T>(
  who: string,
  depth: number,
  make: () => Derived<unknown, T> | ReadonlySignal<T>,
  Parts = Scope,
): ReadonlySignal<T> {
  checkDepth(who, depth + 1);
  const parts = noteMade(who, new Parts(ambient.scope));
  return expose(
    build(() => parts.run(make)),
    depth + 1,
    parts,
  );
}

/** A signal that shows a node to the other parts of one combinator. */
export function showing<State>(node: Derived<unknown, State>): ReadonlySignal<State> {
  return register(show(node), { depth: 0, parts: ambient.scope!, holdsValue: true });
}

/** The face of a stateful signal: see `closeWhenCollected`. */
export function expose<T>(
  inside: Derived<unknown, T> | ReadonlySignal<T>,
  depth: number,
  parts: Scope,
): ReadonlySignal<T> {
  // It stops at its present value, which the open step may have changed.
  if (inside instanceof Derived) parts.add({ close: (reason) => reason === "stopped" && pull(inside) });
  const face = inside instanceof Derived ? show(inside) : computed(() => inside.value);
  return register(closeWhenCollected(face, parts), { depth, parts, holdsValue: inside instanceof Derived, inside });
}
