// A throttle on workerd, where no request can count on another's timer: each thread books its moment, and sleeps until then.
import { onCancel } from "../core/cancel.js";
import { unit, type Thread } from "../core/thread.js";
import { requestClock } from "./request.js";

export class Bookings {
  private readonly rate: number;
  private readonly per: number;
  /** The moments of the passes that count or are to come, in order. The key that was booked last is last. */
  private readonly byKey = new Map<unknown, number[]>();
  /** The moments that are to come, of all keys. A thread whose request has ended is never heard of again. */
  private coming: number[] = [];

  constructor(rate: number, per: number) {
    this.rate = rate;
    this.per = per;
  }

  /** Gives nothing if the thread would have to wait, and `maxWaiting` do. */
  book(key: unknown, maxWaiting: number): Thread<void> | undefined {
    const { byKey, rate, per } = this;
    const now = requestClock.now();
    for (const [old, passes] of byKey) {
      if (passes.some((pass) => pass + per > now)) break;
      byKey.delete(old);
    }
    const passes = byKey.get(key) ?? [];
    while (passes.length > 0 && passes[0]! + per <= now) passes.shift();
    const at = Math.max(now, passes[passes.length - 1] ?? now, (passes[passes.length - rate] ?? -Infinity) + per);
    let thread = unit;
    if (at > now) {
      this.coming = this.coming.filter((moment) => moment > now);
      if (this.coming.length >= maxWaiting) return undefined;
      thread = requestClock.sleep(at - now);
      this.coming.push(at);
      onCancel(thread, () => [passes, this.coming].forEach((moments) => remove(moments, at)));
    }
    passes.push(at);
    byKey.delete(key);
    byKey.set(key, passes);
    return thread;
  }
}

function remove(moments: number[], moment: number): void {
  if (moments.includes(moment)) moments.splice(moments.indexOf(moment), 1);
}
