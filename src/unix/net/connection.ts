import { Lwt, type Awaitable } from "../../lwt/index.js";
import { callGuarded, ensure, realTimeline, unit, type Thread } from "../../lwt/internal.js";
import { InputChannel } from "../io/input.js";
import { OutputChannel } from "../io/output.js";
import { quietly } from "../sys/closing.js";

/** The two channels of a connection. Closing `output` sends the end; the socket is freed when both are closed. */
export type Channels = [input: InputChannel, output: OutputChannel];

/** What carries a connection: a socket, or TLS over one. It has one transfer at a time in each direction. */
export interface Transport {
  /** As a device's `transfer`. */
  receive(buffer: Uint8Array, offset: number, length: number): Thread<number>;
  send(buffer: Uint8Array, offset: number, length: number): Thread<number>;
  /** As a device's `push`. */
  push?(timeout: number): void;
  /** As a device's `hasSent`. */
  hasSent?(): boolean;
  /** Makes `destroy` reset the connection, if output is stuck: the peer must not take a part of it for the whole. */
  resetIfStuck(): void;
  /** Sends the end. Never fails. */
  end(): Thread<void>;
  /** Whether the peer is likely to be sending still. */
  isPeerSending(): boolean;
  /** Frees the socket, and fails the transfers under way. May be called again. */
  destroy(): Thread<void>;
}

/** How many milliseconds a peer that is still sending gets to finish. */
const LINGER = 1000;
/** A connection holds its buffer while it is idle, and a server may have very many that are. */
const FIRST_READ = 1024;

/** Two channels that share a transport. */
export class Connection {
  readonly input: InputChannel;
  readonly output: OutputChannel;
  private readonly transport: Transport;
  private receiving: Thread<unknown> = unit;
  private openChannels = 2;
  private isDestroyed = false;

  constructor(transport: Transport) {
    this.transport = transport;
    this.input = new InputChannel({
      firstSize: FIRST_READ,
      transfer: (buffer, offset, length) => (this.receiving = transport.receive(buffer, offset, length)),
      close: () => {
        Lwt.cancel(this.receiving);
        return this.release();
      },
    });
    this.output = new OutputChannel({
      transfer: (buffer, offset, length) => transport.send(buffer, offset, length),
      close: () => Lwt.bind(transport.end(), () => this.release()),
      push: transport.push?.bind(transport),
      hasSent: transport.hasSent?.bind(transport),
    });
  }

  /** Gives the channels to `f`, and closes them when it has ended: after a failure, without waiting for the peer. */
  use<T>(who: string, f: (channels: Channels) => Awaitable<T>): Thread<T> {
    const used = callGuarded(who, f, [this.input, this.output] satisfies Channels);
    return ensure(
      Lwt.bind(used, (value) => Lwt.map(() => value, this.close())),
      () => this.destroy(),
    );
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

  private release(): Thread<void> {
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
