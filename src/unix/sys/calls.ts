// The ways to make a call from the table in native/fs_calls.c.
import { Lwt } from "../../lwt/index.js";
import type { Thread } from "../../lwt/internal.js";
import { nativeAs, WRITABLE, type Job, type Result } from "../addon.js";
import { checkPath, isErrno, UnixError } from "../errors.js";
import { runJob } from "../loop/jobs.js";
import { BUSY, type Descriptor } from "./descriptor.js";

type Request = [name: string, fd: number, path: string, first: number, second: number, Uint8Array, number, number];
type Operands = readonly [first?: number, second?: number, data?: Uint8Array];

const calls = nativeAs<{ fileJob<T>(...request: Request): Job<T>; fileCall<T>(...request: Request): Result<T> }>();
/** The second operand of `lseek` for `SEEK_CUR`. */
export const FROM_CURRENT = 1;
const NO_DATA = new Uint8Array(0);

function request(name: string, fd: number, path: string, [first = 0, second = 0, data = NO_DATA]: Operands): Request {
  return [name, fd, path, first, second, data, 0, data.length];
}

export function discard(thread: Thread<unknown>): Thread<void> {
  return Lwt.map(() => {}, thread);
}

/** Runs the call `name` on `path` as a job. */
export function onPath<T = number>(name: string, path: string, ...operands: Operands): Thread<T> {
  checkPath(`Unix.${name}`, path);
  return runJob(calls.fileJob<T>(...request(name, 0, path, operands)), name, path);
}

/** Makes a call that cannot block. */
export function callNow<T = number>(name: string, fd: number, ...operands: Operands): Result<T> {
  return calls.fileCall<T>(...request(name, fd, "", operands));
}

/** Drops what was read from a file but never taken, and gives how far that had moved the offset. */
export function forgetUnread(file: Descriptor): number {
  const { unread } = file;
  file.unread = undefined;
  return typeof unread === "object" ? unread.length : 0;
}

/** Puts back in a file what a canceled read took, so that its offset is true and no stale byte is kept. */
export function putBack(file: Descriptor): void {
  const count = forgetUnread(file);
  if (count > 0) callNow("lseek", file.fd, -count, FROM_CURRENT);
}

/**
 * Runs the call `name` on a descriptor. On a file it is a job, which takes its turn among the writes. On anything else
 * these calls do not block, and must not wait behind a write that does.
 */
export function onDescriptor<T = number>(name: string, target: Descriptor, ...operands: Operands): Thread<T> {
  if (target.state.kind !== "open") return Lwt.fail(target.refusal(name));
  function conclude(result: Result<T>): Thread<T> {
    return isErrno(result) ? Lwt.fail(new UnixError(result, name, target.path)) : Lwt.return(result);
  }
  if (target.kind !== "file") return conclude(callNow<T>(name, target.fd, ...operands));
  let outcome: Result<T> | undefined;
  function attempt(): number {
    if (outcome !== undefined) return 0;
    if (target.isBusy(WRITABLE)) return BUSY;
    putBack(target);
    const job = calls.fileJob<T>(...request(name, target.fd, "", operands));
    return target.occupy(WRITABLE, job, (result) => (outcome = result));
  }
  return Lwt.bind(target.perform(WRITABLE, name, attempt), () => conclude(outcome!));
}
