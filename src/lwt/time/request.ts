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
import type { Timekeeper } from "./timeline.js";

/** No other host has this global, and workerd has it at every compatibility date. */
export const hasRequestTimers = "WebSocketPair" in globalThis;

interface RequestSleep extends Claim {
  readonly deadline: number;
  /** Sets a timer in the present request. That of another cannot be cleared, and rings for nothing. */
  wait(): void;
}

function sleep(ms: number): Thread<void> {
  const deadline = Date.now() + Math.max(ms, 0);
  let handle: ReturnType<typeof setTimeout> | undefined;
  const wait = (): void => {
    const ring = (): void => (Date.now() < deadline ? wait() : resolve(thread, undefined));
    handle = setTimeout(ring, Math.min(Math.ceil(deadline - Date.now()), LONGEST_ALARM));
  };
  const thread = sleeping<void>({ withdraw: () => clearTimeout(handle), deadline, wait } as RequestSleep);
  wait();
  return thread;
}

export const requestClock: Timekeeper = {
  mayDropSleeps: true,
  now: () => Date.now(),
  sleep,
  backgroundSleep(ms) {
    return { thread: this.sleep(ms), keepAlive() {} };
  },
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
    if (cause instanceof Thread) found.add(cause);
    else if (cause && "awaited" in cause) for (const input of cause.awaited()) found.add(input);
    else if (cause && "deadline" in cause && "wait" in cause) takeOver(next, cause as RequestSleep);
  }
}

function takeOver(thread: Thread<unknown>, claim: RequestSleep): void {
  claim.withdraw();
  if (Date.now() > claim.deadline) resolve(thread, undefined);
  else claim.wait();
}
