// An echo server on loopback: [PEM=...] node echo-server.mjs KIND. Sends its parent the port, then its CPU time when asked.
import { once } from "node:events";
import { createServer, Socket } from "node:net";

const HOST = "127.0.0.1";
const CHUNK = 64 * 1024;

const credentials = { cert: process.env.PEM, key: process.env.PEM };

async function listen(options, serve, create = createServer) {
  const server = create({ noDelay: true, ...options }, serve).listen(0, HOST);
  await once(server, "listening");
  return server.address().port;
}

async function ours() {
  const { Lwt } = await import("lwt-ts");
  const { Io, Ssl } = await import("lwt-ts/unix");
  const echo = Lwt.fn(function* ([input, output]) {
    const buffer = Buffer.allocUnsafe(CHUNK);
    for (let count; (count = yield* Io.readInto(input, buffer)) > 0;) yield* Io.writeFrom(output, buffer, 0, count);
  });
  return { Io, Ssl, echo };
}

const servers = {
  async lwt() {
    const { Io, echo } = await ours();
    return (await Io.establishServer({ host: HOST, port: 0 }, echo)).address.port;
  },

  async ssl() {
    const { Ssl, echo } = await ours();
    const handler = ({ input, output }) => echo([input, output]);
    return (await Ssl.establishServer({ host: HOST, port: 0 }, handler, credentials)).address.port;
  },

  pipe: () => listen({}, (socket) => socket.pipe(socket)),

  tls: async () => listen(credentials, (socket) => socket.pipe(socket), (await import("node:tls")).createServer),

  // A server has no `onread` option, so the accepted handle moves to a socket that has.
  onread: () =>
    listen({ pauseOnConnect: true }, ({ _handle: handle }) => {
      const resume = () => socket.isPaused() && socket.resume();
      function callback(count, buffer) {
        socket.write(buffer.subarray(0, count), resume);
        // The buffer is used again, so reading stops while a write still needs it.
        if (socket.writableLength > 0) socket.pause();
      }
      const socket = new Socket({ handle, onread: { buffer: Buffer.allocUnsafe(CHUNK), callback } });
      socket.resume();
    }),
};

process.on("disconnect", () => process.exit());
process.on("message", () => {
  const { user, system } = process.cpuUsage();
  process.send((user + system) / 1000);
});
process.send(await servers[process.argv[2]]());
