import { reject, resolve, sleeping, type Thread } from "../../lwt/internal.js";
import { JOB_DONE, native, type Job, type Result } from "../addon.js";
import { isErrno, UnixError } from "../errors.js";
import { hold, receive, release } from "./loop.js";

const running = new Map<number, (result: never) => void>();

/** If `job` finishes within `timeout` milliseconds, for which this blocks, hands its result on. */
export function collect(job: Job<unknown>, timeout: number): void {
  const done = running.get(job);
  const result = done && native.takeJob(job, timeout);
  if (result === undefined) return;
  running.delete(job);
  done!(result as never);
}

receive(JOB_DONE, (id) => collect(id as Job<unknown>, 0));

/** Calls `done` with the result of `job`. This alone does not keep the process alive. */
export function whenDone<T>(job: Job<T>, done: (result: Result<T>) => void): void {
  running.set(job, done);
}

/**
 * Waits for `job`; `-errno` fails with a `UnixError`. Canceling settles at once: a job that has not begun never does,
 * and the result of one that has is released.
 */
export function runJob<T>(job: Job<T>, syscall: string, path?: string): Thread<T> {
  const thread = sleeping<T>({
    withdraw() {
      running.delete(job);
      native.dropJob(job);
      release();
    },
  });
  hold();
  whenDone(job, (result) => {
    release();
    if (isErrno(result)) reject(thread, new UnixError(result, syscall, path));
    else resolve(thread, result);
  });
  return thread;
}
