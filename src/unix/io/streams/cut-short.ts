// Ends a Node stream so that its receiver sees a failure. Several kinds take a bare `destroy` for a proper end.
import type { Writable } from "node:stream";
import { sockets } from "../../net/calls.js";
import { isOutgoing, isSocket } from "./kinds.js";

/**
 * Where only the closing of a TCP connection marks the end of `stream`, makes that closing a reset. Node's
 * `resetAndDestroy` would not do: it refuses TLS, and a socket that is waiting to end.
 */
export function resetOnClose(stream: Writable): void {
  const socket = isOutgoing(stream) && !stream.chunkedEncoding ? stream.socket : stream;
  if (!socket || !isSocket(socket)) return;
  const fd = (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
  // The standard descriptors are shared with other processes. On a pipe the call fails, and there is no reset to be had.
  if (fd > 2) sockets.setsockopt(fd, "SO_LINGER", 1);
}

export function cutShort(stream: Writable, error: unknown): void {
  resetOnClose(stream);
  // Without an error, HTTP/2 and `Writable.fromWeb` end well. With one, an HTTP/1 server would blame its client.
  stream.destroy(isSocket(stream) || isOutgoing(stream) ? undefined : (error as Error));
}
