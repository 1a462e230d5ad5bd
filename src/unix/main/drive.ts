import { Lwt, type Awaitable } from "../../lwt/index.js";
import {
  call,
  hasPaused,
  realTimeline,
  setUncaught,
  wakePaused,
  withFreshStack,
  type Thread,
} from "../../lwt/internal.js";
import { iterate } from "../loop/engine.js";
import { isHeld } from "../loop/loop.js";
import { expectSignals } from "../loop/signals.js";

/** The main thread is asleep, and nothing is left that could wake it. */
export class Deadlock extends Error {
  override readonly name = "Deadlock";
}

/** A worker can be terminated only while it runs JavaScript, so no blocking wait is longer than this. */
const LONGEST_WAIT = 100;

function turn(who: string): void {
  const deadline = realTimeline.nextDeadline ?? Infinity;
  if (!hasPaused() && !isHeld() && deadline === Infinity)
    throw new Deadlock(
      `${who}: the thread can never finish, since no IO, timer or signal is awaited. ` +
        "Promises, async functions and Node's own IO make no progress here: for those, use Main.run",
    );
  const wait = hasPaused() ? 0 : Math.ceil(deadline - realTimeline.source.now());
  iterate(Math.min(Math.max(wait, 0), LONGEST_WAIT));
  realTimeline.wakeDue();
  wakePaused();
}

/** Starts `main`, and blocks, turning the loop, until it has finished or some failure has gone unhandled. */
export function drive<T>(who: string, main: () => Awaitable<T>): T {
  const unhandled: unknown[] = [];
  const raise = setUncaught((error) => unhandled.push(error));
  const stopExpecting = expectSignals();
  try {
    return withFreshStack(() => {
      const thread: Thread<T> = call(who, main);
      for (;;) {
        if (unhandled.length > 0) throw unhandled.shift();
        const state = Lwt.state(thread);
        if (state.kind === "Return") return state.value;
        if (state.kind === "Fail") throw state.error;
        turn(who);
      }
    });
  } finally {
    stopExpecting();
    setUncaught(raise);
    for (const error of unhandled) raise(error);
  }
}
