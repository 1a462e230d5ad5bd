// A request, and how its fields are read from the text that any format has for them.
import { type Field, NAMES } from "./table.js";

export interface Request {
  /** In Unix milliseconds. `undefined` if the line has none. */
  readonly time: number | undefined;
  readonly client: string;
  readonly method: string;
  /** Without its query. For a request line that is not HTTP, all of that line. */
  readonly path: string;
  /** 0 if no response was sent. */
  readonly status: number;
  /** `undefined` if the line has no such field. */
  readonly bytes: number | undefined;
  /** How long it took, in milliseconds. `undefined` if the line does not say, or not in what unit. */
  readonly latency: number | undefined;
}

export type Parsed = Request | "other" | undefined;

export type Fields = { [F in Field]?: string | undefined };

/** Servers write "" or "-" for a value that is not set. */
export function isSet(value: string | undefined): value is string {
  return value !== undefined && value !== "" && value !== "-";
}

/** For each key that an entry may have, the names that start with it. Of a field's names, the lowest rank wins. */
const NAMES_BY_KEY = new Map<string, { field: Field; name: string; rank: number }[]>();
for (const field of Object.keys(NAMES) as Field[])
  NAMES[field].forEach((name, rank) => {
    // A flattened entry has the dots in its keys.
    for (const key of new Set([name, name.split(".")[0]!]))
      NAMES_BY_KEY.set(key, [...(NAMES_BY_KEY.get(key) ?? []), { field, name, rank }]);
  });

/** Goes by an entry's `keys`, since asking for all the names that it lacks is slow. A field that is there but not set is "-". */
export function findFields(keys: Iterable<string>, get: (name: string) => string | undefined): Fields {
  const fields: Fields = {};
  const ranks: { [F in Field]?: number } = {};
  for (const key of keys) {
    const names = NAMES_BY_KEY.get(key);
    if (!names) continue;
    for (const { field, name, rank } of names) {
      const value = get(name);
      if (value === undefined) continue;
      if (!isSet(value)) fields[field] ??= "-";
      else if (rank < (ranks[field] ?? Infinity)) {
        fields[field] = value;
        ranks[field] = rank;
      }
    }
  }
  return fields;
}

/** Gives `undefined` unless the status and the size make sense. */
export function toRequest(fields: Fields, latency: number | undefined): Request | undefined {
  const { status = "", bytes, time, client } = fields;
  if (!/^(?:\d{1,3}|-1?)$/.test(status) || !/^(?:\d{1,15}|-)$/.test(bytes ?? "-")) return undefined;
  const [method, path] = splitRequest(fields.request ?? "-");
  const target = [fields.target, path, fields.path].find(isSet);
  if (status === "-" && target === undefined) return undefined;
  return {
    time: time === undefined ? undefined : parseTime(time),
    client: firstAddress(client ?? "-"),
    method: isSet(fields.method) ? fields.method : method,
    // Load balancers log the whole URL.
    path: withoutQuery(target ?? "-").replace(/^(?:https?|wss?):\/\/[^/]*\/?/, "/"),
    status: Math.max(0, Number(status) || 0),
    bytes: bytes === undefined ? undefined : Number(bytes) || 0,
    latency,
  };
}

/** The usual case of the next pattern, which is slower. */
const PLAIN_REQUEST = /^([A-Z][A-Z_-]{1,19}) ([^ ?]+)(?:\?| HTTP\/[\d.]+$)/;
const SPACED_REQUEST = /^([A-Z][A-Z_-]{1,19}) +([^ ?][^?]*?)(?:\?| HTTP\/[\d.]+$|$)/;

/** The path runs to the query or the protocol, since servers log the spaces that a client sent. */
export function splitRequest(line: string): [method: string, path: string] {
  const match = PLAIN_REQUEST.exec(line) ?? SPACED_REQUEST.exec(line);
  return match ? [match[1]!, match[2]!] : ["-", line || "-"];
}

function withoutQuery(target: string): string {
  const query = target.indexOf("?");
  return query > 0 ? target.slice(0, query) : target;
}

/** The first address of a forwarded list, without its port. */
export function firstAddress(list: string): string {
  if (/^[\d.]+$/.test(list)) return list;
  const address = list.split(",", 1)[0]!.trim();
  const match = /^\[(.+)\](?::\d+)?$|^([^:]+):\d+$/.exec(address);
  return match ? (match[1] ?? match[2]!) : address || "-";
}

/** Neighbouring lines mostly have the same time. */
let last: { text: string; time: number | undefined } = { text: "", time: undefined };

/**
 * Reads "10/Oct/2025:13:55:36 -0700", ISO 8601, Caddy's "2025/10/10 13:55:36", and a number since 1970.
 * Without a zone, it is local time.
 */
export function parseTime(text: string): number | undefined {
  if (text === last.text) return last.time;
  const time = /^\d{1,19}(\.\d+)?$/.test(text) ? fromNumber(Number(text)) : fromDate(text);
  last = { text, time: Number.isNaN(time) ? undefined : time };
  return last.time;
}

function fromDate(text: string): number {
  const spelled = text.replace(/^(\d\d)\/([a-z]{3})\/(\d{4}):/i, "$1 $2 $3 ");
  return /^(\d\d [a-z]{3} \d{4}|\d{4}[-/]\d\d[-/]\d\d)[ T]\d/i.test(spelled) ? Date.parse(spelled) : NaN;
}

/** A number counts seconds, milliseconds, microseconds or nanoseconds: whichever makes it a date of our era. */
function fromNumber(count: number): number {
  let time = count * 1000;
  while (time > 1e14) time /= 1000;
  return Math.round(time);
}

/** The time in a collector's prefix, if it has one with a year. */
export function findTime(prefix: string): number | undefined {
  const match = /\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?/.exec(prefix);
  return match ? parseTime(match[0]) : undefined;
}
