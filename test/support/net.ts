import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { Lwt } from "lwt-ts";
import { Io } from "lwt-ts/unix";

export const LOOPBACK = { host: "127.0.0.1", port: 0 };

/** Whether this machine has an IPv6 loopback. Says so if it has not. */
export async function canBindIpv6(): Promise<boolean> {
  const server = createServer().listen(0, "::1");
  try {
    await once(server, "listening");
    await once(server.close(), "close");
    return true;
  } catch (error) {
    console.warn(`SKIPPING the IPv6 tests, since ::1 cannot be bound: ${String(error)}`);
    return false;
  }
}

/** Starts one of Node's own servers, by default on a free port of the loopback. Disposing it drops its connections. */
export async function listening(server: Server, where: object = LOOPBACK) {
  const sockets: Socket[] = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(where), "listening");
  const bound = server.address() as AddressInfo;
  return {
    address: (typeof bound === "string" ? { path: bound } : { host: bound.address, port: bound.port }) as any,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), "close");
    },
  };
}

/** Sends `data` and the end, and gives all that comes back. */
export async function exchange(socket: Socket, data: string | Uint8Array): Promise<Buffer> {
  return Buffer.concat(await socket.end(data).toArray());
}

/** A handler that sends back what it gets. */
export const echo = Lwt.fn(function* ([input, output]: Io.Channels) {
  const buffer = new Uint8Array(64 * 1024);
  for (let count; (count = yield* Io.readInto(input, buffer)) > 0;) yield* Io.write(output, buffer.subarray(0, count));
});
