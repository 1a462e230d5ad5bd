// The observers' side of a step: jobs that wait for it to close.
import { batch } from "@preact/signals-core";
import { report, withStorage, type Storage } from "../../lwt/internal.js";

/** Something that runs after a step, in the context of its maker. */
export interface Job<T = never> {
  readonly storage: Storage;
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
    report(error);
  }
};

/** A queue moves up to the front of its array when this many places there are empty, and more than are taken. */
const MAX_SLACK = 1024;

/** Jobs, first in, first out. */
export class Queue {
  size = 0;
  /** From `head` on: each job, then its value. Other places are cleared, so it keeps nothing alive. */
  private places: unknown[] = [undefined];
  private head = 0;

  add<T>(job: Job<T>, value: T): void {
    const { places } = this;
    const tail = this.head + this.size++ * 2;
    places[tail] = job;
    places[tail + 1] = value;
  }

  /** The queue must not be empty. */
  runFirst(): void {
    const { places, head } = this;
    const job = places[head] as Job<unknown>;
    const value = places[head + 1];
    places[head] = places[head + 1] = undefined;
    const size = --this.size;
    if (head > MAX_SLACK && head > size * 2) this.restart(places.slice(head + 2, head + 2 + size * 2));
    else this.head = size === 0 ? 0 : head + 2;
    runJob(job, value);
  }

  /** Puts the last `count` jobs in the order of their serials. */
  sortLast(count: number): void {
    const { places } = this;
    const tail = this.head + this.size * 2;
    const start = tail - count * 2;
    for (let place = start + 2; place < tail; place += 2)
      if (serialOf(places[place]) < serialOf(places[place - 2])) return this.sort(start, tail);
  }

  private sort(start: number, tail: number): void {
    const pairs: unknown[][] = [];
    for (let place = start; place < tail; place += 2) pairs.push(this.places.slice(place, place + 2));
    this.size -= pairs.length;
    for (const [job, value] of pairs.sort(([a], [b]) => serialOf(a) - serialOf(b)))
      this.add(job as Job<unknown>, value);
  }

  restart(places: unknown[] = []): void {
    this.places = places;
    this.head = 0;
    this.size = places.length >> 1;
  }
}

function serialOf(job: unknown): number {
  return (job as Job).serial ?? 0;
}

export const observers = /* @__PURE__ */ new Queue();
/** The gates that the open step has shut. They start before anyone can see what came through them. */
export const gates = /* @__PURE__ */ new Queue();

export const telling = {
  /** Whether Preact was batching when the present job began. No end of a batch will then close what the job sets. */
  isInBatch: false,
  /** Set for the last round of an endless feedback, in which observers hear nothing. */
  isMuted: false,
};

/** Gates that start inside one another any deeper wait with the observers. */
const MAX_GATE_NESTING = 8;
let gateNesting = 0;

/** Only inside a batch. */
export function startGates(): void {
  if (gateNesting >= MAX_GATE_NESTING) return observers.add({ storage: undefined, run: batch }, startGates);
  const { isInBatch } = telling;
  telling.isInBatch = true;
  gateNesting++;
  gates.sortLast(gates.size);
  for (let left = gates.size; left > 0 && gates.size > 0; left--) gates.runFirst();
  gateNesting--;
  telling.isInBatch = isInBatch;
}
