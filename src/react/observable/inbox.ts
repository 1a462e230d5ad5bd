import { Lwt, type Thread } from "../../lwt/index.js";
import { Fifo, rejectAll, resolve, resolveAll, WaitQueue } from "../../lwt/internal.js";
import { noteMade } from "../graph/debug.js";
import type { Handle } from "../graph/node.js";
import { afterStep, build } from "../graph/phase.js";
import { ambient, own, Scope } from "../graph/scope.js";
import { COMPLETE, NONE, type End, type Maybe } from "../graph/values.js";
import { observe } from "./foreign.js";

/** An occurrence came while the buffer of `E.toStream` was full. */
export class Overflow extends Error {
  override readonly name = "Overflow";
}

/** What to do with an occurrence that finds the buffer full. */
export type OverflowPolicy = "fail" | "dropOldest" | "dropNewest";

/** Keeps the occurrences of an event, from now on, until they are taken. */
export class Inbox<T> {
  readonly parts: Scope;
  private readonly items = new Fifo<T>();
  private readonly takers = new WaitQueue<Maybe<T>>();
  private end: End | undefined = undefined;

  constructor(who: string, event: Handle<T>, capacity: number, policy: OverflowPolicy) {
    this.parts = noteMade(who, new Scope(ambient.scope));
    const { items, takers } = this;
    const receive = (value: T): void => {
      if (takers.size > 0) return resolve(takers.shift()!.thread, value);
      if (items.size < capacity || policy === "dropOldest") items.push(value);
      else if (policy === "fail")
        this.finish({ failed: true, error: new Overflow(`E.toStream: the reader is more than ${capacity} behind`) });
      if (items.size > capacity) items.shift();
    };
    this.parts.run(() => {
      own({ close: () => afterStep({ run: () => this.finish(COMPLETE) }, undefined) });
      build(() => observe(event, receive, (end) => this.finish(end)));
    });
  }

  /** The oldest occurrence; after the last, the event's error or `NONE`. A canceled wait takes nothing. */
  take(): Thread<Maybe<T>> {
    const { items, end } = this;
    if (items.size > 0) return Lwt.return(items.shift());
    if (!end) return this.takers.add();
    return end.failed ? Lwt.fail(end.error) : Lwt.return(NONE);
  }

  iterator(): AsyncIterator<T, undefined> {
    const done = { done: true, value: undefined } as const;
    return {
      // In a box first, since a promise would wait for an occurrence that is a thread.
      next: () => Lwt.map((item) => (item === NONE ? done : { value: item }), this.take()).then(),
      return: async () => (this.finish(COMPLETE), done),
    };
  }

  private finish(end: End): void {
    if (this.end) return;
    this.end = end;
    this.parts.close("stopped");
    if (end.failed) rejectAll(this.takers, end.error);
    else resolveAll(this.takers, NONE);
  }
}
