// A line of JSON: a server's entry, or a collector's wrapper round another line.
import { latencyOfEntry } from "./latency.js";
import { findFields, isSet, type Parsed, parseTime, toRequest } from "./request.js";
import { MESSAGES, NAMES, OTHER_LOGGERS, WRAPPERS } from "./table.js";

export type Entry = Readonly<Record<string, unknown>>;

export interface Wrapper {
  readonly line: string;
  readonly time: number | undefined;
  /** False if the line may as well be a server's own remark. */
  readonly isCertain: boolean;
}

/** The names that reach into an object, split once. */
const NESTED = new Map<string, string[]>(
  Object.values(NAMES)
    .flat()
    .filter((name) => name.includes("."))
    .map((name) => [name, name.split(".")]),
);

/** `text` starts with a brace. */
export function parseJson(text: string): Entry | undefined {
  try {
    // Without `escape=json`, nginx writes \x22, which JSON lacks. It stays as text, as it does in a Common line.
    const json = text.includes("\\x") ? text.replace(/\\./g, (pair) => (pair === "\\x" ? "\\\\x" : pair)) : text;
    return JSON.parse(json) as Entry;
  } catch {
    return undefined;
  }
}

const inside = (outer: unknown, key: string): unknown =>
  typeof outer === "object" ? (outer as Entry | null)?.[key] : undefined;

function get(entry: Entry, name: string): string | undefined {
  const value = entry[name] ?? NESTED.get(name)?.reduce<unknown>(inside, entry);
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

export function readEntry(entry: Entry): Parsed {
  if (OTHER_LOGGERS.test(get(entry, "logger") ?? "")) return "other";
  const keys = Object.keys(entry);
  const fields = findFields(keys, (name) => get(entry, name));
  // An entry that names a request is never a remark: if its status is not found, a request would be lost in silence.
  const namesRequest = [fields.request, fields.target, fields.method].some(isSet) || (fields.path && fields.status);
  const isResponse = fields.bytes && fields.status;
  if (!namesRequest && !isResponse && MESSAGES.some((name) => typeof entry[name] === "string")) return "other";
  return toRequest(fields, latencyOfEntry(entry, keys));
}

export function unwrap(entry: Entry): Wrapper | undefined {
  const name = [...WRAPPERS, ...MESSAGES].find((each) => typeof entry[each] === "string");
  if (name === undefined) return undefined;
  const [line, isCertain] = [(entry[name] as string).trim(), WRAPPERS.includes(name)];
  if (line === "" && !isCertain) return undefined;
  const time = NAMES.time.map((each) => get(entry, each)).find(isSet);
  // A message that holds a request line or JSON is an access log's, even if it cannot be read.
  return { line, time: parseTime(time ?? ""), isCertain: isCertain || /^\{"| HTTP\/\d/.test(line) };
}
