// Reading certificates and keys costs more than a handshake does, so the contexts made of them are kept for a while.
import type { SecureContext } from "node:tls";
import { loadTls } from "../loop/real-time.js";
import { translate } from "./errors.js";

/** All that goes into a context. Nobody else has the buffers, so they do not change. */
export interface Recipe {
  readonly isServer: boolean;
  readonly minVersion: "TLSv1.2" | "TLSv1.3";
  readonly ca?: (string | Buffer)[];
  readonly cert?: string | Buffer;
  readonly key?: string | Buffer;
  readonly passphrase?: string;
}

const MOST_CONTEXTS = 100;
/** A context's memory grows with its PEM. This is about ten bundles of all public authorities. */
const MOST_TEXT = 2 * 1024 * 1024;

/** By `describe`, with the one last used at the end. */
const kept = new Map<string, SecureContext>();
let keptText = 0;
/** Node's own authorities when the kept contexts were made. Newer Nodes let a program replace them. */
let defaultAuthorities: unknown;

/** Equal only for recipes that give the same context: each part comes with its type and its length. */
function describe({ isServer, minVersion, ca, cert, key, passphrase }: Recipe): string {
  const { DEFAULT_CIPHERS, DEFAULT_ECDH_CURVE, DEFAULT_MAX_VERSION } = loadTls();
  const defaults = [DEFAULT_CIPHERS, DEFAULT_ECDH_CURVE, DEFAULT_MAX_VERSION];
  const parts = [...defaults, isServer, minVersion, cert, key, passphrase, ca?.length, ...(ca ?? [])];
  return parts
    .map((part) => {
      const text = Buffer.isBuffer(part) ? part.toString("latin1") : String(part);
      return `${typeof part} ${text.length} ${text}`;
    })
    .join("");
}

function create({ isServer, ...options }: Recipe): SecureContext {
  // Servers that share a context would take each other's tickets, and a resumed session skips the check of the client.
  const secureOptions = process.getBuiltinModule("node:crypto").constants.SSL_OP_NO_TICKET;
  const forServer = isServer ? { honorCipherOrder: true, sessionIdContext: "lwt-ts", secureOptions } : {};
  try {
    return loadTls().createSecureContext({ ...options, ...forServer });
  } catch (error) {
    throw translate(error);
  }
}

function forgetIfAuthoritiesChanged(): void {
  const tls: object & { getCACertificates?: () => unknown } = loadTls();
  const authorities = tls.getCACertificates?.();
  if (authorities === defaultAuthorities) return;
  defaultAuthorities = authorities;
  kept.clear();
  keptText = 0;
}

/** Throws an `SslError` if the credentials cannot be used. */
export function contextOf(recipe: Recipe): SecureContext {
  if (!recipe.isServer && !recipe.ca) forgetIfAuthoritiesChanged();
  const description = describe(recipe);
  const context = kept.get(description) ?? create(recipe);
  if (!kept.delete(description)) keptText += description.length;
  kept.set(description, context);
  for (const oldest of kept.keys()) {
    if (kept.size === 1 || (kept.size <= MOST_CONTEXTS && keptText <= MOST_TEXT)) break;
    kept.delete(oldest);
    keptText -= oldest.length;
  }
  return context;
}
