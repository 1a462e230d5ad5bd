/*
 *   server --E.connect--> snapshots --S.fold--> latest --S.limit--> frame --S.map--> text nodes, tables, chart
 *                                                          ^
 *   slider --> rate (signal) ------------------------------+
 */
import { Lwt, type Thread } from "lwt-ts";
import { animationFrame, E, S } from "lwt-ts/react";
import { feedAt } from "../../../common/feed.js";
import { matches, type Snapshot } from "../../snapshot.js";

const EMPTY: Snapshot = {
  source: "",
  requests: 0,
  bytes: 0,
  status: {},
  perSecond: { end: 0, counts: [] },
  topPaths: [],
  recentErrors: [],
  malformed: 0,
};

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
  ({ perSecond, live }) => (live ? { end: perSecond.end - 1, counts: perSecond.counts.slice(0, -1) } : perSecond),
  shown,
);

function countErrors({ status }: Snapshot): number {
  return Object.entries(status).reduce((sum, [code, count]) => (Number(code) >= 400 ? sum + count : sum), 0);
}

export const errorCount = S.map(countErrors, shown);

/** How many errors there had been when the list was last cleared. */
export const [cleared, setCleared] = S.create(0);
// A new connection may be to a new server, whose errors no one has seen.
S.notify(({ state }) => state === "live" && setCleared(0), link);

export const paths = S.l2(({ topPaths }, words) => topPaths.filter(({ path }) => matches(words, path)), shown, filter);

export const errors = S.l3(
  (snapshot, seen, words) =>
    snapshot.recentErrors
      .slice(0, Math.max(0, countErrors(snapshot) - seen))
      .filter(({ status, method, path, client }) => matches(words, status, method, path, client)),
  shown,
  cleared,
  filter,
);
