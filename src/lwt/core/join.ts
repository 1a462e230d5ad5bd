import { cancelAll } from "./cancel.js";
import { checkFlag } from "./errors.js";
import { checkThreads, Group, type ValueOf } from "./group.js";
import { finishLater } from "./scheduler.js";
import { returned, root, sleeping, watch, type Thread } from "./thread.js";

/** The options of `join` and `all`. */
export interface JoinOptions {
  /** Whether the first failure cancels the other threads. The result still waits for their cleanup. */
  readonly failFast?: boolean | undefined;
}

/** `lists.map(Lwt.all)` passes an index for the options. The overloads that take none are for such calls. */
function failsFast(who: string, options: JoinOptions | undefined): boolean {
  return options !== undefined && typeof options !== "number" && checkFlag(who, options, "failFast");
}

/** Waits for all of `members`, which are roots, then fails as the first to fail did, or returns `result()`. */
function gather<T>(members: Thread<unknown>[], result: () => T, failFast: boolean): Thread<T> {
  let failure = members.find(({ state }) => state === "Fail");
  const asleep = members.filter(({ state }) => state === "Sleep");
  let left = asleep.length;
  if (left === 0) return (failure as Thread<never> | undefined) ?? returned(result());

  const group = new Group(asleep);
  const thread = sleeping<T>(group);
  const arrive = (member: Thread<unknown>): void => {
    if (member.state === "Fail" && !failure) {
      failure = member;
      // If the join itself was canceled, the others have been told. Telling them again would cut their cleanup short.
      if (failFast && group.canceledWith === undefined) cancelAll(asleep);
    }
    if (--left > 0) return;
    if (failure) finishLater(thread, "Fail", failure.result);
    else finishLater(thread, "Return", result());
  };
  for (const member of asleep) watch(member, arrive);
  if (failFast && failure) cancelAll(asleep);
  return thread;
}

function collect(who: string, threads: Iterable<Thread<unknown>>, failFast: boolean): Thread<unknown[]> {
  const members = checkThreads(who, threads).map(root);
  return gather(members, () => members.map((member) => root(member).result), failFast);
}

/**
 * Waits until all of `threads` have finished. If some failed, it then fails as the first to fail did: unlike
 * `Promise.all`, it leaves nothing running. Canceling it cancels them all.
 *
 * With `{ failFast: true }` the first failure cancels the rest, and is the result once they have finished their cleanup.
 * No thread is canceled that a cancellation of the result has already reached.
 */
export function join(threads: Iterable<Thread<unknown>>, options?: JoinOptions): Thread<void>;
export function join(threads: Iterable<Thread<unknown>>): Thread<void>;
export function join(threads: Iterable<Thread<unknown>>, options?: JoinOptions): Thread<void> {
  return gather(checkThreads("Lwt.join", threads).map(root), () => undefined, failsFast("Lwt.join", options));
}

/** `join`, returning the values in the order of `threads`. A tuple keeps its types. */
export function all<T extends readonly Thread<unknown>[] | []>(
  threads: T,
  options?: JoinOptions,
): Thread<{ -readonly [I in keyof T]: ValueOf<T[I]> }>;
export function all<T extends Thread<unknown>>(threads: Iterable<T>, options?: JoinOptions): Thread<ValueOf<T>[]>;
export function all<T extends Thread<unknown>>(threads: Iterable<T>): Thread<ValueOf<T>[]>;
export function all(threads: Iterable<Thread<unknown>>, options?: JoinOptions): Thread<unknown[]> {
  return collect("Lwt.all", threads, failsFast("Lwt.all", options));
}

/** `both(a, b) = all([a, b])`. */
export function both<A, B>(first: Thread<A>, second: Thread<B>): Thread<[A, B]> {
  return collect("Lwt.both", [first, second], false) as Thread<[A, B]>;
}
