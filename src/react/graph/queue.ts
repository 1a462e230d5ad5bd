// What waits for a step to close: observers' jobs, and steps that were asked for while it was under way.
import { untracked } from "@preact/signals-core";
import { Lwt } from "../../lwt/index.js";
import { Fifo, report, type Storage } from "../../lwt/internal.js";
import { ambient } from "./scope.js";
import { time } from "./time.js";

/** Something that runs after a step. */
export interface Job<T = never> {
  readonly storage: Storage;
  run(value: T): void;
}

/** Feedback is called endless after this many rounds of observers setting each other off... */
const MAX_ROUNDS = 100_000;
/** ...or, where it widens as it goes, after this many callbacks beyond the first few rounds. */
const MAX_LATE_CALLBACKS = 2_000_000;
const EARLY_ROUNDS = 8;

/** Each job, then its value, in the first `time.queued` places. Each round moves what it has added to the front. */
const jobs: unknown[] = [];
const nextSteps = new Fifo<() => void>();

/** Queues `job` behind the observers that are waiting. Only for use while a step is open. */
export function enqueue<T>(job: Job<T>, value: T): void {
  const { queued } = time;
  jobs[queued] = job;
  jobs[queued + 1] = value;
  time.queued = queued + 2;
}

export function enqueueStep<T>(start: (argument: T) => void, argument: T): void {
  nextSteps.push(() => start(argument));
}

export function hasWork(): boolean {
  return time.queued + nextSteps.size > 0;
}

/** Runs the steps that are waiting now, not those that they ask for. */
export function runNextSteps(afterStep?: () => void): void {
  for (let left = nextSteps.size; left > 0 && nextSteps.size > 0; left--) {
    try {
      nextSteps.shift()();
    } catch (error) {
      // From a Preact effect that the step set off. Whoever asked for the step has long returned.
      report(error);
    }
    afterStep?.();
  }
}

/** Runs `job` as observers' code is run: untracked, and in no scope. */
export function runNow<T>(job: Job<T>, value: T): void {
  const { scope } = ambient;
  ambient.scope = undefined;
  try {
    untracked(() => runJob(job, value));
  } finally {
    ambient.scope = scope;
  }
}

/** Undoes a `time.holding++`. The last to let go runs the queue. */
export function letGo(): void {
  if (--time.holding === 0 && hasWork()) drain(undefined);
}

/** What the `drain` under way was given. It is never nested, and this spares it a closure. */
let afterEach: (() => void) | undefined;

/** Runs jobs and steps until there are none. Throws if there is no end to them. */
export function drain(afterEachJob: (() => void) | undefined): void {
  const { scope } = ambient;
  ambient.scope = undefined;
  afterEach = afterEachJob;
  time.holding++;
  time.draining = 1;
  try {
    untracked(runRounds);
  } finally {
    time.holding--;
    time.draining = 0;
    ambient.scope = scope;
  }
}

function runRounds(): void {
  for (let round = 0, late = 0; hasWork(); round++) {
    if (round > EARLY_ROUNDS) late += time.queued / 2 + nextSteps.size;
    if (round > MAX_ROUNDS || late > MAX_LATE_CALLBACKS) giveUp();
    const count = time.queued;
    let done = 0;
    try {
      while (done < count) {
        const job = jobs[done] as Job<unknown>;
        const value = jobs[done + 1];
        jobs[done++] = jobs[done++] = undefined;
        runJob(job, value);
        afterEach?.();
      }
    } finally {
      time.queued -= done;
      if (time.queued > 0 || done > 1024) jobs.splice(0, done);
    }
    if (nextSteps.size > 0) runNextSteps(afterEach);
  }
}

/** Does what the first round of `drain` would, if `job` were all that is queued. The caller is untracked, and holding. */
export function runAsRound<T>(job: Job<T>, value: T): void {
  time.draining = 1;
  runJob(job, value);
  if (nextSteps.size > 0) runNextSteps();
  time.draining = 0;
}

function runJob<T>(job: Job<T>, value: T): void {
  const { storage } = ambient;
  ambient.storage = job.storage;
  try {
    job.run(value);
  } catch (error) {
    report(error);
  }
  ambient.storage = storage;
}

function giveUp(): never {
  jobs.length = time.queued = 0;
  nextSteps.clear();
  throw new Lwt.InvalidArgument(
    `Endless feedback: sends and sets have kept setting each other off (the bound is ${MAX_ROUNDS} rounds, or ` +
      `${MAX_LATE_CALLBACKS} callbacks). Let the loop settle, or put Lwt.pause or a limit in it`,
  );
}
