import { native } from "../addon.js";

/** `process.stdout` or `process.stderr`. In a worker it has no descriptor. */
export type StandardStream = import("node:stream").Writable & { readonly fd?: number; readonly isTTY?: boolean };

/** Node has no public way to ask whether it has made a standard stream. */
function isMade(fd: number): boolean {
  const { _getActiveHandles: list } = process as { _getActiveHandles?: () => { fd?: number; _isStdio?: boolean }[] };
  return list?.().some((handle) => handle?._isStdio && handle.fd === fd) ?? true;
}

/**
 * Gives `found` Node's stream on `fd`, now or as soon as someone asks for it. Asking makes it, and that makes a pipe
 * non-blocking for every process that shares it, so we never ask first where it could do harm.
 */
export function findStream(fd: 1 | 2, found: (stream: StandardStream) => void): void {
  const name = fd === 1 ? "stdout" : "stderr";
  const property = Object.getOwnPropertyDescriptor(process, name);
  const isHarmless = native.isFile(fd) || !process.getBuiltinModule("node:worker_threads").isMainThread;
  if (!property?.get || !property.configurable || isHarmless || isMade(fd)) return found(process[name]);
  let isFound = false;
  Object.defineProperty(process, name, {
    ...property,
    get(): StandardStream {
      const stream = property.get!.call(process) as StandardStream;
      if (!isFound) found(stream);
      isFound = true;
      return stream;
    },
  });
}
