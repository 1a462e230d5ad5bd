// Common and Combined Log Format. Most lines are in it, so it is tried first and has a reader of its own.
import { isIP } from "node:net";
import { latencyOfTail } from "./latency.js";
import { firstAddress, parseTime, type Request, splitRequest } from "./request.js";
import { LAYOUTS } from "./table.js";

/** From the time to the size. What comes before and after differs from server to server. */
const COMMON = /[ \t]\[(\d[^\][]{18,34})\][ \t]+"([^"\\]*(?:\\.[^"\\]*)*)"[ \t]+(\d{3})[ \t]+(\d{1,15}|-)(?!\S)/;
/** The usual line, whose fields all come from one match. Its repeats have no bounds where they are long, since those are slow. */
const USUAL = new RegExp(
  String.raw`^([\w.:-]+) - [\w-]+ \[(\d\d/[\w/: +-]+)\] "([A-Z]{3,7}) ([^ ?"\\]+)(?:\?[^"\\]*| HTTP/[\d.]+)" (\d\d\d) (\d{1,15})` +
    String.raw`(?: "[^"\\]*" "[^"\\]*")?` +
    // nginx's time, at the end or where ingress-nginx has it.
    String.raw`(?:(?: "[^"\\]*")?(?: \d+)? (?:rt=)?(\d{1,6}\.\d\d\d)(?=$| \[))?(?!\S)`,
);

export function parseCommon(text: string): Request | undefined {
  const match = USUAL.exec(text);
  const time = match ? parseTime(match[2]!) : undefined;
  if (!match || time === undefined) return parseUnusual(text);
  // Without their point, seconds with three decimals are milliseconds.
  const latency =
    match[7] === undefined ? latencyOfTail(text, match[0].length, match[0].endsWith('"')) : digitsOf(match[7]);
  return {
    time,
    client: match[1]!,
    method: match[3]!,
    path: match[4]!,
    status: digitsOf(match[5]!),
    bytes: digitsOf(match[6]!),
    latency,
  };
}

/** The number that the digits of `text` make. It costs less than `Number`. */
function digitsOf(text: string): number {
  let number = 0;
  for (let at = 0; at < text.length; at++) if (text[at] !== ".") number = number * 10 + text.charCodeAt(at) - 48;
  return number;
}

function parseUnusual(text: string): Request | undefined {
  const match = COMMON.exec(text);
  if (!match) return undefined;
  // Envoy has its flags, mostly "-", where this format has the size. Its time starts with the year.
  if (match[4] === "-" && match[1]![4] === "-" && LAYOUTS.envoy.test(text)) return undefined;
  const time = parseTime(match[1]!);
  if (time === undefined) return undefined;
  const [method, path] = splitRequest(match[2]!.includes("\\") ? match[2]!.replace(/\\(["\\])/g, "$1") : match[2]!);
  const client = findClient(text.slice(0, match.index));
  const latency = latencyOfTail(text, match.index + match[0].length, false);
  return { time, client, method, path, status: Number(match[3]), bytes: Number(match[4]) || 0, latency };
}

/**
 * `head` is "client identity user", perhaps after a virtual host or a collector's prefix, which can hold addresses too.
 * The client may be a forwarded list, and a user's name may have spaces.
 */
function findClient(head: string): string {
  const usual = /^([^\s,]+) - \S+$/.exec(head);
  if (usual) return usual[1]!;
  const words = head.trim().replaceAll(", ", ",").split(/\s+/).map(firstAddress);
  if (words.length > 2 && words.at(-2) === "-" && words.at(-3) !== "-") return words.at(-3)!;
  const addresses = words.filter((word) => isIP(word));
  return words.find((word, at) => words[at + 1] === "-" && isIP(word)) ?? addresses[0] ?? words[0]!;
}
