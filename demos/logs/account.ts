import { Histogram } from "./histogram.js";
import type { Request } from "./parse.js";
import type { Figures, Latency } from "./snapshot.js";

export type Outcome = Pick<Request, "status" | "bytes" | "latency">;

/** The running figures of some requests: those of one path, of one client, or all. */
export class Account {
  requests = 0;
  clientErrors = 0;
  serverErrors = 0;
  private bytes = 0;
  /** Each code, then its count. Thousands of accounts come and go each second, and most see one code, so a map costs too much. */
  private readonly status: number[];
  /** A plain number while there is only one: most paths of a scan never come again. */
  private latencies: Histogram | number | undefined = undefined;
  /** Most accounts do not change between two frames. */
  private last: Figures | undefined = undefined;

  constructor(first: Outcome) {
    this.status = [first.status, 0];
    this.add(first);
  }

  add({ status, bytes, latency }: Outcome): void {
    this.requests++;
    this.bytes += bytes ?? 0;
    if (status >= 500) this.serverErrors++;
    else if (status >= 400) this.clientErrors++;
    let at = 0;
    while (at < this.status.length && this.status[at] !== status) at += 2;
    if (at === this.status.length) this.status.push(status, 0);
    this.status[at + 1]!++;
    if (latency !== undefined) this.time(latency);
  }

  figures(): Figures {
    const { requests, bytes, clientErrors, serverErrors } = this;
    if (this.last?.requests === requests) return this.last;
    const status: [number, number][] = [];
    for (let at = 0; at < this.status.length; at += 2) status.push([this.status[at]!, this.status[at + 1]!]);
    return (this.last = { requests, bytes, clientErrors, serverErrors, status, latency: this.latency() });
  }

  private time(latency: number): void {
    if (typeof this.latencies === "number") {
      const first = this.latencies;
      (this.latencies = new Histogram()).add(first);
    }
    if (this.latencies) this.latencies.add(latency);
    else this.latencies = latency;
  }

  private latency(): Latency | undefined {
    const only = this.latencies;
    return typeof only === "number" ? { count: 1, p50: only, p95: only, p99: only, max: only } : only?.summary();
  }
}
