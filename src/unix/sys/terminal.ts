import { native } from "../addon.js";
import { BAD_DESCRIPTOR, UnixError } from "../errors.js";
import { checkDescriptor, type FileDescr } from "./descriptor.js";

function isOpen(who: string, fd: FileDescr): boolean {
  return checkDescriptor(who, fd).state.kind !== "closed";
}

/** Whether `fd` is a terminal. */
export function isatty(fd: FileDescr): boolean {
  return isOpen("Unix.isatty", fd) && native.isatty(fd.fd);
}

/** The size of the terminal at `fd`; `undefined` if it is none, or does not know its size. */
export function terminalSize(fd: FileDescr): { columns: number; rows: number } | undefined {
  const size = isOpen("terminalSize", fd) ? native.terminalSize(fd.fd) : BAD_DESCRIPTOR;
  return typeof size === "number" || size.includes(0) ? undefined : { columns: size[0], rows: size[1] };
}

/**
 * Puts the terminal at `fd` in raw mode: no echo, no line editing, no signals from keys. Output is still processed, so
 * "\n" starts a line. Throws a `UnixError`. The result restores the former attributes, once unless it is told `again`, and never throws.
 */
export function makeRaw(fd: FileDescr): (again?: boolean) => void {
  const saved = isOpen("makeRaw", fd) ? native.makeRaw(fd.fd) : BAD_DESCRIPTOR;
  if (typeof saved === "number") throw new UnixError(saved, "tcsetattr");
  let restored = false;
  return (again = false) => {
    if ((again || !restored) && isOpen("makeRaw", fd)) native.restoreTerminal(fd.fd, saved, 0, saved.length);
    restored = true;
  };
}
