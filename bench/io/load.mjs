// The load that every echo server gets.
import { once } from "node:events";
import net from "node:net";
import tls from "node:tls";

const PATIENCE = 30_000;
/** A prime, so that bytes that are lost, repeated or out of order break the pattern. */
const PERIOD = 251;
const inbox = Buffer.allocUnsafe(256 * 1024);

/**
 * Opens a connection whose `exchange(count)` sends `count` messages of `bytes` each, at most `window` of them unanswered.
 * It checks every byte that comes back, and gives how many did. With a `secureContext` it speaks TLS.
 */
export async function openClient(port, { bytes, window, secureContext }) {
  const pattern = Buffer.alloc(bytes * window + PERIOD, Uint8Array.from(Array(PERIOD).keys()));
  let [total, sent, received] = [0, 0, 0];

  function send() {
    for (; sent < total && sent + bytes - received <= bytes * window; sent += bytes)
      socket.write(pattern.subarray(sent % PERIOD, (sent % PERIOD) + bytes));
  }

  function callback(count) {
    const start = received % PERIOD;
    if (inbox.compare(pattern, start, start + count, 0, count) !== 0) socket.destroy(new Error("The echo is corrupt"));
    else if ((received += count) === total) socket.emit("echoed");
    else send();
  }

  async function exchange(count) {
    total += count * bytes;
    send();
    await once(socket, "echoed", { signal: AbortSignal.timeout(PATIENCE) });
    return received;
  }

  async function close() {
    await once(socket.end(), "close");
  }

  /** Leaves no port waiting, of which thousands of connections would run out. */
  async function reset() {
    await once(socket.resetAndDestroy(), "close");
  }

  const options = { host: "127.0.0.1", port, onread: { buffer: inbox, callback } };
  const socket = secureContext
    ? tls.connect({ ...options, secureContext, servername: "localhost" })
    : net.connect(options);
  await once(socket.setNoDelay(), secureContext ? "secureConnect" : "connect");
  return { exchange, close, reset };
}
