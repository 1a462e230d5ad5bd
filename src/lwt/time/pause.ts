import type { Thread } from "../core/thread.js";
import { resolveAll, WaitQueue } from "../core/wait-queue.js";

const paused = /* @__PURE__ */ new WaitQueue<void>();
let requested = false;

/** Calls `f` after the platform has handled IO. `setTimeout` would do, but browsers slow it to 4 ms a turn. */
function nextTurn(f: () => void): void {
  const { setImmediate } = globalThis as { setImmediate?: (f: () => void) => unknown };
  if (setImmediate) return void setImmediate(f);
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    f();
  };
  port2.postMessage(undefined);
}

/** Returns on the next turn of the event loop, so that a long computation lets IO and timers in. Cancelable. */
export function pause(): Thread<void> {
  if (!requested) {
    requested = true;
    nextTurn(() => {
      requested = false;
      wakePaused();
    });
  }
  return paused.add();
}

export function hasPaused(): boolean {
  return paused.size > 0;
}

/** Wakes the threads that are paused now. A loop that blocks the platform's calls this once a turn. */
export function wakePaused(): void {
  if (paused.size > 0) resolveAll(paused, undefined);
}
