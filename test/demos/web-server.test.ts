import { once } from "node:events";
import { get } from "node:http";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { Clock } from "lwt-ts";
import { S } from "lwt-ts/react";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { serveDashboard } from "../../demos/logs/web/server.js";
import { checkForLeaks } from "../support/unix.js";

const PATIENT = { timeout: 30_000, interval: 5 };
const head = (target: string, host = "127.0.0.1") => `GET ${target} HTTP/1.1\r\nHost: ${host}\r\n\r\n`;

/** A server on the virtual clock, whose snapshots are a count and some padding. */
async function dashboard(padding = "") {
  const clock = Clock.virtual();
  const [count, setCount] = S.create(0);
  const work = { computed: 0, serialised: 0 };
  const snapshot = S.map((requests): any => {
    work.computed++;
    return { toJSON: () => (work.serialised++, { requests, padding }) };
  }, count);
  const server = await serveDashboard(snapshot, {});
  const sockets: { destroy(): unknown }[] = [];
  onTestFinished(() => clock[Symbol.dispose]());
  function send(text: string) {
    const socket = connect(Number(new URL(server.url).port), "127.0.0.1").on("error", () => {});
    sockets.push(socket);
    socket.write(text);
    return socket;
  }
  return {
    url: server.url,
    clock,
    work,
    setCount,
    send,
    ask: async (text: string) => Buffer.concat(await send(text).toArray()).toString(),
    /** Changes the count, and lets the limit pass it. */
    publish: (value: number) => (setCount(value), clock.advance(100)),
    async [Symbol.asyncDispose]() {
      await server[Symbol.asyncDispose]();
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** Collects the counts that come on `socket`. */
function countsOn(socket: NodeJS.ReadableStream): number[] {
  const counts: number[] = [];
  createInterface({ input: socket })
    .on("line", (line) => line.startsWith("data: ") && counts.push(JSON.parse(line.slice(6)).requests))
    .on("error", () => {});
  return counts;
}

const reaches = (counts: number[], last: number) => vi.waitFor(() => expect(counts.at(-1)).toBe(last), PATIENT);

describe("the dashboard's server", () => {
  checkForLeaks();

  test("serves the page on the loopback, under a strict policy", async () => {
    await using server = await dashboard();
    expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    const [response] = await once(get(`${server.url}?from=bookmark`, { agent: false }), "response");
    expect(response.headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(Buffer.concat(await response.toArray()).toString()).toContain("<title>Access log</title>");
  });

  test("serves the licences of all that the page bundles", async () => {
    await using server = await dashboard();
    const names = (await server.ask(head("/licenses.txt"))).match(/^\S+(?= \d+\.\d+\.\d+$)/gm);
    expect(names).toEqual(["lwt-ts", "@preact/signals", "@preact/signals-core", "preact", "rxjs", "tslib", "uplot"]);
  });

  test.each([
    ["localhost on a forwarded port", 200, head("/", "localhost:9000")],
    ["a foreign host", 403, head("/snapshots", "example.test")],
    ["a host that only begins as ours", 403, head("/", "127.0.0.1.example.test")],
    ["no host", 403, "GET / HTTP/1.0\r\n\r\n"],
    ["two hosts", 400, head("/", "example.test\r\nHost: localhost")],
    ["a file beside the page", 404, head("/server.js")],
    ["a path that climbs", 404, head("/../snapshot.js")],
    ["another method", 405, head("/").replace("GET", "POST")],
    ["what is not HTTP", 400, "hello\r\n\r\n"],
    ["a header without a colon", 400, head("/", "localhost\r\nnonsense")],
    ["a line without end", 431, `GET /${"a".repeat(20_000)}`],
    ["headers without end", 431, `GET / HTTP/1.1\r\n${"a: b\r\n".repeat(4000)}`],
  ])("answers %s with %i", async (_what, status, request) => {
    await using server = await dashboard();
    expect(await server.ask(request)).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
  });

  test("gives up on a request that never finishes", async () => {
    await using server = await dashboard();
    let reply = "";
    server.send("GET / HT").on("data", (data) => (reply += data));
    await vi.waitFor(() => (server.clock.advance(10_000), expect(reply).toMatch(/^HTTP\/1.1 408 /)), PATIENT);
  });

  test("sends a burst as its last snapshot, serialised once for all viewers", async () => {
    await using server = await dashboard();
    const viewers = [1, 2, 3].map(() => countsOn(server.send(head("/snapshots"))));
    for (const counts of viewers) await reaches(counts, 0);
    for (let count = 1; count < 1000; count++) server.setCount(count);
    server.publish(1000);
    for (const counts of viewers) await vi.waitFor(() => expect(counts).toEqual([0, 1000]), PATIENT);
    expect(server.work).toEqual({ computed: 2, serialised: 2 });
  });

  test.each(["end", "resetAndDestroy"] as const)("computes nothing before a viewer, or after its %s", async (leave) => {
    await using server = await dashboard();
    server.publish(1);
    expect(server.work.computed).toBe(0);
    const socket = server.send(head("/snapshots"));
    await reaches(countsOn(socket), 1);
    socket[leave]();
    let count = 1;
    await vi.waitFor(() => {
      const before = server.work.computed;
      server.publish(++count);
      expect(server.work.computed).toBe(before);
    }, PATIENT);
    const later = countsOn(server.send(head("/snapshots")));
    await vi.waitFor(() => expect(later).toEqual([count]), PATIENT);
  });

  test("a viewer that never reads holds up no other, and only the newest snapshot waits for it", async () => {
    await using server = await dashboard("x".repeat(1 << 20));
    const stalled = server.send(head("/snapshots"));
    await vi.waitFor(() => expect(server.work.computed).toBe(1), PATIENT);
    const prompt = countsOn(server.send(head("/snapshots")));
    for (let count = 1; count <= 60; count++) {
      server.publish(count);
      await reaches(prompt, count);
    }
    // What the kernel had taken comes first: a few of these 60 MiB.
    const late = countsOn(stalled);
    await reaches(late, 60);
    expect(late.slice(0, -1)).toEqual([...Array(late.length - 1).keys()]);
    expect(late.length).toBeLessThan(30);
  });

  test("stops though a viewer is stalled", async () => {
    await using server = await dashboard("x".repeat(16 << 20));
    await once(server.send(head("/snapshots")), "readable");
    await server[Symbol.asyncDispose]();
    server.publish(1);
    expect(server.work.computed).toBe(1);
  });
});
