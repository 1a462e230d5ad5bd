import type { Thread } from "../../lwt/index.js";
import { afterCancel, Empty, reject, resolve, sleeping, type Claim } from "../../lwt/internal.js";
import { noteMade } from "../graph/debug.js";
import type { Handle } from "../graph/node.js";
import { Observer } from "../graph/observer.js";
import { build } from "../graph/phase.js";
import { Place } from "../graph/ring.js";
import { ambient, Scope, type Owned } from "../graph/scope.js";
import { time } from "../graph/time.js";
import { NONE, type End } from "../graph/values.js";
import { handleOf } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { cancelAfterStep } from "../threads/cancel.js";

interface Occurrence<T> {
  readonly value: T;
  readonly step: number;
}

/**
 * While threads are being woken: the step that they hear of, and the takers that have just lost their last thread.
 * Later steps may have closed already, and those takers have their occurrences in the queue.
 */
let waking: { readonly step: number; readonly taker: Taker<unknown>; others?: Map<Handle, Taker<unknown>> } | undefined;

/** The taker of `event` that is kept for threads that ask again as they wake, if there is one. */
function keptFor(event: Handle): Taker<unknown> | undefined {
  return waking?.taker.event === event ? waking.taker : waking?.others?.get(event);
}

/** For each event, the first taker that has occurrences in the queue. */
const behind = /* @__PURE__ */ new Map<Handle, Taker<unknown>>();

/** One call of `next`, which takes the first occurrence after the step `since`. */
class Wait<T> implements Claim, Owned {
  readonly thread: Thread<T> = sleeping(this);
  readonly since: number;
  closed = false;
  private readonly taker: Taker<T>;
  private readonly scope = ambient.scope;
  private readonly turn: Place;
  private readonly place: Place | undefined;

  constructor(taker: Taker<T>, since: number) {
    this.taker = taker;
    this.since = since;
    this.turn = taker.waits.add(this);
    this.scope?.pin();
    noteMade("E.next", this);
    this.place = this.scope?.add(this);
  }

  leave(): void {
    this.closed = true;
    this.turn.leave();
    this.place?.leave();
  }

  /** Leaving may run a foreign Observable's teardown, which is users' code. */
  withdraw(): void {
    this.leave();
    afterCancel(() => this.taker.release());
  }

  close(): void {
    cancelAfterStep(this.scope, [this.thread]);
  }
}

/**
 * The observer behind `next`. Threads that ask again as they wake join the takers that they have just left: so a loop
 * misses nothing, and does not resubscribe to a foreign Observable.
 */
class Taker<T> {
  readonly waits = new Place<Wait<T>>();
  readonly event: Handle<T>;
  private queued = 0;
  private observer: Pick<Observer<T>, "closed" | "close"> | undefined = undefined;

  constructor(event: Handle<T>) {
    this.event = event;
  }

  get isActive(): boolean {
    return this.observer?.closed === false;
  }

  start(): void {
    const observe = (): void => {
      const observer = (this.observer = new Observer((occurrence: Occurrence<T>) => this.deliver(occurrence)));
      const hear = (value: T): typeof NONE => {
        if (this.queued++ === 0 && !behind.get(this.event)?.isActive) behind.set(this.event, this as Taker<unknown>);
        return observer.hear({ value, step: time.now });
      };
      observer.listen(this.event, hear, (end) => this.fail(end));
    };
    new Scope(undefined).run(() => build(observe));
  }

  release(): void {
    if (this.waits.next !== this.waits) return;
    const kept = keptFor(this.event);
    if (waking && !kept) (waking.others ??= new Map()).set(this.event, this);
    else if (kept !== this) {
      this.leaveQueue();
      this.observer?.close();
    }
  }

  private leaveQueue(): void {
    if (behind.get(this.event) === this) behind.delete(this.event);
  }

  private take(step: number): Thread<T>[] {
    const threads: Thread<T>[] = [];
    for (let turn = this.waits.next; turn !== this.waits;) {
      const wait = turn.item!;
      turn = turn.next;
      if (wait.since >= step) continue;
      wait.leave();
      threads.push(wait.thread);
    }
    return threads;
  }

  private deliver({ value, step }: Occurrence<T>): void {
    const outer = waking;
    const mine: typeof waking = (waking = { step, taker: this as Taker<unknown> });
    if (--this.queued === 0) this.leaveQueue();
    for (const thread of this.take(step)) resolve(thread, value);
    waking = outer;
    this.release();
    mine.others?.forEach((taker) => taker.release());
  }

  private fail(end: End): void {
    for (const thread of this.take(Infinity))
      reject(thread, end.failed ? end.error : new Empty("E.next: the event has ended"));
  }
}

/**
 * A thread that returns the next occurrence of `event`. It fails with the event's error, or with `Stream.Empty` if the
 * event ends. Canceling it stops the observing.
 *
 * A generator that loops on `next`, or on a race of several, sees every occurrence. An `await` loop wakes a microtask
 * late and can miss some: there, use `for await` or `toStream`. Use them also for an Observable that emits while being
 * subscribed, as `of` and a `BehaviorSubject` do: unless something else needs it, each `next` gives its first value.
 */
export function next<T>(event: Input<T>): Thread<T> {
  const handle = handleOf("E.next", event);
  const earlier = waking && ((keptFor(handle) ?? behind.get(handle)) as Taker<T> | undefined);
  if (earlier?.isActive) return new Wait(earlier, waking!.step).thread;
  const taker = new Taker(handle);
  const wait = new Wait(taker, 0);
  // In a scope that has ended, it is canceled at once.
  if (!wait.closed) taker.start();
  return wait.thread;
}
