// What the open step has gathered. phase.ts decides when it closes.
import { batch, type Signal } from "@preact/signals-core";
import { countWrites } from "./preact.js";

/** A node that the open step has marked. */
export interface Due {
  /** Evaluates it, and acts on the result, which is final. */
  settle(): void;
}

/** What most steps do without. */
class Extras {
  /** The due nodes of `S.bind`. They go first, so that a panel never sees the step that ends it. */
  readonly selectors: (Due & { readonly serial: number })[] = [];
  /** What takes back the evaluations that were made early. */
  readonly undo: (() => void)[] = [];
  /** Preact's count of writes at the first of those. A function may have read a signal that nothing watches. */
  readAt?: unknown;
  /** The counters of the signals that show a marked node, until they are written. */
  counters: Signal<number>[] = [];
  isWritingCounters = false;
  /** In a replay: whether a link that is pulled must not see the occurrence of its input. */
  isHidden?: (input: Due, reader: Due) => boolean;
  /** What combinators' functions have thrown, for each handler. */
  readonly failures = new Map<unknown, Set<unknown>>();
}

let counterWrites = 0;

function bump(counter: Signal<number>): void {
  counter.value = ++counterWrites;
}

class OpenStep {
  /** How many nodes are due. The step is open while there are any. */
  size = 0;
  extras: Extras | undefined = undefined;
  private readonly due: (Due | undefined)[] = [undefined];

  add(node: Due): void {
    this.due[this.size++] = node;
  }

  needExtras(): Extras {
    return (this.extras ??= new Extras());
  }

  addUndo(undo: () => void): void {
    const extras = this.needExtras();
    if (extras.undo.push(undo) === 1) extras.readAt = countWrites();
  }

  /** For a rule that is being evaluated early, and cannot act until the step is whole. */
  redoAtClose(): void {
    this.needExtras().readAt = undefined;
  }

  undoEarlyReads(): void {
    while (this.extras?.undo.length) this.extras.undo.pop()!();
  }

  /** Undoes the early reads unless no signal has been written since. */
  undoOutdatedReads(): void {
    if (this.extras?.undo.length && this.extras.readAt !== countWrites()) this.undoEarlyReads();
  }

  hasCounters(): boolean {
    return this.extras !== undefined && this.extras.counters.length > 0;
  }

  /** A write may mark more nodes, whose counters then join the list. */
  writeCounters(): void {
    const extras = this.needExtras();
    const { counters } = extras;
    if (extras.isWritingCounters) return;
    extras.isWritingCounters = true;
    try {
      for (const counter of counters) bump(counter);
    } catch (error) {
      // Preact refuses writes once effects have set each other off 100 times, until they stop.
      void Promise.resolve().then(() => batch(() => counters.forEach(bump)));
      throw error;
    } finally {
      extras.counters = [];
      extras.isWritingCounters = false;
    }
  }

  /** Settles `first`, the due nodes, and those that their functions make. The step is then no longer open. */
  settle(first: Due | undefined): void {
    if (this.extras !== undefined) settleOutermostFirst(this.extras.selectors);
    first?.settle();
    if (this.size > 0) this.settleDue();
    this.extras = undefined;
  }

  private settleDue(): void {
    const { due } = this;
    for (let i = 0; i < this.size; i++) {
      due[i]!.settle();
      due[i] = undefined;
    }
    this.size = 0;
  }
}

function settleOutermostFirst(selectors: Extras["selectors"]): void {
  for (const selector of selectors.sort((a, b) => a.serial - b.serial)) selector.settle();
}

export const open = /* @__PURE__ */ new OpenStep();
