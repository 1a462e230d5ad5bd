// The device under `Io.ofWritable`: what Node's streams and the web's have in common.
import { Lwt } from "../../../lwt/index.js";
import { harmless, reject, resolve, sleeping, unit, type Thread } from "../../../lwt/internal.js";
import { errorNumbers } from "../../builtins.js";
import { UnixError } from "../../errors.js";
import type { Device } from "../device.js";

/** The ways in which streams say that their reader has left. */
const READER_LEFT = new Set<unknown>([
  "EPIPE",
  "ECONNRESET",
  "ERR_STREAM_DESTROYED",
  "ERR_STREAM_PREMATURE_CLOSE",
  "ERR_HTTP2_INVALID_STREAM",
]);

/** A reader who leaves fails the writes, but has lost nothing that it wanted, so the failure is never reported. */
export function readerLeft(cause?: unknown): UnixError {
  const isReset = (cause as { code?: unknown } | undefined)?.code === "ECONNRESET";
  const error = new UnixError(isReset ? errorNumbers.ECONNRESET : errorNumbers.EPIPE, "write");
  if (cause !== undefined) error.cause = cause;
  harmless.add(error);
  return error;
}

function meansReaderLeft(error: unknown): boolean {
  if (error === undefined || error === null) return true;
  const { code, name } = error as { code?: unknown; name?: unknown };
  return READER_LEFT.has(code) || name === "AbortError";
}

export abstract class Sink implements Device {
  /** The first failure, which fails all that follows. */
  private failure: { readonly error: unknown } | undefined = undefined;
  /** The write or the close under way. A stream that has failed may never answer it. */
  private pending: Thread<void> | undefined = undefined;
  private isClosed = false;

  /** These two succeed or fail, now or later, by the methods below. */
  protected abstract write(chunk: Buffer): void;
  protected abstract end(): void;
  /** Tells the receiver that it will not get the whole. It does not wait. */
  protected abstract destroy(error: unknown): void;

  transfer(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    // The stream may keep a chunk after it has answered.
    const written = this.start(() => this.write(Buffer.from(buffer.subarray(offset, offset + length))));
    return Lwt.map(() => length, written);
  }

  close(): Thread<void> {
    return Lwt.tryBind(
      () => this.start(() => this.end()),
      () => {
        this.isClosed = true;
        return unit;
      },
      (error) => {
        this.abort(error);
        return Lwt.fail(error);
      },
    );
  }

  abort(error: unknown): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.failure ??= { error };
    this.destroy(error);
    this.failAs(error);
  }

  protected succeed(): void {
    const { pending } = this;
    this.pending = undefined;
    if (pending) resolve(pending, undefined);
  }

  /** Fails with an error of the stream's, which may only say that its reader has left. */
  protected fail(error: unknown): void {
    this.failAs(meansReaderLeft(error) ? readerLeft(error) : error);
  }

  protected failAs(error: unknown): void {
    const { pending } = this;
    this.pending = undefined;
    this.failure ??= { error };
    if (pending) reject(pending, this.failure.error);
  }

  private start(operation: () => void): Thread<void> {
    if (this.failure) return Lwt.fail(this.failure.error);
    const thread = (this.pending = sleeping(undefined));
    try {
      operation();
    } catch (error) {
      this.fail(error);
    }
    return thread;
  }
}
