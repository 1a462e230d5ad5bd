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
export type { Address, InetAddress, PathAddress, SocketDomain, SocketType } from "./net/address.js";
export { recv, recvfrom, send, sendto, type MessageFlag } from "./net/messages.js";
export {
  accept,
  bind,
  connect,
  getpeername,
  getsockname,
  getsockopt,
  listen,
  setsockopt,
  shutdown,
  socket,
  socketpair,
  type ShutdownCommand,
  type SocketOptions,
} from "./net/socket.js";
export { waitpid, type ProcessStatus } from "./process/child.js";
export { runJob, stubApi, type Job, type StubApi } from "./stubs/jobs.js";
export { makeNotification, sendNotification, stopNotification, type Notification } from "./stubs/notifications.js";
