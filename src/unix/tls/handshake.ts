// Shaking hands on a socket, which from then on belongs to the connection.
import type { Duplex } from "node:stream";
import type { ConnectionOptions, Server, TlsOptions, TLSSocket } from "node:tls";
import { Lwt } from "../../lwt/index.js";
import { afterCancel, reject, resolve, sleeping, type Thread } from "../../lwt/internal.js";
import { UnixError } from "../errors.js";
import { loadTls, realPause } from "../loop/real-time.js";
import { Deadlock } from "../main/drive.js";
import type { FileDescr } from "../sys/descriptor.js";
import { SslError, translate } from "./errors.js";
import type { Settings } from "./options.js";
import { Wire } from "./wire.js";

type Begin = (plain: Duplex, succeed: (secure: TLSSocket) => void, fail: (error: Error) => void) => void;
type Adopt<T> = (secure: TLSSocket, wire: Wire) => T;

/**
 * Calls `f` if threads get a turn before microtasks do, which means that `Main.runSync` is blocking Node's loop. It would
 * notice by itself only if nothing else were awaited, and a listening server always is.
 */
function ifBlocked(f: () => void): void {
  const turn = realPause();
  void Promise.resolve().then(() => Lwt.cancel(turn));
  Lwt.onSuccess(turn, f);
}

/** `adopt` is called in the turn in which the handshake ends, so that no event of the socket is missed. */
function handshake<T>(fd: FileDescr, adopt: Adopt<T>, begin: Begin): Thread<T> {
  const wire = new Wire(fd);
  const plain = wire.stream;
  // Destroying the plain socket destroys the secure one too.
  const thread = sleeping<T>({ withdraw: () => afterCancel(() => plain.destroy()) });
  function succeed(secure: TLSSocket): void {
    if (!Lwt.isSleeping(thread)) return;
    secure.allowHalfOpen = plain.allowHalfOpen = true;
    wire.want(false);
    resolve(thread, adopt(secure, wire));
  }
  function fail(error: Error): void {
    if (!Lwt.isSleeping(thread)) return;
    plain.destroy();
    // A failed system call looks to node:tls like a peer that has left.
    reject(thread, wire.readFailure instanceof UnixError ? wire.readFailure : error);
  }
  wire.want(true);
  ifBlocked(() => fail(new Deadlock("Ssl: TLS needs Node's own loop, which Main.runSync blocks. Use Main.run")));
  try {
    begin(plain, succeed, fail);
  } catch (error) {
    fail(translate(error));
  }
  return thread;
}

export function greet<T>(fd: FileDescr, { options, context }: Settings<ConnectionOptions>, adopt: Adopt<T>): Thread<T> {
  return handshake(fd, adopt, (socket, succeed, fail) => {
    const secure = loadTls().connect({ ...options, secureContext: context(), socket }, () => succeed(secure));
    secure.on("error", (error) => fail(translate(error)));
  });
}

/**
 * A `tls.Server` takes no `secureContext`: its constructor calls `setSecureContext`, which makes a new one. This one puts
 * the given context where that would go. Should Node move the place, it has no certificate, and every handshake fails.
 */
function defineServer(): typeof Server {
  return class extends loadTls().Server {
    override setSecureContext({ secureContext }: TlsOptions): void {
      Object.assign(this, { _sharedCreds: secureContext });
    }
  };
}

let ContextServer: typeof Server | undefined;

export function answer<T>(fd: FileDescr, { options, context }: Settings<TlsOptions>, adopt: Adopt<T>): Thread<T> {
  return handshake(fd, adopt, (socket, succeed, fail) => {
    ContextServer ??= defineServer();
    // Only a `tls.Server` checks a client's certificate, and it does not say which plain socket an outcome is for.
    const server = new ContextServer({ ...options, secureContext: context() }, (secure) => {
      // node:tls lets in any resumed session, though it began at a server that has this context and checks nobody.
      if (!options.requestCert || !secure.isSessionReused() || secure.getPeerX509Certificate()) return succeed(secure);
      fail(new SslError("ERR_SSL_PEER_DID_NOT_RETURN_A_CERTIFICATE", "the resumed session has no client certificate"));
    });
    server.on("tlsClientError", (error, secure) => {
      const refusal: unknown = secure.authorizationError;
      fail(
        typeof refusal === "string" ? new SslError(refusal, "the client's certificate was refused") : translate(error),
      );
    });
    server.emit("connection", socket);
  });
}
