import { resolve } from "../core/scheduler.js";
import { sleeping, type Claim, type Thread } from "../core/thread.js";

/** Where time comes from. `Clock.install` takes one. */
export interface Source {
  /** Milliseconds since any fixed moment. Never decreases. */
  now(): number;
  /** Calls `ring` once, later, after about `ms`; early is harmless. Returns a function that calls the alarm off. */
  alarm(ms: number, ring: () => void): () => void;
}

class Timer implements Claim {
  readonly thread: Thread<void> = sleeping(this);
  readonly timeline: Timeline;
  readonly deadline: number;
  /** Breaks ties, so that equal deadlines end in the order they were set. */
  readonly serial: number;
  /** Its place in the heap, so that a canceled sleep leaves at once. */
  index = 0;

  constructor(timeline: Timeline, deadline: number, serial: number) {
    this.timeline = timeline;
    this.deadline = deadline;
    this.serial = serial;
  }

  isBefore(other: Timer): boolean {
    return this.deadline < other.deadline || (this.deadline === other.deadline && this.serial < other.serial);
  }

  withdraw(): void {
    this.timeline.remove(this);
  }
}

/** All the sleeps on one source of time, in a binary heap behind a single alarm. */
export class Timeline {
  readonly source: Source;
  private readonly heap: Timer[] = [];
  private serial = 0;
  private alarm: { readonly at: number; readonly callOff: () => void } | undefined = undefined;

  constructor(source: Source) {
    this.source = source;
  }

  get size(): number {
    return this.heap.length;
  }

  get nextDeadline(): number | undefined {
    return this.heap[0]?.deadline;
  }

  sleep(ms: number): Thread<void> {
    const timer = new Timer(this, this.source.now() + Math.max(ms, 0), this.serial++);
    this.place(timer, this.heap.push(timer) - 1);
    this.arm();
    return timer.thread;
  }

  /** Wakes the sleeps that are due. Those that they start wait for the next call, so `sleep(0)` starves nothing. */
  wakeDue(): void {
    if (this.heap.length === 0) return;
    const now = this.source.now();
    const newest = this.serial;
    for (let timer; (timer = this.heap[0]) && timer.deadline <= now && timer.serial < newest;) {
      this.remove(timer);
      resolve(timer.thread, undefined);
    }
  }

  remove(timer: Timer): void {
    const last = this.heap.pop()!;
    if (last !== timer) this.place(last, timer.index);
    // While others sleep, an alarm that is now too early is cheaper to let ring than to move.
    if (this.heap.length === 0) this.disarm();
  }

  private arm(): void {
    const at = this.nextDeadline;
    if (at === undefined || (this.alarm && this.alarm.at <= at)) return;
    this.disarm();
    const callOff = this.source.alarm(Math.max(at - this.source.now(), 0), this.ring);
    this.alarm = { at, callOff };
  }

  private disarm(): void {
    this.alarm?.callOff();
    this.alarm = undefined;
  }

  private readonly ring = (): void => {
    this.alarm = undefined;
    this.wakeDue();
    this.arm();
  };

  /** Puts `timer` where it belongs, starting from the hole at `index`. */
  private place(timer: Timer, index: number): void {
    const { heap } = this;
    for (let parent; index > 0 && timer.isBefore((parent = heap[(index - 1) >> 1]!));) index = this.move(parent, index);
    for (let left; (left = 2 * index + 1) < heap.length;) {
      const child = heap[left + 1 < heap.length && heap[left + 1]!.isBefore(heap[left]!) ? left + 1 : left]!;
      if (!child.isBefore(timer)) break;
      index = this.move(child, index);
    }
    this.move(timer, index);
  }

  /** Returns the hole that the move leaves. */
  private move(timer: Timer, to: number): number {
    const from = timer.index;
    this.heap[to] = timer;
    timer.index = to;
    return from;
  }
}
