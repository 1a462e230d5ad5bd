import { Lwt } from "../../lwt/index.js";
import { reject, resolve, sleeping, unit, type Thread } from "../../lwt/internal.js";

/** The closing of one resource. It happens once, and canceling those who wait for it does not stop it. */
export class Closing {
  private thread: Thread<void> | undefined = undefined;

  get hasBegun(): boolean {
    return this.thread !== undefined;
  }

  /** Calls `close` the first time, and ends as it does. Later calls only `wait`. */
  run(close: () => Thread<unknown>): Thread<void> {
    if (this.thread) return this.wait();
    const thread = (this.thread = sleeping(undefined));
    Lwt.onAny(
      close(),
      () => resolve(thread, undefined),
      (error) => reject(thread, error),
    );
    return Lwt.protected(thread);
  }

  /** Never fails with the closing's error: that is for whoever began it. */
  wait(): Thread<void> {
    return Lwt.protected(quietly(this.thread ?? unit));
  }
}

/** Ends when `thread` does, but never fails. */
export function quietly<T>(thread: Thread<T>): Thread<T | void> {
  return Lwt.catch(
    () => thread,
    () => unit,
  );
}
