import { closeSync, fstatSync, openSync } from "node:fs";
import { Lwt } from "lwt-ts";
import { Unix } from "lwt-ts/unix";

/**
 * Gives standard input under another descriptor, and puts the controlling terminal in its place, where `Term` reads
 * keys. Without such a terminal nothing moves. Call it before anything else opens a file or uses `Unix.stdin`.
 */
export const swapStdinForTerminal = Lwt.fn(function* (): Lwt.Steps<Unix.FileDescr> {
  try {
    closeSync(openSync("/dev/tty", "r+"));
  } catch {
    return Unix.stdin;
  }
  // `Unix.dup` would have `Unix.stdin` remember that it is a file, and then block in reading the terminal.
  const isFile = fstatSync(0).isFile() || fstatSync(0).isCharacterDevice();
  const moved = isFile ? yield* Unix.open("/dev/stdin") : Unix.dup(Unix.stdin);
  closeSync(0);
  // A new descriptor gets the lowest free number.
  openSync("/dev/tty", "r+");
  return moved;
});
