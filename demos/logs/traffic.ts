// The built-in demo: a small HTTP server on loopback, a client that visits it, and the server's access log.
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { Lwt, Stream, type Thread } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import type { Line } from "./lines.js";
import { listen } from "../common/site.js";

const HOST = "127.0.0.1";
/** Requests are sent one at a time, and at most this many a second. */
const HIGHEST_RATE = 120;

/** The most visited first. `fails` is the share of requests that get a 502 or a 503, and `takes` the usual milliseconds. */
const SITE = [
  { request: "GET /", status: 200, size: 9000 },
  { request: "GET /api/products", status: 200, size: 4000, takes: 35, fails: 0.02 },
  { request: "GET /assets/app.js", status: 304, size: 0 },
  { request: "GET /search?q=#", status: 200, size: 6000, takes: 180, fails: 0.05 },
  { request: "GET /assets/style.css", status: 200, size: 12_000 },
  { request: "GET /products/#", status: 200, size: 7000, takes: 20 },
  { request: "POST /api/cart", status: 201, size: 200, takes: 50, fails: 0.04 },
  { request: "GET /images/hero.webp", status: 200, size: 48_000 },
  { request: "POST /login", status: 302, size: 0 },
  { request: "POST /api/checkout", status: 200, size: 500, takes: 600, fails: 0.25 },
  { request: "GET /account", status: 401, size: 120 },
  { request: "GET /blog/#", status: 404, size: 150 },
  { request: "GET /admin", status: 403, size: 150 },
];

function random(below: number): number {
  return Math.floor(Math.random() * below);
}

/** As in "10/Oct/2025:13:55:36 +0000". */
function timestamp(): string {
  const [, day, month, year, time] = new Date().toUTCString().split(" ");
  return `${day}/${month}/${year}:${time} +0000`;
}

function answer(
  { method, url: target = "" }: IncomingMessage,
  response: ServerResponse,
  log: (text: string) => void,
): void {
  const page = SITE.find(({ request }) => request === `${method} ${target.replace(/\d+/, "#")}`);
  const fails = Math.random() < (page?.fails ?? 0);
  const status = fails ? 502 + random(2) : (page?.status ?? 404);
  const size = fails ? 150 : Math.round((page?.size ?? 150) * (0.8 + 0.4 * Math.random()));
  // The client and the latency are made up, like the rest: the real ones would all be alike.
  const client = `203.0.113.${1 + random(1 + random(60))}`;
  const seconds = ((page?.takes ?? 4) / 1000) * (0.6 - 0.5 * Math.log(1 - Math.random()));
  const request = JSON.stringify(`${method} ${target} HTTP/1.1`);
  log(`${client} - - [${timestamp()}] ${request} ${status} ${size} rt=${seconds.toFixed(3)}`);
  response.writeHead(status, { Connection: "close", "Content-Length": size }).end(new Uint8Array(size));
}

const visit = Lwt.fn(function* ([input, output]: Io.Channels) {
  const { request } = SITE[Math.floor(Math.random() ** 2.2 * SITE.length)]!;
  yield* Io.write(
    output,
    `${request.replace("#", String(1 + random(1 + random(40))))} HTTP/1.1\r\nHost: ${HOST}\r\n\r\n`,
  );
  yield* Io.read(input);
});

function* serveAndVisit(log: (text: string) => void): Lwt.Steps<void> {
  const server = yield* listen(
    createServer((request, response) => answer(request, response, log)),
    0,
  );
  const address = { host: HOST, port: server.port };
  try {
    for (;;) {
      const seconds = Date.now() / 1000;
      const busyness = 0.55 + 0.3 * Math.sin(seconds / 7) + 0.15 * Math.sin(seconds / 1.7);
      yield* Lwt.join([Io.withConnection(address, visit), Lwt.sleep(1000 / (HIGHEST_RATE * busyness))]);
    }
  } finally {
    yield* Lwt.from(server[Symbol.asyncDispose]());
  }
}

/** Starts the demo. Disposing the stream stops it. */
export function demoLines(): Stream.Stream<Line> {
  const [texts, push, end] = Stream.create<string>();
  const running = Lwt.gen(() => serveAndVisit(push));
  Lwt.onFailure(running, end);
  let number = 0;
  const next = (): Thread<Line> => Lwt.map((text) => ({ source: "demo", number: ++number, text }), Stream.next(texts));
  return Stream.from(next, { cancelable: true, onRelease: () => Lwt.cancel(running) });
}
