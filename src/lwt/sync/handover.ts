import { whenSettled } from "../core/scheduler.js";
import { unit, Watch } from "../core/thread.js";

/**
 * Hands things to waiting threads, one at a time, each at a moment when no other waiter is due to run. So whoever is
 * handed something runs before anything else can happen: no race can be decided against a thread that has been given a
 * lock or a value. Outside callbacks that moment is now. A queue of any length takes constant stack.
 */
export class Handover {
  private readonly canServe: () => boolean;
  private readonly turn: Watch;
  private isDue = false;

  /** `serve` finishes the first waiter, with `finishLater`. */
  constructor(canServe: () => boolean, serve: () => void) {
    this.canServe = canServe;
    // It runs no user's code, and must not keep the stores of whoever made the lock alive.
    this.turn = new Watch(() => {
      this.isDue = false;
      if (canServe()) serve();
      this.request();
    }, true);
  }

  request(): void {
    if (this.isDue || !this.canServe()) return;
    this.isDue = true;
    this.turn.cause = unit;
    this.turn.previous = this.turn;
    whenSettled(this.turn);
  }
}
