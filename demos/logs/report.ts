// All that is kept of a log, and the smaller parts of it that are given out as JSON.
import { eachSeries, WINDOW, type SpanCounts } from "./counters.js";
import { byErrors, byLatency, countErrors, type PathRow, type Row, type Snapshot } from "./snapshot.js";

export interface ClientRow extends Row {
  readonly client: string;
}

/** A snapshot with its tables at full length. */
export interface Report extends Snapshot {
  readonly topClients: readonly ClientRow[];
  /** Absent until a request has a time. */
  readonly span: SpanCounts | undefined;
  /** Entries of a server that are not requests. */
  readonly otherEntries: number;
  /** How many requests have no size. They add nothing to `bytes`. */
  readonly withoutSize: number;
  /**
   * How many have no time, or one over a day ahead. They are charted, as they are read, only if no request has a time.
   */
  readonly withoutTime: number;
  /** What the last three mean for the figures, a sentence each. */
  readonly caveats: readonly string[];
}

/** The counts of a live log, carried on to `now`, in Unix milliseconds. */
export function perSecondAt({ perSecond, live }: Snapshot, now: number): Snapshot["perSecond"] {
  const passed = live ? Math.max(Math.floor(now / 1000) - perSecond.end, 0) : 0;
  const quiet = Array.from({ length: Math.min(passed, WINDOW) }, () => 0);
  return { end: perSecond.end + passed, ...eachSeries((name) => [...perSecond[name].slice(quiet.length), ...quiet]) };
}

function failingPaths({ topPaths }: Report): PathRow[] {
  const failing = topPaths.filter(({ figures }) => countErrors(figures) > 0);
  return failing.sort((a, b) => byErrors(a.figures, b.figures));
}

function slowestPaths({ topPaths }: Report): PathRow[] {
  return topPaths.filter(({ figures }) => figures.latency).sort((a, b) => byLatency(a.figures, b.figures));
}

export function toSnapshot(report: Report, now: number): Snapshot {
  const {
    source,
    requests,
    bytes,
    clientErrors,
    serverErrors,
    status,
    latency,
    live = false,
    malformed,
    firstMalformed,
  } = report;
  const notice = [report.notice ?? "", ...report.caveats].join(" ").trim();
  const notable = new Set([...failingPaths(report).slice(0, 50), ...slowestPaths(report).slice(0, 20)]);
  return {
    source,
    requests,
    bytes,
    clientErrors,
    serverErrors,
    status,
    latency,
    perSecond: perSecondAt(report, now),
    live,
    topPaths: report.topPaths.filter((row, rank) => rank < 100 || notable.has(row)),
    recentErrors: report.recentErrors.slice(0, 100),
    malformed,
    ...(firstMalformed && { firstMalformed }),
    ...(notice && { notice }),
  };
}

export function toSummary(report: Report): object {
  const { requests, bytes, malformed, firstMalformed, status, otherEntries, withoutSize, withoutTime, caveats } =
    report;
  return {
    requests,
    bytes,
    malformed,
    firstMalformed,
    status,
    topPaths: report.topPaths.slice(0, 10).map(({ path, count }) => ({ path, count })),
    topClients: report.topClients.slice(0, 10).map(({ client, count }) => ({ client, count })),
    failingPaths: failingPaths(report)
      .slice(0, 10)
      .map(({ path, count, figures: { serverErrors, clientErrors, status: codes } }) => ({
        path,
        count,
        serverErrors,
        clientErrors,
        status: Object.fromEntries(codes),
      })),
    ...(report.latency && {
      latency: report.latency,
      slowestPaths: slowestPaths(report)
        .slice(0, 10)
        .map(({ path, count, figures }) => ({ path, count, latency: figures.latency })),
    }),
    otherEntries,
    withoutSize,
    withoutTime,
    ...(caveats.length > 0 && { notice: caveats.join(" ") }),
  };
}
