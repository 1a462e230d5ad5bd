/*
 * Keeps the eager part of the graph watched, and brings it up to date on demand.
 *
 * An effect for each eager node would not do: inside a batch Preact defers effects, and a step must be complete when
 * `send` returns. So eager nodes are the leaves of a shallow tree of computeds, whose root can be read at any time.
 * Every node of the tree gives `undefined`, so Preact checks its way down to the stale leaves without re-running the rest.
 */
import { computed, signal, type ReadonlySignal, type Signal } from "@preact/signals-core";

export type Leaf = ReadonlySignal<void>;

const FAN_OUT = 8;

interface Branch {
  readonly node: ReadonlySignal<void>;
  /** Written when the branch gains or loses a child. */
  readonly shape: Signal<number>;
}

// Laid out as a heap, so that the root never changes: branch `b` holds the leaves from `b * FAN_OUT`, and the
// branches from `b * FAN_OUT + 1`.
const leaves: (Leaf | undefined)[] = [];
const branches: Branch[] = [];
const freeSlots: number[] = [];
let reshapes = 0;

/** Reads `signal` only to bring it up to date, and to make it a dependency of the computed that is running. */
export function depend(signal: ReadonlySignal<unknown> | undefined): unknown {
  return signal?.value;
}

function branch(index: number): Branch {
  if (index === branches.length) {
    const shape = signal(0);
    const node = computed(() => {
      depend(shape);
      for (let child = index * FAN_OUT; child < (index + 1) * FAN_OUT; child++) {
        depend(leaves[child]);
        depend(branches[child + 1]?.node);
      }
    });
    branches.push({ node, shape });
    if (index > 0) reshape(index - 1);
  }
  return branches[index]!;
}

function reshape(child: number): void {
  branch(Math.floor(child / FAN_OUT)).shape.value = ++reshapes;
}

/** Adds `leaf`, and returns its slot. */
export function attach(leaf: Leaf): number {
  const slot = freeSlots.pop() ?? leaves.length;
  leaves[slot] = leaf;
  reshape(slot);
  return slot;
}

export function detach(slot: number): void {
  leaves[slot] = undefined;
  freeSlots.push(slot);
  reshape(slot);
}

/** Runs every stale leaf, and those that they attach. */
export function refresh(): void {
  let before;
  do {
    before = reshapes;
    depend(branch(0).node);
  } while (before !== reshapes);
}
