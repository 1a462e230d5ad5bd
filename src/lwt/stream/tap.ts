import { isSleeping } from "../core/create.js";
import type { Thread } from "../core/thread.js";
import { checkStream, type Stream } from "./stream.js";

/** No item yet. */
export const WAIT: unique symbol = Symbol("wait");
/** No item ever again. */
export const DONE: unique symbol = Symbol("done");

export type Polled<T> = T | typeof WAIT | typeof DONE;

/** How a loop reads a stream: ready items cost no thread, and an item that ends a wait is kept until it is polled. */
export class Tap<T> {
  readonly stream: Stream<T>;
  private held: T | typeof WAIT = WAIT;
  private waiting: Thread<void> | undefined = undefined;

  constructor(who: string, stream: Stream<T>) {
    this.stream = checkStream(who, stream);
  }

  /** The next item, which stays the next. Throws the failure of the stream. */
  peek(): Polled<T> {
    const { stream } = this;
    if (this.held !== WAIT || !stream.ready(1)) return this.held;
    if (stream.available > 0) return (this.held = stream.shift());
    if (stream.source.failure) throw stream.source.failure.error;
    return DONE;
  }

  /** `peek`, and moves on. */
  poll(): Polled<T> {
    const item = this.peek();
    this.held = WAIT;
    return item;
  }

  /** After a `WAIT`: a cancelable thread that returns when there is an item, an end or a failure to poll. */
  wait(): Thread<void> {
    const { stream, waiting } = this;
    if (waiting && isSleeping(waiting)) return waiting;
    const hold = (): void => {
      if (this.held === WAIT && stream.available > 0) this.held = stream.shift();
    };
    return (this.waiting = stream.read(this.held === WAIT ? 1 : 0, hold, "ignore"));
  }
}
