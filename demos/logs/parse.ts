// Finds out which format a line of a log is in. Each line is judged alone, since a collector mixes servers.
import { parseCommon } from "./formats/common.js";
import { parseJson, readEntry, unwrap } from "./formats/json.js";
import { latencyOfGroups } from "./formats/latency.js";
import { findTime, type Parsed, type Request, toRequest } from "./formats/request.js";
import { LAYOUTS, OTHER_LINES, OTHER_LOGGERS } from "./formats/table.js";
import { W3cReader } from "./formats/w3c.js";

export type { Request };

/** Gives "other" for a line that is understood and is no request, and `undefined` for a malformed one. */
export type Parser = (text: string) => Parsed;

/** Collectors wrap each other's output, but not without end. */
const MAX_WRAPPERS = 4;

/** Each source needs a parser of its own, since a header can say how to read the lines after it. */
export function createParser(): Parser {
  const w3c = new W3cReader();

  function parse(text: string, depth: number): Parsed {
    if (text.startsWith("{")) return parseObject(text, depth);
    return parseCommon(text) ?? parseLayout(text) ?? w3c.read(text) ?? parseRest(text, depth);
  }

  function parseRest(text: string, depth: number): Parsed {
    const start = text.search(/\{\s*"/);
    const prefix = start < 0 ? text : text.slice(0, start);
    if (OTHER_LINES.some((pattern) => pattern.test(prefix))) return "other";
    // After the start of a request, JSON is what a client sent, in a line that was cut or damaged.
    if (start < 0 || /"[A-Z]+ /.test(prefix)) return undefined;
    if (prefix.split("\t").some((word) => OTHER_LOGGERS.test(word))) return "other";
    return withTime(parseObject(text.slice(start), depth), () => findTime(prefix));
  }

  function parseObject(text: string, depth: number): Parsed {
    const entry = parseJson(text);
    if (!entry) return undefined;
    const own = readEntry(entry);
    if (typeof own === "object" || depth === MAX_WRAPPERS) return own;
    const wrapper = unwrap(entry);
    if (!wrapper) return own;
    if (wrapper.line === "") return "other";
    return withTime(parse(wrapper.line, depth + 1), () => wrapper.time) ?? (wrapper.isCertain ? undefined : own);
  }

  return (text) => parse(text, 0);
}

/** The request in a line that can be read without a header. */
export function parseLine(text: string): Request | undefined {
  const parsed = createParser()(text);
  return parsed === "other" ? undefined : parsed;
}

function parseLayout(text: string): Parsed {
  for (const layout of Object.values(LAYOUTS)) {
    const fields = layout.exec(text)?.groups;
    if (!fields) continue;
    if (fields.request?.trim() === "- - -" && !Number(fields.status)) return "other";
    return toRequest(fields, latencyOfGroups(fields));
  }
  return undefined;
}

/** The collector's time stands in where the server wrote none. */
function withTime(parsed: Parsed, time: () => number | undefined): Parsed {
  return typeof parsed === "object" && parsed.time === undefined ? { ...parsed, time: time() } : parsed;
}
