import { misuse } from "../../lwt/internal.js";
import { nativeAs, type Result } from "../addon.js";

/** An IPv4 or IPv6 address, and a port. `Io` and `Ssl` also take a name as the host. */
export interface InetAddress {
  readonly host: string;
  readonly port: number;
}

/** A Unix-domain address. A socket without a name has the path `""`. On Linux, a leading NUL makes a name abstract. */
export interface PathAddress {
  readonly path: string;
}

/** Where a socket is. Tell the two kinds apart with `"path" in address`. */
export type Address = InetAddress | PathAddress;

// The addon knows these by their places.
export const DOMAINS = ["PF_INET", "PF_INET6", "PF_UNIX"] as const;
export const TYPES = ["SOCK_STREAM", "SOCK_DGRAM", "SOCK_SEQPACKET"] as const;

/** IPv4, IPv6 or Unix-domain. */
export type SocketDomain = (typeof DOMAINS)[number];
/** A stream of bytes, datagrams, or a connection that carries datagrams. */
export type SocketType = (typeof TYPES)[number];

const native = nativeAs<{
  encodeIp(port: number, host: string): Result<Uint8Array>;
  encodePath(path: Uint8Array, offset: number, length: number): Result<Uint8Array>;
}>();

export function checkSwitch(who: string, name: string, value: boolean | undefined, otherwise = false): boolean {
  if (value !== undefined && typeof value !== "boolean") throw misuse(who, `${name} to be true or false`, value);
  return value ?? otherwise;
}

export function checkInt(who: string, what: string, value: number, most = 2 ** 31 - 1): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw misuse(who, `${what} from 0 to ${most}`, value);
}

export function checkHost(who: string, host: string): void {
  if (typeof host !== "string" || host === "" || host.includes("\0"))
    throw misuse(who, 'a host, such as "127.0.0.1"', host);
}

/** Gives a copy, which later changes to `address` do not reach. */
export function checkAddress(who: string, address: Address): Address {
  if (typeof address !== "object" || address === null || "path" in address === "port" in address)
    throw misuse(who, "an address: either { host, port } or { path }", address);
  if ("path" in address) {
    const { path } = address;
    if (typeof path !== "string" || path === "" || path.indexOf("\0") > 0)
      throw misuse(who, "the path of a socket", path);
    return { path };
  }
  checkHost(who, address.host);
  return { host: address.host, port: checkInt(who, "a port", address.port, 65535) };
}

export function isNumeric(host: string): boolean {
  return typeof native.encodeIp(0, host) !== "number";
}

/** The bytes of the sockaddr, or `-errno` for a path that is too long. */
export function encode(who: string, given: Address): Result<Uint8Array> {
  const address = checkAddress(who, given);
  if ("path" in address) {
    const path = Buffer.from(address.path);
    return native.encodePath(path, 0, path.length);
  }
  const bytes = native.encodeIp(address.port, address.host);
  if (typeof bytes !== "number") return bytes;
  throw misuse(who, "a numeric host", address.host, "Look a name up with Lib.getaddrinfo");
}

export function domainOf(address: Address): SocketDomain {
  return "path" in address ? "PF_UNIX" : address.host.includes(":") ? "PF_INET6" : "PF_INET";
}

export function formatAddress(address: Address): string {
  if ("path" in address) return address.path;
  return `${address.host.includes(":") ? `[${address.host}]` : address.host}:${address.port}`;
}
