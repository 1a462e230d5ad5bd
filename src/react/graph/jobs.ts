// Callbacks that wait for a step to close.
import { withStorage, type Storage } from "../../lwt/internal.js";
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

/** A queue moves up to the front of its array when this many slots there are empty, and more than are taken. */
const MAX_SLACK = 1024;

/** Jobs with their values, first in, first out. On a `Fifo`, a chain of events with an observer is a tenth slower. */
export class JobQueue {
  size = 0;
  /** From `head` on: each job, and then its value. Other slots are cleared, so it keeps nothing alive. */
  private slots: unknown[] = [undefined];
  private head = 0;

  add<T>(job: Job<T>, value: T): void {
    const tail = this.head + 2 * this.size++;
    this.slots[tail] = job;
    this.slots[tail + 1] = value;
  }

  /** The queue must not be empty. */
  runFirst(): void {
    const { slots, head } = this;
    const job = slots[head] as Job<unknown>;
    const value = slots[head + 1];
    slots[head] = slots[head + 1] = undefined;
    this.head = --this.size === 0 ? 0 : head + 2;
    if (head > MAX_SLACK && head > 2 * this.size) this.moveToFront();
    runJob(job, value);
  }

  private moveToFront(): void {
    this.slots = this.slots.slice(this.head, this.head + 2 * this.size);
    this.head = 0;
  }

  at(index: number): Job<unknown> {
    return this.slots[this.head + 2 * index] as Job<unknown>;
  }

  /** Gives a job to be run ahead of its turn. The others keep their places. */
  takeAt(index: number): Call {
    const call: Call = [this.at(index), this.slots[this.head + 2 * index + 1]];
    this.put([DONE, undefined], index);
    return call;
  }

  private put([job, value]: Call, index: number): void {
    this.slots[this.head + 2 * index] = job;
    this.slots[this.head + 2 * index + 1] = value;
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
    this.size = 0;
    this.moveToFront();
  }
}

export const observers = /* @__PURE__ */ new JobQueue();
/** The gates that the open step has shut. They start before anyone can see what came through them. */
export const gates = /* @__PURE__ */ new JobQueue();
