// Starts steps, ours and Preact's, and sees that each is closed. time.ts says what a step is.
import { batch, effect, signal, untracked, type Signal } from "@preact/signals-core";
import { checkFunction, report } from "../../lwt/internal.js";
import { drain, enqueue, enqueueStep, letGo, runNextSteps, runNow, type Job } from "./queue.js";
import { ambient } from "./scope.js";
import { addDue, close, faults, time, type Due } from "./time.js";
import { refresh } from "./tree.js";

/** Where a step of ours starts. */
export interface Origin {
  /** Whether anything in Preact's graph may read it. If not, its steps bypass Preact. */
  readonly isTracked: boolean;
  /** Runs the watchers that hang off it directly. */
  alert(): void;
}

interface Write {
  readonly origin: Origin;
  readonly apply: (origin: never, value: never) => void;
  readonly value: unknown;
}

/** The sends of the `step` whose function is running. */
let gathered: Write[] | undefined;

let bell: Signal<number> | undefined;
let rings = 0;

/** Starts the one effect, which keeps the tree watched and closes the steps that we did not start. */
export function listen(): Signal<number> {
  if (bell) return bell;
  const ours = (bell = signal(0));
  untracked(() =>
    effect(() => {
      refresh();
      if (ours.value > 0 && !time.stepping) untracked(afterOutsideWrite);
    }),
  );
  return ours;
}

/** Says that the open step is not empty, so that someone closes it. */
export function open(): void {
  if (time.opened) return;
  time.opened = 1;
  if (!time.stepping && !time.writing) listen().value = ++rings;
}

function afterOutsideWrite(): void {
  const { computing } = time;
  time.computing = 0;
  try {
    if (time.opened) close();
    // Here Preact is batching, so what an observer writes becomes a step only when we make it one.
    if (time.holding === 0) drain(catchUp);
    else if (time.draining) runNextSteps();
  } finally {
    time.computing = computing;
  }
}

export function markDue(observer: Due): void {
  addDue(observer);
  if (!time.stepping) open();
}

/** Makes a step of the signal writes that a batch is holding back, if there are any. */
function catchUp(): void {
  time.stepping = 1;
  time.computing++;
  try {
    refresh();
  } finally {
    time.computing--;
    time.stepping = 0;
  }
  if (time.opened || time.due > 0) close();
}

/** Runs one step of ours, untracked. If Preact has a part in it, the caller has started a batch and caught up. */
function propagate(writes: readonly Write[], tracked: boolean): void {
  const { scope } = ambient;
  ambient.scope = undefined;
  time.stepping = 1;
  time.computing++;
  try {
    for (const { origin, apply, value } of writes) apply(origin as never, value as never);
    if (tracked) refresh();
    for (const { origin } of writes) origin.alert();
    if (time.opened) refresh();
  } finally {
    time.computing--;
    close();
    time.stepping = 0;
    ambient.scope = scope;
  }
}

function runStep(write: Write): void {
  untracked(() => {
    if (!write.origin.isTracked && !time.opened) return propagate([write], false);
    batch(() => {
      catchUp();
      propagate([write], true);
    });
  });
}

/**
 * Calls `start`, which makes a step, once the steps that came before it are done; then runs the observers, unless a
 * caller will. In the middle of a step it only takes its place in line.
 */
function advance<T>(start: (argument: T) => void, argument: T): void {
  if (time.computing > 0) {
    enqueueStep(start, argument);
    if (!time.stepping) open();
    return;
  }
  const { scope } = ambient;
  // A write may set off others' effects. Only the function of a `step` is the caller's own code.
  if (start !== gather) ambient.scope = undefined;
  time.holding++;
  try {
    runNextSteps();
    start(argument);
  } finally {
    ambient.scope = scope;
    letGo();
  }
}

/** Makes a step in which `apply(origin, value)` is the only write, or joins the one that `step` is gathering. */
export function submit<O extends Origin, T>(origin: O, apply: (origin: O, value: T) => void, value: T): void {
  const write = { origin, apply, value };
  if (gathered) gathered.push(write);
  else advance(runStep, write);
}

/** Whether nothing at all is under way: no step, no observer, no scope. */
export function isIdle(): boolean {
  return (time.opened | time.computing | time.holding) === 0 && ambient.scope === undefined;
}

/** Calls `write(value)`, which calls `writeSignal`. That is a step, unless Preact is batching. */
export function assign<T>(write: (value: T) => void, value: T): void {
  if (!isIdle()) return gathered && time.computing === 0 ? write(value) : advance(write, value);
  time.holding++;
  try {
    write(value);
  } finally {
    letGo();
  }
}

/** Outside a batch the graph is up to date when the write returns, so the step can close without our effect running. */
export function writeSignal<T>(cell: Signal<T>, value: T): void {
  if (time.opened || time.writing) return void (cell.value = value);
  time.writing = 1;
  try {
    cell.value = value;
  } finally {
    time.writing = 0;
    if (time.opened) close();
  }
}

function gather(changes: () => void): void {
  const writes: Write[] = [];
  batch(() => {
    untracked(catchUp);
    gathered = writes;
    try {
      changes();
    } finally {
      gathered = undefined;
      // An event occurs once in a step, so a second send to it opens another.
      const steps: Write[][] = [[]];
      const counts = new Map<Origin, number>();
      for (const write of writes) {
        const earlier = counts.get(write.origin) ?? 0;
        counts.set(write.origin, earlier + 1);
        (steps[earlier] ??= []).push(write);
      }
      untracked(() => steps.forEach((simultaneous) => propagate(simultaneous, true)));
    }
  });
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
  if (gathered) changes();
  else advance(gather, changes);
}

/** Runs `job` as an observer is run: now if no step is under way, else after it. */
export function invoke<T>(job: Job<T>, value: T): void {
  if (time.computing > 0 || gathered) {
    enqueue(job, value);
    if (!time.stepping) open();
  } else holdObservers(() => runNow(job, value));
}

/** Calls `f`, and only then runs the observers of the steps that it made. */
export function holdObservers(f: () => void): void {
  if (time.computing > 0 || gathered) return f();
  time.holding++;
  try {
    f();
  } finally {
    letGo();
  }
}

/** Whether every step so far is over, and its observers have run. */
export function isSettled(): boolean {
  return time.holding === 0 && time.computing === 0;
}

const reporter: Job<unknown> = { storage: undefined, run: report };

/** Reports a throw from a combinator's function: after the step, and once however many nodes it passes through. */
export function fault(error: unknown): void {
  if (faults.has(error)) return;
  faults.add(error);
  enqueue(reporter, error);
  if (!time.stepping) open();
}

/** Makes nodes, with Preact's effects held back until they are whole. What their sources emit meanwhile comes after. */
export function build<T>(make: () => T): T {
  return batch(() => {
    time.computing++;
    try {
      return untracked(make);
    } finally {
      time.computing--;
    }
  });
}
