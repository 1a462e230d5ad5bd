/*
 * What surrounds the wait of each iteration: enter hooks, the guest's `prepare`, the wait, the guest's `dispatch`, leave
 * hooks. `Main.runSync` makes these calls itself. Node's loop makes them through the addon, and only if anyone listens.
 */
import { Lwt } from "../../lwt/index.js";
import { capture, checkFunction, isThenable, report, withStorage } from "../../lwt/internal.js";
import { ENTER, native, PREPARE, TURN } from "../addon.js";
import { iterate } from "./engine.js";
import { isHeld } from "./loop.js";
import { realSetImmediate, realSetTimeout, type Alarm } from "./real-time.js";

/** A hook that is installed. */
export interface Hook extends Disposable {
  /** Removes the hook. Doing so again does nothing. */
  disable(): void;
}

/** Another library's loop, which runs inside ours. */
export interface Guest {
  /** Gives the longest wait that it allows, in milliseconds. */
  prepare(): number;
  dispatch(): void;
}

const enterHooks = new Set<() => void>();
const leaveHooks = new Set<() => void>();
let guest: Guest | undefined;
let alarm: Alarm | undefined;

function updateFollowing(): void {
  native.followHost(guest !== undefined || enterHooks.size > 0 || leaveHooks.size > 0);
}

/** Calls `f`. Its throw, or the failure of a thread that it gives, goes to the failure hook. */
export function callAside(f: () => unknown): void {
  try {
    const result = f();
    if (isThenable(result)) Lwt.async(() => result);
  } catch (error) {
    report(error);
  }
}

/** Calls those of `handlers` that are there now and have not been removed when their turn comes. */
export function callEach(handlers: ReadonlySet<() => void> | undefined): void {
  if (handlers?.size) for (const handler of Array.from(handlers)) if (handlers.has(handler)) handler();
}

export function enter(): void {
  callEach(enterHooks);
}

export function prepare(): number {
  return guest?.prepare() ?? Infinity;
}

export function leave(): void {
  if (guest) callAside(() => guest!.dispatch());
  callEach(leaveHooks);
}

export function setGuest(next: Guest | undefined): void {
  guest = next;
  limitHostWait(Infinity);
  updateFollowing();
}

/** Ends the coming wait of Node's loop within `ms`. An immediate would keep an idle process alive. */
function limitHostWait(ms: number): void {
  alarm?.close();
  if (ms === 0 && isHeld()) realSetImmediate(() => {});
  else if (ms < Infinity) alarm = realSetTimeout(() => {}, ms).unref();
}

native.attach((phase) => {
  if (phase === TURN) iterate(0);
  else if (phase === ENTER) enter();
  else if (phase === PREPARE) limitHostWait(prepare());
  else leave();
});

function addHook(who: string, hooks: Set<() => void>, hook: () => unknown): Hook {
  checkFunction(who, hook);
  const storage = capture();
  const run = (): void => withStorage(storage, callAside, hook);
  function disable(): void {
    hooks.delete(run);
    updateFollowing();
  }
  hooks.add(run);
  updateFollowing();
  return { disable, [Symbol.dispose]: disable };
}

/**
 * Calls `hook` in every iteration of the loop, just before it waits. Hooks run in the order they were added, and keep
 * nothing alive. A throw, or the failure of a thread that the hook gives, goes to the failure hook. Outside `runSync`,
 * an iteration is one of Node's loop. Disposing the result removes the hook.
 */
export function onEnterIter(hook: () => unknown): Hook {
  return addHook("Main.onEnterIter", enterHooks, hook);
}

/** As `onEnterIter`, but after the wait, once the IO that ended it has been delivered. */
export function onLeaveIter(hook: () => unknown): Hook {
  return addHook("Main.onLeaveIter", leaveHooks, hook);
}
