/*
 * Time, for events and signals.
 *
 * Time is a sequence of steps. In a step some sources occur or change, and every node is brought up to date; what
 * happens in one step is simultaneous. A signal has a value at every step. An event has one only at the steps where it
 * occurs. Observers hear of a step after it has closed, from one first-in-first-out queue (queue.ts).
 *
 * A step starts in one of two ways (step.ts). Ours (`send`, `step`) write, refresh the graph and close, all before
 * returning. A write to a signal is Preact's business, and may be in a batch: there our one effect learns of it and
 * closes the step. So `now` always names the open step, and moves on when that closes.
 */

/** Every send and set reads these. V8 tests a number in a constant object faster than a boolean or a `let`. */
export const time = {
  /** The number of the open step. */
  now: 1,
  /** Above 0 while nodes are being made or computed. A send or a set must then wait for the next step. */
  computing: 0,
  /** 1 while a step of ours is under way, which will close itself. */
  stepping: 0,
  /** 1 while `writeSignal` is under way, which will close the step unless Preact is batching. */
  writing: 0,
  /** 1 once the open step is known not to be empty: see `open`. */
  opened: 0,
  /** Above 0 when a caller up the stack will run the queue. */
  holding: 0,
  /** 1 while the queue is being run. */
  draining: 0,
  /** How many observers are due in the open step. */
  due: 0,
  /** How many places in the queue of jobs are taken. */
  queued: 0,
};

/** An observer that may have something to say about the open step. */
export interface Due {
  /** Observers hear of a step in the order they were made. */
  readonly serial: number;
  /** Called as the step closes, when values are final. Queues the observer's jobs. */
  commit(): void;
}

const due: (Due | undefined)[] = [];
/** What has been thrown in the open step. */
export const faults = new Set<unknown>();

export function addDue(observer: Due): void {
  due[time.due++] = observer;
}

/** Ends the open step. The graph must be up to date. */
export function close(): void {
  if (time.due > 1) sortDue();
  time.computing++;
  for (let i = 0; i < time.due; i++) {
    due[i]!.commit();
    due[i] = undefined;
  }
  time.computing--;
  if (faults.size > 0) faults.clear();
  time.due = time.opened = 0;
  time.now++;
}

function sortDue(): void {
  for (let i = 1; i < time.due; i++) {
    if (due[i]!.serial > due[i - 1]!.serial) continue;
    due.length = time.due;
    due.sort((a, b) => a!.serial - b!.serial);
    return;
  }
}
