// The chunks of one of Node's streams. Its own iterator cannot be stopped under a pending read, and trusts every end.
import type { IncomingMessage } from "node:http";
import type { Duplex, Readable } from "node:stream";
import { realSetTimeout } from "../../loop/real-time.js";
import { cutShort } from "./cut-short.js";
import { http2Of, isIncoming, isOnServer, isSocket, nodeStreams } from "./kinds.js";
import { written } from "./node-sink.js";

export interface Chunks {
  next(): Promise<{ done: boolean; value?: unknown }>;
  /** Says that no more is wanted. */
  stop(): void;
}

/** For how many milliseconds a peer that is still sending is listened to, once our output has gone. */
const LINGER = 1000;

function cutOff(reason: string): Error {
  return Object.assign(new Error(`Io.ofReadable: ${reason}`), { code: "ERR_STREAM_PREMATURE_CLOSE" });
}

function isFramed({ headers }: IncomingMessage): boolean {
  return "content-length" in headers || "transfer-encoding" in headers;
}

/** A server throws away a body that no one has begun to read when the response ends. It then reads as empty. */
function isDiscarded(readable: Readable): boolean {
  if (!isOnServer(readable)) return false;
  if (isIncoming(readable))
    return (
      "_dumped" in readable && !!readable._dumped && isFramed(readable) && readable.headers["content-length"] !== "0"
    );
  const http2 = http2Of(readable)!;
  return http2 !== readable && http2.destroyed && !http2.endAfterHeaders;
}

/** Why the end that `readable` has come to is not a true one, if it is not. */
function falseEnd(readable: Readable): Error | null {
  if (readable.errored) return readable.errored;
  if (isIncoming(readable)) return isOnServer(readable) || isFramed(readable) ? null : readable.socket?.errored;
  const http2 = http2Of(readable);
  if (!http2 || http2.endAfterHeaders) return null;
  // A server may give a whole response and stop the upload, so on a client only the code counts.
  const isReset = http2.rstCode || (http2.aborted && isOnServer(http2));
  return isReset ? (http2.errored ?? cutOff(`the HTTP/2 stream was reset, with code ${http2.rstCode}`)) : null;
}

/** Frees a connection whose input is not wanted, when its output has gone. */
function destroyAfterOutput(connection: Duplex): void {
  let isPeerSending = connection.readableLength > 0;
  connection.on("data", () => (isPeerSending = true)).resume();
  nodeStreams().finished(connection, { readable: false }, () => {
    if (!isPeerSending || connection.destroyed) return void connection.destroy();
    // Bytes that meet a closed socket reset the connection, and that destroys whatever of ours has yet to arrive.
    const timer = realSetTimeout(() => connection.destroy(), LINGER).unref();
    connection.once("close", () => timer.close());
  });
}

function closeConnection(connection: Duplex): void {
  const { writableEnded, writableLength } = connection;
  if (written.has(connection) || (writableEnded && writableLength > 0)) destroyAfterOutput(connection);
  else if (writableEnded || (writableLength === 0 && !http2Of(connection))) connection.destroy();
  else cutShort(connection, cutOff("the channel was closed before the stream's output had ended"));
}

function letGo(readable: Readable): void {
  // The response shares the connection, and so does the next request, which comes after the rest of this body.
  if (isOnServer(readable) || (isIncoming(readable) && readable.complete)) readable.on("data", () => {}).resume();
  else if (isSocket(readable) || http2Of(readable)) closeConnection(readable as Duplex);
  else readable.destroy();
}

export function nodeChunks(readable: Readable): Chunks {
  /** `null` once the stream has truly ended. */
  let outcome: Error | null | undefined;
  let wake: (() => void) | undefined;
  const notify = (): void => wake?.();
  // The next read reports it. With no listener, it would end the process.
  readable.on("error", () => {});

  function listen(): void {
    if (isDiscarded(readable))
      throw cutOff("the request's body was discarded, since it was unread when the response ended");
    readable.on("readable", notify);
    nodeStreams().finished(readable, { writable: false }, (error) => {
      outcome ??= error ?? falseEnd(readable) ?? null;
      notify();
    });
  }

  return {
    async next() {
      if (!wake) listen();
      wake = () => {};
      for (;;) {
        const value: unknown = outcome !== undefined || readable.destroyed ? null : readable.read();
        if (value !== null) return { done: false, value };
        if (outcome) throw outcome;
        if (outcome === null) return { done: true };
        await new Promise<void>((resolve) => (wake = resolve));
      }
    },
    stop() {
      outcome ??= cutOff("the channel was closed");
      readable.off("readable", notify);
      notify();
      letGo(readable);
    },
  };
}
