/*
 * The kernel tells of a lost connection once, to whichever call comes first. After that, reading gives what it gives at
 * a proper end. So a descriptor remembers the error, and gives it in place of that end.
 */
import { native, SEQPACKET, STREAM } from "../addon.js";
import { errorNumbers } from "../builtins.js";

/** Not `EPIPE`: it comes after a proper end too, and leaves a pending error for the reader. */
const LOSSES = new Set(
  (
    [
      "ECONNRESET",
      "ECONNABORTED",
      "ECONNREFUSED",
      "ETIMEDOUT",
      "ENETRESET",
      "ENETDOWN",
      "ENETUNREACH",
      "EHOSTUNREACH",
    ] as const
  ).map((code) => -errorNumbers[code]),
);

/** Whether `-errno`, from a call on `fd`, is the end of its connection. With datagrams it concerns only one of them. */
export function isLoss(fd: number, errno: number): boolean {
  return LOSSES.has(errno) && [STREAM, SEQPACKET].includes(native.socketType(fd));
}

/** Whether 0 from this call means the end of the input. */
export function readsBytes(syscall: string): boolean {
  return syscall === "read" || syscall === "readv" || syscall === "recv" || syscall === "recvfrom";
}
