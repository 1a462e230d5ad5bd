/*
 * Time on Cloudflare's workerd. There a timer belongs to the request that set it: it runs as that request, keeps it from
 * being taken for hung, and is dropped without a word when it ends. Outside a request none can be set.
 *
 * So each wait has a timer to itself. What outlives a request, as a limit at module level does, calls `adopt` when a
 * later one needs it.
 */
import { attempt } from "../core/host.js";
import { resolve } from "../core/scheduler.js";
import { root, sleeping, Thread, type Claim } from "../core/thread.js";
import { LONGEST_ALARM } from "./fake.js";
import type { BackgroundSleep, Timekeeper } from "./timeline.js";

/** No other host has this global, and workerd has it at every compatibility date. */
export const hasRequestTimers = "WebSocketPair" in globalThis;

class RequestSleep implements Claim, BackgroundSleep {
  readonly thread: Thread<void> = sleeping(this);
  readonly deadline: number;
  private handle: ReturnType<typeof setTimeout> | undefined;

  constructor(ms: number) {
    this.deadline = Date.now() + Math.max(ms, 0);
    this.setTimer();
  }

  /** Sets one in the present request. */
  setTimer(): void {
    const ring = (): void => (Date.now() < this.deadline ? this.setTimer() : resolve(this.thread, undefined));
    this.handle = setTimeout(ring, Math.min(Math.ceil(this.deadline - Date.now()), LONGEST_ALARM));
  }

  /** The timer of another request cannot be cleared, and rings for nothing. */
  withdraw(): void {
    clearTimeout(this.handle);
  }

  keepAlive(): void {}
}

export const requestClock: Timekeeper = {
  mayDropSleeps: true,
  now: () => Date.now(),
  sleep: (ms) => new RequestSleep(ms).thread,
  backgroundSleep: (ms) => new RequestSleep(ms),
};

/** Whether this is workerd loading a module, when no time passes and a sleep would throw. */
export function isOutsideRequest(): boolean {
  return hasRequestTimers && !attempt(() => (clearTimeout(0), true));
}

/** Has the present request see to the sleeps that `thread` waits for. Those that are overdue end before this returns. */
export function adopt(thread: Thread<unknown> | undefined): void {
  if (!hasRequestTimers || thread === undefined) return;
  const found = new Set([thread]);
  for (const next of found) {
    const { cause } = root(next);
    if (cause instanceof RequestSleep) {
      cause.withdraw();
      if (Date.now() > cause.deadline) resolve(cause.thread, undefined);
      else cause.setTimer();
    } else if (cause instanceof Thread) found.add(cause);
    else if (cause && "awaited" in cause) for (const input of cause.awaited()) found.add(input);
  }
}
