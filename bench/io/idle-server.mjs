// An echo server on loopback: node --expose-gc idle-server.mjs KIND. Sends its port, then its resident memory when asked.
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout } from "node:timers/promises";

const ADDRESS = { host: "127.0.0.1", port: 0 };

const servers = {
  async lwt() {
    const { Lwt } = await import("lwt-ts");
    const { Io } = await import("lwt-ts/unix");
    const echo = Lwt.fn(function* ([input, output]) {
      for (let bytes; (bytes = yield* Io.readBytes(input, { count: 65_536 })).length > 0;)
        yield* Io.write(output, bytes);
    });
    return (await Io.establishServer(ADDRESS, echo)).address.port;
  },

  async pipe() {
    const server = createServer((socket) => socket.on("error", () => {}).pipe(socket)).listen(ADDRESS);
    await once(server, "listening");
    return server.address().port;
  },
};

process.on("disconnect", () => process.exit());
process.on("message", async () => {
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await setTimeout(50);
  }
  process.send(process.memoryUsage.rss());
});
process.send(await servers[process.argv[2]]());
