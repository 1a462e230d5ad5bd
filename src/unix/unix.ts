export { sleep, Timeout, timeout, withTimeout } from "../lwt/lwt.js";
export { UnixError } from "./errors.js";
export { onSignal, type SignalHandler, type SignalOptions } from "./loop/signals.js";
export type { FileDescr } from "./sys/descriptor.js";
export { close, open, pipe, readdir, stderr, stdin, stdout, type OpenFlag } from "./sys/files.js";
export { read, waitRead, waitWrite, write } from "./sys/transfer.js";
export * from "./net/unix-exports.js";
export * from "./process/unix-exports.js";
export * from "./stubs/unix-exports.js";
