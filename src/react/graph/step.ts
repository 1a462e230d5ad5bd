/*
 * Time, for events and signals.
 *
 * Time is a sequence of steps. In a step some sources occur or change, and every node is brought up to date; what
 * happens in one step is simultaneous. A signal has a value at every step. An event has one only at the steps where it
 * occurs. Observers hear of a step after it has closed, from one first-in-first-out queue.
 *
 * A step starts in one of two ways. Ours (`send`, `step`) write, refresh the graph and close, all before returning. A
 * write to a signal is Preact's business, and may be in a batch: there our one effect learns of it and closes the step.
 * So `now` always names the open step, and moves on when that closes.
 */
import { batch, effect, signal, untracked, type Signal } from "@preact/signals-core";
import { checkFunction, report } from "../../lwt/internal.js";
import { enqueue, enqueueStep, hasWork, runNextSteps, runNow, runQueue, type Job } from "./queue.js";
import { ambient } from "./scope.js";
import { refresh } from "./tree.js";

/** An observer that may have something to say about the open step. */
export interface Due {
  /** Observers hear of a step in the order they were made. */
  readonly serial: number;
  /** Called as the step closes, when values are final. Queues the observer's jobs. */
  commit(): void;
}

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

export const time = {
  /** The number of the open step. */
  now: 1,
  /** Above 0 while nodes are being made or computed. A send or a set must then wait for the next step. */
  computing: 0,
};

/** Whether a step of ours is under way, which will close itself. */
let stepping = false;
/** Whether `writeSignal` is under way, which will close the step unless Preact is batching. */
let writing = false;
/** Whether anything in Preact's graph has taken part in the open step. */
let opened = false;
/** Above 0 when a caller up the stack will run the queue. */
let holding = 0;
let draining = false;
/** The sends of the `step` whose function is running. */
let gathered: Write[] | undefined;

const due: (Due | undefined)[] = [];
let dueCount = 0;
const faults = new Set<unknown>();

let bell: Signal<number> | undefined;
let rings = 0;

/** Starts the one effect, which keeps the tree watched and closes the steps that we did not start. */
export function listen(): Signal<number> {
  if (bell) return bell;
  const ours = (bell = signal(0));
  untracked(() =>
    effect(() => {
      refresh();
      if (ours.value > 0 && !stepping) untracked(afterOutsideWrite);
    }),
  );
  return ours;
}

/** Says that the open step is not empty, so that someone closes it. */
export function open(): void {
  if (opened) return;
  opened = true;
  if (!stepping && !writing) listen().value = ++rings;
}

function afterOutsideWrite(): void {
  const { computing } = time;
  time.computing = 0;
  try {
    if (opened) close();
    if (holding === 0) drain(true);
    else if (draining) runNextSteps();
  } finally {
    time.computing = computing;
  }
}

export function markDue(observer: Due): void {
  due[dueCount++] = observer;
  if (!stepping) open();
}

/** The graph must be up to date. */
function close(): void {
  for (let i = 1; i < dueCount; i++) {
    if (due[i]!.serial > due[i - 1]!.serial) continue;
    due.length = dueCount;
    due.sort((a, b) => a!.serial - b!.serial);
    break;
  }
  time.computing++;
  for (let i = 0; i < dueCount; i++) {
    due[i]!.commit();
    due[i] = undefined;
  }
  time.computing--;
  dueCount = 0;
  if (faults.size > 0) faults.clear();
  opened = false;
  time.now++;
}

/** Makes a step of the signal writes that a batch is holding back, if there are any. */
function catchUp(): void {
  stepping = true;
  time.computing++;
  try {
    refresh();
  } finally {
    time.computing--;
    stepping = false;
  }
  if (opened || dueCount > 0) close();
}

/** Runs one step of ours, untracked. If Preact has a part in it, the caller has started a batch and caught up. */
function propagate(writes: readonly Write[], tracked: boolean): void {
  const { scope } = ambient;
  ambient.scope = undefined;
  stepping = true;
  time.computing++;
  try {
    for (const { origin, apply, value } of writes) apply(origin as never, value as never);
    if (tracked) refresh();
    for (const { origin } of writes) origin.alert();
    if (opened) refresh();
  } finally {
    time.computing--;
    close();
    stepping = false;
    ambient.scope = scope;
  }
}

function runStep(write: Write): void {
  untracked(() => {
    if (!write.origin.isTracked && !opened) return propagate([write], false);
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
    if (!stepping) open();
    return;
  }
  const { scope } = ambient;
  // A write may set off others' effects. Only the function of a `step` is the caller's own code.
  if (start !== gather) ambient.scope = undefined;
  holding++;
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

/** The one send that `sendDirectly` is making. A closure for each would be a third of the cost. */
let direct: Origin | undefined;

/**
 * `submit`, for the common case of a send from outside any step to a source that bypasses Preact. If it is not that
 * case, does nothing and says so.
 */
export function sendDirectly<O extends Origin, T>(origin: O, apply: (origin: O, value: T) => void, value: T): boolean {
  if (origin.isTracked || opened || gathered || time.computing > 0 || holding > 0 || ambient.scope) return false;
  apply(origin, value);
  direct = origin;
  untracked(finishDirect);
  return true;
}

function finishDirect(): void {
  const origin = direct!;
  direct = undefined;
  holding++;
  stepping = true;
  time.computing++;
  try {
    origin.alert();
    if (opened) refresh();
  } finally {
    time.computing--;
    close();
    stepping = false;
    letGo();
  }
}

/** Calls `write(value)`, which calls `writeSignal`. That is a step, unless Preact is batching. */
export function assign<T>(write: (value: T) => void, value: T): void {
  if (gathered && time.computing === 0) write(value);
  else advance(write, value);
}

/** Outside a batch the graph is up to date when the write returns, so the step can close without our effect running. */
export function writeSignal<T>(cell: Signal<T>, value: T): void {
  if (opened || writing) return void (cell.value = value);
  writing = true;
  try {
    cell.value = value;
  } finally {
    writing = false;
    if (opened) close();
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
    if (!stepping) open();
  } else holdObservers(() => runNow(job, value));
}

/** Calls `f`, and only then runs the observers of the steps that it made. */
export function holdObservers(f: () => void): void {
  if (time.computing > 0 || gathered) return f();
  holding++;
  try {
    f();
  } finally {
    letGo();
  }
}

function letGo(): void {
  if (--holding === 0 && hasWork()) drain(false);
}

/** Whether every step so far is over, and its observers have run. */
export function isSettled(): boolean {
  return holding === 0 && time.computing === 0;
}

const reporter: Job<unknown> = { storage: undefined, run: report };

/** Reports a throw from a combinator's function: after the step, and once however many nodes it passes through. */
export function fault(error: unknown): void {
  if (faults.has(error)) return;
  faults.add(error);
  enqueue(reporter, error);
  if (!stepping) open();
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

/** Inside our effect Preact is batching, so what an observer writes becomes a step only when we make it one. */
function drain(inEffect: boolean): void {
  holding++;
  draining = true;
  try {
    runQueue(inEffect ? catchUp : undefined);
  } finally {
    holding--;
    draining = false;
  }
}
