import type { Request } from "./cancel.js";
import { misuse } from "./errors.js";
import { checkThread, Thread, type Relay } from "./thread.js";

/** The value type of a thread. */
export type ValueOf<T> = T extends Thread<infer Value> ? Value : never;

/** The cause of a thread that waits on several at once. Cancellation goes to all of them. */
export class Group implements Relay {
  readonly members: readonly Thread<unknown>[];
  /** The error of the last cancellation that came through. */
  canceledWith: unknown = undefined;

  constructor(members: readonly Thread<unknown>[]) {
    this.members = members;
  }

  awaited(): readonly Thread<unknown>[] {
    return this.members;
  }

  relay(request: Request): Request {
    this.canceledWith = request.error;
    return request;
  }
}

export function checkIterable(who: string, items: Iterable<unknown>): void {
  if (typeof items?.[Symbol.iterator] !== "function" || items instanceof Thread)
    throw misuse(who, "an array or another iterable", items);
}

/** A caller's threads, in an array of our own. */
export function checkThreads(who: string, threads: Iterable<Thread<unknown>>): Thread<unknown>[] {
  checkIterable(who, threads);
  const members = [...threads];
  for (const member of members) void checkThread(who, member);
  return members;
}
