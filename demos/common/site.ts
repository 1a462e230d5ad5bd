// What the demos' servers have in common: whom they answer, which files they give, and the policy of their pages.
import { readFileSync } from "node:fs";
import { createServer, STATUS_CODES, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo, Socket } from "node:net";
import { dirname, join } from "node:path";
import type { Duplex } from "node:stream";
import { Lwt, Stream, type Thread } from "lwt-ts";
import { Unix } from "lwt-ts/unix";

/** Answers a request. It is canceled when the browser leaves or the site is disposed of. Its end ends the response. */
export type Route = (response: ServerResponse, query: URLSearchParams) => Thread<void>;
/** Takes over the socket of a WebSocket, which is destroyed when the site is disposed of. */
export type Upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
export type Site = { readonly port: number; readonly url: string } & AsyncDisposable;

const HOST = "127.0.0.1";
const HEAD_BYTES = 16 * 1024;
const HEAD_TIMEOUT = 10_000;

/** All that is served from the disk. No part of a request ever becomes part of a path. */
const FILES = new Map([
  ["/", { name: "index.html", type: "text/html" }],
  ["/page.js", { name: "page.js", type: "text/javascript" }],
  ["/page.css", { name: "page.css", type: "text/css" }],
  ["/icon.svg", { name: "icon.svg", type: "image/svg+xml" }],
  ["/licenses.txt", { name: "licenses.txt", type: "text/plain" }],
]);

/** Every response has these. */
const HEADERS = new Map([
  [
    "Content-Security-Policy",
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
      "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  ],
  ["Cross-Origin-Resource-Policy", "same-origin"],
  ["X-Content-Type-Options", "nosniff"],
  ["Cache-Control", "no-store"],
  // One request a connection, so that the limits on a head hold for each.
  ["Connection", "close"],
]);

/** Any site can point a name of its own at 127.0.0.1, and so read our answers. Any port will do, for the sake of `ssh -L`. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

/** The status that refuses `request`, if one does. */
function refusalOf({ method, url, headers, headersDistinct, socket }: IncomingMessage): number | undefined {
  if (!url?.startsWith("/") || (headersDistinct.host?.length ?? 0) > 1) return 400;
  if (!OWN_HOST.test(headers.host ?? "")) return 403;
  if (method !== "GET") return 405;
  return socket.bytesRead > HEAD_BYTES ? 431 : undefined;
}

/** A browser lets any page open a WebSocket to us, but says which page it is. */
function refusalOfUpgrade({ headers: { upgrade, origin, host } }: IncomingMessage): number | undefined {
  if (upgrade?.toLowerCase() !== "websocket") return 400;
  return origin?.toLowerCase() === `http://${host}`.toLowerCase() ? undefined : 403;
}

function refuse(socket: Duplex, status: number): void {
  const body = `${STATUS_CODES[status]}\n`;
  const fields = ["Content-Type: text/plain", `Content-Length: ${body.length}`, "Connection: close"];
  if (status === 405) fields.push("Allow: GET");
  const head = [`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, ...fields].join("\r\n");
  if (socket.writable) socket.end(`${head}\r\n\r\n${body}`, () => socket.destroy());
}

/** Refuses a head that is slow or long, and gives the function to call when it has come. Node counts only a part of one. */
function watchHead(socket: Socket): () => void {
  const timer = Lwt.sleep(HEAD_TIMEOUT);
  Lwt.onSuccess(timer, () => refuse(socket, 408));
  const measure = (): void => {
    if (Lwt.isSleeping(timer) && socket.bytesRead > HEAD_BYTES) refuse(socket, 431);
  };
  socket.on("data", measure);
  return () => (Lwt.cancel(timer), void socket.off("data", measure));
}

/** It answers at once, since Node takes a client that closes its own side after asking for one that has left. */
function fileRoute(directory: string, { name, type }: { name: string; type: string }): Route {
  return (response) => {
    const root = dirname(createRequire(import.meta.url).resolve("lwt-ts/package.json"));
    response.setHeader("Content-Type", `${type}; charset=utf-8`).end(readFileSync(join(root, directory, name)));
    return Lwt.return();
  };
}

/** Sends each of `lines` as a server-sent event. The next is taken only when the socket has taken the last. */
export const sendEvents = Lwt.fn(function* (response: ServerResponse, lines: Stream.Stream<string>) {
  using owned = lines;
  response.writeHead(200, { "Content-Type": "text/event-stream" });
  const send = (line: string): Thread<void> => {
    const [sent, wakener] = Lwt.task();
    response.write(`data: ${line}\n\n`, (error) => error || Lwt.wakeup(wakener));
    return sent;
  };
  yield* Stream.iter_s(send, owned);
});

/** A route that fails loses its own connection, and no more. */
const answer = Lwt.fn(function* (route: Route, response: ServerResponse, query: URLSearchParams) {
  try {
    const answering = route(response.setHeaders(HEADERS), query);
    response.req.socket.on("close", () => Lwt.cancel(answering));
    yield* answering;
    response.end();
  } catch (error) {
    const hasLeft = error instanceof Lwt.Canceled || response.req.socket.destroyed;
    response.destroy();
    if (!hasLeft) console.error("A request failed:", error);
  }
});

/** Has `server` listen on the loopback. Port 0 is any free one. Disposing of the result cuts every connection. */
export function listen(server: Server, port: number): Thread<Site> {
  const [listening, wakener] = Lwt.wait<Site>();
  const sockets = new Set<Socket>();
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      for (const socket of sockets) socket.destroy();
    });
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  server.on("error", (error: NodeJS.ErrnoException) => {
    if (!Lwt.isSleeping(listening)) console.error("Accepting failed:", error);
    else Lwt.wakeupExn(wakener, error.errno ? new Unix.UnixError(-error.errno, "bind", `${HOST}:${port}`) : error);
  });
  server.listen(port, HOST, () => {
    const bound = (server.address() as AddressInfo).port;
    Lwt.wakeup(wakener, { port: bound, url: `http://${HOST}:${bound}/`, [Symbol.asyncDispose]: close });
  });
  return listening;
}

/** Serves `routes`, by their paths, and the page that was built in `directory` of the package. */
export const serveSite = Lwt.fn(function* (
  port: number,
  directory: string,
  routes: Record<`/${string}`, Route>,
  upgrade?: Upgrade,
): Lwt.Steps<Site> {
  const byPath = new Map(Object.entries(routes));
  for (const [path, file] of FILES) if (!byPath.has(path)) byPath.set(path, fileRoute(directory, file));
  const answers = new Set<Thread<void>>();
  const heads = new WeakMap<Duplex, () => void>();
  const server = createServer({ requireHostHeader: false, maxHeaderSize: HEAD_BYTES });
  // By default Node drops the headers after some number, and a second Host with them.
  server.maxHeadersCount = 0;

  server.on("connection", (socket) => {
    const stopWatching = watchHead(socket);
    heads.set(socket.on("close", stopWatching), stopWatching);
  });
  server.on("request", (request, response) => {
    heads.get(request.socket)?.();
    // A request behind the first would never be answered.
    if (!heads.delete(request.socket)) return;
    const [path = ""] = request.url!.split("?");
    const route = byPath.get(path);
    const refusal = refusalOf(request);
    if (refusal || !route) return refuse(request.socket, refusal ?? 404);
    const query = new URLSearchParams(request.url!.slice(path.length));
    const answering = answer(route, response, query);
    answers.add(answering);
    Lwt.onTermination(answering, () => answers.delete(answering));
  });
  if (upgrade) {
    server.on("upgrade", (request, socket, head) => {
      heads.get(socket)?.();
      // Node has taken its own listener off, and a reset would end the process.
      socket.on("error", () => socket.destroy());
      const refusal = refusalOf(request) ?? refusalOfUpgrade(request);
      if (refusal) refuse(socket, refusal);
      else upgrade(request, socket, head);
    });
  }

  const site = yield* listen(server, port);
  const close = (): PromiseLike<void> => site[Symbol.asyncDispose]().then(() => Lwt.join(answers));
  return { ...site, [Symbol.asyncDispose]: close };
});
