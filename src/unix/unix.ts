export { sleep, Timeout, timeout, withTimeout } from "../lwt/lwt.js";
export { UnixError } from "./errors.js";
export { onSignal, type SignalHandler, type SignalOptions } from "./loop/signals.js";
export type { FileDescr } from "./sys/descriptor.js";
export { close, open, pipe, readdir, stderr, stdin, stdout, type OpenFlag } from "./sys/files.js";
export {
  abort,
  dup,
  fchmod,
  fchown,
  fdatasync,
  fsync,
  ftruncate,
  lockf,
  lseek,
  ofUnixFileDescr,
  pread,
  pwrite,
  type LockCommand,
  type Whence,
} from "./sys/control.js";
export * from "./sys/paths.js";
export * from "./sys/stats.js";
export { isatty } from "./sys/terminal.js";
export { read, readv, waitRead, waitWrite, write, writev } from "./sys/transfer.js";
export * from "./net/unix-exports.js";
export * from "./process/unix-exports.js";
export * from "./stubs/unix-exports.js";
