/*
 * Serves the page, and sends it snapshots as server-sent events.
 *
 *                                        +--S.notifyLatest--> a browser
 *   snapshot --S.map--> text --S.limit --+
 *                                        +--S.notifyLatest--> a slow one, which skips what it missed
 */
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Thread } from "lwt-ts";
import { S } from "lwt-ts/react";
import { Io } from "lwt-ts/unix";
import type { Snapshot } from "../snapshot.js";
import { respond, serveHttp, writeHead, type Request } from "./http.js";

const SNAPSHOTS_A_SECOND = 30;

/** All that is served from the disk. No part of a request ever becomes part of a path. */
const FILES = new Map([
  ["/", { name: "index.html", type: "text/html" }],
  ["/page.js", { name: "page.js", type: "text/javascript" }],
  ["/page.css", { name: "page.css", type: "text/css" }],
  ["/icon.svg", { name: "icon.svg", type: "image/svg+xml" }],
  ["/licenses.txt", { name: "licenses.txt", type: "text/plain" }],
]);

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

/** Any site can point a name of its own at 127.0.0.1, and so read the log. Any port will do, for the sake of `ssh -L`. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

function readBuilt(name: string): Thread<string> {
  const root = dirname(createRequire(import.meta.url).resolve("lwt-ts/package.json"));
  return Io.withFile(join(root, "dist/demos/logs/web", name), (file) => Io.read(file));
}

/** Serves the dashboard on 127.0.0.1, by default on any free port. While no page is open, `snapshot` is not read. */
export const serveDashboard = Lwt.fn(function* (
  snapshot: ReadonlySignal<Snapshot>,
  { port = 0 }: { port?: number } = {},
): Lwt.Steps<{ url: string } & AsyncDisposable> {
  const [viewers, setViewers] = S.create(0);
  const watched = S.map((count) => count > 0, viewers);
  const text = S.map((value) => `data: ${JSON.stringify(value)}\n\n`, snapshot);
  // One limit serves all viewers. `S.bind` makes it for the first, and ends it after the last.
  const gate = (): Thread<void> => Lwt.sleep(1000 / SNAPSHOTS_A_SECOND);
  const message = S.bind(watched, (on) => (on ? S.limit(gate, text) : S.const("")));

  const sendSnapshots = Lwt.fn(function* ([input, output]: Io.Channels) {
    yield* writeHead(output, 200, { ...HEADERS, "Content-Type": "text/event-stream" });
    const [broken, fail] = Lwt.task();
    const send = (data: string): Thread<void> => Lwt.bind(Io.write(output, data), () => Io.flush(output));
    setViewers(viewers.value + 1);
    try {
      using _sending = S.notifyLatest(send, message, {
        onError: (error) => Lwt.isSleeping(broken) && Lwt.wakeupExn(fail, error),
      });
      // A browser says nothing more, so this read ends when it leaves.
      yield* Lwt.pick([broken, Io.readCharOpt(input)]);
    } finally {
      setViewers(viewers.value - 1);
      yield* Io.abort(output);
    }
  });

  const answer = Lwt.fn(function* ({ method, target, headers }: Request, [input, output]: Io.Channels) {
    if (!OWN_HOST.test(headers.get("host") ?? "")) return yield* respond(output, 403);
    if (method !== "GET") return yield* respond(output, 405, undefined, { Allow: "GET" });
    const path = target.split("?")[0]!;
    if (path === "/snapshots") return yield* sendSnapshots([input, output]);
    const file = FILES.get(path);
    if (!file) return yield* respond(output, 404);
    const body = yield* readBuilt(file.name);
    yield* respond(output, 200, body, { ...HEADERS, "Content-Type": `${file.type}; charset=utf-8` });
  });

  return yield* serveHttp(port, answer);
});
