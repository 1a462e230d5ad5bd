/*
 *   server --E.connect--> snapshots --S.fold--> latest --S.limit--> frame --S.map--> text nodes, tables, chart
 *                                                          ^
 *   slider --> rate (signal) ------------------------------+
 */
import { Lwt, type Thread } from "lwt-ts";
import { animationFrame, E, S } from "lwt-ts/react";
import { feedAt } from "../../../common/feed.js";
import { filterErrors, filterRows, parseFilter } from "../../filter.js";
import { byErrors, byLatency, countErrors, type Row, type Snapshot } from "../../snapshot.js";

const EMPTY: Snapshot = {
  source: "",
  requests: 0,
  bytes: 0,
  clientErrors: 0,
  serverErrors: 0,
  status: {},
  latency: undefined,
  perSecond: { end: 0, counts: [], clientErrors: [], serverErrors: [] },
  topPaths: [],
  recentErrors: [],
  malformed: 0,
};

// A page that loses its server says so, and tries again at most 3 seconds apart.
export const [snapshots, link] = E.connect(feedAt<Snapshot>("snapshots"), { delay: 250, maxDelay: 3000, jitter: 0.2 });
export const [rate, setRate] = S.create(5);
export const [filter, setFilter] = S.create("");

const latest = S.fold(
  ({ received }, snapshot) => ({ snapshot, received: received + 1 }),
  { snapshot: EMPTY, received: 0 },
  snapshots,
);

// A hidden tab has no animation frames, so there the gate stays shut and nothing below it runs.
const gate = (): Thread<void> => Lwt.bind(Lwt.sleep(1000 / rate.value), animationFrame);
const frame = S.limit(gate, latest);

export const shown = S.map(({ snapshot }) => snapshot, frame);
export const snapshotsIn = S.map(({ received }) => received, frame);
export const rendersOut = S.fold((count) => count + 1, 0, S.changes(frame));

/** The last second of a live log is still being counted, and would always look like a fall. */
export const history = S.map(
  ({ perSecond: { end, counts, serverErrors }, live }) =>
    live
      ? { end: end - 1, counts: counts.slice(0, -1), serverErrors: serverErrors.slice(0, -1) }
      : { end, counts, serverErrors },
  shown,
);

export const errorCount = S.map(countErrors, shown);

/** How many errors there had been when the list was last cleared. */
export const [cleared, setCleared] = S.create(0);
// A new connection may be to a new server, whose errors no one has seen.
S.notify(({ state }) => state === "live" && setCleared(0), link);

const ORDERS = {
  Requests: (a: Row, b: Row) => b.count - a.count,
  Errors: (a: Row, b: Row) => byErrors(a.figures, b.figures),
  p95: (a: Row, b: Row) => byLatency(a.figures, b.figures),
};
export type Order = keyof typeof ORDERS;
export const [order, setOrder] = S.create<Order>("Requests");

const wanted = S.l2(({ status }, text) => parseFilter(text, status), shown, filter);

export const paths = S.l3(
  ({ topPaths }, words, name) => filterRows(words, topPaths, ({ path }) => path).toSorted(ORDERS[name]),
  shown,
  wanted,
  order,
);

export const errors = S.l3(
  (snapshot, seen, words) =>
    filterErrors(words, snapshot.recentErrors.slice(0, Math.max(0, countErrors(snapshot) - seen))),
  shown,
  cleared,
  wanted,
);
