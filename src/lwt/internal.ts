// What the other layers of this package may use besides the public entry. Users cannot import it.
import { current as context } from "./core/storage.js";

export { afterCancel, cancelAll, ignoresCancel } from "./core/cancel.js";
export {
  checkCount,
  checkDuration,
  checkFlag,
  checkFunction,
  checkOptions,
  describe,
  Empty,
  isSignalLike,
  misuse,
} from "./core/errors.js";
export { Fifo } from "./core/fifo.js";
export { checkIterable } from "./core/group.js";
export { callGuarded, callToEnd } from "./core/guard.js";
export { report, setUncaught } from "./core/hook.js";
export { attempt } from "./core/host.js";
export { ignoreFailure, observe, observeAside } from "./core/observe.js";
export { call, isTooDeep, reject, resolve, toThread, withFreshStack } from "./core/scheduler.js";
export { branch, ensure } from "./core/sequence.js";
export { capture, withOwner, withStorage, type Storage } from "./core/storage.js";
export { isThenable, isThread, orUnit, sleeping, unit, type Claim, type Thread } from "./core/thread.js";
export { tracer } from "./core/tracer.js";
export { harmless, tellUnhandled } from "./core/unhandled.js";
export { rejectAll, resolveAll, WaitQueue, type Place } from "./core/wait-queue.js";
export { Source as StreamSource } from "./stream/source.js";
export { Stream as StreamClass, streamOf } from "./stream/stream.js";
export { isFake } from "./time/fake.js";
export { hasPaused, wakePaused } from "./time/pause.js";
export { setRealTimers } from "./time/platform.js";
export { adopt, hasRequestTimers, isOutsideRequest } from "./time/request.js";
export { backoffOf, type Backoff } from "./time/retry.js";
export { backgroundSleep, currentClock, realTimeline } from "./time/sleep.js";
export { isAwaited } from "./time/timeline.js";

/**
 * The context of the running code. V8 takes a `const` for a constant only if its module does not export it, and this layer
 * is built into one module. So the core keeps its own name for this object, and for the same reason `Thread` leaves only
 * as a type.
 */
export const current = context;
export type { InputFirst } from "./core/inference.js";
