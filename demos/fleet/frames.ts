// From samples to frames. This work is done once, however many viewers there are.
//
//     source --E.connect--> samples --S.windowBy--> rows --S.limit--> frames
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import type { Row, Status } from "./protocol.js";

export type Frame = Status & { readonly rows: ReadonlyMap<string, Row> };
type Sample = { readonly host: string; readonly ms: number };

const MAX_HOSTS = 2000;

function parse(json: string): Sample | undefined {
  try {
    if (json.length > 1000) return undefined;
    const { host, ms } = JSON.parse(json) as Record<string, unknown>;
    const isHost = typeof host === "string" && host.length > 0 && host.length <= 253;
    return isHost && typeof ms === "number" && ms >= 0 && ms <= 3_600_000 ? { host, ms } : undefined;
  } catch {
    return undefined;
  }
}

/** How many requests fell in each bucket of time. Buckets grow by 5%, so a busy host needs only a few hundred. */
type Histogram = Map<number, number>;
const GROWTH = 1.05;
const bucketOf = (ms: number): number => Math.round(Math.log(Math.max(ms, 0.01)) / Math.log(GROWTH));
const tally = (counts: Histogram, bucket: number, n = 1): Histogram =>
  counts.set(bucket, (counts.get(bucket) ?? 0) + n);
const rounded = (value: number): number => Number(value.toPrecision(3));

function summarize(seconds: readonly (Histogram | undefined)[], host: string): Row {
  const minute: Histogram = new Map();
  for (const second of seconds) second?.forEach((n, bucket) => tally(minute, bucket, n));
  const total = [...minute.values()].reduce((sum, n) => sum + n, 0);
  let seen = 0;
  const p95 = [...minute.keys()].sort((a, b) => a - b).find((bucket) => (seen += minute.get(bucket)!) >= 0.95 * total)!;
  return { host, rps: rounded(total / seconds.length), p95: rounded(GROWTH ** p95) };
}

const MINUTE = {
  span: 60_000,
  create: (): Histogram => new Map(),
  add: (counts: Histogram, { ms }: Sample) => tally(counts, bucketOf(ms)),
  view: summarize,
};

export function framesOf(
  source: Status["source"],
  messages: E.Event<string>,
  isLive: ReadonlySignal<boolean>,
): ReadonlySignal<Frame> {
  let hosts = new Set<string>(); // Those in the last frame, and those let in since.
  const checked = E.map((json) => {
    const sample = parse(json);
    if (sample && hosts.size < MAX_HOSTS) hosts.add(sample.host);
    return sample && hosts.has(sample.host) ? sample : undefined;
  }, messages);
  const samples = E.filter((sample) => sample !== undefined, checked);
  const skipped = S.fold((count, sample) => (sample ? count : count + 1), 0, checked);
  const rows = S.windowBy(({ host }) => host, MINUTE, samples);

  // The beat makes a frame even when there is no news, so that a page can tell a quiet server from a frozen one.
  const ticks = E.from(() => Lwt.sleep(500));
  const beat = S.fold((count) => count + 1, 0, ticks);
  const latest = S.l4((rows, isLive, skipped) => ({ source, rows, isLive, skipped }), rows, isLive, skipped, beat);
  const frames = S.limit(1000, latest);
  S.notify(({ rows }) => (hosts = new Set(rows.keys())), frames); // A host that has gone makes room.
  return frames;
}
