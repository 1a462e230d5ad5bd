/*
 * One piscina pool. It cannot be resized, and does not get over a shortage of descriptors: Node remembers a file that it
 * could not load, and piscina leaves tasks waiting for a worker that could not start. So a crew is retired and replaced:
 * it takes no more tasks, and ends with its last.
 */
import type { Piscina } from "piscina";
import { report } from "../../lwt/internal.js";
import { native } from "../addon.js";
import { UnixError } from "../errors.js";
import { mayBeShortage, type Reply, type Task, type Transferable } from "./messages.js";

/**
 * A worker could not start, or ended in the middle of a task: it exited, ran out of memory, or had an uncaught exception,
 * the `cause`.
 */
export class WorkerDied extends Error {
  override readonly name = "WorkerDied";
}

/** Workers above the minimum end after this many idle milliseconds. */
const IDLE_TIME = 10_000;

/** Without a descriptor to read it with, Node would take piscina to be missing, for as long as the process lives. */
function checkForDescriptors(): void {
  const ends = native.pipe();
  if (typeof ends === "number") throw new UnixError(ends, "open");
  for (const end of ends) native.close(end);
}

export class Crew {
  isRetired = false;
  private readonly workers: Piscina<Task, Reply>;
  private tasks = 0;
  private deaths = 0;
  /** Why a worker could not start. */
  private obstacle: unknown = undefined;
  private isDismissed = false;

  /** Throws a `UnixError` if descriptors have run out. */
  constructor(minThreads: number, maxThreads: number) {
    checkForDescriptors();
    const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
    this.workers = new (require("piscina") as typeof Piscina)<Task, Reply>({
      filename: require.resolve("#worker"),
      minThreads,
      maxThreads,
      idleTimeout: IDLE_TIME,
      // Otherwise an idle worker blocks, and what a task has left running, such as a flush, stands still.
      atomics: "disabled",
      recordTiming: false,
    });
    this.workers.on("workerDestroy", () => this.deaths++);
    this.workers.on("error", (error) => {
      if (!mayBeShortage(error)) return report(error);
      this.obstacle = error;
      this.retire();
    });
  }

  async perform(task: Task, transferList: Transferable[], signal: AbortSignal): Promise<Reply> {
    const { deaths } = this;
    this.tasks++;
    try {
      const reply = await this.workers.run(task, { transferList, signal });
      if (reply.kind === "Fail" && reply.spoilsWorker) this.isRetired = true;
      return reply;
    } catch (error) {
      // Our entry never throws, so a worker that fails a task and lives could not load it.
      if (mayBeShortage(error) || (!signal.aborted && deaths === this.deaths)) this.isRetired = true;
      const cause = this.isDismissed ? this.obstacle : error;
      const reason = cause instanceof Error ? `: ${cause.message}` : "";
      throw new WorkerDied(`Preemptive.detach: the worker ended before its task did${reason}`, { cause });
    } finally {
      this.tasks--;
      if (this.isRetired) this.retire();
    }
  }

  retire(): void {
    this.isRetired = true;
    const isStranded = this.obstacle !== undefined && this.workers.threads.length === 0;
    if (this.isDismissed || (this.tasks > 0 && !isStranded)) return;
    this.isDismissed = true;
    this.workers.destroy().catch(report);
  }
}
