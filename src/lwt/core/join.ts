import { checkThreads, Group, type ValueOf } from "./group.js";
import { finishLater } from "./scheduler.js";
import { returned, root, sleeping, watch, type Thread } from "./thread.js";

/** Waits for all of `members`, which are roots, then fails as the first to fail did, or returns `result()`. */
function gather<T>(members: Thread<unknown>[], result: () => T): Thread<T> {
  let failure = members.find(({ status }) => status === "Fail");
  const asleep = members.filter(({ status }) => status === "Sleep");
  let left = asleep.length;
  if (left === 0) return (failure as Thread<never> | undefined) ?? returned(result());

  const thread = sleeping<T>(new Group(asleep));
  const arrive = (member: Thread<unknown>): void => {
    if (member.status === "Fail") failure ??= member;
    if (--left > 0) return;
    if (failure) finishLater(thread, "Fail", failure.value);
    else finishLater(thread, "Return", result());
  };
  for (const member of asleep) watch(member, arrive);
  return thread;
}

function collect(who: string, threads: Iterable<Thread<unknown>>): Thread<unknown[]> {
  const members = checkThreads(who, threads).map(root);
  return gather(members, () => members.map((member) => root(member).value));
}

/**
 * Waits until all of `threads` have finished. If some failed, it then fails as the first to fail did: unlike
 * `Promise.all`, it leaves nothing running. Canceling it cancels them all.
 */
export function join(threads: Iterable<Thread<unknown>>): Thread<void> {
  return gather(checkThreads("Lwt.join", threads).map(root), () => undefined);
}

/** `join`, returning the values in the order of `threads`. A tuple keeps its types. */
export function all<T extends readonly Thread<unknown>[] | []>(
  threads: T,
): Thread<{ -readonly [I in keyof T]: ValueOf<T[I]> }>;
export function all<T extends Thread<unknown>>(threads: Iterable<T>): Thread<ValueOf<T>[]>;
export function all(threads: Iterable<Thread<unknown>>): Thread<unknown[]> {
  return collect("Lwt.all", threads);
}

/** `both(a, b) = all([a, b])`. */
export function both<A, B>(first: Thread<A>, second: Thread<B>): Thread<[A, B]> {
  return collect("Lwt.both", [first, second]) as Thread<[A, B]>;
}
