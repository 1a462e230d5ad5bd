import type { TLSSocket } from "node:tls";
import { Lwt } from "../../lwt/index.js";
import { afterCancel, reject, resolve, sleeping, unit, type Thread } from "../../lwt/internal.js";
import { BAD_DESCRIPTOR, UnixError } from "../errors.js";
import type { Transport } from "../net/connection.js";
import { translate } from "./errors.js";
import type { Wire } from "./wire.js";

/** node:tls encrypts all of a write at once, and keeps that until it has gone. */
const LARGEST_WRITE = 1 << 20;

export class TlsTransport implements Transport {
  /** Each write through node:tls costs a turn of the loop and a new buffer, so it pays to gather more for one. */
  readonly capacity = 128 * 1024;
  private readonly socket: TLSSocket;
  private readonly wire: Wire;
  private readonly closed: Thread<void> = sleeping(undefined);
  private failure: Error | undefined = undefined;
  /** Taken from the stream, but not yet by a reader. It stays short, since the wire is read only for a reader who waits. */
  private readonly unread: Buffer[] = [];
  private hasReceived = false;
  private reading: Thread<void> | undefined = undefined;
  /** What `wire.sent` will at least be when the last write has gone. */
  private due = 0;

  constructor(socket: TLSSocket, wire: Wire) {
    this.socket = socket;
    this.wire = wire;
    const wake = (): void => {
      const { reading } = this;
      this.reading = undefined;
      wire.want(false);
      if (reading) resolve(reading, undefined);
    };
    // `socket.read` would join the records in a new buffer. The reader wakes once all that came together are here.
    socket.on("data", (record: Buffer) => {
      if (this.unread.push(record) === 1) void Promise.resolve().then(wake);
    });
    socket.on("end", wake);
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
    if (this.unread.length > 0) return Lwt.return(this.take(buffer, offset, length));
    const { readFailure } = this.wire;
    if (this.socket.readableEnded) return readFailure ? Lwt.fail(readFailure) : Lwt.return(0);
    if (this.socket.destroyed) return Lwt.fail(this.refusal("read"));
    this.wire.want(true);
    this.reading = sleeping({
      withdraw: () => {
        this.reading = undefined;
        afterCancel(() => this.wire.want(this.reading !== undefined));
      },
    });
    return Lwt.bind(this.reading, () => this.receive(buffer, offset, length));
  }

  private take(buffer: Uint8Array, offset: number, length: number): number {
    this.hasReceived = true;
    let [count, used] = [0, 0];
    for (const record of this.unread) {
      const copied = record.copy(buffer, offset + count, 0, length - count);
      count += copied;
      if (copied < record.length) this.unread[used] = record.subarray(copied);
      else used++;
      if (count === length) break;
    }
    this.unread.splice(0, used);
    return count;
  }

  send(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    if (this.socket.destroyed) return Lwt.fail(this.refusal("write"));
    const sent = sleeping<number>(undefined);
    const count = Math.min(length, LARGEST_WRITE);
    // What encryption adds must not be counted towards a rest that node:tls has not been given.
    this.due = count < length ? Infinity : this.wire.sent + count;
    this.socket.write(buffer.subarray(offset, offset + count), (error) => {
      if (!error) return this.wire.writeFailure ? reject(sent, this.wire.writeFailure) : resolve(sent, count);
      // The socket has yet to tell why, and a write that was merely cut short does not know.
      this.socket.destroy(error);
      Lwt.onSuccess(this.closed, () => reject(sent, this.refusal("write")));
    });
    return sent;
  }

  hasSent(): boolean {
    return this.wire.sent >= this.due && this.wire.stream.writableLength === 0;
  }

  resetIfStuck(): void {
    this.wire.socket.resetIfStuck();
  }

  prepareReset(): boolean {
    return this.wire.socket.prepareReset();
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
    const hasUnread = this.unread.length > 0 || this.socket.readableLength > 0;
    return !this.hasReceived || hasUnread || this.wire.socket.isPeerSending();
  }

  destroy(): Thread<void> {
    this.socket.destroy();
    return this.closed;
  }

  private refusal(syscall: string): Error {
    return (
      this.failure ?? (this.socket.errored ? translate(this.socket.errored) : new UnixError(BAD_DESCRIPTOR, syscall))
    );
  }
}
