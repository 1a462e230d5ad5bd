import { reject, resolve } from "./scheduler.js";
import { sleeping, type Claim, type Thread } from "./thread.js";

/** One thread's place in a `WaitQueue`. */
export class Place<T, Data> implements Claim {
  readonly thread: Thread<T> = sleeping(this);
  readonly data: Data;
  queue: WaitQueue<T, Data> | undefined;
  previous: Place<T, Data> | undefined = undefined;
  next: Place<T, Data> | undefined = undefined;

  constructor(queue: WaitQueue<T, Data>, data: Data) {
    this.queue = queue;
    this.data = data;
  }

  withdraw(): void {
    const { queue } = this;
    queue?.remove(this);
    queue?.onWithdrawn();
  }
}

/**
 * Sleeping threads in order of arrival, each with some `Data`. A canceled thread is out of the queue before any
 * callback runs, so whatever is handed to the first is handed to a thread that still wants it.
 */
export class WaitQueue<T, Data = void> {
  first: Place<T, Data> | undefined = undefined;
  size = 0;
  private last: Place<T, Data> | undefined = undefined;

  /** A cancelable thread at the back of the queue. */
  add(data: Data): Thread<T> {
    const place = new Place(this, data);
    place.previous = this.last;
    if (this.last) this.last.next = place;
    else this.first = place;
    this.last = place;
    this.size++;
    return place.thread;
  }

  remove(place: Place<T, Data>): void {
    const { previous, next } = place;
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    place.queue = place.previous = place.next = undefined;
    this.size--;
  }

  /** Called in the middle of a cancellation, as `Claim.withdraw` is. */
  onWithdrawn(): void {}

  /** Takes out the first place. The caller must finish its thread before running any other code. */
  shift(): Place<T, Data> | undefined {
    const { first } = this;
    if (first) this.remove(first);
    return first;
  }
}

/** Wakes those that are waiting now, in order. Threads that join meanwhile stay. */
export function resolveAll<T, Data>(queue: WaitQueue<T, Data>, value: NoInfer<T>): void {
  for (const thread of empty(queue)) resolve(thread, value);
}

export function rejectAll<T, Data>(queue: WaitQueue<T, Data>, error: unknown): void {
  for (const thread of empty(queue)) reject(thread, error);
}

function empty<T, Data>(queue: WaitQueue<T, Data>): Thread<T>[] {
  const threads: Thread<T>[] = [];
  while (queue.first) threads.push(queue.shift()!.thread);
  return threads;
}
