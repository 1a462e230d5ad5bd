/*
 * A guide to the machinery.
 *
 * Time is a sequence of steps. In a step some sources occur or change, and everything else is brought up to date; what
 * happens in one step is simultaneous. A signal has a value at every step, an event only where it occurs.
 *
 * There are two graphs. Pure signals are Preact's computeds (cell.ts). Events, and all that has a memory, are our nodes
 * (node.ts). They meet in two places (ties.ts): a node hears from a watcher when a signal may have changed, and a
 * signal shows a node's state through a counter, which the node writes if that state has been read. So a send that no
 * one has looked at since the last, as behind a shut gate, does not disturb Preact.
 *
 * Every step goes the same way: step.ts starts it, open.ts closes it, and tell.ts runs what was waiting for that.
 *
 * 1. Mark. A write marks the joins and the signals below it, through both graphs, and runs no one's function. A link,
 *    which has one input, needs no mark.
 * 2. Push and pull. Each marked node pushes its occurrence down its links, in place. Whoever needs a node sooner pulls
 *    it: a join its marked inputs, a signal the node that it shows. So a function may read any signal, and gets this
 *    step's value; and no node is evaluated twice.
 * 3. Tell. The step closes. Gates start, then Preact's effects run, then observers, from one queue (queue.ts).
 *
 * A send does all three before it returns. A write to a signal may be in a Preact batch, so it only marks, and Preact
 * calls us when its batch ends (preact.ts). A read meanwhile pulls early, and is undone if another write comes.
 */

/** What is on the stack, and so what a send or a set must do. */
export const enum Phase {
  /** Nothing of ours. A write makes a step, and then runs the observers. */
  Idle,
  /** Gates, effects or observers. A write makes a step, whose observers queue behind those that are waiting. */
  Tell,
  /** A `set`, whose step has yet to close. It does so before an effect may set anything. */
  Set,
  /** The function of a `step`. Writes join that step. */
  Gather,
  /** The making of nodes. Writes wait, and become the next steps. */
  Build,
  /** A combinator's function, called early by a read. Writes wait here too. */
  Read,
  /** The same once all the writes of the step are in, so that what is evaluated is final. */
  Close,
}

class Time {
  /** The number of the open step. It moves on when that closes, which makes all marks and occurrences void at once. */
  now = 2;
  phase = Phase.Idle;
  /** The last step that stayed open to further writes, so that a signal may have gone away and come back in it. */
  mergedAt = 0;
}

export const time = /* @__PURE__ */ new Time();
