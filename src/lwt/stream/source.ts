/*
 * A guide to streams.
 *
 * A `Source` appends items to a linked list, and holds only the end of that list. A `Stream` (stream.ts) is a position
 * in it, and a clone is another position, so an item is garbage once every position has passed it.
 *
 * A read takes nothing while it waits. It says how many items it needs; the source is pulled until they are in the
 * list; only then does it take them and return, in one move. That is why canceling a read is always safe.
 *
 * Pulls go through the scheduler's `call` and wake-ups through its `finish`, so a pipeline of any length takes bounded
 * stack. A pull that need not wait gives `unit`, so it allocates no thread.
 */
import { cancel } from "../core/cancel.js";
import { Canceled } from "../core/errors.js";
import { async, onAny } from "../core/observe.js";
import { call } from "../core/scheduler.js";
import { capture, withStorage, type Storage } from "../core/storage.js";
import { orUnit, unit, type Thread } from "../core/thread.js";
import { markSeen } from "../core/unhandled.js";
import { resolveAll, WaitQueue } from "../core/wait-queue.js";

/** A link of the list. It has a `next` from the moment that its last item is in. */
export interface Link<T> {
  /** How many items came before these. */
  readonly start: number;
  items: (T | undefined)[];
  next: Link<T> | undefined;
}

/**
 * With a link for each item, the collector takes most of a pipeline's time. Clones still get that, since only a lone
 * stream can clear the items that it takes, and the others go with their link.
 */
const ITEMS_PER_LINK = 256;

const NO_ITEMS: never[] = [];

/** A stream with sleeping reads, as its source sees it. */
export interface Client {
  /** Finishes the reads that can finish. */
  serve(): void;
  /** Whether the first read lacks items. */
  isHungry(): boolean;
  /** The context of the first read. */
  readonly storage: Storage;
}

/** Makes some progress: emits, ends, or waits. It is called again for as long as items are wanted. */
export type Step<T> = (source: Source<T>) => Thread<unknown>;

function runStep<T>(source: Source<T>): Thread<unknown> {
  return source.step?.(source) ?? unit;
}

export class Source<T> {
  last: Link<T> = { start: 0, items: [], next: undefined };
  /** How many items have been emitted. */
  count = 0;
  ended = false;
  failure: { readonly error: unknown } | undefined = undefined;
  /** How many streams on this source have not been released. */
  holders = 0;
  /** `undefined` where items are pushed, and after the end. */
  step: Step<T> | undefined;
  readonly clients = new Set<Client>();
  readonly awaitingEnd = new WaitQueue<void>();
  private onRelease: (() => unknown) | undefined;
  /** The pull under way; `unit` while its step is running. */
  private pending: Thread<unknown> | undefined = undefined;
  private pullIs: "needed" | "cancelable" | "canceled" = "needed";

  constructor(step?: Step<T>, onRelease?: () => unknown) {
    this.step = step;
    const storage = onRelease && capture();
    this.onRelease = onRelease && (() => withStorage(storage, () => onRelease()));
  }

  /** Runs no reader: outside a pull, call `pump` next. */
  emit(item: T): void {
    if (this.ended) return;
    const { last } = this;
    last.items[this.count++ - last.start] = item;
    const shared = this.holders > 1;
    if (shared || this.count - last.start === ITEMS_PER_LINK)
      this.last = last.next = { start: this.count, items: shared ? [] : Array<T>(ITEMS_PER_LINK), next: undefined };
  }

  /** `emit`, for a source whose items come far apart. It keeps no room for more. */
  protected emitAlone(item: T): void {
    if (this.ended) return;
    const { last } = this;
    last.items = [item];
    this.last = last.next = { start: ++this.count, items: NO_ITEMS, next: undefined };
  }

  /** Lets a step say that canceling `wait`, its result, would lose nothing. */
  idle(wait: Thread<unknown>): Thread<unknown> {
    this.pullIs = "cancelable";
    return wait;
  }

  /** Stops for good, lets go of what feeds the source, and wakes its readers. Gives `unit`, for a step to return. */
  end(failure?: { readonly error: unknown }): Thread<void> {
    if (this.ended) return unit;
    const { pending, onRelease } = this;
    this.ended = true;
    this.failure = failure;
    // The stream holds it from here on, and each read that meets it fails anew.
    if (failure) markSeen(failure.error);
    this.step = this.onRelease = undefined;
    if (pending && this.pullIs !== "canceled") cancel(pending);
    if (onRelease) async(() => orUnit(onRelease()));
    this.pump();
    resolveAll(this.awaitingEnd, undefined);
    return unit;
  }

  /** Ends it when no stream is left, and drops the last items: a function that feeds the source may outlive them all. */
  abandon(): void {
    this.last = { start: this.count, items: [], next: undefined };
    void this.end();
  }

  /** Runs the step, unless it is under way. True if it ran and did not have to wait. */
  pull(): boolean {
    if (this.pending || !this.step) return false;
    this.pending = unit;
    this.pullIs = "needed";
    const pull = call("Stream", runStep, this);
    if (pull.state === "Sleep") {
      this.follow(pull);
      return false;
    }
    this.pending = undefined;
    if (pull.state === "Fail") void this.end({ error: pull.result });
    return true;
  }

  /** Serves sleeping reads, pulls while some lack items, and gives up a pull that no one wants any more. */
  pump(): void {
    let wanting: Client | undefined;
    do this.serve();
    while ((wanting = this.firstHungry()) && this.step && withStorage(wanting.storage, () => this.pull()));
    if (this.pending && this.pullIs === "cancelable" && !this.firstHungry()) {
      this.pullIs = "canceled";
      cancel(this.pending);
    }
  }

  protected serve(): void {
    for (const client of this.clients) client.serve();
  }

  protected firstHungry(): Client | undefined {
    for (const client of this.clients) if (client.isHungry()) return client;
    return undefined;
  }

  private follow(pull: Thread<unknown>): void {
    const proceed = (): void => {
      this.pending = undefined;
      this.pump();
    };
    this.pending = pull;
    onAny(pull, proceed, (error) => {
      if (this.pullIs !== "canceled" || !(error instanceof Canceled)) void this.end({ error });
      proceed();
    });
    if (this.ended) cancel(pull);
  }
}
