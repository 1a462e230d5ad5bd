import { Sink } from "./sink.js";

/** Writes to a web stream, which stays locked until it is closed or aborted. */
export class WebSink extends Sink {
  private readonly writer: WritableStreamDefaultWriter<Uint8Array>;

  constructor(writable: WritableStream<Uint8Array>) {
    super();
    this.writer = writable.getWriter();
    this.writer.closed.catch((error: unknown) => this.fail(error));
  }

  protected write(chunk: Buffer): void {
    // A short `Buffer` shares its memory with others, and a web stream may pass on the whole of that.
    const isShared = chunk.length < chunk.buffer.byteLength;
    this.follow(this.writer.write(isShared ? new Uint8Array(chunk) : chunk));
  }

  protected end(): void {
    this.follow(this.writer.close().then(() => this.writer.releaseLock()));
  }

  protected destroy(error: unknown): void {
    // An abort waits for the write under way, which may never end.
    this.writer.abort(error).catch(() => {});
    this.writer.releaseLock();
  }

  private follow(operation: Promise<void>): void {
    operation.then(
      () => this.succeed(),
      (error: unknown) => this.fail(error),
    );
  }
}
