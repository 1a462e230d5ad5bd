import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { TopPaths } from "../../demos/logs/counters.js";
import { createParser, parseLine } from "../../demos/logs/parse.js";
import { Tally } from "../../demos/logs/tally.js";
import { runProgram } from "../support/program.js";
import { seedOr } from "../support/seed.js";

const AT = "[10/Oct/2025:13:55:36 -0700]";
const TIME = Date.UTC(2025, 9, 10, 20, 55, 36);
const PLAIN = { time: TIME, client: "192.0.2.1", method: "GET", path: "/a", status: 200, bytes: 12 };

describe("parsing", () => {
  test.each([
    [`192.0.2.1 - - ${AT} "GET /a HTTP/1.0" 200 12`, {}],
    [`192.0.2.1 - - ${AT} "GET /a?b=c HTTP/2.0" 200 12 "-" "x \\" 500 1" 0.003 up=1`, { latency: 3 }],
    [`192.0.2.1 - - [11/Oct/2025:02:25:36 +0530] "GET /a" 200 12`, {}],
    [`192.0.2.1 - - [2025-10-10T22:55:36+02:00] "GET /a HTTP/1.1" 200 12`, {}],
    [`example.com:443 192.0.2.1 - - ${AT} "GET /a HTTP/1.1" 200 12`, {}],
    [`example.com 192.0.2.1 - Jo [the] Doe ${AT} "GET /a HTTP/1.1" 200 12`, {}],
    [`2001:db8::1 - jo ${AT} "GET /a HTTP/1.1" 304 -`, { client: "2001:db8::1", status: 304, bytes: 0 }],
    [`192.0.2.1 - - ${AT} "GET /a\\\\b\\" 404 1 HTTP/1.1" 200 12`, { path: '/a\\b" 404 1' }],
    [`192.0.2.1 - - ${AT} "-" 400 12`, { method: "-", path: "-", status: 400 }],
    [`192.0.2.1 - - ${AT} "" 400 12`, { method: "-", path: "-", status: 400 }],
    [`192.0.2.1 - - ${AT} "\\x16\\x03" 400 12`, { method: "-", path: "\\x16\\x03", status: 400 }],
  ])("Common and Combined lines are read: %s", (line, changes) => {
    expect(parseLine(line)).toEqual({ ...PLAIN, ...changes });
  });

  const nginx = { remote_addr: "192.0.2.1", status: "200", body_bytes_sent: "12", bytes_sent: "300" };
  const caddy = { request: { remote_ip: "192.0.2.1", method: "GET", uri: "/a?b" }, status: 200, size: 12 };
  test.each([
    { ...nginx, time_local: AT.slice(1, -1), request: "GET /a HTTP/1.1" },
    { ...nginx, time_iso8601: "2025-10-10T22:55:36+02:00", request_method: "GET", request_uri: "/a?b" },
    { ...nginx, msec: `${TIME / 1000}.000`, method: "GET", uri: "/a" },
    { ...nginx, time: "2025-10-10T20:55:36Z", method: "GET", path: "/a" },
    { ...caddy, ts: TIME / 1000 },
    { ...caddy, ts: TIME },
    { ...caddy, ts: TIME * 1e6 },
  ])("the JSON of nginx and Caddy is read: %j", (entry) => {
    expect(parseLine(JSON.stringify(entry))).toEqual(PLAIN);
  });

  test.each([
    "hello",
    `192.0.2.1 - - ${AT} "GET /a HTTP/1.1" 200`,
    `192.0.2.1 - - ${AT} "GET /a HTTP/1.1" 2000 1`,
    `192.0.2.1 - - ${AT} "GET /a HTTP/1.1" 200 1x`,
    `192.0.2.1 - - [10/Foo/2025:13:55:36 -0700] "GET /a HTTP/1.1" 200 1`,
    '{"level":"info","msg":"serving"}',
    '{"status":"ok"}',
    '{"status":200,"size":-1}',
    '{"status":200',
  ])("anything else is no request: %s", (line) => {
    expect(parseLine(line)).toBeUndefined();
  });
});

describe("formats", () => {
  const json = JSON.stringify;
  const ISO = "2025-10-10T20:55:36.000Z";
  const ip = PLAIN.client;
  const GET = '"GET /a?b HTTP/1.1"';
  const common = `${ip} - - ${AT} ${GET} 200 12`;
  const local = new Date(TIME - new Date(TIME).getTimezoneOffset() * 60_000).toISOString();
  const request = { remote_ip: ip, method: "GET", uri: "/a" };
  const logs = {
    Common: [common],
    "Common with wide gaps": [`${ip} - -  ${AT}  ${GET}\t200  12`],
    "Common with a forwarded list": [`${ip}, 10.0.0.1, 10.0.0.2 - - ${AT} ${GET} 200 12`],
    nginx: [`{"time":"${ISO}","remote_addr":"${ip}, 10.0.0.1","request":${GET},"status":200,"bytes":12,"a":"\\x22"}`],
    Caddy: [json({ logger: "http.log.access.log0", msg: "handled", ts: TIME, request, status: 200, size: 12 })],
    Traefik: [
      json({
        ClientHost: ip,
        RequestMethod: "GET",
        RequestPath: "/a",
        DownstreamStatus: 200,
        DownstreamContentSize: 12,
        StartUTC: ISO,
        level: "info",
        msg: "",
      }),
    ],
    "Envoy JSON": [
      json({
        downstream_remote_address: `${ip}:5`,
        x_forwarded_for: null,
        method: "GET",
        path: "/a",
        response_code: 200,
        bytes_sent: 12,
        start_time: ISO,
      }),
    ],
    Cloudflare: [
      json({
        ClientIP: ip,
        ClientRequestMethod: "GET",
        ClientRequestURI: "/a?b",
        EdgeResponseStatus: 200,
        EdgeResponseBytes: 12,
        EdgeStartTimestamp: TIME * 1e6,
      }),
    ],
    Envoy: [`[${ISO}] ${GET} 200 - 7 12 5 4 "${ip},10.0.0.1" "curl" "id" "example.com" "10.0.0.9:80"`],
    Istio: [`[${ISO}] ${GET} 200 UF,URX via_upstream - "-" 7 12 5 - "${ip}" "curl" "id" "example.com" "10.0.0.9:80"`],
    HAProxy: [
      `${ip}:5 [${local.slice(8, 10)}/Oct/2025:${local.slice(11, 23)}] in~ out/one 1/0/-1/3/+4 200 +12 - - ---- 1/1/0/0/0 0/0 {a b|c} ${GET}`,
    ],
    ALB: [`h2 ${ISO} app/lb/0 ${ip}:5 - -1 -1 -1 200 - 7 12 "GET https://example.com:443/a?b HTTP/2.0" "curl" - -`],
    IIS: [
      "#Software: IIS",
      "#Fields: date time cs-method cs-uri-stem c-ip sc-status sc-bytes",
      `2025-10-10 20:55:36 GET /a ${ip} 200 12`,
    ],
    CloudFront: [
      "#Fields: date time sc-bytes c-ip cs-method cs-uri-stem sc-status",
      `2025-10-10\t20:55:36\t12\t${ip}\tGET\t/a\t200`,
    ],
  };
  const latencies = { Envoy: 5, Istio: 5, HAProxy: 4 };
  const collectors = {
    nothing: (line) => line,
    "docker compose": (line) => `web-1  | ${line}`,
    kubectl: (line) => `[pod/web/app] 2026-01-01T00:00:00.123456789Z ${line}`,
    CRI: (line) => `2026-01-01T00:00:00.1Z stdout F ${line}`,
    syslog: (line) => `Jan  1 00:00:00 10.0.0.3 web[7]: ${line}`,
    "RFC 5424": (line) => `<134>1 2026-01-01T00:00:00Z 10.0.0.3 web 7 - - ${line}`,
    "json-file": (line) => json({ log: `${line}\n`, stream: "stdout", time: "2026-01-01T00:00:00Z" }),
    "two wrappers": (line) => json({ message: json({ log: line }) }),
  };

  describe.each(Object.entries(collectors))("behind %s", (_, wrap) => {
    test.each(Object.entries(logs))("%s is read", (name, lines) => {
      const expected = { ...PLAIN, latency: latencies[name] };
      expect(lines.map(wrap).map(createParser())).toEqual([...lines.slice(1).map(() => "other"), expected]);
    });

    test.each([
      json({ level: "info", msg: "serving" }),
      json({ msg: "health check", status: 503 }),
      json({ logger: "http.log.error", request, status: 502 }),
      `2025/10/10 20:55:36.000\tERROR\thttp.log.error\tdial\t${json({ request, status: 502 })}`,
      `2025/10/10 20:55:36 [error] 7#7: *1 open() failed, request: ${GET}`,
      "[Fri Oct 10 20:55:36.1 2025] [core:error] [pid 7] no such file",
      `[${ISO}] "- - -" 0 - 7 12 5 - "-" "-" "-" "-" "10.0.0.9:80"`,
    ])("a server's other entry is no request: %s", (line) => {
      expect(createParser()(wrap(line))).toBe("other");
    });

    test.each([
      common.slice(0, -3),
      `${ip} - - ${AT} "GET /{"status":200}`,
      json({ msg: "handled", request, outcome: 200 }),
    ])("a request that cannot be read is malformed: %s", (line) => {
      expect(createParser()(wrap(line))).toBeUndefined();
    });
  });

  test("a path keeps its spaces", () => {
    expect(parseLine(common.replace("/a?b", "/my one.pdf")).path).toBe("/my one.pdf");
  });

  test("a missing size or time is not made up, but a collector's time stands in", () => {
    expect(parseLine('{"status":200}')).toMatchObject({ bytes: undefined, time: undefined });
    expect(parseLine(`${ISO} {"status":200,"size":"-"}`)).toMatchObject({ bytes: 0, time: TIME });
    expect(parseLine(json({ log: '{"status":200}', time: ISO })).time).toBe(TIME);
  });

  test("a client's text is not a W3C directive", () => {
    const lines = ["#Fields: cs(User-Agent) sc-status", "#Fields:x 200", "curl 404"];
    expect(lines.map(createParser())).toMatchObject(["other", { status: 200 }, { status: 404 }]);
  });

  test("a W3C header holds until the next, and for its own source alone", () => {
    const lines = ["#Fields: sc-status sc-bytes", "200 404", "200", "#Fields: sc-bytes sc-status", "200 404"];
    expect(lines.map(createParser()).map((each) => each?.status ?? each)).toEqual([
      "other",
      200,
      undefined,
      "other",
      404,
    ]);
    expect(parseLine("200 404")).toBeUndefined();
  });
});

describe("the tally", () => {
  function tallyAt(...times) {
    const tally = new Tally();
    for (const ts of times) tally.add({ source: "log", number: 1, text: JSON.stringify({ ts, status: 200 }) });
    return tally;
  }

  test("an old log keeps its own shape, whatever the order of its lines", () => {
    const { perSecond } = tallyAt(TIME, TIME - 2000, TIME - 300_000, TIME).snapshot("", Date.now(), false);
    expect(perSecond.end).toBe(TIME / 1000);
    expect(perSecond.counts.slice(-4)).toEqual([0, 1, 0, 2]);
    expect(perSecond.counts.reduce((a, b) => a + b)).toBe(3);
  });

  test("the rate of a live log falls to zero when it goes quiet", () => {
    vi.setSystemTime(TIME);
    onTestFinished(() => void vi.useRealTimers());
    const { perSecond } = tallyAt(TIME, TIME).snapshot("", TIME + 3000, false);
    expect(perSecond.counts.slice(-4)).toEqual([2, 0, 0, 0]);
  });

  test("a date in the far future is counted, but does not move the chart", () => {
    const snapshot = tallyAt(TIME, Date.UTC(2999, 0), TIME).snapshot("", Date.now(), false);
    expect([snapshot.requests, snapshot.perSecond.end]).toEqual([3, TIME / 1000]);
  });

  test("a path's count is never too high, and too low by no more than the bound", () => {
    const paths = fc.array(fc.oneof(fc.nat(2), fc.nat(200)).map(String), { maxLength: 600, size: "max" });
    fc.assert(
      fc.property(paths, (all) => {
        const sketch = new TopPaths(10);
        for (const path of all) sketch.add(path);
        const counts = new Map(sketch.top(Infinity).map(({ path, count }) => [path, count]));
        const errors = all.map((path) => all.filter((each) => each === path).length - (counts.get(path) ?? 0));
        expect(counts.size).toBeLessThanOrEqual(20);
        expect(errors.filter((error) => error < 0 || error > all.length / 10)).toEqual([]);
      }),
      { seed: seedOr(1) },
    );
  });

  test("it keeps alive nothing of the text that its lines were cut from", async () => {
    const program = `
      import { Tally } from "./dist/demos/logs/tally.js";
      const tally = new Tally();
      const used = () => (gc(), process.memoryUsage().heapUsed);
      const before = used();
      for (let n = 0; n < 5900; n++) {
        const line = '2001:db8::aaaa:bbbb - - ${AT} "GET /a/long/enough/path/' + n + ' HTTP/1.1" 404 1';
        tally.add({ source: "log", number: n, text: (line + " ".repeat(60_000)).slice(0, line.length) });
      }
      console.log(JSON.stringify([used() - before, tally.snapshot("", 0, true).requests]));`;
    const { stdout } = await runProgram(["--expose-gc", "--input-type=module", "-e", program]);
    const [growth, requests] = JSON.parse(stdout);
    expect(requests).toBe(5900);
    expect(growth).toBeLessThan(3e6);
  });
});
