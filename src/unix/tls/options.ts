// Our options, checked and put as node:tls wants them.
import type { ConnectionOptions, SecureContext, TlsOptions } from "node:tls";
import { Lwt } from "../../lwt/index.js";
import { checkDuration, checkFunction, checkOptions, misuse } from "../../lwt/internal.js";
import { placeOf } from "../errors.js";
import { loadTls } from "../loop/real-time.js";
import { checkHost, checkSwitch, isNumeric } from "../net/address.js";
import { contextOf, type Recipe } from "./context.js";

/** Certificates or a key, in PEM: the contents of a file, not its name. */
export type Pem = string | Uint8Array;

/** Who we are. */
export interface Credentials {
  /** Our certificate, followed by any intermediate ones. */
  cert: Pem;
  key: Pem;
  /** For an encrypted key. */
  passphrase?: string;
}

interface CommonOptions {
  /** On a client, the authorities to trust, in place of Node's. On a server, those that sign clients. */
  ca?: Pem | readonly Pem[];
  /** The application protocols that we speak, best first. */
  alpn?: readonly string[];
  /** By default `"TLSv1.2"`. */
  minVersion?: "TLSv1.2" | "TLSv1.3";
}

/** The client's side of a handshake. `cert` and `key` are for a server that asks for them. */
export interface ConnectOptions extends CommonOptions, Partial<Credentials> {
  /** The name or numeric address that the server's certificate must be for. A name is also sent, by SNI. */
  host: string;
  /** With false, any certificate will do, so anyone on the way can pose as the server. By default true. */
  verify?: boolean;
  /**
   * From `tls.createSecureContext`, in place of `ca`, `cert`, `key`, `passphrase` and `minVersion`. It gives what these
   * options lack, such as `pfx`, `ciphers` or `crl`.
   */
  secureContext?: SecureContext;
}

/** The server's side of a handshake. */
export interface AcceptOptions extends CommonOptions, Credentials {
  /**
   * Chooses credentials by the name that the client asks for. `undefined` keeps the default ones. A context that it
   * gives also decides which clients to trust. A server that verifies by a context needs a context from `sni` too.
   */
  sni?: (servername: string) => Credentials | { secureContext: SecureContext } | undefined;
  /** Demands of the client a certificate that `ca` has signed. By default, true if there is a `ca`. */
  verify?: boolean;
  /** How many milliseconds the client may take. By default 30,000. */
  handshakeTimeout?: number;
}

/**
 * The server's side of a handshake, with its credentials and authorities in a context.
 *
 * Clients are checked only with `verify: true`. Then make the context with a `ca`, or any publicly signed certificate
 * gets in, and with a `sessionIdContext`, or clients that try to resume a session fail.
 */
export interface AcceptContextOptions extends Pick<AcceptOptions, "alpn" | "sni" | "handshakeTimeout"> {
  /** From `tls.createSecureContext`, in place of `ca`, `cert`, `key`, `passphrase` and `minVersion`. */
  secureContext: SecureContext;
  /** Demands of the client a certificate that the context trusts: without a `ca`, any public one. By default false. */
  verify?: boolean;
}

/** Options for node:tls. `context` throws an `SslError` if the credentials cannot be used. */
export interface Settings<Options> {
  readonly options: Options;
  readonly context: () => SecureContext;
}

type ContextOptions = Omit<ConnectOptions, "host">;

/** Bytes are copied, since the caller may change them. */
function checkPem(who: string, name: string, pem: Pem | undefined): string | Buffer {
  const own = pem instanceof Uint8Array ? Buffer.from(pem) : pem;
  if ((typeof own === "string" || own instanceof Buffer) && own.includes("-----BEGIN ")) return own;
  // The value may be a secret, so the message does not show it.
  throw new Lwt.InvalidArgument(
    `${who}: expected ${name} to be PEM, as text or bytes: a file's contents, not its name`,
  );
}

function checkRecipe(who: string, options: ContextOptions, isServer: boolean): Recipe {
  const { ca, cert, key, passphrase, minVersion = "TLSv1.2" } = options;
  placeOf(who, ["TLSv1.2", "TLSv1.3"], minVersion);
  const authorities = ca === undefined ? undefined : [ca].flat().map((pem) => checkPem(who, "ca", pem));
  const recipe = { isServer, minVersion, ca: authorities };
  if (!isServer && cert === undefined && key === undefined) return recipe;
  return { ...recipe, cert: checkPem(who, "cert", cert), key: checkPem(who, "key", key), passphrase };
}

/** The caller's own context, or else the recipe for one. */
function checkContext(who: string, options: ContextOptions, isServer: boolean): SecureContext | Recipe {
  const { secureContext } = options;
  if (secureContext === undefined) return checkRecipe(who, options, isServer);
  const tls = loadTls() as unknown as { SecureContext: new () => SecureContext };
  // The value may hold a key, so the message does not show it.
  if (!(secureContext instanceof tls.SecureContext))
    throw new Lwt.InvalidArgument(`${who}: expected secureContext to be a result of tls.createSecureContext`);
  const ignored = (["ca", "cert", "key", "passphrase", "minVersion"] as const).find(
    (name) => options[name] !== undefined,
  );
  if (ignored)
    throw new Lwt.InvalidArgument(
      `${who}: ${ignored} has no effect beside secureContext: give it to tls.createSecureContext`,
    );
  return secureContext;
}

function isRecipe(source: SecureContext | Recipe): source is Recipe {
  return "isServer" in source;
}

/** A server keeps its context, however many others are made while it listens. */
function lazyContext(source: SecureContext | Recipe): () => SecureContext {
  let context: SecureContext | undefined;
  return () => (context ??= isRecipe(source) ? contextOf(source) : source);
}

function checkAlpn(who: string, alpn: readonly string[] | undefined): string[] | undefined {
  const isName = (name: unknown): boolean => typeof name === "string" && name !== "" && Buffer.byteLength(name) < 256;
  if (alpn === undefined || (Array.isArray(alpn) && alpn.every(isName))) return alpn?.length ? [...alpn] : undefined;
  throw misuse(who, 'alpn to be a list of protocols, such as ["h2"]', alpn);
}

export function clientSettings(who: string, given: ConnectOptions): Settings<ConnectionOptions> {
  checkOptions(who, given);
  const { host } = given;
  checkHost(who, host);
  const context = lazyContext(checkContext(who, given, false));
  const options = {
    host,
    servername: isNumeric(host) ? undefined : host.replace(/\.$/, ""),
    rejectUnauthorized: checkSwitch(who, "verify", given.verify, true),
    ALPNProtocols: checkAlpn(who, given.alpn),
  };
  return { options, context };
}

export function serverSettings(who: string, given: AcceptOptions | AcceptContextOptions): Settings<TlsOptions> {
  checkOptions(who, given);
  const { sni, handshakeTimeout = 30_000 } = given;
  const source = checkContext(who, given, true);
  const ca = isRecipe(source) ? source.ca : undefined;
  checkDuration(who, handshakeTimeout);
  const verify = checkSwitch(who, "verify", given.verify, ca !== undefined);
  // Without `ca`, any certificate that a public authority had signed would be let in.
  if (verify && isRecipe(source)) checkPem(who, "ca", ca?.[0]);
  const options: TlsOptions = {
    requestCert: verify,
    rejectUnauthorized: verify,
    ALPNProtocols: checkAlpn(who, given.alpn),
    handshakeTimeout: Math.min(Math.max(handshakeTimeout, 1), 2 ** 31 - 1),
  };

  /** The chosen context also says whom to trust, so credentials get the server's `ca`. */
  function choose(servername: string): SecureContext | undefined {
    const answer = sni?.(servername);
    if (!answer) return undefined;
    const chosen = checkContext(who, answer, true);
    if (!isRecipe(chosen)) return chosen;
    if (verify && !ca) throw new Lwt.InvalidArgument("expected a secureContext, to say which clients to trust");
    return contextOf({ ...chosen, ca });
  }

  if (sni !== undefined) {
    checkFunction(who, sni);
    options.SNICallback = (servername, answer) => {
      let chosen: SecureContext | undefined;
      try {
        chosen = choose(servername);
      } catch (error) {
        return answer(new Error(`${who}: sni failed: ${String(error)}`, { cause: error }));
      }
      answer(null, chosen);
    };
  }
  return { options, context: lazyContext(source) };
}
