import { type Thread } from "../../lwt/internal.js";
import { READABLE, WRITABLE } from "../addon.js";
import { checkFlagList, checkRange, placeOf } from "../errors.js";
import { checkDescriptor, type FileDescr } from "../sys/descriptor.js";
import { checkAddress, encode, type Address } from "./address.js";
import { performToward, performWithAddress, sockets } from "./calls.js";

// The addon knows these by their places.
const FLAGS = ["MSG_PEEK", "MSG_DONTROUTE"] as const;

/** A flag of recv(2) or send(2). `MSG_NOSIGNAL` always applies. */
export type MessageFlag = (typeof FLAGS)[number];

type Message = [buffer: Uint8Array, offset?: number, length?: number, flags?: Iterable<MessageFlag>];

function checkMessage(
  who: string,
  [buffer, offset = 0, length, flags = []]: Message,
): [Uint8Array, number, number, number] {
  const size = checkRange(who, buffer, offset, length);
  checkFlagList(who, flags, "MSG_PEEK");
  let bits = 0;
  for (const flag of flags) bits |= 1 << placeOf(who, FLAGS, flag);
  return [buffer, offset, size, bits];
}

/**
 * Receives at most `length` bytes into `buffer` at `offset`, and gives how many. It takes one datagram, and drops the
 * part that does not fit. Fails with a `UnixError`. A canceled wait takes nothing.
 */
export function recv(
  fd: FileDescr,
  buffer: Uint8Array,
  offset?: number,
  length?: number,
  flags?: Iterable<MessageFlag>,
): Thread<number> {
  const socket = checkDescriptor("Unix.recv", fd);
  const message = checkMessage("Unix.recv", [buffer, offset, length, flags]);
  return socket.perform(READABLE, "recv", () => sockets.recv(socket.fd, ...message));
}

/** `recv`, which also gives the address of the sender. */
export function recvfrom(
  fd: FileDescr,
  buffer: Uint8Array,
  offset?: number,
  length?: number,
  flags?: Iterable<MessageFlag>,
): Thread<[count: number, from: Address]> {
  const socket = checkDescriptor("Unix.recvfrom", fd);
  const message = checkMessage("Unix.recvfrom", [buffer, offset, length, flags]);
  return performWithAddress(socket, READABLE, "recvfrom", () => sockets.recvfrom(socket.fd, ...message), Number);
}

/**
 * Sends `length` bytes of `buffer` from `offset`, and gives how many went: a whole datagram, or maybe fewer on a stream.
 * Fails with a `UnixError`, and never raises SIGPIPE. A canceled wait sends nothing.
 */
export function send(
  fd: FileDescr,
  buffer: Uint8Array,
  offset?: number,
  length?: number,
  flags?: Iterable<MessageFlag>,
): Thread<number> {
  const socket = checkDescriptor("Unix.send", fd);
  const message = checkMessage("Unix.send", [buffer, offset, length, flags]);
  return socket.perform(WRITABLE, "send", () => sockets.send(socket.fd, ...message));
}

/** `send`, to `address`. */
export function sendto(
  fd: FileDescr,
  buffer: Uint8Array,
  offset: number,
  length: number,
  flags: Iterable<MessageFlag>,
  address: Address,
): Thread<number> {
  const socket = checkDescriptor("Unix.sendto", fd);
  const message = checkMessage("Unix.sendto", [buffer, offset, length, flags]);
  const to = encode("Unix.sendto", address);
  return performToward(socket, "sendto", checkAddress("Unix.sendto", address), () =>
    typeof to === "number" ? to : sockets.sendto(socket.fd, ...message, to, 0, to.length),
  );
}
