/*
 * The phase says what kind of code is running, and so what a write, a read or the making of a node must do. Phases nest
 * as calls do: `enter` and `leave` come in pairs, and nothing else changes it. time.ts is the guide to steps.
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
import { areObserversMuted, MAX_ROUNDS, untilSettled } from "./feedback.js";
import { gates, observers, runJob, type Job } from "./jobs.js";
import { asOneRead } from "./one-read.js";
import { open, type Due } from "./open-step.js";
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

class Running {
  phase = Phase.Idle;
  /** The step of the `set` that is on the stack, if there is one. No other write has merged with it. */
  setAt = 0;
  /** Whether Preact was batching when the present job began. No end of a batch will then close what the job sets. */
  isJobInBatch = false;
  /** The sends of the `step` whose function is running. */
  gathered: Write[] | undefined = undefined;
  isMakingWaitingWrite = false;
  gateNesting = 0;
}

// V8 inlines only through constants. So the state is in one object, and the functions that every send calls are `const`.
const running = /* @__PURE__ */ new Running();
const untracked = preactUntracked;
const waiting = /* @__PURE__ */ new Fifo<Write>();
/** What the build under way is to do once its nodes are whole. */
const afterwards: (() => void)[] = [];

export const isIdle = (): boolean => running.phase === Phase.Idle;
/** Whether the running code is part of a step or a build, so that jobs must wait. */
export const isInsideStep = (): boolean => running.phase >= Phase.Gather;
/** Whether all the writes of the step are in, so that what is evaluated is final. */
export const isClosing = (): boolean => running.phase === Phase.Close;
/** Whether `read(f)` would only call `f`. */
export const isReading = (): boolean => running.phase >= Phase.Read && ambient.scope === undefined;
export const isStepOpen = (): boolean => open.size > 0 || running.phase === Phase.Close;
/** Whether writes have been made, or may be, that the graph has yet to be brought up to date with. */
export const isUnsettled = (): boolean => isStepOpen() || running.phase === Phase.Gather;
export const countBacklog = (): number => observers.size + waiting.size;

/** Gives the phase to go back to. */
const enter = (next: Phase): Phase => {
  const outer = running.phase;
  running.phase = next;
  return outer;
};

/** On the way back to Idle, it runs the observers and writes that are left. */
const leave = (outer: Phase): void => {
  running.phase = outer;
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

const asCallback = (f: () => void): void => {
  const outer = enter(Phase.Callback);
  try {
    detached(f);
  } finally {
    leave(outer);
  }
};

/** Runs jobs, knowing whether Preact was batching as they began. */
const asJobs = (isInBatch: boolean, f: () => void): void => {
  const outer = running.isJobInBatch;
  running.isJobInBatch = isInBatch;
  try {
    detached(f);
  } finally {
    running.isJobInBatch = outer;
  }
};

// Writes.

/** A send: makes a step of `apply(target, value)`. In one `step`, a second write to `target` opens another. */
export const submit = <Target, Value>(apply: Apply<Target, Value>, target: Target, value: Value): void => {
  if (running.phase >= Phase.Gather) return putOff(apply, target, value);
  const outer = enter(Phase.Callback);
  try {
    if (open.size + waiting.size > 0) detached(finishEarlierWrites);
    apply(target, value);
    detached(closeNewStep);
  } finally {
    leave(outer);
  }
};

/** A node that is written from outside. */
interface Writable<T> extends Due {
  /** Takes a value, and marks what is below. */
  take(value: T): void;
}

export function occur<T>(source: Writable<T>, value: T): void {
  source.take(value);
  open.add(source);
}

/**
 * Gives `(value) => submit(occur, source, value)`. At top level the source is settled without being listed as due, which
 * makes a send to a fold behind a limit a third faster.
 */
export function sender<T>(source: Writable<T>): (value: T) => void {
  const closeItsStep = (): void => {
    close(source);
    if (open.size + countBacklog() > 0) finishSend();
  };
  return (value) => send(source, value, closeItsStep);
}

const send = <T>(source: Writable<T>, value: T, closeItsStep: () => void): void => {
  if (running.phase + open.size + waiting.size > 0 || ambient.scope !== undefined) return submit(occur, source, value);
  source.take(value);
  enter(Phase.Callback);
  try {
    untracked(closeItsStep);
  } finally {
    leave(Phase.Idle);
  }
};

const finishSend = (): void => {
  if (open.size > 0) closeAll();
  if (countBacklog() > 0) runBacklog();
};

/** A set: calls `write(target, value)`, which writes to a signal. That is a step, unless Preact is batching. */
export function assign<Target, Value>(write: Apply<Target, Value>, target: Target, value: Value): void {
  if (running.phase > Phase.Gather) return putOff(write, target, value);
  if (running.phase === Phase.Gather) return write(target, value);
  // An effect of another set may have been called before that set's step has closed.
  const mustNotMerge =
    running.setAt === time.now || running.isJobInBatch || (running.phase === Phase.Callback && waiting.size > 0);
  const outer = enter(Phase.Callback);
  const { scope } = ambient;
  ambient.scope = undefined;
  try {
    if (mustNotMerge) untracked(finishEarlierWrites);
    const now = (running.setAt = time.now);
    write(target, value);
    if (open.size > 0 && running.isJobInBatch) untracked(close);
    // A step that has closed by itself shows that Preact is not batching, which is costly to ask.
    else if (outer === Phase.Idle && time.now !== now && open.size === 0) untracked(runBacklogOutsideBatch);
  } finally {
    running.setAt = 0;
    if (open.size > 0) time.mergedAt = time.now;
    ambient.scope = scope;
    leave(outer);
  }
}

function putOff<Target, Value>(apply: Apply<Target, Value>, target: Target, value: Value): void {
  ((running.phase === Phase.Gather && running.gathered) || waiting).push({ target, apply: () => apply(target, value) });
}

/** Marks `node`, from inside a write to a signal that it watches, whoever made that write. */
export function onSignalWrite(node: { mark(): void }): void {
  if (running.phase > Phase.Gather) return putOff(() => node.mark(), node, undefined);
  const wasOpen = open.size > 0;
  if (running.phase < Phase.Gather && running.setAt !== time.now) time.mergedAt = time.now;
  open.undoEarlyReads();
  node.mark();
  const wakesEffects = open.hasCounters();
  if (wakesEffects) writeCounters();
  // Asked again, Preact calls us ahead of those effects too.
  if (running.phase !== Phase.Gather && (!wasOpen || wakesEffects)) batchEnd.request();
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
  if (running.phase === Phase.Gather) changes();
  else if (running.phase > Phase.Gather) putOff(() => changes(), changes, undefined);
  else holdObservers(() => batch(() => (detached(finishEarlierWrites), gather(changes))));
}

/** Only inside a batch, and with no step open. */
function gather(changes: () => void): void {
  const sends: Write[] = (running.gathered = []);
  time.mergedAt = time.now;
  try {
    during(Phase.Gather, changes);
  } finally {
    running.gathered = undefined;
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
  if (waiting.size > 0 && !running.isMakingWaitingWrite)
    for (let left = waiting.size; left > 0 && waiting.size > 0; left--) makeWaitingWrite(waiting.shift());
}

/** Whoever asked for the write has returned, so it is a job: the throw of an effect that it wakes is reported. */
function makeWaitingWrite({ apply }: Write): void {
  running.isMakingWaitingWrite = true;
  runJob({ run: () => (batch(() => gather(apply)), closeAll()) }, undefined);
  running.isMakingWaitingWrite = false;
}

// Reads and builds.

/** Calls `f` as a combinator's function is called: in no scope, and with its writes put off. */
export function read<T>(f: () => T): T {
  const { scope } = ambient;
  ambient.scope = undefined;
  try {
    return running.phase >= Phase.Read ? f() : withWritesWaiting(Phase.Read, f);
  } finally {
    ambient.scope = scope;
  }
}

/** Calls `f`, which ends things, so that no step or observer sees some of them ended and others not. */
export function atOnce(f: () => void): void {
  if (running.phase === Phase.Gather) f();
  else read(f);
}

/** Makes nodes. They are evaluated with the open step, or at once if there is none. */
export function build<T>(make: () => T): T {
  checkPreact();
  if (running.phase >= Phase.Build) return untracked(make);
  const makeWhole = (): T => withWritesWaiting(Phase.Build, () => asOneRead(() => untracked(make)));
  try {
    if (running.phase === Phase.Gather) return makeWhole();
    return holdObservers(() => batch(() => (waiting.size > 0 && detached(finishEarlierWrites), makeWhole())));
  } finally {
    for (const f of afterwards.splice(0)) untracked(f);
  }
}

/** Calls `f` when the nodes that are being made are whole, so that a source which emits at once makes whole steps. */
export function afterBuild(f: () => void): void {
  if (running.phase === Phase.Build) afterwards.push(f);
  else f();
}

/** A new node is due, so `f` may open a step that no write is there to close. */
function withWritesWaiting<T>(next: Phase.Build | Phase.Read, f: () => T): T {
  const willClose = isInsideStep() || open.size > 0;
  try {
    return during(next, f);
  } finally {
    if (!willClose && open.size > 0) closeWithBatch();
  }
}

function closeWithBatch(): void {
  if (running.isJobInBatch) asCallback(close);
  else batch(() => batchEnd.request());
}

// The close of a step.

const batchEnd = /* @__PURE__ */ new BatchEnd(() => asCallback(close));

/** Only in the phase Callback. `source` is due too. */
const close = (source?: Due): void => {
  if (open.extras === undefined) settle(source);
  else closeWithExtras(source);
};

function closeWithExtras(source: Due | undefined): void {
  open.undoOutdatedReads();
  if (!open.hasCounters()) return settle(source);
  // The batch holds back the effects that the counters wake.
  batch(() => {
    try {
      writeCounters();
    } finally {
      settle(source);
    }
  });
}

/** A gate or an effect may leave a step open in its turn. */
function closeAll(): void {
  while (open.size > 0) close();
}

const closeNewStep = (): void => {
  close();
  closeAll();
};

const settle = (source: Due | undefined): void => {
  const earlier = observers.size;
  enter(Phase.Close);
  open.settle(source);
  leave(Phase.Callback);
  if (observers.size > earlier + 1) observers.sortFrom(earlier);
  time.now++;
  if (gates.size > 0) batch(startGates);
};

/** Gates that start inside one another any deeper wait with the observers. */
const MAX_GATE_NESTING = 8;

function startGates(): void {
  const runAll = (): void => {
    for (let left = gates.size; left > 0 && gates.size > 0; left--) gates.runFirst();
  };
  gates.sortFrom(0);
  running.gateNesting++;
  if (running.gateNesting <= MAX_GATE_NESTING) asJobs(true, runAll);
  // Endless feedback is being cut off, so no queued job would run.
  else if (areObserversMuted()) read(runAll);
  else observers.add({ run: batch }, startGates);
  running.gateNesting--;
}

// Observers.

/** Runs the observers and writes that are there now, and not those that they add. */
const runRound = (): void => {
  for (let left = observers.size; left > 0; left--) {
    observers.runFirst();
    if (open.size > 0) closeAll();
  }
  if (waiting.size > 0) finishEarlierWrites();
};

const runBacklogOutsideBatch = (): void => runBacklog(false);

const runBacklog = (isInBatch = isBatching()): void => {
  const outer = running.isJobInBatch;
  running.isJobInBatch = isInBatch;
  try {
    runRound();
    if (countBacklog() > 0) untilSettled({ waiting, count: countBacklog, runRound, makeWrite: makeWaitingWrite });
  } finally {
    running.isJobInBatch = outer;
  }
};

/** Calls `f`, and only then runs the observers of the steps that it made. */
export function holdObservers<T>(f: () => T): T {
  return running.phase === Phase.Idle ? during(Phase.Callback, f) : f();
}

/** Runs `job` as an observer is run: now, or once the step that the caller is part of is over. */
export function afterStep<T>(job: Job<T>, value: T): void {
  if (running.phase >= Phase.Gather) return observers.add(job, value);
  const outer = enter(Phase.Callback);
  try {
    runNow(job, value);
  } finally {
    leave(outer);
  }
}

/** Runs `job` untracked and in no scope, whatever the phase. */
export function runNow<T>(job: Job<T>, value: T): void {
  asJobs(isBatching(), () => runJob(job, value));
}

/** Runs the queued jobs of what `scope` owns ahead of their turn, and those that they lead to. Not inside a step. */
export function runJobsOf(scope: Scope): void {
  asCallback(() => {
    // An effect of one waiting write may be the caller, and those behind it were asked for earlier.
    running.isMakingWaitingWrite = false;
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
