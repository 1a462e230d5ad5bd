// Callbacks that wait for a step to close.
import { Fifo, withStorage, type Storage } from "../../lwt/internal.js";
import { handlerOf, type Scope } from "./scope.js";

export interface Job<T = never> {
  /** The context that it runs in: that of its maker. */
  readonly storage?: Storage;
  /** Whose job it is, which decides where its throw goes. */
  readonly scope?: Scope | undefined;
  /** The jobs of one step run in the order of these, and those without one first. */
  readonly serial?: number;
  run(value: T): void;
}

let serials = 0;

export function nextSerial(): number {
  return ++serials;
}

/** Runs `job` in its context, and reports its throw. */
export function runJob<T>(job: Job<T>, value: T): void {
  withStorage(job.storage, runReporting, job, value);
}

function runReporting<T>(job: Job<T>, value: T): void {
  try {
    job.run(value);
  } catch (error) {
    handlerOf(job.scope)(error);
  }
}

type Call = [job: Job<unknown>, value: unknown];

/** What a job that has been run ahead of its turn leaves in the queue. */
const DONE: Job<unknown> = { run() {} };

const serialOf = (job: Job<unknown>): number => job.serial ?? 0;

/** Jobs with their values, first in, first out. */
export class JobQueue {
  private readonly calls = new Fifo<Call>();

  get size(): number {
    return this.calls.size;
  }

  add<T>(job: Job<T>, value: T): void {
    this.calls.push([job as Job<unknown>, value]);
  }

  /** The queue must not be empty. */
  runFirst(): void {
    const call = this.calls.shift();
    runJob(call[0], call[1]);
  }

  at(index: number): Job {
    return this.calls.at(index)[0];
  }

  /** Gives a job to be run ahead of its turn. The others keep their places. */
  takeAt(index: number): Call {
    const call = this.calls.at(index);
    this.calls.put(index, [DONE, undefined]);
    return call;
  }

  /** Puts the jobs from `start` on in the order of their serials, which they are mostly in already. */
  sortFrom(start: number): void {
    const { calls } = this;
    for (let index = start + 1; index < calls.size; index++)
      if (serialOf(calls.at(index)[0]) < serialOf(calls.at(index - 1)[0])) return this.sort(start);
  }

  private sort(start: number): void {
    const { calls } = this;
    Array.from({ length: calls.size - start }, (_, i) => calls.at(start + i))
      .sort(([a], [b]) => serialOf(a) - serialOf(b))
      .forEach((call, i) => calls.put(start + i, call));
  }

  clear(): void {
    this.calls.clear();
  }
}

export const observers = /* @__PURE__ */ new JobQueue();
/** The gates that the open step has shut. They start before anyone can see what came through them. */
export const gates = /* @__PURE__ */ new JobQueue();
