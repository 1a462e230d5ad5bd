/*
 * The workers are piscina's, and the queue is ours. A piscina pool cannot be resized, so new bounds mean a new pool:
 * tasks that are waiting belong to neither, and the old one ends with its last task.
 */
import type { Piscina } from "piscina";
import { Lwt } from "../../lwt/index.js";
import { checkCount, ensure, misuse, report, resolve, unit, WaitQueue, type Thread } from "../../lwt/internal.js";
import type { Reply, Task, Transferable } from "./messages.js";

/** Every worker is busy, and the queue is at its limit. */
export class QueueFull extends Error {
  override readonly name = "QueueFull";
}

/** A worker ended in the middle of a task: it exited, ran out of memory, or had an uncaught exception, the `cause`. */
export class WorkerDied extends Error {
  override readonly name = "WorkerDied";
}

interface Crew {
  readonly workers: Piscina<Task, Reply>;
  tasks: number;
}

/** Workers above the minimum end after this many idle milliseconds. */
const IDLE_TIME = 10_000;

const queue = new WaitQueue<void>();
let queueLimit = 10_000;
let bounds: readonly [min: number, max: number] | undefined;
let crew: Crew | undefined;
let busy = 0;

function hire(): Crew {
  const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  const [minThreads, maxThreads] = getBounds();
  const workers = new (require("piscina") as typeof Piscina)<Task, Reply>({
    filename: require.resolve("#worker"),
    minThreads,
    maxThreads,
    idleTimeout: IDLE_TIME,
    // Otherwise an idle worker blocks, and what a task has left running, such as a flush, stands still.
    atomics: "disabled",
    recordTiming: false,
  });
  workers.on("error", report);
  return { workers, tasks: 0 };
}

function dismissIfDone(old: Crew): void {
  if (old !== crew && old.tasks === 0) old.workers.destroy().catch(report);
}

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

async function perform(task: Task, transferList: Transferable[], signal: AbortSignal): Promise<Reply> {
  const own = (crew ??= hire());
  own.tasks++;
  try {
    return await own.workers.run(task, { transferList, signal });
  } catch (cause) {
    const reason = cause instanceof Error ? `: ${cause.message}` : "";
    throw new WorkerDied(`Preemptive.detach: the worker ended before its task did${reason}`, { cause });
  } finally {
    own.tasks--;
    dismissIfDone(own);
  }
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
  const old = crew;
  bounds = [min, max];
  crew = undefined;
  if (old) dismissIfDone(old);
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
