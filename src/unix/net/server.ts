import { Lwt, type Awaitable } from "../../lwt/index.js";
import {
  cancelAll,
  capture,
  checkCount,
  checkFunction,
  checkOptions,
  ignoreFailure,
  misuse,
  realTimeline,
  report,
  resolve,
  sleeping,
  unit,
  withStorage,
  type Thread,
} from "../../lwt/internal.js";
import { inspect } from "../builtins.js";
import { hasCode, placeOf } from "../errors.js";
import { EndOfFile } from "../io/lines.js";
import { eprintl } from "../io/standard.js";
import { Closing, quietly } from "../sys/closing.js";
import type { FileDescr } from "../sys/descriptor.js";
import { checkAddress, checkInt, checkSwitch, formatAddress } from "./address.js";
import type { Address, InetAddress, PathAddress } from "./address.js";
import { Connection, type Channels } from "./connection.js";
import { accept, bind, getsockname, listen, setsockopt } from "./socket.js";
import { openSocket, SocketTransport, tuner, type ConnectionOptions } from "./stream.js";

/** The kind of address that a server which was given an `A` has, and that its peers have. */
export type AddressLike<A extends Address> = A extends PathAddress ? PathAddress : InetAddress;

/** How to run a server. */
export interface ServerOptions<A extends Address = Address> extends ConnectionOptions {
  /** How many connections may wait to be accepted. By default, as many as the system allows. */
  backlog?: number;
  /**
   * How many connections are served at once, TLS handshakes included. Further clients wait in the backlog. By default
   * there is no limit.
   */
  maxConnections?: number;
  /** SO_REUSEPORT, which lets several processes serve one port. By default false. */
  reusePort?: boolean;
  /**
   * Receives the failure of a connection or its handler, with the peer, and a failure to accept, without. By default they
   * are printed on stderr, except those of a peer that has left: `ECONNRESET`, `EPIPE` and `EndOfFile`.
   */
  onError?: (error: unknown, peer: A | undefined) => void;
}

const FATES = ["keep", "wait", "cancel"] as const;
/** The longest pause, in milliseconds, between two tries to accept. */
const LONGEST_PAUSE = 250;

/** Serves one socket. It shows `track` its connection, once it has one. */
type Session = (fd: FileDescr, peer: Address, track: (connection: Connection) => Connection) => Thread<unknown>;

/** A connection that is being served. */
interface Client {
  thread: Thread<unknown>;
  connection: Connection | undefined;
}

function isRoutine(error: unknown): boolean {
  const code: unknown = error instanceof Error && Reflect.get(error, "code");
  return error instanceof EndOfFile || code === "ECONNRESET" || code === "EPIPE";
}

/** Gives the function that removes the file of a socket just bound at `address`, unless another has taken its place. */
function fileRemover(address: Address): (() => void) | undefined {
  if (!("path" in address) || address.path.startsWith("\0")) return undefined;
  const { lstatSync, unlinkSync } = process.getBuiltinModule("node:fs");
  // The working directory may change.
  const path = process.getBuiltinModule("node:path").resolve(address.path);
  const inode = (): bigint => lstatSync(path, { bigint: true }).ino;
  try {
    const ours = inode();
    return () => {
      if (inode() === ours) unlinkSync(path);
    };
  } catch {
    return undefined; // It is out of reach already.
  }
}

/** The machinery of a `Server`. */
class Listener {
  private readonly fd: FileDescr;
  private readonly session: Session;
  private readonly onError: (error: unknown, peer: Address | undefined) => void;
  private readonly removeFile: (() => void) | undefined;
  private readonly clients = new Set<Client>();
  private readonly closing = new Closing();
  private isCanceled = false;
  private readonly capacity: number;
  private pause: Thread<void> = unit;
  /** Returns when a client leaves. */
  private vacancy: Thread<void> = unit;

  constructor(fd: FileDescr, address: Address, session: Session, onError: Listener["onError"], capacity: number) {
    this.capacity = capacity;
    this.fd = fd;
    this.session = session;
    this.onError = onError;
    this.removeFile = fileRemover(address);
  }

  *run(): Lwt.Steps<void> {
    let delay = 0;
    while (!this.closing.hasBegun) {
      if (this.clients.size >= this.capacity) {
        yield* (this.vacancy = sleeping(undefined));
        continue;
      }
      try {
        const client = yield* accept(this.fd);
        // A context of its own, or a handler's `enterWith` would pass to every later connection.
        withStorage(capture(), () => this.admit(...client));
        delay = 0;
      } catch (error) {
        if (!this.closing.hasBegun && delay === 0) this.complain(error, undefined);
        if (this.closing.hasBegun) return;
        // Descriptors or memory have run out. The connection stays queued, so trying again at once would spin.
        delay = Math.min(2 * delay + 5, LONGEST_PAUSE);
        yield* quietly((this.pause = realTimeline.sleep(delay)));
      }
    }
  }

  shutdown(fate: (typeof FATES)[number]): Thread<void> {
    const closed = this.closing.run(() => {
      try {
        this.removeFile?.();
      } catch {
        // Someone else has removed it.
      }
      Lwt.cancel(this.pause);
      resolve(this.vacancy, undefined);
      return this.fd.inner.close();
    });
    if (fate === "keep") return closed;
    const threads = Array.from(this.clients, ({ thread }) => thread);
    if (fate === "cancel") {
      this.isCanceled = true;
      cancelAll(threads);
      // An async handler cannot be canceled, but its reads and writes can be failed.
      for (const { connection } of this.clients) if (connection) ignoreFailure(connection.destroy());
    }
    return Lwt.join([closed, ...threads.map((thread) => Lwt.protected(quietly(thread)))]);
  }

  private admit(fd: FileDescr, peer: Address): void {
    const client: Client = { thread: unit, connection: undefined };
    this.clients.add(client);
    client.thread = Lwt.tryBind(
      () => this.session(fd, peer, (connection) => (client.connection = connection)),
      () => Lwt.return(this.dismiss(client)),
      (error) => {
        const closed = quietly(fd.inner.close());
        this.dismiss(client);
        const isOurDoing = error instanceof Lwt.Canceled || (this.isCanceled && hasCode(error, "EBADF"));
        if (!isOurDoing) this.complain(error, peer);
        return closed;
      },
    );
  }

  private dismiss(client: Client): void {
    this.clients.delete(client);
    resolve(this.vacancy, undefined);
  }

  private complain(error: unknown, peer: Address | undefined): void {
    try {
      this.onError(error, peer);
    } catch (thrown) {
      report(thrown);
    }
  }
}

/** A listening socket and its connections. Disposing it is `shutdownServer` with `{ connections: "cancel" }`. */
export class Server<A extends Address = Address> implements AsyncDisposable {
  declare protected readonly nominal: never;
  /** Where it listens: with a numeric host, and the port that was chosen for port 0. */
  readonly address: A;
  /** @internal */
  readonly listener: Listener;

  /** @internal */
  constructor(address: A, listener: Listener) {
    this.address = address;
    this.listener = listener;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.listener.shutdown("cancel").then();
  }
}

export function serve<A extends Address>(
  who: string,
  given: Address,
  options: ServerOptions<A>,
  session: Session,
): Thread<Server<A>> {
  const address = checkAddress(who, given);
  const tune = tuner(who, address, options);
  const reusePort = checkSwitch(who, "reusePort", options.reusePort);
  const { backlog, maxConnections = Infinity, onError = print } = options;
  if (backlog !== undefined) checkInt(who, "a backlog", backlog);
  checkCount(who, "maxConnections", maxConnections, 1);
  checkFunction(who, onError);

  function print(error: unknown, peer: Address | undefined): void {
    const what = peer ? `the connection from ${JSON.stringify(formatAddress(peer))} failed` : "accepting failed";
    if (!isRoutine(error)) ignoreFailure(eprintl(`${who}: ${what}: ${inspect(error)}`));
  }
  function prepare(fd: FileDescr, candidate: Address): Thread<void> {
    // Accepted sockets inherit these options.
    tune(fd);
    setsockopt(fd, "SO_REUSEADDR", true);
    if (reusePort) setsockopt(fd, "SO_REUSEPORT", true);
    return Lwt.map(() => listen(fd, backlog), bind(fd, candidate));
  }
  return Lwt.map(
    (fd) => {
      const bound = getsockname(fd);
      const listener = new Listener(fd, bound, session, onError as ServerOptions["onError"] & {}, maxConnections);
      Lwt.async(() => Lwt.gen(() => listener.run()));
      return new Server(bound as A, listener);
    },
    openSocket(address, prepare),
  );
}

/**
 * Listens on `address`, and runs `handler` for each connection, side by side. The channels are closed when it ends, as
 * by `withConnection`. Neither a failing handler nor a lack of descriptors stops the server: see `onError`. A named
 * host is bound at the first of its addresses that will do. Fails with a `UnixError` or a `Lib.LookupError`.
 *
 * To listen on every interface, give the host `"::"` or `"0.0.0.0"`. When descriptors run out, the server reports it
 * and tries again after pauses of up to 250 ms, while clients wait in the backlog. If a handler returns with input
 * unread, the server discards input for up to a second before it closes, since closing at once would reset the
 * connection and could destroy the reply.
 */
export function establishServer<A extends Address>(
  address: A,
  handler: (channels: Channels, peer: AddressLike<A>) => Awaitable<unknown>,
  options: ServerOptions<AddressLike<A>> = {},
): Thread<Server<AddressLike<A>>> {
  const who = "Io.establishServer";
  checkFunction(who, handler);
  return serve(who, address, options, (fd, peer, track) =>
    track(new Connection(new SocketTransport(fd, true))).use(who, (channels) =>
      handler(channels, peer as AddressLike<A>),
    ),
  );
}

/**
 * Stops listening, and removes the file of a Unix-domain server, unless another has taken its place. Open `connections`
 * are by default left to go on (`"keep"`); they can be waited for (`"wait"`), or canceled, closed and waited for
 * (`"cancel"`). It may be called again, such as to cancel after a wait has timed out. Canceling gives up only the wait.
 */
export function shutdownServer(
  server: Server,
  options: { connections?: "keep" | "wait" | "cancel" } = {},
): Thread<void> {
  const who = "Io.shutdownServer";
  if (!(server instanceof Server)) throw misuse(who, "a server, such as Io.establishServer gives", server);
  checkOptions(who, options);
  const { connections = "keep" } = options;
  placeOf(who, FATES, connections);
  return server.listener.shutdown(connections);
}
