import { afterCancel } from "../core/cancel.js";
import { misuse } from "../core/errors.js";
import { finish } from "../core/scheduler.js";
import { capture, type Storage } from "../core/storage.js";
import { failed, returned, type Outcome, type Thread } from "../core/thread.js";
import { WaitQueue } from "../core/wait-queue.js";
import { Source, type Link } from "./source.js";

/** @internal A sleeping read. */
export interface Read<R> {
  /** It waits for this many items, or for the end. */
  readonly need: number;
  /** What it does if the stream fails short of `need`. By default it fails too. */
  readonly onFailure?: "ignore" | undefined;
  /** Takes the items and gives the result, or throws. Runs no code of a user's. */
  readonly take: () => R;
  /** While true, the read keeps its turn and waits for something other than items. */
  busy?: boolean;
  /** The context in which the source is pulled for it. */
  storage?: Storage;
}

/** The sleeping reads of a stream. When one is canceled, the next may be served, or the pull given up. */
class Reads extends WaitQueue<unknown, Read<unknown>> {
  private readonly stream: Stream<unknown>;

  constructor(stream: Stream<unknown>) {
    super();
    this.stream = stream;
  }

  override onWithdrawn(): void {
    afterCancel(() => this.stream.source.pump());
  }
}

/** `AsyncIterableIterator<T, undefined>`, which before TypeScript 5.6 takes one argument only. */
interface Items<T> extends AsyncIterator<T, undefined> {
  [Symbol.asyncIterator](): Items<T>;
}

/**
 * A lazy sequence of `T`s that reading consumes. Reads are served in the order they came, and a canceled one takes
 * nothing. A failure comes after the items that preceded it, and is final: every later read fails the same way.
 *
 * Disposing a stream, or leaving a `for await` on it early, *releases* it: it drops its items, and reads, sleeping ones
 * too, find it ended. When its last clone is released, so is its source, and any stream that it was derived from.
 */
export class Stream<out T> implements AsyncIterable<T>, Disposable {
  /** @internal */
  source: Source<unknown>;
  /** @internal The link of the next item. */
  link: Link<unknown>;
  /** @internal How many of the source's items it has passed. */
  position: number;
  /** @internal The clone on which the first read is looking ahead, if it is. */
  draft: Stream<unknown> | undefined = undefined;
  /** @internal */
  readonly reads: WaitQueue<unknown, Read<unknown>> = new Reads(this);

  /** @internal */
  constructor(source: Source<T>, link: Link<unknown> = source.last, position: number = source.count) {
    this.source = source as Source<unknown>;
    this.link = link;
    this.position = position;
    source.holders++;
  }

  /** @internal */
  get available(): number {
    return this.source.count - this.position;
  }

  /** @internal An item must be available. */
  get first(): T {
    return this.link.items[this.position - this.link.start] as T;
  }

  /** @internal An item must be available. */
  shift(): T {
    const { link } = this;
    const index = this.position++ - link.start;
    const item = link.items[index] as T;
    const alone = this.source.holders === 1;
    if (alone) link.items[index] = undefined;
    if (link.next?.start === this.position) {
      this.link = link.next;
      // A dead link in the old generation would get every later link promoted.
      if (alone) link.next = undefined;
    }
    return item;
  }

  /** @internal Takes up to `count` of the available items. */
  take(count: number): T[] {
    const items: T[] = [];
    while (items.length < count && this.available > 0) items.push(this.shift());
    return items;
  }

  /** @internal */
  clone(): Stream<T> {
    return new Stream(this.source as Source<T>, this.link, this.position);
  }

  /** @internal Pulls as far as it can without waiting. True if a new read of `need` items could finish now. */
  ready(need: number): boolean {
    while (this.reads.size === 0) {
      const { source } = this;
      if (this.available >= need || source.ended) return true;
      if (!source.pull()) return this.reads.size === 0 && (this.available >= need || this.source.ended);
      if (source.clients.size > 0) source.pump();
    }
    return false;
  }

  /** @internal Every read is made of this. */
  read<R>(need: number, take: () => R, onFailure?: "ignore"): Thread<R> {
    const read = { need, take, onFailure };
    return this.ready(need) ? this.complete(read) : this.enqueue(read);
  }

  /** @internal */
  enqueue<R>(read: Read<R>): Thread<R> {
    read.storage = this.source.step && capture();
    const thread = this.reads.add(read);
    this.source.clients.add(this);
    return thread as Thread<R>;
  }

  /** @internal */
  get storage(): Storage {
    return this.reads.first?.data.storage;
  }

  /** @internal */
  isHungry(): boolean {
    return !this.source.ended && this.available < (this.reads.first?.data.need ?? 0);
  }

  /** @internal */
  serve(): void {
    const { reads } = this;
    while (reads.first && !reads.first.data.busy && !this.isHungry()) {
      const { thread, data } = reads.shift()!;
      const { state, result: value } = this.complete(data);
      finish(thread, state as Outcome, value);
    }
    if (reads.size === 0) this.source.clients.delete(this);
  }

  /** @internal */
  private complete<R>({ need, take, onFailure }: Read<R>): Thread<R> {
    const { failure } = this.source;
    if (failure && !onFailure && this.available < need) return failed(failure.error);
    try {
      return returned(take());
    } catch (error) {
      return failed(error);
    }
  }

  /** Consumes the stream. Leaving the loop early releases it; loop over a `clone` to go on reading afterwards. */
  [Symbol.asyncIterator](): Items<T> {
    const done = { done: true, value: undefined } as const;
    const iterator: Items<T> = {
      next: () =>
        this.read(1, () => (this.available > 0 ? { done: false as const, value: this.shift() } : done)).then(),
      return: () => {
        release(this);
        return Promise.resolve(done);
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  /** Releases the stream. Doing so again does nothing. */
  [Symbol.dispose](): void {
    release(this);
  }
}

/** For other layers, to which the constructor is hidden. */
export function streamOf<T>(source: Source<T>): Stream<T> {
  return new Stream(source);
}

/** Moves `stream` to a source that is empty and has ended. */
export function release(stream: Stream<unknown>): void {
  const { source, draft } = stream;
  const spent = new Source();
  spent.ended = true;
  spent.count = stream.position;
  spent.clients.add(stream);
  stream.source = spent;
  stream.link = spent.last;
  source.clients.delete(stream);
  if (draft) release(draft);
  if (--source.holders === 0) source.abandon();
  else source.pump();
  spent.pump();
}

export function checkStream<T>(who: string, stream: Stream<T>): Stream<T> {
  if (stream instanceof Stream) return stream;
  throw misuse(who, "a stream", stream);
}
