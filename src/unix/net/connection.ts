import { Lwt, type Awaitable } from "../../lwt/index.js";
import { branch, callGuarded, ensure, realTimeline, unit, type Thread } from "../../lwt/internal.js";
import type { Device, Room } from "../io/device.js";
import { InputChannel } from "../io/input.js";
import { OutputChannel } from "../io/output.js";
import { Writer } from "../io/writer.js";
import { quietly } from "../sys/closing.js";

/**
 * The two channels of a connection. Closing `output` sends the end; the socket is freed when both are closed.
 *
 * A connection that has failed never reads as one that has ended. You get what had arrived whole, and then the error,
 * such as `ECONNRESET`, on every later read.
 *
 * Closing on unread input resets a connection, which can destroy output still on its way. So a client that has read
 * nothing since it last wrote discards such input for up to a second. Only the peer's reply proves that a request has
 * arrived.
 */
export type Channels = [input: InputChannel, output: OutputChannel];

/** What carries a connection: a socket, or TLS over one. It has one transfer at a time in each direction. */
export interface Transport {
  /** As a device's `transfer`. */
  receive(buffer: Uint8Array, offset: number, length: number): Thread<number>;
  send(buffer: Uint8Array, offset: number, length: number): Thread<number>;
  /** As a device's `receive`. A transport that has it is direct in both directions. */
  receiveInto?(room: Room): Thread<number>;
  /** As a device's `capacity`. */
  readonly capacity?: number;
  /** As a device's `push`. */
  push?(timeout: number): void;
  /** As a device's `hasSent`. */
  hasSent?(): boolean;
  /** Makes `destroy` reset the connection, if output is stuck: the peer must not take a part of it for the whole. */
  resetIfStuck(): void;
  /** Makes `destroy` reset the connection, and says whether it will: only TCP has resets. */
  prepareReset(): boolean;
  /** Sends the end. Never fails. */
  end(): Thread<void>;
  /** Whether the peer is likely to be sending still. */
  isPeerSending(): boolean;
  /** Frees the socket, and fails the transfers under way. May be called again. */
  destroy(): Thread<void>;
}

/** How many milliseconds a peer that is still sending gets to finish. */
const LINGER = 1000;
/** Unless it is direct, a connection holds its buffer while it is idle, and a server may have very many that are. */
const FIRST_READ = 1024;

/** The device of one channel. These are classes, since closures would be a tenth of an idle connection's memory. */
class Half {
  protected readonly connection: Connection;

  constructor(connection: Connection) {
    this.connection = connection;
  }

  get isDirect(): boolean {
    return this.connection.transport.receiveInto !== undefined;
  }
}

class Inlet extends Half implements Device {
  private receiving: Thread<number> | undefined = undefined;

  get firstSize(): number | undefined {
    return this.isDirect ? undefined : FIRST_READ;
  }

  transfer(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    return (this.receiving = this.connection.transport.receive(buffer, offset, length));
  }

  receive(room: Room): Thread<number> {
    return (this.receiving = this.connection.transport.receiveInto!(room));
  }

  close(): Thread<void> {
    if (this.receiving) Lwt.cancel(this.receiving);
    return this.connection.release();
  }
}

class Outlet extends Half implements Device {
  /** Output has been dropped, so an end would pass a part off as the whole. */
  isCutShort = false;

  transfer(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    return this.connection.transport.send(buffer, offset, length);
  }

  close(): Thread<void> {
    const { transport } = this.connection;
    const ended = this.isCutShort && transport.prepareReset() ? quietly(transport.destroy()) : transport.end();
    return Lwt.bind(ended, () => this.connection.release());
  }

  get capacity(): number | undefined {
    return this.connection.transport.capacity;
  }

  get push(): Device["push"] {
    const { transport } = this.connection;
    return transport.push?.bind(transport);
  }

  hasSent(): boolean {
    return this.connection.transport.hasSent?.() ?? false;
  }
}

/** `Device.abort` would not do: it is also called after a failed write, when a reply may still be there to read. */
class OutletWriter extends Writer {
  declare readonly device: Outlet;

  override abort(): Thread<void> {
    if (this.isBehind) this.device.isCutShort = true;
    return super.abort();
  }
}

/** Two channels that share a transport. */
export class Connection {
  readonly input: InputChannel;
  readonly output: OutputChannel;
  readonly transport: Transport;
  private openChannels = 2;
  private isDestroyed = false;

  constructor(transport: Transport) {
    this.transport = transport;
    this.input = new InputChannel(new Inlet(this));
    this.output = new OutputChannel(new OutletWriter(new Outlet(this)));
  }

  /** Gives the channels to `f`, and closes them when it has ended: after a failure, without waiting for the peer. */
  use<T>(who: string, f: (channels: Channels) => Awaitable<T>): Thread<T> {
    const used = callGuarded(who, f, [this.input, this.output] satisfies Channels);
    return branch(used, this.afterUse.bind(this), this.afterFailure.bind(this)) as Thread<T>;
  }

  private afterUse(value: unknown): Thread<unknown> {
    return ensure(
      Lwt.map(() => value, this.close()),
      () => this.destroy(),
    );
  }

  private afterFailure(error: unknown): Thread<never> {
    return Lwt.bind(this.destroy(), () => Lwt.fail(error));
  }

  close(): Thread<void> {
    return ensure(this.output.close(), () => this.input.reader.close());
  }

  /** Sends what can go at once, and frees the socket. Never fails. */
  destroy(): Thread<void> {
    this.isDestroyed = true;
    const flushing = this.output.writer.close();
    this.transport.resetIfStuck();
    const closing = [flushing, this.input.reader.close(), this.transport.destroy()];
    return Lwt.noCancel(Lwt.join(closing.map(quietly)));
  }

  /** Says that one of the channels has closed. */
  release(): Thread<void> {
    if (--this.openChannels > 0 || this.isDestroyed) return unit;
    return Lwt.bind(this.transport.isPeerSending() ? this.linger() : unit, () => this.transport.destroy());
  }

  /** Bytes that meet a closed socket reset the connection, and that destroys whatever of ours has yet to arrive. */
  private linger(): Thread<unknown> {
    const waste = Buffer.allocUnsafeSlow(16 * 1024);
    const drain = (): Thread<void> =>
      Lwt.bind(this.transport.receive(waste, 0, waste.length), (count) => (count > 0 ? drain() : unit));
    return quietly(Lwt.pick([drain(), realTimeline.sleep(LINGER)]));
  }
}
