/*
 * Serves the page, and sends it snapshots as server-sent events.
 *
 *                                        +--S.notifyLatest--> a browser
 *   snapshot --S.map--> text --S.limit --+
 *                                        +--S.notifyLatest--> a slow one, which skips what it missed
 */
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Thread } from "lwt-ts";
import { S } from "lwt-ts/react";
import { Io } from "lwt-ts/unix";
import { serveSite, type Route } from "../../common/site.js";
import type { Snapshot } from "../snapshot.js";

const SNAPSHOTS_A_SECOND = 30;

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

  const sendSnapshots: Route = Lwt.fn(function* (response) {
    const output = Io.ofWritable(response.writeHead(200, { "Content-Type": "text/event-stream" }));
    const [broken, fail] = Lwt.task();
    const send = (data: string): Thread<void> => Lwt.bind(Io.write(output, data), () => Io.flush(output));
    setViewers(viewers.value + 1);
    try {
      using _sending = S.notifyLatest(send, message, {
        onError: (error) => Lwt.isSleeping(broken) && Lwt.wakeupExn(fail, error),
      });
      yield* broken;
    } finally {
      setViewers(viewers.value - 1);
      yield* Io.abort(output);
    }
  });

  return yield* serveSite(port, "dist/demos/logs/web", { "/snapshots": sendSnapshots });
});
