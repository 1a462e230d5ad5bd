// The clock of the platform: the real one, or the fake timers that stand in its place.
import { FakeClock, isFake, LONGEST_ALARM, type Marked } from "./fake.js";
import { hasRequestTimers, requestClock } from "./request.js";
import { Timeline, type Timekeeper } from "./timeline.js";

function presentTimers(): { set: typeof setTimeout; clear: typeof clearTimeout } {
  return { set: globalThis.setTimeout, clear: globalThis.clearTimeout };
}

function findPerformance(): { now(): number } {
  const found = globalThis.performance ?? Date;
  return (found as Marked).clock?._performance ?? found;
}

/** The last that were not fakes, so that real sleeps go on under fakes. */
let realTimers = /* @__PURE__ */ presentTimers();
/** Kept, since in Node the global is a getter that costs as much as reading the time. */
let realPerformance: { now(): number } | undefined;
/** The real clock's one alarm. Browsers give a number, and have no process to keep alive. */
let timeout: { ref?(): void; unref?(): void } | undefined;

export const realTimeline: Timeline = /* @__PURE__ */ new Timeline(
  {
    now: () => (realPerformance ??= findPerformance()).now(),
    alarm(ms, ring) {
      noticeTimers();
      const { set, clear } = realTimers;
      const handle = set(ring, Math.min(Math.ceil(ms), LONGEST_ALARM));
      timeout = handle as typeof timeout;
      return () => clear(handle);
    },
  },
  (isOn) => (isOn ? timeout?.ref?.() : timeout?.unref?.()),
);

/** The `setTimeout` that `fake` was worked out for. */
let noticed: unknown;
let fake: FakeClock | undefined;
/** The `setTimeout` under which a sleep last went to the real clock. */
let armedWith: unknown;

function noticeTimers(): void {
  if (noticed === setTimeout) return;
  noticed = setTimeout;
  fake = isFake(setTimeout) ? new FakeClock() : undefined;
  if (fake) return;
  realTimers = presentTimers();
  realPerformance = undefined;
}

/** For a host that can find the real timers behind fakes. They serve until others that are no fakes are seen. */
export function setRealTimers<Handle>(
  set: (f: () => void, ms: number) => Handle,
  clear: (handle: Handle) => void,
): void {
  realTimers = { set, clear } as unknown as typeof realTimers;
  realTimeline.rearm();
}

export function platformClock(): Timekeeper {
  noticeTimers();
  if (fake) return fake.wasReset() ? (fake = new FakeClock()) : fake;
  if (hasRequestTimers) return requestClock;
  if (armedWith !== noticed) {
    armedWith = noticed;
    // The function that set the alarm may have been a fake with no mark, and be gone with it.
    realTimeline.rearm();
  }
  return realTimeline;
}
