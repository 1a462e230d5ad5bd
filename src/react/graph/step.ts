// The ways into a step. time.ts is the guide.
import { batch, untracked as preactUntracked } from "@preact/signals-core";
import { checkFunction, report } from "../../lwt/internal.js";
import { addDue, close, extras, isOpen, open, undoEarlyReads, writeCounters, type Due } from "./open.js";
import { BatchEnd, checkPreact, isBatching } from "./preact.js";
import { observers, runJob, telling, type Job } from "./queue.js";
import { ambient, type Owned } from "./scope.js";
import {
  catchUp,
  closeAndTell,
  hasWork,
  joinAndClose,
  tellIfClosed,
  tellOutsideBatch,
  waiting,
  type Apply,
  type Write,
} from "./tell.js";
import { Phase, time } from "./time.js";

/** The sends of the `step` whose function is running. */
let gathered: Write[] = [];
const batchEnd = /* @__PURE__ */ new BatchEnd(conclude);
/** V8 inlines a call through an import, and what that is given, only if both are constants. */
const untracked = preactUntracked;

/** Calls `f` as those of tell.ts need: untracked, and in no scope. A `set` that was under way has closed by then. */
function apart(f: () => void): void {
  const { phase } = time;
  const { scope } = ambient;
  if (scope !== undefined) ambient.scope = undefined;
  try {
    untracked(f);
  } finally {
    time.phase = phase === Phase.Set ? Phase.Tell : phase;
    if (scope !== undefined) ambient.scope = scope;
  }
}

function conclude(): void {
  apart(time.phase === Phase.Idle ? closeAndTell : close);
}

/**
 * Makes a step of `apply(target, value)`, which may only mark: so it goes for a send. In one `step`, a second write to
 * `target` opens another.
 */
export function submit<Target, Value>(apply: Apply<Target, Value>, target: Target, value: Value): void {
  if (time.phase >= Phase.Gather) return putOff([apply, target, value]);
  if (open.size + waiting.size > 0) apart(catchUp);
  apply(target, value);
  conclude();
}

/** A source of occurrences. */
export interface Origin<T> extends Due {
  /** Takes a value, and marks what is below. It leaves the caller to make it due. */
  take(value: T): void;
}

export function occur<T>(origin: Origin<T>, value: T): void {
  origin.take(value);
  addDue(origin);
}

export function sender<T>(origin: Origin<T>): (value: T) => void {
  const finish = (): void => closeAndTell(origin);
  return (value) => send(origin, value, finish);
}

/** `submit(occur, origin, value)`, spelt out for V8. In a closure, the module's state would not count as constant. */
const send = <T>(origin: Origin<T>, value: T, finish: () => void): void => {
  if ((time.phase | open.size | waiting.size) !== 0 || ambient.scope !== undefined) return submit(occur, origin, value);
  origin.take(value);
  try {
    untracked(finish);
  } finally {
    time.phase = Phase.Idle;
  }
};

function putOff(write: Write): void {
  (time.phase === Phase.Gather ? gathered : waiting).push(write);
}

/** Calls `write(target, value)`, which writes to a signal. That is a step, unless Preact is batching. */
export function assign<Target, Value>(write: Apply<Target, Value>, target: Target, value: Value): void {
  if (time.phase !== Phase.Idle || ambient.scope !== undefined) return assignInside(write, target, value);
  time.phase = Phase.Set;
  try {
    write(target, value);
  } finally {
    const hasClosed = (time.phase as Phase) === Phase.Tell;
    time.phase = Phase.Idle;
    if (open.size > 0) time.mergedAt = time.now;
    else if (hasWork()) apart(hasClosed ? tellOutsideBatch : tellIfClosed);
  }
}

function assignInside<Target, Value>(write: Apply<Target, Value>, target: Target, value: Value): void {
  if (time.phase > Phase.Gather) return putOff([write, target, value]);
  if (time.phase === Phase.Gather) return write(target, value);
  holdObservers(() =>
    apart(() => {
      if (time.phase === Phase.Set || telling.isInBatch || waiting.size > 0) catchUp();
      time.phase = Phase.Set;
      write(target, value);
      if (open.size > 0 && telling.isInBatch) close();
      else if (open.size > 0) time.mergedAt = time.now;
    }),
  );
}

/** Takes word from inside a write to a signal, whoever made it. */
export function onSignalWrite(node: { mark(): void }): void {
  const { phase } = time;
  if (phase > Phase.Gather) return putOff([() => node.mark(), node, undefined]);
  const wasEmpty = open.size === 0;
  if (phase < Phase.Set) time.mergedAt = time.now;
  if (open.extras !== undefined) undoEarlyReads();
  node.mark();
  const wakesEffects = open.extras !== undefined && open.extras.counters.length > 0;
  if (wakesEffects) writeCounters(open.extras!);
  // Asked again, Preact calls us ahead of those effects too.
  if (phase !== Phase.Gather && (wasEmpty || wakesEffects)) batchEnd.request();
}

/** Calls `f` in `phase`. If no caller is there to do so, it then runs whatever `f` has left waiting. */
export function during<T>(phase: Phase, f: () => T): T {
  const outer = time.phase;
  if (outer >= phase) return f();
  time.phase = phase;
  try {
    return f();
  } finally {
    leave(outer);
  }
}

/** Goes back to the phase `outer`. */
export function leave(outer: Phase): void {
  time.phase = outer;
  if (outer === Phase.Idle && hasWork()) apart(tellIfClosed);
}

/** Calls `f`, and only then runs the observers of the steps that it made. */
export function holdObservers(f: () => void): void {
  during(Phase.Tell, f);
}

/** What the present `stop` has met so far. */
export const ending = { hasShutGate: false };

/** Ends all of `parts` before any step or observer can see some of them ended. */
export function stop(parts: Owned): void {
  during(time.phase === Phase.Gather ? Phase.Gather : Phase.Read, () => {
    ending.hasShutGate = false;
    parts.close("stopped");
  });
}

/** What the `build` under way is to do once its nodes are whole. */
const afterwards: (() => void)[] = [];

/** Makes nodes. They are evaluated with the open step, or at once if there is none. */
export function build<T>(make: () => T): T {
  checkPreact();
  const outer = time.phase;
  if (outer >= Phase.Build) return untracked(make);
  const makeWhole = (): T => untracked(() => during(Phase.Build, make));
  try {
    return outer === Phase.Gather ? makeWhole() : during(Phase.Tell, () => batch(() => buildInBatch(makeWhole)));
  } finally {
    for (const f of afterwards.splice(0)) untracked(f);
  }
}

function buildInBatch<T>(make: () => T): T {
  if (waiting.size > 0) apart(catchUp);
  const wasEmpty = open.size === 0;
  try {
    return make();
  } finally {
    if (wasEmpty && telling.isInBatch) apart(close);
    else if (wasEmpty && open.size > 0) batchEnd.request();
  }
}

/** Calls `f` when the nodes that are being made are whole, so that a source which emits at once makes whole steps. */
export function afterBuild(f: () => void): void {
  if (time.phase === Phase.Build) afterwards.push(f);
  else f();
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
  if (time.phase === Phase.Gather) changes();
  else if (time.phase > Phase.Gather) putOff([gather, changes, undefined]);
  else holdObservers(() => batch(() => (apart(catchUp), gather(changes))));
}

function gather(changes: () => void): void {
  const writes: Write[] = (gathered = []);
  time.phase = Phase.Gather;
  time.mergedAt = time.now;
  try {
    changes();
  } finally {
    gathered = [];
    time.phase = Phase.Tell;
    const steps: Write[][] = [[]];
    const counts = new Map<unknown, number>();
    for (const entry of writes) {
      const earlier = counts.get(entry[1]) ?? 0;
      counts.set(entry[1], earlier + 1);
      (steps[earlier] ??= []).push(entry);
    }
    apart(() => steps.forEach(joinAndClose));
  }
}

/** Runs `job` as an observer is run: untracked, in no scope, and only once no step is under way. */
export function invoke<T>(job: Job<T>, value: T): void {
  if (time.phase >= Phase.Gather) observers.add(job, value);
  else holdObservers(() => runNow(job, value));
}

export function runNow<T>(job: Job<T>, value: T): void {
  const { isInBatch } = telling;
  telling.isInBatch = isBatching();
  apart(() => runJob(job, value));
  telling.isInBatch = isInBatch;
}

const reporter: Job<unknown> = { storage: undefined, run: report };

/** Reports a throw from a combinator's function: after the step, and once however many nodes it passes through. */
export function fault(error: unknown): void {
  if (open.extras?.faults?.has(error)) return;
  if (isOpen()) (extras().faults ??= new Set()).add(error);
  invoke(reporter, error);
}
