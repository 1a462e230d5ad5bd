// What waits for a step to close: observers' jobs, and steps that were asked for while it was under way.
import { untracked } from "@preact/signals-core";
import { Lwt } from "../../lwt/index.js";
import { current, Fifo, report, type Storage } from "../../lwt/internal.js";
import { ambient } from "./scope.js";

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

/** Each job, then its value. */
const jobs = new Fifo<unknown>();
const nextSteps = new Fifo<() => void>();

/** Queues `job` behind the observers that are waiting. Only for use while a step is open. */
export function enqueue<T>(job: Job<T>, value: T): void {
  jobs.push(job);
  jobs.push(value);
}

export function enqueueStep<T>(start: (argument: T) => void, argument: T): void {
  nextSteps.push(() => start(argument));
}

export function hasWork(): boolean {
  return jobs.size + nextSteps.size > 0;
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

export function runNow<T>(job: Job<T>, value: T): void {
  outside(() => runJob(job, value));
}

/** What the `runQueue` under way was given. It is never nested, and this spares it a closure. */
let afterEach: (() => void) | undefined;

/** Runs jobs and steps until there are none. Throws if there is no end to them. */
export function runQueue(afterEachJob: (() => void) | undefined): void {
  afterEach = afterEachJob;
  outside(runRounds);
}

function runRounds(): void {
  for (let round = 0, late = 0; hasWork(); round++) {
    if (round > EARLY_ROUNDS) late += jobs.size / 2 + nextSteps.size;
    if (round > MAX_ROUNDS || late > MAX_LATE_CALLBACKS) giveUp();
    for (let left = jobs.size; left > 0; left -= 2) {
      runJob(jobs.shift() as Job<unknown>, jobs.shift());
      afterEach?.();
    }
    runNextSteps(afterEach);
  }
}

/** Runs observers' code: untracked, and in no scope. */
function outside(run: () => void): void {
  const { scope } = ambient;
  const { storage } = current;
  ambient.scope = undefined;
  try {
    untracked(run);
  } finally {
    ambient.scope = scope;
    current.storage = storage;
  }
}

function runJob<T>(job: Job<T>, value: T): void {
  current.storage = job.storage;
  try {
    job.run(value);
  } catch (error) {
    report(error);
  }
}

function giveUp(): never {
  jobs.clear();
  nextSteps.clear();
  throw new Lwt.InvalidArgument(
    `Endless feedback: sends and sets have kept setting each other off (the bound is ${MAX_ROUNDS} rounds, or ` +
      `${MAX_LATE_CALLBACKS} callbacks). Let the loop settle, or put Lwt.pause or a limit in it`,
  );
}
