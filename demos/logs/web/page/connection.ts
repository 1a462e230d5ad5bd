import { Lwt, type Thread } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import type { Snapshot } from "../../snapshot.js";

export type Link = { readonly state: "connecting" | "live" } | { readonly state: "lost"; readonly attempt: number };

const [snapshots, sendSnapshot] = E.create<Snapshot>();
const [link, setLink] = S.create<Link>({ state: "connecting" });
export { link, snapshots };

const RETRY = { attempts: Infinity, delay: 250, maxDelay: 3000, jitter: 0.2 };

/** Opens the stream, or fails. It is closed at its first error, which turns the browser's own retrying off. */
const connect = Lwt.fn(function* (attempt: number) {
  if (attempt > 1) setLink({ state: "lost", attempt });
  const source = new EventSource("snapshots");
  source.onmessage = ({ data }: MessageEvent<string>) => sendSnapshot(JSON.parse(data) as Snapshot);
  source.onerror = () => source.close();
  const { type } = yield* E.next(E.select([E.fromEventTarget(source, "open"), E.fromEventTarget(source, "error")]));
  if (type === "error") throw new Error("The server does not answer");
  return source;
});

/** Feeds `snapshots` and `link` for as long as the page is open. */
export const stayConnected: () => Thread<never> = Lwt.fn(function* () {
  for (;;) {
    const source = yield* Lwt.retry(connect, RETRY);
    setLink({ state: "live" });
    yield* E.next(E.fromEventTarget(source, "error"));
    setLink({ state: "lost", attempt: 1 });
    yield* Lwt.sleep(RETRY.delay);
  }
});
