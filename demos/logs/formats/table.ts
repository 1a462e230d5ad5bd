/*
 * The formats that are read. Prefixes and wrappers work with a new one too. To read:
 *
 * - another name for a JSON or W3C field, add it to `NAMES`;
 * - another name for a latency in JSON, add it and its unit to `LATENCIES`;
 * - another text format, add a pattern to `LAYOUTS`, with groups named `status`, `bytes`, `time`, `client`, `request`,
 *   and `milliseconds` or `seconds`;
 * - another collector's JSON, add the key that holds the line to `WRAPPERS`;
 * - another kind of line that is no request, add a pattern to `OTHER_LINES`.
 */

/**
 * What JSON and W3C logs call each field. The first name that has a value wins, and a dot reaches into an object.
 * `request` is a whole request line, which gives the method and the path where they have no field of their own.
 */
// prettier-ignore
export const NAMES = {
  //        nginx and Caddy, then Traefik, Envoy, Cloudflare, W3C and others
  status:  ["status", "status_code", "DownstreamStatus", "response_code", "EdgeResponseStatus", "sc-status",
            "statusCode", "response_status", "http_status", "response", "response.status", "res.statusCode"],
  bytes:   ["body_bytes_sent", "size", "bytes_sent", "bytes", "DownstreamContentSize", "EdgeResponseBytes", "sc-bytes",
            "bytes_out", "response_size", "response.size", "res.headers.content-length", "response_bytes",
            "response_length", "responseSize", "sent_bytes", "body_bytes", "length"],
  time:    ["ts", "msec", "time_iso8601", "time_local", "StartUTC", "StartLocal", "start_time", "EdgeStartTimestamp",
            "time", "timestamp", "@timestamp", "datetime", "date"],
  client:  ["request.client_ip", "request.remote_ip", "request.remote_addr", "remote_addr", "client_ip", "remote_ip",
            "ClientHost", "ClientAddr", "ClientIP", "c-ip", "clientip", "client", "ip", "req.remoteAddress",
            "http_x_forwarded_for", "x_forwarded_for", "x-forwarded-for", "downstream_remote_address"],
  method:  ["request.method", "request_method", "method", "RequestMethod", "ClientRequestMethod", "cs-method",
            "verb", "req.method"],
  request: ["request", "request_line"],
  /** The path as the client sent it. It wins over `request`. */
  target:  ["request.uri", "request_uri", "RequestPath", "ClientRequestURI", "ClientRequestPath", "cs-uri-stem",
            "cs-uri", "x-envoy-origin-path", "req.url"],
  /** The path, perhaps after rewriting. It loses to `request`. */
  path:    ["uri", "path", "url"],
} as const;

export type Field = keyof typeof NAMES;

/**
 * What JSON logs call the time that a request took, with the milliseconds in its unit. Where servers differ on the unit it
 * is `NaN`, and the value counts only if it names its own, as "12ms" does.
 */
// prettier-ignore
export const LATENCIES: Readonly<Record<string, number>> = {
  // nginx. The second is Matomo's name for the same variable, which is in seconds all the same.
  request_time: 1000, generation_time_milli: 1000,
  // Traefik, Cloudflare, pino.
  Duration: 1e-6, EdgeTimeToFirstByteMs: 1, responseTime: 1,
  duration_ms: 1, latency_ms: 1, response_time_ms: 1, request_time_ms: 1,
  duration: NaN, latency: NaN, response_time: NaN,
};

/** The unit of `duration`, by a field that only one server has: Envoy's, then Caddy's. */
export const DURATION_UNITS: Readonly<Record<string, number>> = { response_code: 1, resp_headers: 1000, ts: 1000 };

const QUOTED = String.raw`[^"\\]*(?:\\.[^"\\]*)*`;
const ISO = String.raw`\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[+-][\d:]{4,5})`;

/** Joins the fields of a line. It may start at any word, so that a collector's prefix is passed over. */
function layout(...fields: string[]): RegExp {
  return new RegExp(String.raw`(?<!\S)` + fields.join(" +"));
}

/**
 * Text formats beside Common and Combined. The groups have the names of the fields above, but for the latency: that is
 * `milliseconds`, or `seconds`, where several are added up.
 */
export const LAYOUTS = {
  envoy: layout(
    String.raw`\[(?<time>${ISO})\] "(?<request>${QUOTED})" (?<status>\d{1,3})`,
    // The flags, then Istio's details of the response and of a failure.
    String.raw`(?:-|[A-Z][A-Za-z,]*)(?:(?: [^\s"]+){0,2} "[^"]*"){0,2}`,
    String.raw`\d+ (?<bytes>\d+) (?<milliseconds>\d+|-) (?:\d+|-) "(?<client>[^"]*)"`,
  ),
  haproxy: layout(
    String.raw`(?<client>\S+:\d+) \[(?<time>[^\][]{20,34})\] \S+ \S+`,
    String.raw`(?:-?\d+/){4}\+?(?<milliseconds>\d+) (?<status>-1|\d{1,3}) \+?(?<bytes>\d+)`,
    // Cookies, state, connections, queues and captured headers. A long request is cut before its closing quote.
    String.raw`\S+ \S+ \S{4} \S+ \S+(?: \{[^}]*\}){0,2} "(?<request>[^"]*)`,
  ),
  alb: layout(
    String.raw`(?<time>${ISO}) \S+ (?<client>\S+:\d+) \S+ (?<seconds>-?[\d.]+ -?[\d.]+ -?[\d.]+)`,
    String.raw`(?<status>\d{3}|-) \S+ \d+ (?<bytes>\d+) "(?<request>${QUOTED})"`,
  ),
};

/** Where a collector's JSON holds the server's line: Docker and Fluent Bit, journald, Google Cloud, Loki. */
export const WRAPPERS = ["log", "MESSAGE", "textPayload", "line"];

/** Where a server's JSON holds a remark. Some collectors put the server's line here too. */
export const MESSAGES = ["message", "msg"];

/** Caddy's loggers but for that of requests. Their entries can repeat a request, with its status. */
export const OTHER_LOGGERS = /^(?:http\.(?!log\.access)|admin\b|tls\b)/;

/** Lines of text that servers write beside their requests. */
export const OTHER_LINES = [
  // nginx's error log, and the start of its container.
  /\d\d:\d\d:\d\d \[(?:debug|info|notice|warn|error|crit|alert|emerg)\] \d+#\d+: /,
  /(?<!\S)(?:\/docker-entrypoint|\d\d-[a-z6-]{1,40})\.sh: /,
  // Apache's error log.
  / \d{4}\] \[\w*:(?:trace\d|debug|info|notice|warn|error|crit|alert|emerg)\] /,
  // Envoy.
  /\]\[\d+\]\[(?:trace|debug|info|warning|error|critical)\]\[/,
  // HAProxy.
  /\[(?:NOTICE|WARNING|ALERT)\] +\(\d+\) : |\bProxy \S+ (?:started|stopped)|\bServer [^\s/]+\/\S+ is (?:UP|DOWN)/,
  /\] [^\s/]+\/\S+: SSL handshake failure/,
  // Traefik.
  /\btime="[^"]{1,40}" level=\w+ msg=|:\d\d(?:Z|[+-]\d\d:\d\d) (?:DBG|INF|WRN|ERR|FTL) /,
];
