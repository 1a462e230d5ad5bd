import { Lwt } from "../../lwt/index.js";
import { misuse, type Thread } from "../../lwt/internal.js";
import { native, READABLE, WRITABLE, type Result } from "../addon.js";
import { errorNumbers } from "../builtins.js";
import { AGAIN, isErrno, placeOf } from "../errors.js";
import { BUSY, checkDescriptor, Descriptor, FileDescr } from "../sys/descriptor.js";
import {
  checkAddress,
  checkInt,
  DOMAINS,
  encode,
  TYPES,
  type Address,
  type SocketDomain,
  type SocketType,
} from "./address.js";
import { callNow, orThrow, performToward, performWithAddress, sockets } from "./calls.js";

/** The kernel lowers a backlog to its own limit. */
const LARGEST_BACKLOG = 65535;
// The addon knows these by their places.
const SHUTDOWNS = ["SHUTDOWN_RECEIVE", "SHUTDOWN_SEND", "SHUTDOWN_ALL"] as const;

/** What `shutdown` ends. */
export type ShutdownCommand = (typeof SHUTDOWNS)[number];

function adopt(fd: number): FileDescr {
  return new FileDescr(new Descriptor(fd, "nonblocking"));
}

function kindOf(who: string, domain: SocketDomain, type: SocketType, protocol: number): [number, number, number] {
  return [placeOf(who, DOMAINS, domain), placeOf(who, TYPES, type), checkInt(who, "a protocol", protocol)];
}

/** A new socket, which children do not inherit. Throws a `UnixError`. */
export function socket(domain: SocketDomain, type: SocketType, protocol = 0): FileDescr {
  return adopt(orThrow("socket", sockets.socket(...kindOf("Unix.socket", domain, type, protocol))));
}

/** Two sockets that are connected to each other. Throws a `UnixError`. */
export function socketpair(
  domain: SocketDomain = "PF_UNIX",
  type: SocketType = "SOCK_STREAM",
  protocol = 0,
): [FileDescr, FileDescr] {
  const ends = orThrow("socketpair", sockets.socketpair(...kindOf("Unix.socketpair", domain, type, protocol)));
  return [adopt(ends[0]), adopt(ends[1])];
}

/** Gives `fd` an address. Port 0 asks for any free port, which `getsockname` then tells. Fails with a `UnixError`. */
export function bind(fd: FileDescr, address: Address): Thread<void> {
  const target = checkDescriptor("Unix.bind", fd);
  const bytes = encode("Unix.bind", address);
  const attempt = (): number => (typeof bytes === "number" ? bytes : sockets.bind(target.fd, bytes, 0, bytes.length));
  return Lwt.map(() => {}, performToward(target, "bind", address, attempt));
}

/** Lets `fd` queue up to `backlog` connections: by default, as many as the system allows. Throws a `UnixError`. */
export function listen(fd: FileDescr, backlog: number = LARGEST_BACKLOG): void {
  checkInt("Unix.listen", "a backlog", backlog);
  callNow("listen", fd, (number) => sockets.listen(number, backlog));
}

/** The job accepts for the listener, not for one caller, so what it brings is kept if that caller has gone. */
function acceptByJob(listener: Descriptor): Result<[number, Address]> {
  const { unaccepted } = listener;
  listener.unaccepted = undefined;
  if (unaccepted !== undefined) return unaccepted as Result<[number, Address]>;
  if (listener.isBusy(READABLE)) return BUSY;
  if (!native.isReady(listener.fd, READABLE, 0)) return AGAIN;
  return listener.occupy(READABLE, sockets.acceptJob(listener.fd), (result) => {
    // A failure such as EMFILE may have passed by the next accept.
    if (!isErrno(result) || (result !== AGAIN && listener.isAwaited(READABLE))) listener.unaccepted = result;
  });
}

/** Waits for a connection. Fails with a `UnixError`. A canceled accept takes none: it is left for the next. */
export function accept(fd: FileDescr): Thread<[socket: FileDescr, peer: Address]> {
  const listener = checkDescriptor("Unix.accept", fd);
  const call = (): Result<[number, Address]> =>
    listener.blocking ? acceptByJob(listener) : sockets.accept(listener.fd);
  return performWithAddress(listener, READABLE, "accept", call, adopt);
}

/**
 * Connects `fd` to `address`, and waits while a Unix-domain listener's queue is full. Fails with a `UnixError`.
 * Canceling gives up the wait; the kernel goes on trying until `fd` is closed. On macOS, a full Unix-domain listener
 * fails it with `ECONNREFUSED`.
 */
export function connect(fd: FileDescr, address: Address): Thread<void> {
  const target = checkDescriptor("Unix.connect", fd);
  const bytes = encode("Unix.connect", address);
  let hasBegun = false;
  function attempt(): number {
    if (typeof bytes === "number") return bytes;
    if (hasBegun) {
      if (!native.isReady(target.fd, WRITABLE, 0)) return AGAIN;
      // A read may have been told first.
      return -Math.abs(sockets.getsockopt(target.fd, "SO_ERROR")) || target.loss;
    }
    const status = sockets.connect(target.fd, bytes, 0, bytes.length);
    hasBegun = status === -errorNumbers.EINPROGRESS || status === -errorNumbers.EALREADY;
    if (status === 0 || status === -errorNumbers.EINPROGRESS) target.noteError(0);
    return hasBegun ? attempt() : status;
  }
  return Lwt.map(() => {}, performToward(target, "connect", checkAddress("Unix.connect", address), attempt));
}

/** Ends one direction of a connection, or both. After `SHUTDOWN_SEND` the peer reads the end. Throws a `UnixError`. */
export function shutdown(fd: FileDescr, command: ShutdownCommand): void {
  const directions = placeOf("Unix.shutdown", SHUTDOWNS, command) + 1;
  callNow("shutdown", fd, (number) => sockets.shutdown(number, directions));
}

/** The address of `fd`. Throws a `UnixError`. */
export function getsockname(fd: FileDescr): Address {
  return callNow("getsockname", fd, (number) => sockets.socketName(number, false));
}

/** The address that `fd` is connected to. Throws a `UnixError`. */
export function getpeername(fd: FileDescr): Address {
  return callNow("getpeername", fd, (number) => sockets.socketName(number, true));
}

/** The options of a socket, and their types. */
export interface SocketOptions {
  SO_REUSEADDR: boolean;
  SO_REUSEPORT: boolean;
  SO_KEEPALIVE: boolean;
  SO_BROADCAST: boolean;
  /** `undefined` is off. With 0, closing drops unsent bytes and resets the connection. More would block, and is refused. */
  SO_LINGER: number | undefined;
  TCP_NODELAY: boolean;
  IPV6_V6ONLY: boolean;
  SO_SNDBUF: number;
  SO_RCVBUF: number;
  IP_TTL: number;
  /** The pending error number, or 0. Reading clears it, and it cannot be set. */
  SO_ERROR: number;
}

const SWITCHES = [
  "SO_REUSEADDR",
  "SO_REUSEPORT",
  "SO_KEEPALIVE",
  "SO_BROADCAST",
  "TCP_NODELAY",
  "IPV6_V6ONLY",
] as const;
const OPTIONS: (keyof SocketOptions)[] = [...SWITCHES, "SO_LINGER", "SO_SNDBUF", "SO_RCVBUF", "IP_TTL", "SO_ERROR"];

function isSwitch(who: string, option: keyof SocketOptions): boolean {
  return placeOf(who, OPTIONS, option) < SWITCHES.length;
}

/** The value of an option. Throws a `UnixError`. */
export function getsockopt<Name extends keyof SocketOptions>(fd: FileDescr, option: Name): SocketOptions[Name] {
  const convert = isSwitch("Unix.getsockopt", option) ? Boolean : Number;
  const value = callNow("getsockopt", fd, (number) => sockets.getsockopt(number, option));
  // TCP also reports here a trouble that the connection has survived.
  if (option === "SO_ERROR" && value !== 0)
    if (value === errorNumbers.ECONNRESET || isErrno(sockets.socketName(fd.fd, true))) fd.inner.noteError(-value);
  // The addon says only whether lingering is on.
  if (option === "SO_LINGER") return (value === 0 ? undefined : 0) as SocketOptions[Name];
  return convert(value) as SocketOptions[Name];
}

/** Gives `value` as the addon takes it. */
function checkSetting(who: string, option: keyof SocketOptions, value: unknown): number {
  if (option === "SO_LINGER") {
    if (value === 0 || value === undefined) return Number(value === 0);
    throw misuse(who, "SO_LINGER to be 0 or undefined", value, "A longer time would make closing block");
  }
  if (!isSwitch(who, option)) return checkInt(who, `${option} to be`, value as number);
  if (typeof value === "boolean") return Number(value);
  throw misuse(who, `${option} to be true or false`, value);
}

/** Sets an option. Throws a `UnixError`. */
export function setsockopt<Name extends Exclude<keyof SocketOptions, "SO_ERROR">>(
  fd: FileDescr,
  option: Name,
  value: SocketOptions[Name],
): void {
  const setting = checkSetting("Unix.setsockopt", option, value);
  callNow("setsockopt", fd, (number) => sockets.setsockopt(number, option, setting));
}
