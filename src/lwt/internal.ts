// What the other layers of this package may use besides the public entry. Users cannot import it.
export { afterCancel, cancelAll } from "./core/cancel.js";
export { checkCount, checkDuration, checkFunction, checkOptions, describe, Empty, misuse } from "./core/errors.js";
export { Fifo } from "./core/fifo.js";
export { checkIterable } from "./core/group.js";
export { callGuarded, callToEnd } from "./core/guard.js";
export { report, setUncaught } from "./core/hook.js";
export { observe } from "./core/observe.js";
export { call, isTooDeep, reject, resolve, toThread, withFreshStack } from "./core/scheduler.js";
export { branch, ensure } from "./core/sequence.js";
export { current, withStorage, type Storage } from "./core/storage.js";
export { isThenable, orUnit, sleeping, Thread, unit, type Claim } from "./core/thread.js";
export { rejectAll, resolveAll, WaitQueue, type Place } from "./core/wait-queue.js";
export { Stream as StreamClass } from "./stream/stream.js";
export { hasPaused, wakePaused } from "./time/pause.js";
export { realTimeline } from "./time/sleep.js";
