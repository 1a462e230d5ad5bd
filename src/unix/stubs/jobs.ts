import { Lwt } from "../../lwt/index.js";
import { checkOptions, misuse, type Thread } from "../../lwt/internal.js";
import { nativeAs, type Job as PoolJob } from "../addon.js";
import { checkPath } from "../errors.js";
import { runJob as runInPool } from "../loop/jobs.js";

declare const brand: unique symbol;

/** What an addon's `make_job` gives: work for the thread pool that will give a `T`. */
export interface Job<T = unknown> {
  readonly [brand]: T;
}

/** The table of C functions that `lwt_unix.h` describes. */
export interface StubApi {
  readonly [brand]: "lwt_unix_api";
}

const native = nativeAs<{
  stubApi(): StubApi;
  startStub<T>(job: Job<T>): [started: PoolJob<Job<T>>, name: string] | "spent";
  finishStub<T>(finished: Job<T>): T;
}>();

/** The value for an addon to pass to `lwt_unix_import`. */
export function stubApi(): StubApi {
  return native.stubApi();
}

/**
 * Runs an addon's `job` on the thread pool, and gives its result. An errno fails with a `UnixError`, which names
 * `path`. Canceling settles at once: work that has not begun never does, and other work runs to its end, and is
 * released without its `result`.
 *
 * Running a job twice, or anything that is not a job, throws `Lwt.InvalidArgument`. The collector releases a job that
 * is never run.
 */
export function runJob<T>(job: Job<T>, options: { path?: string } = {}): Thread<T> {
  checkOptions("Unix.runJob", options);
  const { path } = options;
  if (path !== undefined) checkPath("Unix.runJob", path);
  let started;
  try {
    started = native.startStub(job);
  } catch (cause) {
    throw Object.assign(misuse("Unix.runJob", "a job from make_job of lwt_unix.h", job), { cause });
  }
  if (started === "spent") throw new Lwt.InvalidArgument("Unix.runJob: the job has already been run. Make a new one");
  return Lwt.map((finished) => native.finishStub(finished), runInPool(...started, path));
}
