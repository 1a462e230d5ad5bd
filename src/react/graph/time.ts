/*
 * A guide to the graph.
 *
 * Time is a sequence of steps. In a step some sources occur or change, and everything else is brought up to date; what
 * happens in one step is simultaneous. A signal has a value at every step, an event only where it occurs.
 *
 * There are two graphs. Pure signals are Preact's computeds (cell.ts). Events, and all that has a memory, are our nodes
 * (node.ts). They meet in two places. A watcher marks a node when a signal may have changed (watcher.ts). And a signal
 * shows a node's state through a counter, which is written only if that state has been read since the last write
 * (show.ts). So a send that no one looks at, as behind a shut gate, does not disturb Preact.
 *
 * Every step has three stages.
 *
 * 1. Mark. A write marks the joins and the signals below it, through both graphs, and calls no one's function. A link,
 *    which has one input, needs no mark. The step is now open (open-step.ts).
 * 2. Close. Each marked node is evaluated, and pushes its occurrence down its links. Whoever needs a node sooner pulls
 *    it: a join its marked inputs, a signal the node that it shows. So a function may read any signal, and gets this
 *    step's value; and no node is evaluated twice.
 * 3. Call back. Gates start, then Preact's effects run, then observers, from one queue (jobs.ts).
 *
 * A send goes through all three before it returns. A write to a signal may be in a Preact batch, so it only marks, and
 * Preact calls us when its batch ends (preact.ts). A read meanwhile pulls early, and is undone if another write comes.
 *
 * Users' code runs in all three stages, and may write, read or make nodes in any. phase.ts says what happens then.
 */

class Time {
  /** The number of the open step. It moves on when that closes, which makes all marks and occurrences void at once. */
  now = 2;
  /** The last step that stayed open to further writes, so that a signal may have changed and changed back in it. */
  mergedAt = 0;
}

export const time = /* @__PURE__ */ new Time();

/** Two numbers that no step has. */
export const RUNNING = 0;
export const NEVER = 1;
