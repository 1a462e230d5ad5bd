/*
 * Serves the page, and sends it snapshots as server-sent events.
 *
 *                                        +--S.toStream--> a browser
 *   snapshot --S.map--> text --S.limit --+
 *                                        +--S.toStream--> a slow one, which skips what it missed
 */
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Thread } from "lwt-ts";
import { S } from "lwt-ts/react";
import { sendEvents, serveSite, type Route, type Site } from "../../common/site.js";
import type { Snapshot } from "../snapshot.js";

const SNAPSHOTS_A_SECOND = 30;

/** Serves the dashboard on 127.0.0.1, by default on any free port. While no page is open, `snapshot` is not read. */
export function serveDashboard(snapshot: ReadonlySignal<Snapshot>, { port = 0 }: { port?: number } = {}): Thread<Site> {
  const [viewers, setViewers] = S.create(0);
  const watched = S.map((count) => count > 0, viewers);
  const text = S.map((value) => JSON.stringify(value), snapshot);
  // One limit serves all viewers. `S.bind` makes it for the first, and ends it after the last.
  const message = S.bind(watched, (on) => (on ? S.limit(1000 / SNAPSHOTS_A_SECOND, text) : S.const("")));

  const sendSnapshots: Route = Lwt.fn(function* (response) {
    setViewers(viewers.value + 1);
    try {
      yield* sendEvents(response, S.toStream(message));
    } finally {
      setViewers(viewers.value - 1);
    }
  });

  return serveSite(port, "dist/demos/logs/web", { "/snapshots": sendSnapshots });
}
