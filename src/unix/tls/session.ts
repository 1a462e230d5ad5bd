import type { X509Certificate } from "node:crypto";
import type { TLSSocket } from "node:tls";
import { Lwt, type Awaitable } from "../../lwt/index.js";
import { checkFunction, checkOptions, ignoreFailure, type Thread } from "../../lwt/internal.js";
import type { InputChannel } from "../io/input.js";
import type { OutputChannel } from "../io/output.js";
import { lacksDescriptors } from "../io/shortage.js";
import { checkAddress, type Address } from "../net/address.js";
import { Connection } from "../net/connection.js";
import { serve, type AddressLike, type Server, type ServerOptions } from "../net/server.js";
import { dial, type ConnectionOptions } from "../net/stream.js";
import { checkDescriptor, type FileDescr } from "../sys/descriptor.js";
import { dup } from "../sys/control.js";
import { answer, greet } from "./handshake.js";
import {
  clientSettings,
  serverSettings,
  type AcceptContextOptions,
  type AcceptOptions,
  type ConnectOptions,
} from "./options.js";
import { TlsTransport } from "./transport.js";
import type { Wire } from "./wire.js";

/**
 * A connection whose handshake has succeeded. Closing `output` sends the end. Disposing it closes both channels.
 *
 * A connection that is cut inside a record fails with an `SslError` whose `code` is `ECONNRESET`. One that is closed
 * between two records reads as an ordinary end, since many peers leave without TLS's closing message. Closing waits up
 * to a second for the peer's end if nothing has been read yet, or input is unread.
 */
export class Socket implements AsyncDisposable {
  declare protected readonly nominal: never;
  readonly input: InputChannel;
  readonly output: OutputChannel;
  /** The application protocol that was agreed on. */
  readonly alpn: string | undefined;
  /** The name that the client asked for. */
  readonly servername: string | undefined;
  /** The version of TLS, such as `"TLSv1.3"`. */
  readonly version: string;
  readonly peerCertificate: X509Certificate | undefined;
  /** @internal */
  readonly connection: Connection;

  /** @internal */
  constructor(secure: TLSSocket, wire: Wire) {
    this.connection = new Connection(new TlsTransport(secure, wire));
    this.input = this.connection.input;
    this.output = this.connection.output;
    this.alpn = secure.alpnProtocol || undefined;
    this.servername = (secure as { servername?: string | false }).servername || undefined;
    this.version = secure.getProtocol() ?? "unknown";
    this.peerCertificate = secure.getPeerX509Certificate();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.connection.close().then();
  }
}

function adopt(secure: TLSSocket, wire: Wire): Socket {
  return new Socket(secure, wire);
}

/** Gives `use` the socket of `fd` under a new number, and closes `fd`. With no number to spare, `fd` itself has to do. */
function takeOver(fd: FileDescr, use: (fd: FileDescr) => Thread<Socket>): Thread<Socket> {
  let copy: FileDescr;
  try {
    copy = dup(fd);
  } catch (error) {
    if (lacksDescriptors(error)) return use(fd);
    ignoreFailure(fd.inner.close());
    return Lwt.fail(error);
  }
  ignoreFailure(fd.inner.close());
  return use(copy);
}

/**
 * Shakes hands, as the client, on a connected stream socket, and checks that the server's certificate is trusted and is
 * for `host`. It takes `fd` over, which counts as closed from now on. Fails with an `SslError` or a `UnixError`; then,
 * or if canceled, it leaves nothing open.
 */
export function connect(fd: FileDescr, options: ConnectOptions): Thread<Socket> {
  checkDescriptor("Ssl.connect", fd);
  const settings = clientSettings("Ssl.connect", options);
  return takeOver(fd, (own) => greet(own, settings, adopt));
}

/** `connect`, as the server. */
export function accept(fd: FileDescr, options: AcceptOptions | AcceptContextOptions): Thread<Socket> {
  checkDescriptor("Ssl.accept", fd);
  const settings = serverSettings("Ssl.accept", options);
  return takeOver(fd, (own) => answer(own, settings, adopt));
}

function open(who: string, given: Address, options: Partial<ConnectOptions> & ConnectionOptions): Thread<Socket> {
  const address = checkAddress(who, given);
  checkOptions(who, options);
  const settings = clientSettings(who, { ...options, host: options.host ?? ("host" in address ? address.host : "") });
  return Lwt.bind(dial(who, address, options), (fd) => greet(fd, settings, adopt));
}

/** Connects as `Io.openConnection` does, then shakes hands as `connect` does. `host` is by default that of `address`. */
export function openConnection(
  address: Address,
  options: Partial<ConnectOptions> & ConnectionOptions = {},
): Thread<Socket> {
  return open("Ssl.openConnection", address, options);
}

/** Connects as `openConnection` does, gives the socket to `f`, and closes it as `Io.withConnection` does. */
export function withConnection<T>(
  address: Address,
  f: (socket: Socket) => Awaitable<T>,
  options: Partial<ConnectOptions> & ConnectionOptions = {},
): Thread<T> {
  const who = "Ssl.withConnection";
  checkFunction(who, f);
  return Lwt.bind(open(who, address, options), (socket) => socket.connection.use(who, () => f(socket)));
}

/**
 * `Io.establishServer`, with a handshake before each handler. A handshake that fails goes to `onError`. Credentials that
 * cannot be used fail the result with an `SslError`. Stop the server with `Io.shutdownServer`.
 */
export function establishServer<A extends Address>(
  address: A,
  handler: (socket: Socket, peer: AddressLike<A>) => Awaitable<unknown>,
  options: (AcceptOptions | AcceptContextOptions) & ServerOptions<AddressLike<A>>,
): Thread<Server<AddressLike<A>>> {
  const who = "Ssl.establishServer";
  checkFunction(who, handler);
  const settings = serverSettings(who, options);
  try {
    settings.context();
  } catch (error) {
    return Lwt.fail(error);
  }
  return serve(who, address, options, (fd, peer, track) =>
    Lwt.bind(answer(fd, settings, adopt), (socket) =>
      track(socket.connection).use(who, () => handler(socket, peer as AddressLike<A>)),
    ),
  );
}
