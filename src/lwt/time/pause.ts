import { attempt } from "../core/host.js";
import { resolve } from "../core/scheduler.js";
import type { Claim, Thread } from "../core/thread.js";
import { resolveAll, WaitQueue } from "../core/wait-queue.js";
import { isFake } from "./fake.js";
import { hasRequestTimers } from "./request.js";

type Schedule = (f: () => void) => unknown;

const paused = /* @__PURE__ */ new WaitQueue<void>();
/**
 * Each of these has a timer to itself, since a fake one, or a request's, may be dropped. They are listed for a loop that
 * blocks, where no one can advance fakes.
 */
const pausedAlone = /* @__PURE__ */ new WaitQueue<void>();
/** The function that has been asked for the next turn. One that has been replaced since may never answer. */
let asked: Schedule | undefined;
/** The last function that was found not to be a fake. */
let real: Schedule | undefined;

/** `setTimeout` would do, but browsers slow it to 4 ms a turn. */
function postMessage(f: () => void): void {
  const channel = attempt(() => new MessageChannel());
  if (!channel) return void setTimeout(f);
  const { port1, port2 } = channel;
  port1.onmessage = () => {
    port1.close();
    f();
  };
  port2.postMessage(undefined);
}

/** Returns on the next turn of the event loop, so that a long computation lets IO and timers in. Cancelable. */
export function pause(): Thread<void> {
  const { setImmediate } = globalThis as { setImmediate?: Schedule };
  const schedule = setImmediate ?? (hasRequestTimers || isFake(setTimeout) ? setTimeout : postMessage);
  if (hasRequestTimers || (schedule !== real && isFake(schedule))) return pauseAlone(schedule);
  if (asked !== schedule) {
    asked = real = schedule;
    schedule(() => {
      asked = undefined;
      if (paused.size > 0) resolveAll(paused, undefined);
    });
  }
  return paused.add();
}

function pauseAlone(schedule: Schedule): Thread<void> {
  // Nothing blocks on workerd, and there a list would keep for ever the pauses of requests that have ended.
  const thread = (hasRequestTimers ? new WaitQueue<void>() : pausedAlone).add();
  const place = thread.cause as Claim;
  schedule(() => {
    place.withdraw();
    resolve(thread, undefined);
  });
  return thread;
}

export function hasPaused(): boolean {
  return paused.size > 0 || pausedAlone.size > 0;
}

/** Wakes the threads that are paused now. A loop that blocks the platform's calls this once a turn. */
export function wakePaused(): void {
  if (paused.size > 0) resolveAll(paused, undefined);
  if (pausedAlone.size > 0) resolveAll(pausedAlone, undefined);
}
