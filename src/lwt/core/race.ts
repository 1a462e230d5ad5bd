import { cancelAll } from "./cancel.js";
import { InvalidArgument } from "./errors.js";
import { checkThreads, Group, type ValueOf } from "./group.js";
import { passOn } from "./scheduler.js";
import { returned, root, sleeping, watch, type Thread } from "./thread.js";

/** Gives the finished result of a race, from its members and the one that ended it. */
type Verdict = (members: Thread<unknown>[], winner: Thread<unknown>) => Thread<unknown>;

function firstFailed(members: Thread<unknown>[]): Thread<unknown> | undefined {
  return members.map(root).find(({ state }) => state === "Fail");
}

function race<T>(
  who: string,
  threads: Iterable<Thread<unknown>>,
  losers: "cancel" | "keep",
  judge: Verdict,
): Thread<T> {
  const members = checkThreads(who, threads);
  if (members.length === 0)
    throw new InvalidArgument(`${who}: the list is empty, so it would never end. Give it a thread`);

  const early = firstFailed(members) ?? members.map(root).find(({ state }) => state === "Return");
  if (early) {
    const result = judge(members, early);
    if (losers === "cancel") cancelAll(members);
    return result as Thread<T>;
  }

  const group = new Group(members);
  const thread = sleeping<T>(group);
  const decide = (winner: Thread<unknown>): void => {
    for (const arm of arms) arm.withdraw();
    const verdict = judge(members, winner);
    // If the race itself was canceled, the losers have been told. Telling them again would cut their cleanup short.
    const told = group.canceledWith !== undefined && winner.result === group.canceledWith;
    if (losers === "cancel" && !told) cancelAll(members);
    passOn(thread, verdict);
  };
  const arms = members.map((member) => watch(root(member), decide));
  return thread;
}

const theWinner: Verdict = (_members, winner) => winner;

function valuesOf(members: Thread<unknown>[]): unknown[] {
  return members
    .map(root)
    .filter(({ state }) => state === "Return")
    .map(({ result }) => result);
}

const allFinished: Verdict = (members) => firstFailed(members) ?? returned(valuesOf(members));

const finishedAndRest: Verdict = (members) =>
  firstFailed(members) ?? returned([valuesOf(members), members.filter((member) => root(member).state === "Sleep")]);

/**
 * Ends as the first of `threads` to finish; the others go on, and keep no trace of the race. Among threads that have
 * already finished, it takes the first that failed, else the first. Canceling it cancels them all.
 *
 * Nothing is drawn at random, so runs can be repeated. In any race, avoid two operations that may both succeed at once
 * and both consume something, such as `Mvar.take` on two full mailboxes: one value would be dropped. To read from
 * several sources, use `Stream.choose`.
 */
export function choose<T extends Thread<unknown>>(threads: Iterable<T>): Thread<ValueOf<T>> {
  return race("Lwt.choose", threads, "keep", theWinner);
}

/**
 * `choose`, but the others are canceled before the result is given. It does not wait for their cleanup.
 *
 * The losers are canceled at one moment: all have failed before a callback runs, so none takes what another frees. If
 * the race itself was canceled, they are not canceled again, since a second request would cut their cleanup short.
 */
export function pick<T extends Thread<unknown>>(threads: Iterable<T>): Thread<ValueOf<T>> {
  return race("Lwt.pick", threads, "cancel", theWinner);
}

/** `choose`, returning the values of all that have returned by then, in order. It fails if one of them has failed. */
export function nchoose<T extends Thread<unknown>>(threads: Iterable<T>): Thread<ValueOf<T>[]> {
  return race("Lwt.nchoose", threads, "keep", allFinished);
}

/** `nchoose`, but the others are canceled. */
export function npick<T extends Thread<unknown>>(threads: Iterable<T>): Thread<ValueOf<T>[]> {
  return race("Lwt.npick", threads, "cancel", allFinished);
}

/** `nchoose`, also returning the threads that are still asleep. */
export function nchooseSplit<T extends Thread<unknown>>(
  threads: Iterable<T>,
): Thread<[values: ValueOf<T>[], sleeping: Thread<ValueOf<T>>[]]> {
  return race("Lwt.nchooseSplit", threads, "keep", finishedAndRest);
}
