import { type Thread } from "../../lwt/internal.js";
import { READABLE, WRITABLE, type Result } from "../addon.js";
import { checkFlagList, checkRange, isErrno, placeOf } from "../errors.js";
import { BUSY, checkDescriptor, type Descriptor, type FileDescr } from "../sys/descriptor.js";
import { takeUnread } from "../sys/transfer.js";
import { checkAddress, encode, type Address } from "./address.js";
import { performToward, performWithAddress, sockets } from "./calls.js";

// The addon knows these by their places.
const FLAGS = ["MSG_PEEK", "MSG_DONTROUTE"] as const;

/** A flag of recv(2) or send(2). `MSG_NOSIGNAL` always applies. */
export type MessageFlag = (typeof FLAGS)[number];

type Message = [buffer: Uint8Array, offset?: number, length?: number, flags?: Iterable<MessageFlag>];

type Checked = [buffer: Uint8Array, offset: number, length: number, flags: number];

const PEEK = 1 << FLAGS.indexOf("MSG_PEEK");

function checkMessage(who: string, [buffer, offset = 0, length, flags = []]: Message): Checked {
  const size = checkRange(who, buffer, offset, length);
  checkFlagList(who, flags, "MSG_PEEK");
  let bits = 0;
  for (const flag of flags) bits |= 1 << placeOf(who, FLAGS, flag);
  return [buffer, offset, size, bits];
}

/** On a shared socket, what the job of a canceled `read` has fetched comes first. Gives `undefined` if there is none. */
function receiveFetched(socket: Descriptor, [buffer, offset, length, flags]: Checked): number | undefined {
  if (socket.sharedSocket !== "bytes") return undefined;
  if (socket.unread !== undefined) return takeUnread(socket, buffer, offset, length, (flags & PEEK) !== 0);
  return socket.isBusy(READABLE) ? BUSY : undefined;
}

/** The sender that the kernel names for the bytes of a stream: a Unix-domain peer, or no one. */
function senderOn(socket: Descriptor): Address {
  const peer = sockets.socketName(socket.fd, true);
  return !isErrno(peer) && "path" in peer ? peer : { path: "" };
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
  return socket.perform(READABLE, "recv", () => receiveFetched(socket, message) ?? sockets.recv(socket.fd, ...message));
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
  function call(): Result<[number, Address]> {
    const count = receiveFetched(socket, message);
    if (count === undefined) return sockets.recvfrom(socket.fd, ...message);
    return count < 0 ? count : [count, senderOn(socket)];
  }
  return performWithAddress(socket, READABLE, "recvfrom", call, Number);
}

/**
 * Sends `length` bytes of `buffer` from `offset`, and gives how many went: a whole datagram, or maybe fewer on a
 * stream. Fails with a `UnixError`, and never raises SIGPIPE. A canceled wait sends nothing. On macOS, a Unix-domain
 * datagram that is larger than the receiver's whole buffer waits until it is canceled.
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
