import fc from "fast-check";
import { Term } from "lwt-ts/text";
import { describe, expect, test } from "vitest";
import { abridger } from "../../demos/logs/abridge.js";
import { filterErrors, filterRows, parseFilter } from "../../demos/logs/filter.js";
import { Histogram } from "../../demos/logs/histogram.js";
import { createParser, parseLine } from "../../demos/logs/parse.js";
import { toSnapshot, toSummary } from "../../demos/logs/report.js";
import { Tally } from "../../demos/logs/tally.js";
import { seedOr } from "../support/seed.js";

const ISO = "2025-10-10T20:55:36.000Z";
const COMMON = '192.0.2.1 - - [10/Oct/2025:13:55:36 -0700] "GET /a HTTP/1.1" 200 12';
const json = (fields) => JSON.stringify({ path: "/a", status: 200, ...fields });

function reportOf(entries) {
  const tally = new Tally();
  for (const entry of entries) tally.add({ source: "log", number: 1, text: json({ ts: ISO, ...entry }) });
  return tally.snapshot("", Date.now(), true);
}

describe("latency", () => {
  test.each([
    ["nginx", `${COMMON} "-" "curl" "10.0.0.1" 0.250 0.100`, 250],
    ["nginx, after an escape", `${COMMON} "-" "curl \\\\" 12.050`, 12_050],
    ["nginx, last", `${COMMON} "-" "curl" 12.050`, 12_050],
    ["a plain user agent", `${COMMON} "-" "curl 9.000 rt=9.000" "10.0.0.1"`, undefined],
    ["nginx, by name", `${COMMON} "-" "curl" uct="0.001" 0.002 rt=0.250 urt="0.100"`, 250],
    ["ingress-nginx", `${COMMON} "-" "curl" 502 0.250 [web-80] [] 10.0.0.9:80 13 0.100 200 04f1`, 250],
    ["Traefik", `${COMMON} "-" "curl" 7 "web@docker" "http://10.0.0.9:80" 250ms`, 250],
    ["a number with no unit", `${COMMON} "-" "curl" 250`, undefined],
    ["a user agent", `${COMMON} "-" "curl \\" rt=9.000 9.000 9ms"`, undefined],
    ["ALB", `h2 ${ISO} lb 192.0.2.1:5 - 0.086 0.048 0.037 200 200 7 12 "GET / HTTP/2.0"`, 171],
    ["nginx's JSON", json({ request_time: "0.250" }), 250],
    ["Caddy", json({ ts: 1, duration: 0.25 }), 250],
    ["Caddy, in words", json({ ts: 1, duration: "250µs" }), 0.25],
    ["Envoy's JSON", json({ response_code: 200, duration: 250 }), 250],
    ["Traefik's JSON", json({ Duration: 357_313 }), 0.357313],
    ["Cloudflare", json({ EdgeTimeToFirstByteMs: 250 }), 250],
    ["a duration with no unit", json({ duration: 250 }), undefined],
    ["one that is not set", json({ request_time: "-", duration_ms: -1 }), undefined],
    ["IIS", "#Fields: sc-status time-taken\n200 250", 250],
    ["CloudFront", "#Fields: x-edge-location sc-status time-taken\nFRA2 200 2", 2000],
  ])("is read in the right unit, or not at all: %s", (_, text, latency) => {
    expect(text.split("\n").map(createParser()).at(-1)).toMatchObject({ status: 200, latency });
  });

  test("a percentile is within 3% of the true one", () => {
    const latencies = fc.array(
      fc.oneof(
        fc.nat(5),
        fc.nat(1e9).map((n) => n / 100),
      ),
      { minLength: 1, size: "large" },
    );
    fc.assert(
      fc.property(latencies, (all) => {
        const histogram = new Histogram();
        for (const latency of all) histogram.add(latency);
        const sorted = all.toSorted((a, b) => a - b);
        const summary = histogram.summary();
        expect(summary).toMatchObject({ count: all.length, max: sorted.at(-1) });
        for (const percent of [50, 95, 99]) {
          const exact = sorted[Math.ceil((all.length * percent) / 100) - 1]!;
          expect(Math.abs(summary[`p${percent}`] - exact)).toBeLessThanOrEqual(exact * 0.03 + 1e-4);
        }
      }),
      { seed: seedOr(1) },
    );
  });
});

test("a size in `length` and a time in `date` are read, but a remark with a length is no request", () => {
  expect(parseLine(json({ length: 192, date: ISO }))).toMatchObject({ bytes: 192, time: Date.parse(ISO) });
  expect(parseLine(json({ length: 192, size: 7 }))!.bytes).toBe(7);
  expect(parseLine(json({ size: "-", length: 192, "response.size": 9 }))!.bytes).toBe(9);
  expect(createParser()('{"msg":"queue","length":3}')).toBe("other");
});

describe("errors", () => {
  const report = reportOf([
    ...[200, 200, 200, 404, 404].map((status) => ({ path: "/502", status, ip: "192.0.2.1", duration_ms: 5 })),
    ...[200, 502, 503].map((status) => ({ path: "/pay", status, ip: "10.0.0.1", duration_ms: 80 })),
  ]);

  test.each([
    ["502", { "/pay": 1 }, { "10.0.0.1": 1 }, 1],
    ["5XX", { "/pay": 2 }, { "10.0.0.1": 2 }, 2],
    ["404 503", { "/502": 2, "/pay": 1 }, { "192.0.2.1": 2, "10.0.0.1": 1 }, 3],
    ["2xx pay", { "/pay": 1 }, {}, 0],
    ["192", {}, { "192.0.2.1": 5 }, 2],
  ])("the filter %s counts the requests that it names", (text, paths, clients, errors) => {
    const filter = parseFilter(text, report.status);
    const counts = (rows, field) =>
      Object.fromEntries(filterRows(filter, rows, (row) => row[field]).map((row) => [row[field], row.count]));
    expect([counts(report.topPaths, "path"), counts(report.topClients, "client")]).toEqual([paths, clients]);
    expect(filterErrors(filter, report.recentErrors)).toHaveLength(errors);
  });

  test("the summary ranks the failing and the slow paths", () => {
    expect(toSummary(report)).toMatchObject({
      failingPaths: [
        { path: "/pay", count: 3, serverErrors: 2, clientErrors: 0, status: { 200: 1, 502: 1, 503: 1 } },
        { path: "/502", count: 5, serverErrors: 0, clientErrors: 2 },
      ],
      latency: { count: 8, max: 80 },
      slowestPaths: [{ path: "/pay", latency: { p95: 80 } }, { path: "/502" }],
    });
  });

  test("they are charted, also once the span's bins have grown", () => {
    expect([report.perSecond.clientErrors.at(-1), report.perSecond.serverErrors.at(-1)]).toEqual([2, 2]);
    const { span } = reportOf([{ status: 500 }, { status: 404, ts: "2025-11-10T00:00:00Z" }]);
    expect([span!.serverErrors[0], span!.clientErrors[0], span!.clientErrors.at(-1)]).toEqual([1, 0, 1]);
  });

  test("a rare path that fails outlasts a scan, and reaches the web page", () => {
    const scan = Array.from({ length: 9000 }, (_, n) => ({
      path: `/${n % 2 ? n : n % 400}`,
      status: n % 2 ? 404 : 200,
    }));
    const { topPaths } = toSnapshot(reportOf([{ path: "/rare", status: 500 }, ...scan]), 0);
    expect(topPaths.map(({ path }) => path)).toContain("/rare");
  });
});

describe("long paths", () => {
  test("keep the parts in which they differ", () => {
    const paths = ["acme", "bolt"].flatMap((tenant) =>
      ["orders", "refunds"].flatMap((kind) =>
        [1, 2].map(
          (n) => `/api/v2/organisations/all/${tenant}/regions/europe-west/${kind}/exports/monthly/part-${n}.csv`,
        ),
      ),
    );
    const abridge = abridger(paths);
    for (const width of [32, 40, 60]) expect(new Set(paths.map((path) => abridge(path, width))).size).toBe(8);
    expect(abridge(paths[0]!, 50)).toMatch(/^\/api.*acme.*order.*part-1\.csv$/);
  });

  test("fit their width, with no character cut in half", () => {
    const path = fc.string({ unit: fc.constantFrom("/", "a", "b", "日", "😀"), maxLength: 80, size: "max" });
    fc.assert(
      fc.property(fc.array(path, { minLength: 1 }), fc.integer({ min: 16, max: 60 }), (paths, width) => {
        const text = abridger(paths)(paths[0]!, width);
        expect(Term.width(text)).toBeLessThanOrEqual(width);
        expect(text).not.toMatch(/\p{Surrogate}/u);
      }),
      { seed: seedOr(1) },
    );
  });
});
