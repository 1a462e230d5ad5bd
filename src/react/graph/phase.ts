/*
 * The phase says what kind of code is running, and so what a write, a read or the making of a node must do. Phases nest
 * as calls do: `during` enters one and leaves it, and nothing else changes it. time.ts is the guide to steps.
 *
 * | Phase    | Running                    | A send          | A set            | A read           | A build           |
 * | -------- | -------------------------- | --------------- | ---------------- | ---------------- | ----------------- |
 * | Idle     | Nothing of ours            | A step, and     | The same, once   | Pulls early, if  | As a set          |
 * |          |                            | its observers   | the batch ends   | a step is open   |                   |
 * | Callback | A gate, effect or observer | A step, whose   | The same, once   | The same         | As a set          |
 * |          |                            | observers queue | the batch ends * |                  |                   |
 * | Gather   | The function of `step`     | Joins that step | Joins that step  | The same         | Joins that step   |
 * | Build    | The making of nodes        | Waits           | Waits            | The same         | Joins the build   |
 * | Read     | A function, early; a stop  | Waits           | Waits            | The same         | Joins the step ** |
 * | Close    | A function, at the close   | Waits           | Waits            | Pulls for good   | Joins the step    |
 *
 * "The batch" is Preact's; with none, it ends at once. Each write that waits becomes a step, in order, after this one.
 * (*) A batch that was there before the callback began does not count. (**) If none is open, as a set after the read.
 *
 * Invariants, which test/support/invariants.ts asserts:
 * - A step is open only while something is bound to close it: a caller in this file, or a request to Preact's batch.
 * - So when the phase is Idle and Preact is not batching, no step is open, no write waits, and no job is queued.
 * - Steps close, and jobs run, untracked and in no scope.
 */
import { batch, untracked as preactUntracked } from "@preact/signals-core";
import { checkFunction, Fifo } from "../../lwt/internal.js";
import { MAX_ROUNDS, untilSettled, type Backlog } from "./feedback.js";
import { gates, observers, runJob, type Job } from "./jobs.js";
import { asOneRead } from "./one-read.js";
import { open } from "./open-step.js";
import { BatchEnd, checkPreact, isBatching } from "./preact.js";
import { ambient, type Scope } from "./scope.js";
import { time } from "./time.js";

const enum Phase {
  Idle,
  Callback,
  Gather,
  Build,
  Read,
  Close,
}

/** Changes a source, and marks what is below it. */
type Apply<Target, Value> = (target: Target, value: Value) => void;

/** A write that could not be made when it was asked for. */
export interface Write {
  readonly target: unknown;
  readonly apply: () => void;
}

const untracked = preactUntracked;
let phase = Phase.Idle;
/** The step of the `set` that is on the stack, if there is one. No other write has merged with it. */
let setAt = 0;
/** Whether Preact was batching when the running job began. No end of a batch will then close what the job sets. */
let isJobInBatch = false;
/** The sends of the `step` whose function is running. */
let gathered: Write[] | undefined;
const waiting = /* @__PURE__ */ new Fifo<Write>();
let isMakingWaitingWrites = false;
/** What the build under way is to do once its nodes are whole. */
const afterwards: (() => void)[] = [];
let gateNesting = 0;

export const isIdle = (): boolean => phase === Phase.Idle;
/** Whether the running code is part of a step or a build, so that jobs must wait. */
export const isInsideStep = (): boolean => phase >= Phase.Gather;
/** Whether all the writes of the step are in, so that what is evaluated is final. */
export const isClosing = (): boolean => phase === Phase.Close;
export const isStepOpen = (): boolean => open.size > 0;
/** Whether writes have been made, or may be, that the graph has yet to be brought up to date with. */
export const isUnsettled = (): boolean => open.size > 0 || phase === Phase.Gather;
export const countBacklog = (): number => observers.size + waiting.size;

/** Gives the phase to go back to. */
const enter = (next: Phase): Phase => {
  const outer = phase;
  phase = next;
  return outer;
};

/** On the way back to Idle, it runs the observers and writes that are left. */
const leave = (outer: Phase): void => {
  phase = outer;
  // Observers wait for a step that Preact's batch is holding open, since their writes would cut it short.
  if (outer === Phase.Idle && countBacklog() > 0 && open.size === 0) asCallback(runBacklog);
};

function during<T>(next: Phase, f: () => T): T {
  const outer = enter(next);
  try {
    return f();
  } finally {
    leave(outer);
  }
}

/** Calls `f` so that whoever set it off neither depends on what it reads, nor owns what it makes. */
const detached = (f: () => void): void => {
  const { scope } = ambient;
  if (scope === undefined) return untracked(f);
  ambient.scope = undefined;
  try {
    untracked(f);
  } finally {
    ambient.scope = scope;
  }
};

function asCallback(f: () => void): void {
  const outer = enter(Phase.Callback);
  try {
    detached(f);
  } finally {
    leave(outer);
  }
}

function asJobs(isInBatch: boolean, f: () => void): void {
  const outer = isJobInBatch;
  isJobInBatch = isInBatch;
  try {
    f();
  } finally {
    isJobInBatch = outer;
  }
}

// Writes.

/** A send: makes a step of `apply(target, value)`. In one `step`, a second write to `target` opens another. */
export const submit = <Target, Value>(apply: Apply<Target, Value>, target: Target, value: Value): void => {
  if (phase >= Phase.Gather) return putOff(apply, target, value);
  const outer = enter(Phase.Callback);
  try {
    if (open.size + waiting.size > 0) detached(finishEarlierWrites);
    apply(target, value);
    detached(closeNewStep);
  } finally {
    leave(outer);
  }
};

/** A set: calls `write(target, value)`, which writes to a signal. That is a step, unless Preact is batching. */
export function assign<Target, Value>(write: Apply<Target, Value>, target: Target, value: Value): void {
  if (phase > Phase.Gather) return putOff(write, target, value);
  if (phase === Phase.Gather) return write(target, value);
  // An effect of another set may have been called before that set's step has closed.
  const mustNotMerge = setAt === time.now || isJobInBatch || (phase === Phase.Callback && waiting.size > 0);
  const outer = enter(Phase.Callback);
  const { scope } = ambient;
  ambient.scope = undefined;
  try {
    if (mustNotMerge) untracked(finishEarlierWrites);
    setAt = time.now;
    write(target, value);
    if (open.size > 0 && isJobInBatch) untracked(close);
  } finally {
    setAt = 0;
    if (open.size > 0) time.mergedAt = time.now;
    ambient.scope = scope;
    leave(outer);
  }
}

function putOff<Target, Value>(apply: Apply<Target, Value>, target: Target, value: Value): void {
  ((phase === Phase.Gather && gathered) || waiting).push({ target, apply: () => apply(target, value) });
}

/** Marks `node`, from inside a write to a signal that it watches, whoever made that write. */
export function onSignalWrite(node: { mark(): void }): void {
  if (phase > Phase.Gather) return putOff(() => node.mark(), node, undefined);
  const wasOpen = open.size > 0;
  if (phase < Phase.Gather && setAt !== time.now) time.mergedAt = time.now;
  open.undoEarlyReads();
  node.mark();
  const wakesEffects = open.hasCounters();
  if (wakesEffects) writeCounters();
  // Asked again, Preact calls us ahead of those effects too.
  if (phase !== Phase.Gather && (!wasOpen || wakesEffects)) batchEnd.request();
}

/** Carries the marks on through Preact's graph, and so maybe back into ours. Only inside a batch or a write. */
export function writeCounters(): void {
  during(Phase.Gather, () => open.writeCounters());
}

/**
 * Makes the sends and sets of `changes` simultaneous: one step, which runs when `changes` returns or throws. Writes to
 * plain Preact signals and `next` on RxJS subjects take part too. A second send to one event is not lost: it comes in
 * the following step. Inside another `step` it joins that one; inside a combinator's function it runs after the step.
 *
 *     step(() => { moveX(1); moveY(2); }); // nothing sees the new x with the old y
 */
export function step(changes: () => void): void {
  checkFunction("step", changes);
  if (phase === Phase.Gather) changes();
  else if (phase > Phase.Gather) putOff(() => changes(), changes, undefined);
  else holdObservers(() => batch(() => (detached(finishEarlierWrites), gather(changes))));
}

/** Only inside a batch, and with no step open. */
function gather(changes: () => void): void {
  const sends: Write[] = (gathered = []);
  time.mergedAt = time.now;
  try {
    during(Phase.Gather, changes);
  } finally {
    gathered = undefined;
    detached(() => inRounds(sends).forEach(sendTogether));
  }
}

/** The first send to each target, then the second ones, and so on. There is always a first round. */
function inRounds(sends: readonly Write[]): Write[][] {
  const rounds: Write[][] = [[]];
  const counts = new Map<unknown, number>();
  for (const send of sends) {
    const earlier = counts.get(send.target) ?? 0;
    counts.set(send.target, earlier + 1);
    (rounds[earlier] ??= []).push(send);
  }
  return rounds;
}

function sendTogether(sends: readonly Write[]): void {
  try {
    if (sends.length > 0) open.undoEarlyReads();
    during(Phase.Gather, () => sends.forEach(({ apply }) => apply()));
  } finally {
    close();
  }
}

/** Closes what is open, and makes the writes that are waiting now, not those that they ask for. */
function finishEarlierWrites(): void {
  closeAll();
  if (waiting.size > 0 && !isMakingWaitingWrites)
    for (let left = waiting.size; left > 0; left--) makeWaitingWrite(waiting.shift());
}

/** Whoever asked for the write has returned, so it is a job: the throw of an effect that it wakes is reported. */
function makeWaitingWrite({ apply }: Write): void {
  isMakingWaitingWrites = true;
  runJob({ run: () => (batch(() => gather(apply)), closeAll()) }, undefined);
  isMakingWaitingWrites = false;
}

// Reads and builds.

/** Calls `f` as a combinator's function is called: in no scope, and with its writes put off. */
export function read<T>(f: () => T): T {
  const { scope } = ambient;
  if (phase >= Phase.Read && scope === undefined) return f();
  ambient.scope = undefined;
  try {
    return phase >= Phase.Read ? f() : withWritesWaiting(Phase.Read, f);
  } finally {
    ambient.scope = scope;
  }
}

/** Calls `f`, which ends things, so that no step or observer sees some of them ended and others not. */
export function atOnce(f: () => void): void {
  if (phase === Phase.Gather) f();
  else read(f);
}

/** Makes nodes. They are evaluated with the open step, or at once if there is none. */
export function build<T>(make: () => T): T {
  checkPreact();
  if (phase >= Phase.Build) return untracked(make);
  const makeWhole = (): T => withWritesWaiting(Phase.Build, () => asOneRead(() => untracked(make)));
  try {
    if (phase === Phase.Gather) return makeWhole();
    return holdObservers(() => batch(() => (waiting.size > 0 && detached(finishEarlierWrites), makeWhole())));
  } finally {
    for (const f of afterwards.splice(0)) untracked(f);
  }
}

/** Calls `f` when the nodes that are being made are whole, so that a source which emits at once makes whole steps. */
export function afterBuild(f: () => void): void {
  if (phase === Phase.Build) afterwards.push(f);
  else f();
}

/** A new node is due, so `f` may open a step that no write is there to close. */
function withWritesWaiting<T>(next: Phase.Build | Phase.Read, f: () => T): T {
  const willClose = isInsideStep() || open.size > 0;
  try {
    return during(next, f);
  } finally {
    if (!willClose && open.size > 0) {
      if (isJobInBatch) asCallback(close);
      else batch(() => batchEnd.request());
    }
  }
}

// The close of a step.

const batchEnd = /* @__PURE__ */ new BatchEnd(() => asCallback(close));

const close = (): void => {
  if (open.extras === undefined) settle();
  else closeWithExtras();
};

function closeWithExtras(): void {
  open.undoOutdatedReads();
  if (!open.hasCounters()) return settle();
  // The batch holds back the effects that the counters wake.
  batch(() => {
    try {
      writeCounters();
    } finally {
      settle();
    }
  });
}

/** A gate or an effect may leave a step open in its turn. */
function closeAll(): void {
  while (open.size > 0) close();
}

const closeNewStep = (): void => {
  do close();
  while (open.size > 0);
};

const settle = (): void => {
  const earlier = observers.size;
  const outer = enter(Phase.Close);
  try {
    open.settle();
  } finally {
    leave(outer);
  }
  if (observers.size > earlier + 1) observers.sortFrom(earlier);
  time.now++;
  if (gates.size > 0) batch(startGates);
};

/** Gates that start inside one another any deeper wait with the observers. */
const MAX_GATE_NESTING = 8;

function startGates(): void {
  if (gateNesting >= MAX_GATE_NESTING) return observers.add({ run: batch }, startGates);
  gateNesting++;
  gates.sortFrom(0);
  asJobs(true, () => {
    for (let left = gates.size; left > 0 && gates.size > 0; left--) gates.runFirst();
  });
  gateNesting--;
}

// Observers.

const backlog: Backlog = {
  waiting,
  count: countBacklog,
  makeWrite: makeWaitingWrite,
  runRound() {
    for (let left = observers.size; left > 0; left--) {
      observers.runFirst();
      closeAll();
    }
    finishEarlierWrites();
  },
};

function runBacklog(): void {
  const outer = isJobInBatch;
  isJobInBatch = isBatching();
  try {
    untilSettled(backlog);
  } finally {
    isJobInBatch = outer;
  }
}

/** Calls `f`, and only then runs the observers of the steps that it made. */
export function holdObservers<T>(f: () => T): T {
  return phase === Phase.Idle ? during(Phase.Callback, f) : f();
}

/** Runs `job` as an observer is run: now, or once the step that the caller is part of is over. */
export function afterStep<T>(job: Job<T>, value: T): void {
  if (phase >= Phase.Gather) observers.add(job, value);
  else holdObservers(() => runNow(job, value));
}

/** Runs `job` untracked and in no scope, whatever the phase. */
export function runNow<T>(job: Job<T>, value: T): void {
  asJobs(isBatching(), () => detached(() => runJob(job, value)));
}

/** Runs the queued jobs of what `scope` owns ahead of their turn, and those that they lead to. Not inside a step. */
export function runJobsOf(scope: Scope): void {
  asCallback(() => {
    finishEarlierWrites();
    // Endless feedback is left to the queue, which knows how to cut it off.
    for (let index = 0, runs = 0; index < observers.size && runs < MAX_ROUNDS; index++) {
      if (!scope.contains(observers.at(index).scope)) continue;
      runs++;
      runNow(...observers.takeAt(index));
      finishEarlierWrites();
    }
  });
}
