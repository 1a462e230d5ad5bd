// The page's state, and the connection that keeps it fresh.
import { Lwt } from "lwt-ts";
import { animationFrame, E, S } from "lwt-ts/react";
import type { Patch, Row } from "../protocol.js";

/** The server has hung up, and said why. */
export class Refused extends Error {}

/** A hidden tab has no animation frames. So it stops answering, falls silent, and connects again only once it is shown. */
const watch = Lwt.fn(function* (filter: string, emit: (patch: Patch) => void, signal: AbortSignal) {
  yield* animationFrame();
  const socket = new WebSocket(`ws://${location.host}/rows?${new URLSearchParams({ filter })}`);
  signal.addEventListener("abort", () => socket.close());
  const messages = E.fromEventTarget(socket, "message");
  const closings = E.fromEventTarget(socket, "close");
  E.notify(({ data }) => emit(JSON.parse(data as string) as Patch), messages);
  E.notify_s(() => Lwt.map(() => socket.send("ok"), animationFrame()), messages);
  const { reason } = yield* E.next(closings);
  if (reason) throw new Refused(reason);
});

const [filter, setFilter] = S.create("");
export { setFilter };
const [patches, receive] = E.create<Patch>();

/** Each filter has a connection of its own, which `S.bind` ends at the next. */
export const link = S.bind(S.debounce(200, filter), (text) => {
  const options = { silence: 4000, delay: 250, maxDelay: 2000 };
  const [received, link] = E.connect<Patch>((emit, { signal }) => watch(text, emit, signal), options);
  E.notify(receive, received);
  return link;
});

function apply(rows: Map<string, Row>, { whole, changed, gone }: Patch): void {
  if (whole) rows.clear();
  for (const row of changed) rows.set(row.host, row);
  for (const host of gone) rows.delete(host);
}

export const status = S.hold(undefined, patches);
export const slowestFirst = S.collect(
  apply,
  new Map<string, Row>(),
  (rows) => [...rows.values()].sort((a, b) => b.p95 - a.p95),
  patches,
);
