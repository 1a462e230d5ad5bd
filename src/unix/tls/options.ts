// Our options, checked and put as node:tls wants them.
import type { ConnectionOptions, SecureContext, SecureContextOptions, TlsOptions } from "node:tls";
import { Lwt } from "../../lwt/index.js";
import { checkDuration, checkFunction, checkOptions, misuse } from "../../lwt/internal.js";
import { placeOf } from "../errors.js";
import { loadTls } from "../loop/real-time.js";
import { checkHost, checkSwitch, isNumeric } from "../net/address.js";
import { translate } from "./errors.js";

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
  /** The authorities to trust, in place of Node's. */
  ca?: Pem | readonly Pem[];
  /** The application protocols that we speak, best first. */
  alpn?: readonly string[];
  /** By default `"TLSv1.2"`. */
  minVersion?: "TLSv1.2" | "TLSv1.3";
}

/** The client's side of a handshake. */
export interface ConnectOptions extends CommonOptions, Partial<Credentials> {
  /** The name or numeric address that the server's certificate must be for. A name is also sent, by SNI. */
  host: string;
  /** With false, any certificate will do, so anyone on the way can pose as the server. By default true. */
  verify?: boolean;
}

/** The server's side of a handshake. */
export interface AcceptOptions extends CommonOptions, Credentials {
  /** Chooses credentials by the name that the client asks for. `undefined` keeps the default ones. */
  sni?: (servername: string) => Credentials | undefined;
  /** Demands of the client a certificate that `ca` has signed. By default, true if there is a `ca`. */
  verify?: boolean;
  /** How many milliseconds the client may take. By default 30,000. */
  handshakeTimeout?: number;
}

function checkPem(who: string, name: string, pem: Pem | undefined): Buffer {
  const bytes = typeof pem === "string" || pem instanceof Uint8Array ? Buffer.from(pem) : undefined;
  if (bytes?.includes("-----BEGIN ")) return bytes;
  // The value may be a secret, so the message does not show it.
  throw new Lwt.InvalidArgument(
    `${who}: expected ${name} to be PEM, as text or bytes: a file's contents, not its name`,
  );
}

function contextOptions(who: string, options: CommonOptions & Partial<Credentials>): SecureContextOptions {
  const { ca, cert, key, passphrase, minVersion = "TLSv1.2" } = options;
  placeOf(who, ["TLSv1.2", "TLSv1.3"], minVersion);
  const result: SecureContextOptions = { minVersion };
  if (ca !== undefined) result.ca = [ca].flat().map((pem) => checkPem(who, "ca", pem));
  if (cert === undefined && key === undefined) return result;
  return { ...result, cert: checkPem(who, "cert", cert), key: checkPem(who, "key", key), passphrase };
}

function checkAlpn(who: string, alpn: readonly string[] | undefined): string[] | undefined {
  const isName = (name: unknown): boolean => typeof name === "string" && name !== "" && Buffer.byteLength(name) < 256;
  if (alpn === undefined || (Array.isArray(alpn) && alpn.every(isName))) return alpn?.length ? [...alpn] : undefined;
  throw misuse(who, 'alpn to be a list of protocols, such as ["h2"]', alpn);
}

/** Throws an `SslError` if the credentials cannot be used. */
export function makeContext(options: SecureContextOptions): SecureContext {
  try {
    return loadTls().createSecureContext(options);
  } catch (error) {
    throw translate(error);
  }
}

export function clientOptions(who: string, options: ConnectOptions): ConnectionOptions {
  checkOptions(who, options);
  const { host } = options;
  checkHost(who, host);
  return {
    ...contextOptions(who, options),
    host,
    servername: isNumeric(host) ? undefined : host.replace(/\.$/, ""),
    rejectUnauthorized: checkSwitch(who, "verify", options.verify, true),
    ALPNProtocols: checkAlpn(who, options.alpn),
  };
}

export function serverOptions(who: string, options: AcceptOptions): TlsOptions {
  checkOptions(who, options);
  const { sni, handshakeTimeout = 30_000 } = options;
  checkPem(who, "cert", options.cert);
  checkDuration(who, handshakeTimeout);
  const verify = checkSwitch(who, "verify", options.verify, options.ca !== undefined);
  // Without `ca`, any certificate that a public authority had signed would be let in.
  if (verify) checkPem(who, "ca", [options.ca].flat()[0]);
  const context = contextOptions(who, options);
  const result: TlsOptions = {
    ...context,
    requestCert: verify,
    rejectUnauthorized: verify,
    ALPNProtocols: checkAlpn(who, options.alpn),
    handshakeTimeout: Math.min(Math.max(handshakeTimeout, 1), 2 ** 31 - 1),
  };
  if (sni === undefined) return result;
  checkFunction(who, sni);
  result.SNICallback = (servername, answer) => {
    let chosen: SecureContext | undefined;
    try {
      const credentials = sni(servername);
      if (credentials) chosen = makeContext({ ...contextOptions(who, credentials), ca: context.ca });
    } catch (error) {
      return answer(new Error(`${who}: sni failed: ${String(error)}`, { cause: error }));
    }
    answer(null, chosen);
  };
  return result;
}
