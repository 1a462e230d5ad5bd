import type { TLSSocket } from "node:tls";
import { Lwt } from "../../lwt/index.js";
import { reject, resolve, sleeping, unit, type Thread } from "../../lwt/internal.js";
import { BAD_DESCRIPTOR, UnixError } from "../errors.js";
import type { Transport } from "../net/connection.js";

/** A handshake, a certificate or a record was refused. Its `cause` is the error of `node:tls`. */
export class SslError extends Error {
  override readonly name = "SslError";
  /** As in Node, such as `"CERT_HAS_EXPIRED"` or `"ERR_TLS_CERT_ALTNAME_INVALID"`. */
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(`${code}: ${message}`, options);
    this.code = code;
  }
}

/** One of Node's errors as ours: a `UnixError` if a system call failed, else an `SslError`. */
export function translate(cause: unknown): Error {
  const { code, errno, syscall, message, reason } = Object(cause) as NodeJS.ErrnoException & { reason?: string };
  if (typeof errno === "number" && syscall) return new UnixError(errno, syscall);
  return new SslError(code ?? "ERR_SSL", reason ?? message ?? String(cause), { cause });
}

export class TlsTransport implements Transport {
  private readonly socket: TLSSocket;
  private readonly closed: Thread<void> = sleeping(undefined);
  private failure: Error | undefined = undefined;
  /** Taken from the stream, but not yet by a reader. */
  private unread: Buffer | null = null;
  private hasReceived = false;
  private reading: Thread<void> | undefined = undefined;

  constructor(socket: TLSSocket) {
    this.socket = socket;
    const wake = (): void => {
      const { reading } = this;
      this.stopReading();
      if (reading) resolve(reading, undefined);
    };
    socket.on("readable", wake).on("end", wake).unref();
    socket.on("error", (error) => {
      this.failure ??= translate(error);
      socket.destroy();
    });
    socket.on("close", () => {
      wake();
      resolve(this.closed, undefined);
    });
  }

  receive(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    const unread = this.unread ?? (this.socket.read() as Buffer | null);
    if (unread) {
      const count = unread.copy(buffer, offset, 0, length);
      this.unread = count < unread.length ? unread.subarray(count) : null;
      this.hasReceived = true;
      return Lwt.return(count);
    }
    if (this.socket.readableEnded) return Lwt.return(0);
    if (this.socket.destroyed) return Lwt.fail(this.refusal("read"));
    // As with our own sockets, only a wait keeps the process alive.
    this.socket.ref();
    this.reading = sleeping({ withdraw: () => this.stopReading() });
    return Lwt.bind(this.reading, () => this.receive(buffer, offset, length));
  }

  send(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    if (this.socket.destroyed) return Lwt.fail(this.refusal("write"));
    const sent = sleeping<number>(undefined);
    this.socket.write(buffer.subarray(offset, offset + length), (error) => {
      if (!error) return resolve(sent, length);
      // The socket has yet to tell why, and a write that was merely cut short does not know.
      this.socket.destroy(error);
      Lwt.onSuccess(this.closed, () => reject(sent, this.refusal("write")));
    });
    return sent;
  }

  end(): Thread<void> {
    // Only an abort leaves a write under way. The end has to follow it, so a stuck peer would hold the abort up.
    const isAborted = this.socket.writableLength > 0;
    const [ended, wakener] = Lwt.wait<void>();
    this.socket.end(() => Lwt.wakeup(wakener, undefined));
    return isAborted ? unit : Lwt.choose([ended, this.closed]);
  }

  /** A server sends session tickets unasked, ahead of any data. */
  isPeerSending(): boolean {
    return !this.hasReceived || this.unread !== null || this.socket.readableLength > 0;
  }

  destroy(): Thread<void> {
    this.socket.destroy();
    return this.closed;
  }

  private stopReading(): void {
    this.reading = undefined;
    this.socket.unref();
  }

  private refusal(syscall: string): Error {
    return (
      this.failure ?? (this.socket.errored ? translate(this.socket.errored) : new UnixError(BAD_DESCRIPTOR, syscall))
    );
  }
}
