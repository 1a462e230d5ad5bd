import { grouped } from "../common/format.js";
import { Account } from "./account.js";
import { detach, Span, Timeline, TopPaths, WINDOW } from "./counters.js";
import type { Line } from "./lines.js";
import { createParser, type Parser, type Request } from "./parse.js";
import type { Report } from "./report.js";
import type { Failure, Snapshot } from "./snapshot.js";

/** How many errors are kept. */
const ERRORS = 1000;
const DAY = 86_400;

/** All that is known of a log. It is changed in place, since a copy for each line would cost more than the line. */
export class Tally {
  private requests = 0;
  private malformed = 0;
  private otherEntries = 0;
  private withoutSize = 0;
  private withoutTime = 0;
  private firstMalformed: Snapshot["firstMalformed"];
  private all: Account | undefined;
  private readonly paths = new TopPaths();
  private readonly clients = new TopPaths();
  private readonly span = new Span();
  private timeline = new Timeline();
  /** Oldest first. */
  private readonly errors: Failure[] = [];
  /** Whether the newest request was recent when it was read. */
  private isLive = false;
  private readonly parsers = new Map<string, Parser>();

  add({ source, number, text, fault }: Line): void {
    let parse = this.parsers.get(source);
    if (!parse) this.parsers.set(source, (parse = createParser()));
    const request = fault ? undefined : parse(text);
    if (request === "other") this.otherEntries++;
    else if (request) this.count(request);
    else {
      this.malformed++;
      this.firstMalformed ??= { source, line: number, text: detach(fault ? `(${fault}) ${text}` : text, 200) };
    }
  }

  /** `now` is in Unix milliseconds. The chart of a live log runs up to it, and that of an old one ends with the log. */
  snapshot(source: string, now: number, hasEnded: boolean): Report {
    const { requests, malformed, firstMalformed, timeline, otherEntries, withoutSize, withoutTime } = this;
    const { bytes = 0, clientErrors = 0, serverErrors = 0, status = [], latency } = this.all?.figures() ?? {};
    const live = this.isLive || timeline.newest === 0;
    const end = Math.max(timeline.newest, live ? Math.floor(now / 1000) : 0);
    const notice = this.complaint() ?? (hasEnded ? "The input has ended." : undefined);
    return {
      source,
      requests,
      bytes,
      clientErrors,
      serverErrors,
      status: Object.fromEntries(status),
      latency,
      perSecond: { end, ...timeline.counts(end) },
      live: live && !hasEnded,
      topPaths: this.paths.top(Infinity),
      recentErrors: this.errors.slice(-ERRORS).reverse(),
      topClients: this.clients.top(Infinity).map(({ path, count, figures }) => ({ client: path, count, figures })),
      span: this.span.counts(),
      otherEntries,
      withoutSize,
      withoutTime,
      caveats: this.caveats(),
      malformed,
      ...(firstMalformed && { firstMalformed }),
      ...(notice && { notice }),
    };
  }

  private caveats(): string[] {
    const { requests, withoutSize, withoutTime, otherEntries } = this;
    const among = (count: number): string => `${grouped(count)} of ${grouped(requests)} requests`;
    const charted = this.span.isEmpty ? "they are charted as read" : "the chart leaves them out";
    return [
      withoutSize > 0 && `No size found in ${among(withoutSize)}: the bytes leave them out.`,
      withoutTime > 0 && `No time found in ${among(withoutTime)}: ${charted}.`,
      otherEntries > 0 && `Other entries, not counted as requests: ${grouped(otherEntries)}.`,
    ].filter((caveat) => caveat !== false);
  }

  private complaint(): string | undefined {
    if (this.requests > 0 || this.malformed === 0) return undefined;
    return "No line is in Common or Combined Log Format, or is JSON with a status.";
  }

  private count(request: Request): void {
    const { client, method, path, status, bytes, latency } = request;
    let { time } = request;
    this.requests++;
    if (bytes === undefined) this.withoutSize++;
    if (this.all) this.all.add(request);
    else this.all = new Account(request);
    this.paths.add(path, request);
    // How slow a request is depends on its path, so clients are spared the cost of a histogram.
    this.clients.add(client || "-", { status, bytes, latency: undefined });
    if (time === undefined || !(time >= 0) || !this.place(Math.floor(time / 1000), status)) {
      this.withoutTime++;
      time = Date.now();
      if (this.span.isEmpty) {
        this.timeline.add(Math.floor(time / 1000), status);
        this.isLive = true;
      }
    }
    if (status < 400) return;
    this.errors.push({
      time,
      client: detach(client),
      method: detach(method),
      path: detach(path),
      status,
      bytes,
      latency,
    });
    if (this.errors.length === 2 * ERRORS) this.errors.splice(0, ERRORS);
  }

  /** Charts a request, unless its date is from the far future, which would hold the chart there for good. */
  private place(second: number, status: number): boolean {
    if (second > this.timeline.newest || this.span.isEmpty) {
      const age = Date.now() / 1000 - second;
      if (age < -DAY) return false;
      // What was charted as it was read gives way to the log's own times.
      if (this.span.isEmpty) this.timeline = new Timeline();
      this.isLive = age < WINDOW;
    }
    this.timeline.add(second, status);
    this.span.add(second, status);
    return true;
  }
}
