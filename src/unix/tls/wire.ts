/*
 * The socket under node:tls, which sees only a stream. The descriptor stays ours, so a connection needs no second one,
 * and we see what node:tls does not tell: whether the input ended in the middle of a record.
 */
import type { Duplex } from "node:stream";
import { Lwt } from "../../lwt/index.js";
import { ignoreFailure, unit, type Thread } from "../../lwt/internal.js";
import { native } from "../addon.js";
import { realSetImmediate } from "../loop/real-time.js";
import { SocketTransport } from "../net/stream.js";
import type { FileDescr } from "../sys/descriptor.js";
import { SslError } from "./errors.js";

/** A record starts with its type, its version, and two bytes for the length of the rest. */
const HEADER = 5;
const FIRST_READ = 2048;
const LARGEST_READ = 64 * 1024;
const LEAST_FREED = 16 * 1024;

/** Follows the bounds of the records in a stream of bytes. */
class Records {
  /** How much of the present header has come. */
  private seen = 0;
  /** The length in the header, and then how much of that is still to come. */
  private rest = 0;

  get isBetween(): boolean {
    return this.seen === 0;
  }

  follow(bytes: Uint8Array): void {
    for (let index = 0; index < bytes.length;) {
      if (this.seen < HEADER) {
        this.rest = ((this.rest << 8) | bytes[index++]!) & 0xffff;
        this.seen++;
      } else {
        const count = Math.min(this.rest, bytes.length - index);
        this.rest -= count;
        index += count;
      }
      if (this.seen === HEADER && this.rest === 0) this.seen = 0;
    }
  }
}

/** The stream itself never fails, or node:tls would drop what has arrived: ask the two failures what happened. */
export class Wire {
  readonly stream: Duplex;
  readonly socket: SocketTransport;
  /** Why the stream has ended, if the input did not end well. */
  readFailure: Error | undefined = undefined;
  writeFailure: Error | undefined = undefined;
  /** Bytes that the kernel has taken. */
  sent = 0;
  private readonly records = new Records();
  private buffer = Buffer.allocUnsafeSlow(FIRST_READ);
  private isWanted = false;
  /** Whether a read is due or under way, or the input is over. */
  private isBusy = false;
  private reading: Thread<unknown> = unit;

  constructor(fd: FileDescr) {
    const socket = (this.socket = new SocketTransport(fd, true));
    this.stream = new (process.getBuiltinModule("node:stream").Duplex)({
      // Until the handshake is over, or a peer that left during it would be waited for.
      allowHalfOpen: false,
      autoDestroy: false,
      read() {},
      write: (chunk: Buffer, _encoding, done) => this.send(chunk, done),
      writev: (parts, done) => this.send(Buffer.concat(parts.map(({ chunk }) => chunk as Buffer)), done),
      final: (done) => Lwt.onSuccess(socket.end(), () => done()),
      destroy(_error, done): void {
        ignoreFailure(socket.destroy());
        done(null);
      },
    });
  }

  /** The socket is read only while someone waits for it, since a read keeps the process alive. */
  want(isWanted: boolean): void {
    this.isWanted = isWanted;
    if (isWanted) this.readSoon();
    else Lwt.cancel(this.reading);
  }

  /** By the next turn node:tls has passed on all that it has, so nothing is read past the peer's goodbye. */
  private readSoon(): void {
    if (this.isBusy || !this.isWanted) return;
    this.isBusy = true;
    realSetImmediate(() => {
      if (!this.isWanted) return void (this.isBusy = false);
      const reading = (this.reading = this.socket.receive(this.buffer, 0, this.buffer.length));
      Lwt.onAny(reading, this.afterBytes, this.afterFailure);
    });
  }

  private readonly afterBytes = (count: number): void => {
    if (count === 0) {
      const isCut = !this.records.isBetween;
      return this.finish(isCut ? new SslError("ECONNRESET", "the connection was cut inside a record") : undefined);
    }
    const bytes = this.buffer.subarray(0, count);
    if (count === this.buffer.length && count < LARGEST_READ) this.buffer = Buffer.allocUnsafeSlow(2 * count);
    this.records.follow(bytes);
    this.isBusy = false;
    this.stream.push(bytes);
    // node:tls copies what it takes at once. Bytes that wait in the stream keep their buffer.
    if (this.stream.readableLength > 0) this.buffer = Buffer.allocUnsafeSlow(this.buffer.length);
    this.readSoon();
  };

  private readonly afterFailure = (error: unknown): void => {
    if (!(error instanceof Lwt.Canceled)) return this.finish(error as Error);
    this.isBusy = false;
    this.readSoon();
  };

  private finish(failure: Error | undefined): void {
    if (this.stream.destroyed) return;
    this.readFailure = failure;
    this.stream.push(null);
  }

  private send(bytes: Buffer, done: () => void): void {
    const from = (offset: number): Thread<void> =>
      Lwt.bind(this.socket.send(bytes, offset, bytes.length - offset), (count) => {
        this.sent += count;
        if (offset + count < bytes.length) return from(offset + count);
        // node:tls gives us copies. Freed now, and not by the collector, the next one reuses memory that is in the cache,
        // which saves a tenth of the cost of sending.
        if (bytes.length >= LEAST_FREED && bytes.length === bytes.buffer.byteLength) native.freeBuffer(bytes.buffer);
        return unit;
      });
    Lwt.onAny(
      this.writeFailure ? unit : from(0),
      () => done(),
      (error) => {
        this.writeFailure = error as Error;
        done();
      },
    );
  }
}
