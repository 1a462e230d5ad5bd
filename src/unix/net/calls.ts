// The functions of native/socket.c, and the ways in which they are called.
import { Lwt } from "../../lwt/index.js";
import { realTimeline, type Thread } from "../../lwt/internal.js";
import { nativeAs, WRITABLE, type Direction, type Job, type Result } from "../addon.js";
import { AGAIN, BAD_DESCRIPTOR, isErrno, UnixError } from "../errors.js";
import { BUSY, checkDescriptor, LATER, type Attempt, type Descriptor, type FileDescr } from "../sys/descriptor.js";
import { formatAddress, type Address } from "./address.js";

type Bytes = [buffer: Uint8Array, offset: number, length: number];

export const sockets = nativeAs<{
  socket(domain: number, type: number, protocol: number): number;
  socketpair(domain: number, type: number, protocol: number): Result<[number, number]>;
  copySocket(fd: number): number;
  bind(fd: number, ...address: Bytes): number;
  listen(fd: number, backlog: number): number;
  accept(fd: number): Result<[fd: number, peer: Address]>;
  acceptJob(fd: number): Job<[fd: number, peer: Address]>;
  connect(fd: number, ...address: Bytes): number;
  shutdown(fd: number, directions: number): number;
  socketName(fd: number, ofPeer: boolean): Result<Address>;
  recv(fd: number, ...rest: [...Bytes, flags: number]): number;
  recvfrom(fd: number, ...rest: [...Bytes, flags: number]): Result<[count: number, from: Address]>;
  send(fd: number, ...rest: [...Bytes, flags: number]): number;
  sendto(fd: number, ...rest: [...Bytes, flags: number, ...Bytes]): number;
  getsockopt(fd: number, option: string): number;
  setsockopt(fd: number, option: string, value: number): number;
}>();

const LONGEST_RETRY = 50;

export function orThrow<T>(syscall: string, result: Result<T>): T {
  if (isErrno(result)) throw new UnixError(result, syscall);
  return result;
}

/** Makes a call that never waits, for the public function of the same name. */
export function callNow<T>(syscall: string, fd: FileDescr, call: (fd: number) => Result<T>): T {
  const { state } = checkDescriptor(`Unix.${syscall}`, fd);
  if (state.kind === "aborted") throw state.error;
  return orThrow(syscall, state.kind === "open" ? call(fd.fd) : BAD_DESCRIPTOR);
}

/** `perform`, for a call that gives an address with its number. */
export function performWithAddress<T>(
  socket: Descriptor,
  direction: Direction,
  syscall: string,
  call: () => Result<[number, Address]>,
  convert: (result: number) => T,
): Thread<[T, Address]> {
  let address: Address;
  function attempt(): number {
    const result = call();
    if (typeof result === "number") return result;
    address = result[1];
    return result[0];
  }
  return Lwt.map((result) => [convert(result), address], socket.perform(direction, syscall, attempt));
}

/** `perform`, for a call that is aimed at `address`. Its failures name the address. */
export function performToward(socket: Descriptor, syscall: string, address: Address, call: Attempt): Thread<number> {
  let errno = 0;
  let delay = 1;
  function attempt(): number {
    const result = call();
    if (result === LATER || (result === AGAIN && "path" in address)) {
      // Readiness knows nothing of the queue of a peer that we are not connected to, so watching it would spin.
      Lwt.onSuccess(realTimeline.sleep(delay), () => socket.onReady(WRITABLE));
      delay = Math.min(2 * delay, LONGEST_RETRY);
      return BUSY;
    }
    if (result >= 0 || result === AGAIN) return result;
    errno = result;
    socket.noteError(errno);
    return 0;
  }
  return Lwt.map(
    (count) => {
      if (errno < 0) throw new UnixError(errno, syscall, formatAddress(address));
      return count;
    },
    socket.perform(WRITABLE, syscall, attempt),
  );
}
