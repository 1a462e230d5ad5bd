/*
 * Our one hook in Node's standard streams. It lies below `write`, which belongs to the program: loggers look at whether
 * that was replaced, and spies replace it. Every way of writing ends in `_write` or `_writev`, but a stream that is busy or
 * corked queues the write first, so we read that queue too.
 */
import type { StandardStream } from "./find-stream.js";
import type { Data } from "./writer.js";

type Done = (error?: Error | null) => void;

interface Chunk {
  readonly chunk: Data;
  readonly encoding: BufferEncoding;
}

/** How many writes at the head of the queue `takeQueued` has given. Copies of the library share it, or each would send them. */
const TAKEN: unique symbol = Symbol.for("lwt-ts.taken");

/** All that we use of a stream's insides. */
interface State {
  readonly writing: boolean;
  readonly buffered: readonly Chunk[];
  readonly bufferedIndex: number;
  highWaterMark: number;
  [TAKEN]: number;
}

/** Some writes that the stream is about to make. It waits for a call of `pass` or `done`. */
export interface Batch {
  /** Without those that `takeQueued` has given. */
  readonly fresh: readonly Data[];
  readonly size: number;
  /** Lets the stream make them all. */
  readonly pass: () => void;
  /** Tells the stream that they have been made. */
  readonly done: () => void;
}

export interface Listener {
  onBatch(batch: Batch): void;
  /** A write is returning, and may have joined the queue. */
  onWritten(): void;
  /** The stream will shut its descriptor at the call of `proceed`. */
  onEnd(proceed: () => void): void;
}

function toData({ chunk, encoding }: Chunk): Data {
  return typeof chunk === "string" && encoding !== "utf8" ? Buffer.from(chunk, encoding) : chunk;
}

export class Tap {
  readonly stream: StandardStream;
  private readonly state: State;
  private readonly listener: Listener;
  /** Whether the last batch has been kept from the stream. */
  private isKept = false;
  private isTelling = false;
  private isPassing = false;

  /** Gives nothing for a stand-in that is no `Writable`. */
  static on(stream: StandardStream, listener: Listener): Tap | undefined {
    const { _writableState: state } = stream as { _writableState?: State };
    return state?.buffered && new Tap(stream, state, listener);
  }

  private constructor(stream: StandardStream, state: State, listener: Listener) {
    this.stream = stream;
    this.state = state;
    state[TAKEN] ??= 0;
    this.listener = listener;
    // oxlint-disable-next-line unbound-method
    const { _write: write, _writev: writev, _final: final } = stream;
    stream._write = (chunk: Data, encoding, done) =>
      this.receive([{ chunk, encoding }], done, () => write.call(stream, chunk, encoding, done));
    if (writev) stream._writev = (chunks, done) => this.receive(chunks, done, () => writev.call(stream, chunks, done));
    if (final) stream._final = (done) => listener.onEnd(() => final.call(stream, done));
    // Node calls nothing for a write that it queues, but ends each by comparing with this.
    let { highWaterMark } = state;
    Object.defineProperty(state, "highWaterMark", {
      get: () => (listener.onWritten(), highWaterMark),
      set: (value: number) => {
        highWaterMark = value;
      },
    });
  }

  /** Whether the stream has bytes of its own on their way to the descriptor. */
  get isSending(): boolean {
    return !this.isKept && this.state.writing;
  }

  /** Whether the stream waits for the `done` of a batch. */
  get isWaiting(): boolean {
    return this.isKept && this.state.writing;
  }

  /** Gives `take` each write in the stream's queue, once. */
  takeQueued(take: (data: Data) => void): void {
    if (this.isTelling || this.isPassing || this.stream.writableLength === 0) return;
    const { buffered, bufferedIndex } = this.state;
    this.tell(() => {
      while (bufferedIndex + this.state[TAKEN] < buffered.length)
        take(toData(buffered[bufferedIndex + this.state[TAKEN]++]!));
    });
  }

  private receive(chunks: readonly Chunk[], done: Done, write: () => void): void {
    // In a worker, `_write` calls `_writev`.
    if (this.isPassing) return write();
    // A stream that fails drops its queue.
    const known =
      this.state.buffered.length === 0 ? (this.state[TAKEN] = 0) : Math.min(this.state[TAKEN], chunks.length);
    this.state[TAKEN] -= known;
    this.isKept = true;
    const pass = (): void => {
      this.isKept = false;
      this.isPassing = true;
      try {
        write();
      } finally {
        this.isPassing = false;
      }
    };
    this.tell(() => this.listener.onBatch({ fresh: chunks.slice(known).map(toData), size: chunks.length, pass, done }));
  }

  private tell(action: () => void): void {
    const { isTelling } = this;
    this.isTelling = true;
    try {
      action();
    } finally {
      this.isTelling = isTelling;
    }
  }
}
