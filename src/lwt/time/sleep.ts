import { checkDuration } from "../core/errors.js";
import type { Thread } from "../core/thread.js";
import { platformClock } from "./platform.js";
import type { BackgroundSleep, Timekeeper, Timeline } from "./timeline.js";

export { realTimeline } from "./platform.js";

/** The clocks that are installed over the platform's; the last is in force. */
export const installed: Timeline[] = [];

export function currentClock(): Timekeeper {
  return installed.length > 0 ? installed[installed.length - 1]! : platformClock();
}

/**
 * Returns after `ms` milliseconds on the current `Clock`, never sooner. Any length works, `Infinity` too; a negative
 * one counts as 0. Canceling it frees its timer.
 */
export function sleep(ms: number): Thread<void> {
  checkDuration("Lwt.sleep", ms);
  return currentClock().sleep(ms);
}

/** A sleep that keeps no process alive, and no main thread waiting, until its `keepAlive` is called. */
export function backgroundSleep(ms: number): BackgroundSleep {
  return currentClock().backgroundSleep(ms);
}
