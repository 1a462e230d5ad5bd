// Serves the page, its feed and its searches, and prints what becomes of each.
import { Lwt, Stream, type Thread } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { escapeControls } from "../common/format.js";
import { sendEvents, serveSite, type Route, type Site } from "../common/site.js";
import { openExchange } from "./exchange.js";
import { COMPANIES } from "./protocol.js";

const PACKET_INTERVAL = 5;
/** After a stall, the feed makes up for this many milliseconds at most. */
const CATCH_UP = 250;
const MATCHES = 6;

export interface Options {
  readonly port: number;
  /** How long a search takes, in milliseconds. */
  readonly delay: number;
  readonly mode: "production" | "development";
}

/** A reader that stalls holds its market still: nothing is dropped, and nothing piles up here. */
function packets(): Stream.Stream<string> {
  const nextPacket = openExchange();
  let due = performance.now();
  const next = Lwt.fn(function* () {
    yield* Lwt.sleep(Math.max(0, due - performance.now()));
    due = Math.max(due + PACKET_INTERVAL, performance.now() - CATCH_UP);
    return JSON.stringify(nextPacket());
  });
  return Stream.from(next, { cancelable: true });
}

export function serveTicker({ port, delay, mode }: Options): Thread<Site> {
  const feed: Route = Lwt.fn(function* (response) {
    yield* Io.printl("feed opened");
    try {
      yield* sendEvents(response, packets());
    } finally {
      yield* Io.printl("feed closed");
    }
  });

  const search: Route = Lwt.fn(function* (response, query) {
    const text = query.get("q") ?? "";
    const label = `search ${escapeControls(JSON.stringify(text))}`;
    yield* Io.printl(`${label} started`);
    try {
      yield* Lwt.sleep(delay);
      const wanted = text.toLowerCase();
      const matches = COMPANIES.filter(({ symbol, name }) => `${symbol} ${name}`.toLowerCase().includes(wanted));
      response.setHeader("Content-Type", "application/json").end(JSON.stringify(matches.slice(0, MATCHES)));
    } finally {
      yield* Io.printl(`${label} ${response.writableEnded ? "answered" : "aborted"}`);
    }
  });

  return serveSite(port, `dist/demos/ticker/${mode}`, { "/feed": feed, "/search": search });
}
