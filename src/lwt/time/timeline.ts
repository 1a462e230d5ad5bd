import { resolve } from "../core/scheduler.js";
import { sleeping, type Claim, type Thread } from "../core/thread.js";

/** Where time comes from. `Clock.install` takes one. */
export interface Source {
  /** Milliseconds since any fixed moment. Never decreases. */
  now(): number;
  /** Calls `ring` once, later, after about `ms`; early is harmless. Returns a function that calls the alarm off. */
  alarm(ms: number, ring: () => void): () => void;
}

/** A sleep that keeps no process alive until it is told to. */
export interface BackgroundSleep {
  readonly thread: Thread<void>;
  /** Makes it an ordinary sleep, or with `false` a background one again. Does nothing once it has ended. */
  keepAlive(isOn?: boolean): void;
}

/** What sleeps go by: a timeline, or a test runner's fake timers. */
export interface Timekeeper {
  /** Whether a sleep may be thrown away unseen, so that nothing new may rely on an old one. */
  readonly mayDropSleeps: boolean;
  now(): number;
  sleep(ms: number): Thread<void>;
  backgroundSleep(ms: number): BackgroundSleep;
}

class Sleep implements Claim, BackgroundSleep {
  readonly thread: Thread<void> = sleeping(this);
  readonly timeline: Timeline;
  readonly deadline: number;
  /** Breaks ties, so that equal deadlines end in the order they were set. */
  readonly serial: number;
  /** Its place in the heap, so that a canceled sleep leaves at once; -1 when it has left. */
  index = 0;
  keepsAlive = false;

  constructor(timeline: Timeline, deadline: number, serial: number) {
    this.timeline = timeline;
    this.deadline = deadline;
    this.serial = serial;
  }

  isBefore(other: Sleep): boolean {
    return this.deadline < other.deadline || (this.deadline === other.deadline && this.serial < other.serial);
  }

  keepAlive(isOn = true): void {
    if (this.index < 0 || isOn === this.keepsAlive) return;
    this.keepsAlive = isOn;
    this.timeline.countKeepers(isOn ? 1 : -1);
  }

  withdraw(): void {
    this.timeline.remove(this);
  }
}

/** All the sleeps on one source of time, in a binary heap behind a single alarm. */
export class Timeline implements Timekeeper {
  readonly mayDropSleeps = false;
  readonly source: Source;
  readonly heap: Sleep[] = [];
  private serial = 0;
  private alarm: { readonly at: number; readonly callOff: () => void } | undefined = undefined;

  /** How many of the sleeps keep the process alive. */
  keepers = 0;
  /** Says whether the present alarm is to keep the process alive. */
  private readonly keepAlive: ((isOn: boolean) => void) | undefined;

  constructor(source: Source, keepAlive?: (isOn: boolean) => void) {
    this.source = source;
    this.keepAlive = keepAlive;
  }

  get size(): number {
    return this.heap.length;
  }

  get nextDeadline(): number | undefined {
    return this.heap[0]?.deadline;
  }

  now(): number {
    return this.source.now();
  }

  sleep(ms: number): Thread<void> {
    const sleep = this.backgroundSleep(ms);
    sleep.keepAlive();
    return sleep.thread;
  }

  backgroundSleep(ms: number): BackgroundSleep {
    const sleep = new Sleep(this, this.source.now() + Math.max(ms, 0), this.serial++);
    this.place(sleep, this.heap.push(sleep) - 1);
    this.arm();
    return sleep;
  }

  countKeepers(change: 1 | -1): void {
    this.keepers += change;
    if (this.keepers === (change > 0 ? 1 : 0)) this.keepAlive?.(change > 0);
  }

  /** Wakes the sleeps that are due. Those that they start wait for the next call, so `sleep(0)` starves nothing. */
  wakeDue(): void {
    if (this.heap.length === 0) return;
    const now = this.source.now();
    const newest = this.serial;
    for (let sleep; (sleep = this.heap[0]) && sleep.deadline <= now && sleep.serial < newest;) {
      this.remove(sleep);
      resolve(sleep.thread, undefined);
    }
  }

  remove(sleep: Sleep): void {
    const last = this.heap.pop()!;
    if (last !== sleep) this.place(last, sleep.index);
    sleep.keepAlive(false);
    sleep.index = -1;
    // While others sleep, an alarm that is now too early is cheaper to let ring than to move.
    if (this.heap.length === 0) this.disarm();
  }

  rearm(): void {
    this.disarm();
    this.arm();
  }

  private arm(): void {
    const at = this.nextDeadline;
    if (at === undefined || (this.alarm && this.alarm.at <= at)) return;
    this.disarm();
    const callOff = this.source.alarm(Math.max(at - this.source.now(), 0), this.ring);
    this.alarm = { at, callOff };
    this.keepAlive?.(this.keepers > 0);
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

  /** Puts `sleep` where it belongs, starting from the hole at `index`. */
  private place(sleep: Sleep, index: number): void {
    const { heap } = this;
    for (let parent; index > 0 && sleep.isBefore((parent = heap[(index - 1) >> 1]!));) index = this.move(parent, index);
    for (let left; (left = 2 * index + 1) < heap.length;) {
      const child = heap[left + 1 < heap.length && heap[left + 1]!.isBefore(heap[left]!) ? left + 1 : left]!;
      if (!child.isBefore(sleep)) break;
      index = this.move(child, index);
    }
    this.move(sleep, index);
  }

  /** Returns the hole that the move leaves. */
  private move(sleep: Sleep, to: number): number {
    const from = sleep.index;
    this.heap[to] = sleep;
    sleep.index = to;
    return from;
  }
}

/** Whether some sleep that keeps the process alive will end. It is no method, so that a page need not carry it. */
export function isAwaited({ keepers, heap }: Timeline): boolean {
  return keepers > 0 && heap.some(({ keepsAlive, deadline }) => keepsAlive && deadline < Infinity);
}
