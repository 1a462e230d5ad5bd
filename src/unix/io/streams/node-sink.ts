import type { Writable } from "node:stream";
import { realSetImmediate } from "../../loop/real-time.js";
import { cutShort, resetOnClose } from "./cut-short.js";
import { http2Of, isOnServer, isOutgoing, isSocket, nodeStreams } from "./kinds.js";
import { readerLeft, Sink } from "./sink.js";

/** The streams that a channel writes to, or has. Closing the input of such a connection spares its output. */
export const written = new WeakSet<object>();

/** Unlike a reader's leaving, this loses output that was wanted. */
function endedEarly(): Error {
  const message = "Io.ofWritable: the stream was ended before the channel had been flushed. End it with Io.close";
  return Object.assign(new Error(message), { code: "EPIPE" });
}

/** Writes to one of Node's streams. */
export class NodeSink extends Sink {
  private readonly writable: Writable;
  /** The stream that knows how the output fares. An HTTP/2 response claims to have finished however it ends. */
  private readonly carrier: Writable;
  private isEnding = false;
  private hasFinished = false;

  constructor(writable: Writable) {
    super();
    this.writable = writable;
    this.carrier = http2Of(writable) ?? writable;
    written.add(writable);
    // Its listener for errors stays, so that a late one does not end the process.
    nodeStreams().finished(this.carrier, { readable: false }, (error) => {
      if (error || http2Of(writable)?.aborted) return this.failWith(error);
      this.hasFinished = true;
      if (this.isEnding) this.succeed();
    });
    if (isOutgoing(writable) && isOnServer(writable) && !writable.socket) this.watchQueued(writable.req.socket);
  }

  hasSent(): boolean {
    return this.writable.writableLength === 0 && !this.carrier.errored;
  }

  cutShortAtExit(): void {
    resetOnClose(this.writable);
  }

  protected write(chunk: Buffer): void {
    const { writable } = this;
    // The answer to HEAD has no body. HTTP/1 drops one, but HTTP/2 would fail.
    if ((this.carrier as { headRequest?: boolean }).headRequest) {
      realSetImmediate(() => (this.isBroken ? this.failWith(undefined) : this.succeed()));
    } else if (writable.writableEnded) {
      // A socket ends by itself when its peer does, and an HTTP/2 stream when it is reset.
      if (isSocket(writable) || (this.isBroken && !this.hasFinished)) this.failWith(undefined);
      else this.failAs(endedEarly());
    } else if (this.isBroken) {
      this.failWith(undefined);
    } else {
      // A connection that is destroyed under a write may call back with no error.
      writable.write(chunk, (error) => (error || this.isBroken ? this.failWith(error) : this.succeed()));
    }
  }

  protected end(): void {
    this.isEnding = true;
    if (!this.hasFinished && !this.writable.writableEnded && this.isBroken) return this.failWith(undefined);
    if (!this.writable.writableEnded) this.writable.end();
    if (this.hasFinished) this.succeed();
  }

  protected destroy(error: unknown): void {
    // By now the connection may be serving the next request.
    if (!(this.hasFinished && this.writable.writableEnded)) cutShort(this.writable, error);
  }

  private get isBroken(): boolean {
    const { carrier } = this;
    if (carrier.destroyed) return true;
    return isOutgoing(carrier) ? carrier.socket?.destroyed === true : http2Of(carrier)?.aborted === true;
  }

  private failWith(error: unknown): void {
    const cause = this.carrier.errored ?? error;
    // An HTTP/2 client may leave with any code, and a write to one that has left may be canceled.
    const { code } = (cause ?? {}) as { code?: string };
    const hasLeft = isOnServer(this.writable) && (code === "ECANCELED" || code === "ERR_HTTP2_STREAM_ERROR");
    if (hasLeft) this.failAs(readerLeft(cause));
    else this.fail(cause);
  }

  /** A response that waits behind another on its connection is not told when that closes. */
  private watchQueued(socket: Writable | null): void {
    if (!socket || this.writable.writableEnded) return;
    const leave = (): void => this.failWith(undefined);
    if (socket.destroyed) return leave();
    // A client may queue any number of requests.
    socket.setMaxListeners(0);
    socket.once("close", leave);
    this.writable.once("socket", () => socket.off("close", leave));
  }
}
