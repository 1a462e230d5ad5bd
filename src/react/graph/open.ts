// What the open step has gathered, and how it closes. time.ts is the guide.
import { batch, type Signal } from "@preact/signals-core";
import { countWrites } from "./preact.js";
import { gates, observers, startGates } from "./queue.js";
import { Phase, time } from "./time.js";

/** A node that the open step has marked. */
export interface Due {
  /** Evaluates it, and acts on the result, which is final. */
  settle(): void;
}

type Selector = Due & { readonly serial: number };

class Open {
  /** The due nodes, in the first `size` places. */
  readonly due: (Due | undefined)[] = [undefined];
  size = 0;
  /** Most steps need none of this, and so test one field. */
  extras: Extras | undefined = undefined;
}

export const open = /* @__PURE__ */ new Open();

class Extras {
  /** The due nodes of `S.bind`, which go first, so that a panel never sees the step that ends it. */
  readonly selectors: Selector[] = [];
  /** What takes back the evaluations that were made early. */
  undo: (() => void)[] = [];
  /** Preact's count of writes at the first of those. A function may have read a signal that nothing watches. */
  readAt?: unknown;
  /** The counters of the signals that show a marked node, until they are written. */
  counters: Signal<number>[] = [];
  isWritingCounters = false;
  /** In a replay: whether a link that is pulled must not see the occurrence of its input. */
  isHidden?: (input: Due, reader: Due) => boolean;
  /** What combinators' functions have thrown. */
  faults?: Set<unknown>;
}

export function extras(): Extras {
  return (open.extras ??= new Extras());
}

export const addDue = (node: Due): void => {
  open.due[open.size++] = node;
};

export function isOpen(): boolean {
  return open.size > 0 || time.phase === Phase.Close;
}

export function addUndo(undo: () => void): void {
  if (extras().undo.push(undo) === 1) extras().readAt = countWrites();
}

/** For a rule that is being evaluated early, and cannot act until the step is whole. */
export function redoAtClose(): void {
  extras().readAt = undefined;
}

export function undoEarlyReads(): void {
  while (open.extras?.undo.length) open.extras.undo.pop()!();
}

let counterWrites = 0;

/** Carries the marks on through Preact's graph, and so maybe back into ours. Only inside a batch or a write. */
export function writeCounters(step: Extras): void {
  const { phase } = time;
  if (step.isWritingCounters) return;
  step.isWritingCounters = true;
  time.phase = Phase.Gather;
  try {
    for (const counter of step.counters) counter.value = ++counterWrites;
  } catch (error) {
    // Preact refuses writes once effects have set each other off 100 times, until they stop.
    const refused = step.counters;
    void Promise.resolve().then(() => batch(() => refused.forEach((counter) => (counter.value = ++counterWrites))));
    throw error;
  } finally {
    step.counters = [];
    step.isWritingCounters = false;
    time.phase = phase;
  }
}

/** Ends the open step, in which `origin` is due too: the one place where time moves. Only untracked, and in no scope. */
export const close = (origin?: Due): void => {
  if (open.extras !== undefined && closesInBatch(open.extras, origin)) return;
  const earlier = observers.size;
  time.phase = Phase.Close;
  if (open.extras !== undefined) settleSelectors(open.extras);
  // Functions may make nodes, which are due in their turn.
  for (let i = 0, node = origin; ; open.due[i++] = undefined) {
    if (node !== undefined) node.settle();
    if (i === open.size) break;
    node = open.due[i];
  }
  if (observers.size - earlier > 1) observers.sortLast(observers.size - earlier);
  open.size = 0;
  open.extras = undefined;
  time.now++;
  time.phase = Phase.Tell;
  if (gates.size > 0) batch(startGates);
};

/** The oldest first, and so the outermost. */
function settleSelectors({ selectors }: Extras): void {
  for (const selector of selectors.sort((a, b) => a.serial - b.serial)) selector.settle();
}

/** If there are counters to write, closes the step in a batch, which holds back the effects that they wake. */
function closesInBatch(step: Extras, origin: Due | undefined): boolean {
  if (step.undo.length > 0 && step.readAt !== countWrites()) undoEarlyReads();
  if (step.counters.length === 0) return false;
  batch(() => {
    try {
      writeCounters(step);
    } finally {
      close(origin);
    }
  });
  return true;
}
