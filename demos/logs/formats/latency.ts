// How long a request took. Each server has its own place and unit for that; all of these give milliseconds.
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

const NAMES = Object.keys(LATENCIES);
const MARKS = Object.keys(DURATION_UNITS);

export function latencyOfEntry(entry: Readonly<Record<string, unknown>>): number | undefined {
  for (const name of NAMES) {
    const value = entry[name];
    if (value === undefined) continue;
    const mark = name === "duration" ? MARKS.find((each) => each in entry) : undefined;
    const latency = toLatency(value, mark ? DURATION_UNITS[mark]! : LATENCIES[name]!);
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
const HEADERS = /(?:[ \t]+"[^"\\]*(?:\\.[^"\\]*)*"){0,2}/y;
const NAMED = /\s(?:rt|request_time)[=:]"?(\d+\.\d+)/;
/** nginx's seconds always have three decimals, and Traefik names its unit. A whole number alone could be anything. */
const BARE = /\s"?(\d+\.\d{3}|\d+ms)"?(?!\S)/;

/** From what a server adds to a Common or Combined line, whose size ends at `from`. */
export function latencyOfTail(text: string, from: number): number | undefined {
  HEADERS.lastIndex = from;
  HEADERS.test(text);
  if (HEADERS.lastIndex === text.length) return undefined;
  const tail = text.slice(HEADERS.lastIndex);
  const found = (NAMED.exec(tail) ?? BARE.exec(tail))?.[1];
  if (found === undefined) return undefined;
  return toLatency(parseFloat(found), found.endsWith("ms") ? 1 : 1000);
}
