import { checkDuration } from "../core/errors.js";
import type { Thread } from "../core/thread.js";
import { Timeline } from "./timeline.js";

/** `setTimeout` rings at once if asked for more. */
const LONGEST_ALARM = 2 ** 31 - 1;

export const realTimeline: Timeline = /* @__PURE__ */ new Timeline({
  now: () => performance.now(),
  alarm(ms, ring) {
    const timeout = setTimeout(ring, Math.min(Math.ceil(ms), LONGEST_ALARM));
    return () => clearTimeout(timeout);
  },
});

/** The clocks that are installed over the real one; the last is in force. */
export const installed: Timeline[] = [];

export function currentTimeline(): Timeline {
  return installed.at(-1) ?? realTimeline;
}

/**
 * Returns after `ms` milliseconds on the current `Clock`, never sooner. Any length works, `Infinity` too; a negative
 * one counts as 0. Canceling it frees its timer.
 */
export function sleep(ms: number): Thread<void> {
  checkDuration("Lwt.sleep", ms);
  return currentTimeline().sleep(ms);
}
