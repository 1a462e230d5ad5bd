// The queue of tasks. Those that wait belong to no crew, so that one can be replaced at any time.
import { Lwt } from "../../lwt/index.js";
import { checkCount, ensure, misuse, resolve, unit, WaitQueue, type Thread } from "../../lwt/internal.js";
import { Crew } from "./crew.js";
import type { Reply, Task, Transferable } from "./messages.js";

/** Every worker is busy, and the queue is at its limit. */
export class QueueFull extends Error {
  override readonly name = "QueueFull";
}

const queue = new WaitQueue<void>();
let queueLimit = 10_000;
let bounds: readonly [min: number, max: number] | undefined;
let crew: Crew | undefined;
let busy = 0;

function admit(): void {
  while (queue.size > 0 && busy < getBounds()[1]) {
    busy++;
    resolve(queue.shift()!.thread, undefined);
  }
}

function leave(): Thread<void> {
  busy--;
  admit();
  return unit;
}

function enter(): Thread<void> {
  if (busy < getBounds()[1] && queue.size === 0) {
    busy++;
    return unit;
  }
  if (queue.size < queueLimit) return queue.add();
  const mend = "Start fewer at a time, or raise the limit with Preemptive.setMaxNumberOfThreadsQueued";
  return Lwt.fail(new QueueFull(`Preemptive.detach: ${queue.size} tasks are waiting for a worker already. ${mend}`));
}

async function perform(task: Task, transfer: Transferable[], signal: AbortSignal): Promise<Reply> {
  if (crew === undefined || crew.isRetired) crew = new Crew(...getBounds());
  return await crew.perform(task, transfer, signal);
}

/** Has a worker do `task`, when one is free. Canceling takes it out of the queue, or ends its worker. */
export function submit(task: Task, transfer: Transferable[]): Thread<Reply> {
  const start = (signal: AbortSignal): Promise<Reply> => perform(task, transfer, signal);
  return Lwt.bind(enter(), () => ensure(Lwt.fromAbortable(start), leave));
}

/** The least and the greatest number of workers: by default 0, and the number of processors. */
export function getBounds(): [min: number, max: number] {
  bounds ??= [0, process.getBuiltinModule("node:os").availableParallelism()];
  return [...bounds];
}

/** Sets the bounds, which hold from the next task to start. Those that are running or waiting are not disturbed. */
export function setBounds(wanted: readonly [min: number, max: number]): void {
  const [min, max] = Array.isArray(wanted) ? wanted : [NaN, NaN];
  if (!(Number.isInteger(min) && Number.isInteger(max) && min >= 0 && max >= Math.max(min, 1)))
    throw misuse("Preemptive.setBounds", "[min, max]: whole numbers, with 0 <= min <= max and max >= 1", wanted);
  if (bounds && min === bounds[0] && max === bounds[1]) return;
  bounds = [min, max];
  crew?.retire();
  admit();
}

/** How many tasks may wait for a worker: by default 10,000. */
export function getMaxNumberOfThreadsQueued(): number {
  return queueLimit;
}

/** Sets how many tasks may wait for a worker before `detach` fails with `QueueFull`. It may be 0 or `Infinity`. */
export function setMaxNumberOfThreadsQueued(limit: number): void {
  checkCount("Preemptive.setMaxNumberOfThreadsQueued", "the limit", limit, 0);
  queueLimit = limit;
}
