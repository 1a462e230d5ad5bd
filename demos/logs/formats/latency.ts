/*
 * How long a request took. Each server has its own place and unit for that; all of these functions give milliseconds.
 *
 * - Seconds: Common and Combined (nginx, ingress-nginx), AWS ALB, and W3C's `time-taken` from CloudFront or with
 *   decimals. In JSON, nginx's `request_time` and `generation_time_milli`, and Caddy's `duration`, which is beside
 *   `ts`.
 * - Milliseconds: Traefik's text, HAProxy, any other `time-taken`, and Envoy's and Istio's `%DURATION%`, or `duration`
 *   in JSON. Also `EdgeTimeToFirstByteMs`, `responseTime`, `duration_ms`, `latency_ms`, `response_time_ms` and
 *   `request_time_ms`.
 * - Nanoseconds: `Duration` in Traefik's JSON.
 */
import { DURATION_UNITS, LATENCIES } from "./table.js";

const UNITS: Readonly<Record<string, number>> = { ns: 1e-6, us: 1e-3, µs: 1e-3, ms: 1, s: 1000 };

/** `unit` is the milliseconds in one of a bare number. Servers write "-" or -1 for a request that they did not time. */
export function toLatency(value: unknown, unit: number): number | undefined {
  let latency = typeof value === "number" ? value * unit : NaN;
  const match = typeof value === "string" && /^(\d+(?:\.\d+)?) ?([nuµm]?s)?$/.exec(value);
  if (match) latency = Number(match[1]) * (match[2] ? UNITS[match[2]]! : unit);
  // To the nanosecond, which drops the noise of the multiplication.
  return latency >= 0 && latency < 1e12 ? Math.round(latency * 1e6) / 1e6 : undefined;
}

const UNIT_BY_NAME = new Map(Object.entries(LATENCIES));
const MARKS = Object.keys(DURATION_UNITS);

/** From the first of the entry's `keys` that has one. */
export function latencyOfEntry(entry: Readonly<Record<string, unknown>>, keys: readonly string[]): number | undefined {
  for (const key of keys) {
    const unit = UNIT_BY_NAME.get(key);
    if (unit === undefined) continue;
    const mark = key === "duration" ? MARKS.find((each) => each in entry) : undefined;
    const latency = toLatency(entry[key], mark ? DURATION_UNITS[mark]! : unit);
    if (latency !== undefined) return latency;
  }
  return undefined;
}

/** From the groups of a pattern in `LAYOUTS`. */
export function latencyOfGroups({ milliseconds, seconds }: Record<string, string | undefined>): number | undefined {
  if (seconds === undefined) return toLatency(milliseconds, 1);
  if (seconds.includes("-")) return undefined;
  return toLatency(
    seconds.split(" ").reduce((sum, part) => sum + Number(part), 0),
    1000,
  );
}

/** The referrer and the user agent. They are a client's text, so no time is looked for in them. */
const HEADERS = /^(?:[ \t]+"[^"\\]*(?:\\.[^"\\]*)*"){0,2}/;
const NAMED = /\s(?:rt|request_time)[=:]"?(\d+\.\d+)/;
/** nginx's seconds always have three decimals, and Traefik names its unit. A whole number alone could be anything. */
const BARE = /\s"?(\d+\.\d{3}|\d+ms)"?(?!\S)/;

/** From what a server adds to a Common or Combined line, after `from`: the end of its size, or of its headers. */
export function latencyOfTail(text: string, from: number, isPastHeaders: boolean): number | undefined {
  if (from === text.length) return undefined;
  const tail = isPastHeaders ? text.slice(from) : text.slice(from).replace(HEADERS, "");
  const found = (NAMED.exec(tail) ?? BARE.exec(tail))?.[1];
  if (found === undefined) return undefined;
  return toLatency(parseFloat(found), found.endsWith("ms") ? 1 : 1000);
}
