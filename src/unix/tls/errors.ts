import { UnixError } from "../errors.js";

/** A handshake, a certificate or a record was refused. Its `cause` is the error of `node:tls`. */
export class SslError extends Error {
  override readonly name = "SslError";
  /** As in Node, such as `"CERT_HAS_EXPIRED"` or `"ERR_TLS_CERT_ALTNAME_INVALID"`. */
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(`${code}: ${message}`, options);
    this.code = code;
  }
}

/** One of Node's errors as ours: a `UnixError` if a system call failed, else an `SslError`. */
export function translate(cause: unknown): Error {
  if (cause instanceof SslError) return cause;
  const { code, errno, syscall, message, reason } = Object(cause) as NodeJS.ErrnoException & { reason?: string };
  if (typeof errno === "number" && syscall) return new UnixError(errno, syscall);
  return new SslError(code ?? "ERR_SSL", reason ?? message ?? String(cause), { cause });
}
