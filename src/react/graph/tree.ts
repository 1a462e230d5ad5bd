/*
 * Keeps the eager part of the graph watched, and brings it up to date on demand.
 *
 * An effect for each eager node would not do: inside a batch Preact defers effects, and a step must be complete when
 * `send` returns. So eager nodes are the leaves of a shallow tree of computeds, whose root can be read at any time.
 * Every node of the tree gives `undefined`, so Preact checks its way down to the stale leaves without re-running the rest.
 * A leaf that runs often moves up to the root, where the number of idle ones costs it nothing.
 */
import { computed, signal, type ReadonlySignal, type Signal } from "@preact/signals-core";

const FAN_OUT = 8;
const ROOM_AT_ROOT = 4;
/** Moving costs about as much as ten runs, so this keeps it cheap even when many leaves compete for the root. */
const RUNS_TO_MOVE_UP = 256;

interface Branch {
  readonly node: ReadonlySignal<void>;
  /** Written when the branch gains or loses a child. */
  readonly shape: Signal<number>;
}

// Laid out as a heap: branch `b` holds the leaves from `b * FAN_OUT`, and the branches from `b * FAN_OUT + 1`.
const leaves: (Leaf | undefined)[] = [];
const branches: Branch[] = [];
const freeSlots: number[] = [];
const busyLeaves: Leaf[] = [];
let reshapes = 0;
/** Whether the root has yet to read the leaf that last moved up. Until it has, no other moves. */
let isMoving = false;

/** Reads `signal` only to bring it up to date, and to make it a dependency of the computed that is running. */
export function depend(signal: ReadonlySignal<unknown> | undefined): unknown {
  return signal?.value;
}

function newBranch(readChildren: () => void): Branch {
  const shape = signal(0);
  const node = computed(() => {
    depend(shape);
    readChildren();
  });
  return { node, shape };
}

// A leaf that moves is read in its new place before its old one lets go, so what it watches stays watched.
const root = /* @__PURE__ */ newBranch(() => {
  for (const leaf of busyLeaves.slice()) depend(leaf.node);
  isMoving = false;
  depend(branch(0).node);
});

function branch(index: number): Branch {
  if (index === branches.length) {
    const readChildren = (): void => {
      for (let child = index * FAN_OUT; child < (index + 1) * FAN_OUT; child++) {
        depend(leaves[child]?.node);
        depend(branches[child + 1]?.node);
      }
    };
    branches.push(newBranch(readChildren));
    if (index > 0) reshape(index - 1);
  }
  return branches[index]!;
}

/** Tells the branch that holds leaf `child`, and branch `child + 1`. */
function reshape(child: number | undefined): void {
  (child === undefined ? root : branch(Math.floor(child / FAN_OUT))).shape.value = ++reshapes;
}

/** Runs a watcher in the next refresh, and again whenever something that it read has changed. */
export class Leaf {
  readonly node: ReadonlySignal<void>;
  /** `undefined` at the root, and once detached. */
  private slot: number | undefined = undefined;
  private runs = 0;

  /** `watcher.runAsLeaf` must not throw. */
  constructor(watcher: { runAsLeaf(): void }) {
    this.node = computed(() => {
      watcher.runAsLeaf();
      if (this.slot !== undefined && ++this.runs % RUNS_TO_MOVE_UP === 0) this.moveUp();
    });
    this.takeSlot();
  }

  detach(): void {
    this.leavePlace();
  }

  private takeSlot(): void {
    this.slot = freeSlots.pop() ?? leaves.length;
    leaves[this.slot] = this;
    reshape(this.slot);
  }

  private leavePlace(): void {
    const { slot } = this;
    this.slot = undefined;
    if (slot === undefined) busyLeaves.splice(busyLeaves.indexOf(this), 1);
    else {
      leaves[slot] = undefined;
      freeSlots.push(slot);
    }
    reshape(slot);
  }

  private moveUp(): void {
    if (isMoving) return;
    isMoving = true;
    this.leavePlace();
    if (busyLeaves.push(this) > ROOM_AT_ROOT) busyLeaves.shift()!.takeSlot();
    reshape(undefined);
  }
}

/** Runs every stale leaf, and those that they attach. */
export function refresh(): void {
  let before;
  do {
    before = reshapes;
    depend(root.node);
  } while (before !== reshapes);
}
