// How long a request took. Each server has its own place and unit for that; all of these give milliseconds.
import { digitsOf } from "./request.js";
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

/** Passes the referrer and the user agent. They are a client's text, so no time is looked for in them. */
function afterHeaders(text: string, from: number): number {
  let at = from;
  for (let count = 0; count < 2 && text[at + 1] === '"'; count++) {
    at = text.indexOf('"', at + 2);
    while (at > 0 && isEscaped(text, at)) at = text.indexOf('"', at + 1);
    if (at++ < 0) return text.length;
  }
  return at;
}

function isEscaped(text: string, at: number): boolean {
  let start = at;
  while (text[start - 1] === "\\") start--;
  return (at - start) % 2 === 1;
}

const NAMED = /\s(?:rt|request_time)[=:]"?(\d+\.\d+)/;
/** nginx's seconds always have three decimals, and Traefik names its unit. A whole number alone could be anything. */
const BARE = /\s"?(\d+\.\d{3}|\d+ms)"?(?!\S)/;
/** The usual case of those two, which are slower. */
const ALONE = / (?:rt=)?\d{1,6}\.\d{3}$/y;

/** From what a server adds to a Common or Combined line, whose size ends at `from`. */
export function latencyOfTail(text: string, from: number): number | undefined {
  const start = afterHeaders(text, from);
  if (start === text.length) return undefined;
  ALONE.lastIndex = start;
  // Without their point, seconds with three decimals are milliseconds.
  if (ALONE.test(text)) return digitsOf(text, start);
  const tail = text.slice(start);
  const found = (NAMED.exec(tail) ?? BARE.exec(tail))?.[1];
  if (found === undefined) return undefined;
  return toLatency(parseFloat(found), found.endsWith("ms") ? 1 : 1000);
}
