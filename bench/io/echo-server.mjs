// A server on loopback, mostly an echo: [PEM=...] node echo-server.mjs KIND. Sends its parent the port, then its CPU time when asked.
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
  return { Lwt, Io, Ssl, echo };
}

async function listenWithSsl(makeHandler) {
  const library = await ours();
  return (await library.Ssl.establishServer({ host: HOST, port: 0 }, makeHandler(library), credentials)).address.port;
}

const listenWithTls = async (serve) => listen(credentials, serve, (await import("node:tls")).createServer);

/** What a source sends: 64 MiB. */
const download = () => Array(1024).fill(Buffer.alloc(CHUNK));

const servers = {
  async lwt() {
    const { Io, echo } = await ours();
    return (await Io.establishServer({ host: HOST, port: 0 }, echo)).address.port;
  },

  pipe: () => listen({}, (socket) => socket.pipe(socket)),

  ssl: () =>
    listenWithSsl(
      ({ echo }) =>
        ({ input, output }) =>
          echo([input, output]),
    ),

  tls: () => listenWithTls((socket) => socket.pipe(socket)),

  sslSource: () =>
    listenWithSsl(({ Lwt, Io }) =>
      Lwt.fn(function* ({ output }) {
        for (const chunk of download()) yield* Io.write(output, chunk);
      }),
    ),

  tlsSource: () =>
    listenWithTls(async (socket) => {
      for (const chunk of download()) if (!socket.write(chunk)) await once(socket, "drain");
      socket.resume().end();
    }),

  sslSink: () =>
    listenWithSsl(({ Lwt, Io }) =>
      Lwt.fn(function* ({ input }) {
        const buffer = Buffer.allocUnsafe(CHUNK);
        while ((yield* Io.readInto(input, buffer)) > 0);
      }),
    ),

  tlsSink: () => listenWithTls((socket) => socket.resume()),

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
