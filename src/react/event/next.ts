import type { Observable } from "rxjs";
import type { Thread } from "../../lwt/index.js";
import { afterCancel, Empty, reject, resolve, sleeping, type Claim } from "../../lwt/internal.js";
import { nodeOf, unowned } from "../graph/event.js";
import type { End, Node } from "../graph/node.js";
import { ambient, type Owned, type Scope } from "../graph/scope.js";
import { cancelAfterStep } from "../graph/task.js";
import { EventObserver } from "../graph/watcher.js";

/** The taker that is waking its thread at this moment. */
let waking: Taker<unknown> | undefined;

/**
 * The observer behind `next`. A thread that asks again as it wakes takes the same observer over, and with it the
 * occurrences that are already queued: so a loop misses nothing, and does not resubscribe to a foreign Observable.
 */
class Taker<T> implements Claim, Owned {
  readonly event: Node<T>;
  private thread: Thread<T> | undefined = undefined;
  private scope: Scope | undefined = undefined;
  private observer: EventObserver<T> | undefined = undefined;

  constructor(event: Node<T>) {
    this.event = event;
  }

  wait(): Thread<T> {
    const thread = (this.thread = sleeping<T>(this));
    this.scope = ambient.scope;
    this.scope?.pin();
    if (!this.observer)
      unowned(() => {
        this.observer = new EventObserver(
          this.event,
          (value) => this.deliver(value),
          (end) => this.fail(end),
        );
      });
    if (this.thread === thread) this.scope?.add(this);
    return thread;
  }

  get isFree(): boolean {
    return !this.thread && this.observer!.active;
  }

  private take(): Thread<T> | undefined {
    const { thread } = this;
    this.thread = undefined;
    this.scope?.remove(this);
    return thread;
  }

  private deliver(value: T): void {
    const thread = this.take();
    const outer = waking;
    waking = this as Taker<unknown>;
    if (thread) resolve(thread, value);
    waking = outer;
    if (!this.thread) this.observer!.close();
  }

  private fail(end: End): void {
    const thread = this.take();
    if (thread) reject(thread, end.failed ? end.error : new Empty("E.next: the event has ended"));
  }

  /** Leaving may run a foreign Observable's teardown, which is users' code. */
  withdraw(): void {
    void this.take();
    afterCancel(() => this.thread ?? this.observer!.close());
  }

  close(): void {
    if (this.thread) cancelAfterStep(this.thread);
  }
}

/**
 * A thread that returns the next occurrence of `event`. It fails with the event's error, or with `Stream.Empty` if the
 * event ends. Canceling it stops the observing.
 *
 * A generator that loops on `next` of one event sees every occurrence; for several, `select` them outside the loop.
 * An `await` loop wakes a microtask late and can miss some: there, use `for await` or `toStream`. Use them also for an
 * Observable that emits while being subscribed, as `of` and a `BehaviorSubject` do: each `next` would give its first value.
 */
export function next<T>(event: Observable<T>): Thread<T> {
  const node = nodeOf("E.next", event);
  return (waking?.event === node && waking.isFree ? (waking as Taker<T>) : new Taker(node)).wait();
}
