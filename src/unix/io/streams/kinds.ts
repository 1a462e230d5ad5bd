// Tells apart those of Node's streams that stand for a connection. It goes by shape, so as to load none of their modules.
import type { IncomingMessage, OutgoingMessage } from "node:http";
import type { Http2Stream } from "node:http2";
import type { Socket } from "node:net";

export const nodeStreams = (): typeof import("node:stream") => process.getBuiltinModule("node:stream");

/** A TCP, TLS or Unix-domain socket, or a pipe to a child. */
export function isSocket(stream: object): stream is Socket {
  return "resetAndDestroy" in stream;
}

/** An HTTP/1 request on a server, or a response on a client. */
export function isIncoming(stream: object): stream is IncomingMessage {
  return "httpVersionMajor" in stream && stream.httpVersionMajor !== 2;
}

/** An HTTP/1 response on a server, or a request on a client. */
export function isOutgoing(stream: object): stream is OutgoingMessage {
  return "chunkedEncoding" in stream;
}

/** The HTTP/2 stream that `stream` is, or that lies under it if it is a server's request or response. */
export function http2Of(stream: object): Http2Stream | undefined {
  const inner = (stream as { stream?: unknown }).stream ?? stream;
  return typeof inner === "object" && "rstCode" in inner ? (inner as Http2Stream) : undefined;
}

/** Whether `stream` is a request or a response on an HTTP server, of either version. */
export function isOnServer(stream: object): boolean {
  if (isIncoming(stream)) return typeof stream.method === "string";
  return isOutgoing(stream) ? "writeHead" in stream : "respond" in (http2Of(stream) ?? {});
}
