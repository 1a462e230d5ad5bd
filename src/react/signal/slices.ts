// What a window keeps: for each key, a state for each of the last slices of time.
import { Lwt, type Thread } from "../../lwt/index.js";
import { adopt, backgroundSleep, currentClock, isOutsideRequest, observeAside } from "../../lwt/internal.js";
import type { Owned } from "../graph/scope.js";
import { NONE } from "../graph/values.js";

/** The slices of one key in which something came. The newest is apart, so that an occurrence touches one object. */
export class Slices<State> {
  newestAt: number;
  newest: State;
  /** Its last view, and whether anything has come since that was computed. */
  view: unknown = NONE;
  isChanged = true;
  private older: { readonly at: number; readonly state: State }[] = [];

  constructor(at: number, state: State) {
    this.newestAt = at;
    this.newest = state;
  }

  /** Makes `state` that of the slice `at`, which is the present one of `count`. */
  put(at: number, state: State, count: number): void {
    if (at !== this.newestAt) {
      this.older.push({ at: this.newestAt, state: this.newest });
      while (this.older.length > 0 && this.older[0]!.at <= at - count) this.older.shift();
      this.newestAt = at;
    }
    this.newest = state;
  }

  /** The states of the `count` slices up to `present`. */
  toArray(present: number, count: number): (State | undefined)[] {
    const states = emptySlices<State>(count);
    const first = present - count + 1;
    for (const { at, state } of this.older) if (at >= first) states[at - first] = state;
    states[this.newestAt - first] = this.newest;
    return states;
  }
}

export function emptySlices<State>(count: number): (State | undefined)[] {
  return Array<State | undefined>(count).fill(undefined);
}

/** The windows of all keys. They move together, with a timer that runs only while there is a key. */
export class Windows<Key, State> implements Owned {
  readonly byKey = new Map<Key, Slices<State>>();
  readonly count: number;
  /** The number of the present slice. */
  present = 0;
  private readonly step: number;
  private readonly start = currentClock().now();
  private readonly onTimer: () => void;
  private timer: Thread<void> | undefined = undefined;
  private closed = false;

  /** `onTimer` is called when the slices have moved with no occurrence. */
  constructor(count: number, step: number, onTimer: () => void) {
    this.count = count;
    this.step = step;
    this.onTimer = onTimer;
  }

  /** Goes by the clock, since the timer may be late, or not running. */
  moveToNow(): void {
    const present = Math.floor((currentClock().now() - this.start) / this.step);
    if (present > this.present) this.moveTo(present);
    else if (this.timer) adopt(this.timer);
    else this.setTimer();
  }

  add(key: Key, state: State): void {
    this.byKey.set(key, new Slices(this.present, state));
    if (this.timer === undefined) this.setTimer();
  }

  private moveTo(present: number): void {
    this.present = present;
    for (const [key, { newestAt }] of this.byKey) if (newestAt <= present - this.count) this.byKey.delete(key);
    this.setTimer();
  }

  private setTimer(): void {
    const { timer } = this;
    this.timer = undefined;
    if (timer) Lwt.cancel(timer);
    if (this.byKey.size === 0 || this.closed || isOutsideRequest()) return;
    const next = this.present + 1;
    const { thread } = backgroundSleep(this.start + next * this.step - currentClock().now());
    observeAside((this.timer = thread), () => {
      if (this.timer !== thread) return;
      // Rounding may leave the clock just short of the slice.
      this.moveToNow();
      if (this.present < next) this.moveTo(next);
      this.onTimer();
    });
  }

  close(): void {
    this.closed = true;
    this.setTimer();
  }
}
