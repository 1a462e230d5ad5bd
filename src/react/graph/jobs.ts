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
export const runJob = <T>(job: Job<T>, value: T): void => withStorage(job.storage, runReporting, job, value);

const runReporting = <T>(job: Job<T>, value: T): void => {
  try {
    job.run(value);
  } catch (error) {
    handlerOf(job.scope)(error);
  }
};

type Call = [job: Job<unknown>, value: unknown];

/** What a job that has been run ahead of its turn leaves in the queue. */
const DONE: Job<unknown> = { run() {} };

const serialOf = (job: Job<unknown>): number => job.serial ?? 0;

/** Jobs with their values, first in, first out. */
export class JobQueue {
  size = 0;
  /** Each job, and then its value. */
  private readonly slots = new Fifo<unknown>();

  add<T>(job: Job<T>, value: T): void {
    this.slots.push(job);
    this.slots.push(value);
    this.size++;
  }

  /** The queue must not be empty. */
  runFirst(): void {
    this.size--;
    runJob(this.slots.shift() as Job<unknown>, this.slots.shift());
  }

  at(index: number): Job<unknown> {
    return this.slots.at(2 * index) as Job<unknown>;
  }

  /** Gives a job to be run ahead of its turn. The others keep their places. */
  takeAt(index: number): Call {
    const call: Call = [this.at(index), this.slots.at(2 * index + 1)];
    this.put([DONE, undefined], index);
    return call;
  }

  private put([job, value]: Call, index: number): void {
    this.slots.put(2 * index, job);
    this.slots.put(2 * index + 1, value);
  }

  /** Puts the jobs from `start` on in the order of their serials, which they are mostly in already. */
  sortFrom(start: number): void {
    for (let index = start + 1; index < this.size; index++)
      if (serialOf(this.at(index)) < serialOf(this.at(index - 1))) return this.sort(start);
  }

  private sort(start: number): void {
    Array.from({ length: this.size - start }, (_, i) => this.takeAt(start + i))
      .sort(([a], [b]) => serialOf(a) - serialOf(b))
      .forEach((call, i) => this.put(call, start + i));
  }

  clear(): void {
    this.slots.clear();
    this.size = 0;
  }
}

export const observers = /* @__PURE__ */ new JobQueue();
/** The gates that the open step has shut. They start before anyone can see what came through them. */
export const gates = /* @__PURE__ */ new JobQueue();
