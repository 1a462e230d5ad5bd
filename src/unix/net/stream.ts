// Stream sockets as connections: reaching an address, and carrying bytes.
import { Lwt, type Awaitable } from "../../lwt/index.js";
import { checkFunction, checkOptions, unit, type Thread } from "../../lwt/internal.js";
import { native, READABLE, WRITABLE } from "../addon.js";
import { AGAIN } from "../errors.js";
import type { Room } from "../io/device.js";
import { quietly } from "../sys/closing.js";
import type { Descriptor, FileDescr } from "../sys/descriptor.js";
import { checkAddress, checkSwitch, domainOf, isNumeric, type Address } from "./address.js";
import { sockets } from "./calls.js";
import { Connection, type Channels, type Transport } from "./connection.js";
import { getaddrinfo } from "./lookup.js";
import { race } from "./race.js";
import { connect, setsockopt, socket } from "./socket.js";

/** How to set a connection up. */
export interface ConnectionOptions {
  /** TCP_NODELAY. By default true, since a channel already gathers the writes of a turn. */
  noDelay?: boolean;
  /** SO_KEEPALIVE. By default false. */
  keepAlive?: boolean;
}

export class SocketTransport implements Transport {
  private readonly socket: Descriptor;
  private readonly isServer: boolean;
  /** Nothing has been read since the last write, so no reply shows that the peer has had it. */
  private hasSpokenLast = false;
  /** The last read emptied the kernel's buffer, so the next would most likely be a wasted call. */
  private isDrained = false;

  constructor(fd: FileDescr, isServer: boolean) {
    this.socket = fd.inner;
    this.isServer = isServer;
  }

  receive(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    return this.socket.perform(READABLE, "read", () => this.recv(buffer, offset, length));
  }

  receiveInto(room: Room): Thread<number> {
    return this.socket.perform(READABLE, "read", this.recvInto.bind(this, room));
  }

  private recvInto(room: Room): number {
    if (!this.isDrained) room.makeRoom();
    const count = this.recv(room.buffer, room.end, room.buffer.length - room.end);
    if (count <= 0) room.dropIfEmpty();
    return count;
  }

  private recv(buffer: Uint8Array, offset: number, length: number): number {
    const count = this.isDrained ? AGAIN : sockets.recv(this.socket.fd, buffer, offset, length, 0);
    this.isDrained = count > 0 && count < length;
    if (count > 0) this.hasSpokenLast = false;
    return count;
  }

  send(buffer: Uint8Array, offset: number, length: number): Thread<number> {
    this.hasSpokenLast = true;
    return this.socket.perform(WRITABLE, "write", () => sockets.send(this.socket.fd, buffer, offset, length, 0));
  }

  push(timeout: number): void {
    this.socket.push(timeout);
  }

  end(): Thread<void> {
    // It fails only if the connection has gone, which is an end too.
    if (this.socket.state.kind === "open") sockets.shutdown(this.socket.fd, WRITABLE);
    return unit;
  }

  resetIfStuck(): void {
    if (this.socket.isAwaited(WRITABLE)) this.prepareReset();
  }

  prepareReset(): boolean {
    const { fd, state } = this.socket;
    const isTcp = state.kind === "open" && sockets.getsockopt(fd, "TCP_NODELAY") >= 0;
    return isTcp && sockets.setsockopt(fd, "SO_LINGER", 1) >= 0;
  }

  isPeerSending(): boolean {
    const mayLoseOutput = this.isServer || this.hasSpokenLast;
    return mayLoseOutput && this.socket.state.kind === "open" && native.isReady(this.socket.fd, READABLE, 0);
  }

  destroy(): Thread<void> {
    return this.socket.close();
  }
}

/** Checks `options`, and gives the function that applies them to a socket at `address`. */
export function tuner(who: string, address: Address, options: ConnectionOptions): (fd: FileDescr) => void {
  checkOptions(who, options);
  const noDelay = checkSwitch(who, "noDelay", options.noDelay, true);
  const keepAlive = checkSwitch(who, "keepAlive", options.keepAlive);
  return (fd) => {
    if ("path" in address) return;
    if (noDelay) setsockopt(fd, "TCP_NODELAY", true);
    if (keepAlive) setsockopt(fd, "SO_KEEPALIVE", true);
  };
}

function resolveAddress(address: Address): Thread<Address[]> {
  if ("path" in address || isNumeric(address.host)) return Lwt.return([address]);
  const lookup = getaddrinfo(address.host, address.port, { type: "SOCK_STREAM" });
  return Lwt.map((found) => found.map((info) => info.address), lookup);
}

/** A socket for the first of the addresses of a host on which `prepare` succeeds. If none does, fails as the last. */
export function openSocket(
  address: Address,
  prepare: (fd: FileDescr, address: Address) => Thread<void>,
): Thread<FileDescr> {
  return Lwt.gen(function* () {
    let failure: unknown;
    for (const candidate of yield* resolveAddress(address)) {
      let fd: FileDescr | undefined;
      try {
        fd = socket(domainOf(candidate), "SOCK_STREAM");
        yield* prepare(fd, candidate);
        return fd;
      } catch (error) {
        if (fd) yield* quietly(fd.inner.close());
        if (error instanceof Lwt.Canceled) throw error;
        failure = error;
      }
    }
    throw failure;
  });
}

export function dial(who: string, given: Address, options: ConnectionOptions): Thread<FileDescr> {
  const address = checkAddress(who, given);
  const tune = tuner(who, address, options);
  function reach(fd: FileDescr, candidate: Address): Thread<void> {
    tune(fd);
    return connect(fd, candidate);
  }
  return Lwt.bind(resolveAddress(address), (candidates) => race(candidates, reach));
}

function open(who: string, address: Address, options: ConnectionOptions): Thread<Connection> {
  return Lwt.map((fd) => new Connection(new SocketTransport(fd, false)), dial(who, address, options));
}

/**
 * Connects to `address`. Fails with a `Lib.LookupError`, or the `UnixError` of the last address, which names the
 * others' too. Canceling leaves nothing open, so `Lwt.withTimeout` bounds the wait. Close both channels: closing
 * `output` alone only sends the end.
 *
 * The addresses of a named host are raced as in RFC 8305, so a silent one holds nothing up. IPv6 and IPv4 take turns.
 * The next attempt starts after 250 ms, or as soon as one fails. The first to connect wins, and the others are closed.
 */
export function openConnection(address: Address, options: ConnectionOptions = {}): Thread<Channels> {
  return Lwt.map(({ input, output }) => [input, output], open("Io.openConnection", address, options));
}

/**
 * Connects as `openConnection` does, gives the channels to `f`, and closes them when it has ended. If `f` fails or is
 * canceled, output that the kernel cannot take at once is dropped, so a stuck peer holds nothing up. A TCP connection
 * that drops output is reset. One that had sent everything ends as usual, even in the middle of a reply.
 */
export function withConnection<T>(
  address: Address,
  f: (channels: Channels) => Awaitable<T>,
  options: ConnectionOptions = {},
): Thread<T> {
  checkFunction("Io.withConnection", f);
  return Lwt.bind(open("Io.withConnection", address, options), (connection) => connection.use("Io.withConnection", f));
}
