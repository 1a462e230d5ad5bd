import { Lwt, type Awaitable } from "../../lwt/index.js";
import {
  call,
  hasPaused,
  isAwaited,
  realTimeline,
  setUncaught,
  wakePaused,
  withFreshStack,
  type Thread,
} from "../../lwt/internal.js";
import { iterate } from "../loop/engine.js";
import { enter, leave, prepare } from "../loop/iteration.js";
import { expectSurprises, isHeld } from "../loop/loop.js";
import { boundWait } from "../loop/multiplexer.js";
import { hasRealPauses, wakeRealPauses } from "../loop/real-time.js";

/** The main thread is asleep, and nothing is left that could wake it. */
export class Deadlock extends Error {
  override readonly name = "Deadlock";
}

const rescuers = new Set<() => void>();

/**
 * Until the result is called, `rescuer` is called whenever nothing is left to wait for, in place of a `Deadlock`. It must
 * get things moving, or leave.
 */
export function onStuck(rescuer: () => void): () => void {
  rescuers.add(rescuer);
  return () => void rescuers.delete(rescuer);
}

export function hasRescuer(): boolean {
  return rescuers.size > 0;
}

export function rescue(): void {
  for (const rescuer of rescuers) rescuer();
}

let blockers = 0;

/** Whether Node's own loop stands still, so that nothing which needs it can be waited for. */
export function isNodeBlocked(): boolean {
  return blockers > 0;
}

/** Runs `body`, which waits without Node's loop. */
export function blockingNode<T>(body: () => T): T {
  blockers++;
  try {
    return body();
  } finally {
    blockers--;
  }
}

/** One iteration. A hook may have settled everything, so `isOver` is asked again before the wait. */
function turn(who: string, isOver: () => boolean): void {
  enter();
  const isUrgent = hasPaused() || hasRealPauses() || isOver();
  const isStuck = !isUrgent && !isHeld() && !isAwaited(realTimeline);
  if (isStuck && hasRescuer()) {
    rescue();
    return leave();
  }
  if (isStuck)
    throw new Deadlock(
      `${who}: the thread can never finish, since no IO, timer or signal is awaited. ` +
        "Promises, async functions and Node's own IO make no progress here: for those, use Main.run",
    );
  const allowed = prepare();
  iterate(boundWait(isUrgent ? 0 : allowed));
  realTimeline.wakeDue();
  wakeRealPauses();
  wakePaused();
  leave();
}

/** Starts `main`, and blocks, turning the loop, until it has finished or some failure has gone unhandled. */
export function drive<T>(who: string, main: () => Awaitable<T>): T {
  const unhandled: unknown[] = [];
  const raise = setUncaught((error) => unhandled.push(error));
  const stopExpecting = expectSurprises();
  function loop(): T {
    const thread: Thread<T> = call(who, main);
    const isOver = (): boolean => unhandled.length > 0 || !Lwt.isSleeping(thread);
    for (;;) {
      if (unhandled.length > 0) throw unhandled.shift();
      const state = Lwt.state(thread);
      if (state.kind === "Return") return state.value;
      if (state.kind === "Fail") throw state.error;
      turn(who, isOver);
    }
  }
  try {
    return blockingNode(() => withFreshStack(loop));
  } finally {
    stopExpecting();
    setUncaught(raise);
    for (const error of unhandled) raise(error);
  }
}
