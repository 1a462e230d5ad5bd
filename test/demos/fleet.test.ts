// What needs Redis, or kills and freezes processes, is in test/install/fleet.check.ts.
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import { Clock } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import { framesOf, type Frame } from "../../demos/fleet/frames.js";
import type { Row } from "../../demos/fleet/protocol.js";
import { invented } from "../../demos/fleet/sources.js";
import { serveViewer } from "../../demos/fleet/viewer.js";
import { findChromium, launchChromium } from "../support/browser.js";
import { buildPage, connectViewer, eventually, MAIN, startFleet } from "../support/fleet.js";
import { runProgram } from "../support/program.js";
import { seedMathRandom } from "../support/seed.js";

function virtualClock() {
  const clock = Clock.virtual();
  onTestFinished(() => clock[Symbol.dispose]());
  return clock;
}

function owned<T>(make: () => T): T {
  const made = scope(make);
  onTestFinished(() => made.dispose());
  return made.value;
}

describe("frames", () => {
  function start() {
    const clock = virtualClock();
    const [messages, publish] = E.create<string>();
    const frames = owned(() => framesOf("Redis", messages, S.const(true)));
    return { clock, frames, publish, sample: (host: unknown, ms: unknown) => publish(JSON.stringify({ host, ms })) };
  }

  test("a row has its host's rate and p95 over the last minute, and goes a minute after the last sample", () => {
    const { clock, frames, sample } = start();
    for (let ms = 1; ms <= 600; ms++) sample("a", ms);
    clock.advance(30_000);
    for (let i = 0; i < 30; i++) sample("a", 1);
    sample("b", 0);
    clock.advance(2000);
    expect([...frames.value.rows.values()]).toEqual([
      { host: "a", rps: 10.5, p95: expect.toSatisfy((p95) => Math.abs(p95 / 569 - 1) < 0.03) },
      { host: "b", rps: 0.0167, p95: expect.closeTo(0, 1) },
    ]);
    clock.advance(30_000);
    expect(frames.value.rows.get("a")).toEqual({ host: "a", rps: 0.5, p95: 1 });
    clock.advance(30_000);
    expect(frames.value.rows.size).toBe(0);
  });

  test("a bad sample is counted and skipped", () => {
    const { clock, frames, publish, sample } = start();
    const texts = ["", "{", "null", "7", "[]", '{"host":"a","ms":1e999}', `{"host":"a","ms":1}${" ".repeat(1000)}`];
    for (const text of texts) publish(text);
    for (const host of [undefined, 7, "", ["a"], "a".repeat(254)]) sample(host, 1);
    for (const ms of [undefined, null, "1", -1, 3_600_001]) sample("a", ms);
    sample("__proto__", 1);
    clock.advance(2000);
    expect(frames.value.skipped).toBe(17);
    expect([...frames.value.rows.keys()]).toEqual(["__proto__"]);
  });

  test("past 2,000 hosts a new one is skipped, until others have gone", () => {
    const { clock, frames, sample } = start();
    for (let id = 0; id < 2005; id++) sample(`h${id}`, 1);
    clock.advance(2000);
    sample("h0", 1);
    sample("late", 1);
    clock.advance(2000);
    expect([frames.value.rows.size, frames.value.skipped]).toEqual([2000, 6]);
    clock.advance(60_000);
    sample("late", 1);
    clock.advance(2000);
    expect([...frames.value.rows.keys()]).toEqual(["late"]);
  });

  test("there is one frame a second, with news or without", () => {
    const { clock, frames, sample } = start();
    let count = 0;
    owned(() => E.notify(() => count++, S.changes(frames)));
    clock.advance(10_000);
    expect(count).toBe(10);
    for (let i = 0; i < 1000; i++) {
      sample("a", i);
      clock.advance(10);
    }
    expect(count).toBe(20);
  });

  test("the invented hosts are hundreds, and come and go", () => {
    using _random = seedMathRandom();
    const clock = virtualClock();
    const frames = owned(() => framesOf("invented", E.connect(invented)[0], S.const(true)));
    clock.advance(2000);
    const early = frames.value.rows;
    clock.advance(64_000);
    const { rows, skipped } = frames.value;
    expect([early.size > 200, skipped]).toEqual([true, 0]);
    expect([early.has("web-0.eu"), rows.has("web-0.eu")]).toEqual([true, false]);
    expect([early.has("api-301.us"), rows.has("api-301.us")]).toEqual([false, true]);
  });
});

describe("viewers", () => {
  const row = (host: string, rps = 1, p95 = 10): Row => ({ host, rps, p95 });
  const frameOf = (rows: Row[]): Frame => ({
    source: "Redis",
    isLive: true,
    skipped: 0,
    rows: new Map(rows.map((each) => [each.host, each])),
  });

  async function serve(...first: Row[]) {
    const [frames, setFrame] = S.create(frameOf(first));
    const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
    onTestFinished(() => server.close());
    server.on("connection", (socket, { url }) =>
      serveViewer(socket, frames, new URLSearchParams(url!.split("?")[1]).get("filter")!),
    );
    await once(server, "listening");
    const url = new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    return {
      server,
      view: (filter = "") => connectViewer(url, filter),
      show: (...rows: Row[]) => setFrame(frameOf(rows)),
    };
  }

  /** A row that counts how often a filter looks at its p95. */
  function watchedRow(host: string, looks: { count: number }): Row {
    return Object.defineProperty(row(host), "p95", { get: () => (looks.count++, 10) });
  }

  test("each gets the rows of its own filter, and then only those that changed or went", async () => {
    const { view, show } = await serve(row("web-1"), row("web-2"), row("web-3", 1, 300), row("db-1"));
    const [web, slow] = [view("web"), view("p95>200")];
    expect(await web.next()).toMatchObject({
      whole: true,
      changed: [row("web-1"), row("web-2"), row("web-3", 1, 300)],
    });
    expect(await slow.next()).toMatchObject({ whole: true, changed: [row("web-3", 1, 300)] });
    show(row("web-1"), row("web-3"), row("web-4"), row("db-1", 1, 400));
    expect(await web.answer()).toMatchObject({ whole: false, changed: [row("web-3"), row("web-4")], gone: ["web-2"] });
    expect(await slow.answer()).toMatchObject({ whole: false, changed: [row("db-1", 1, 400)], gone: ["web-3"] });
  });

  test.each([
    [" web  .eu ", ["web.eu"]],
    ["rps<1.5 p95>5", ["web.eu", "(a+)+$"]],
    ["rps>1", ["web-eu"]],
    ["(a+)+$", ["(a+)+$"]],
    [".*", []],
  ])("the filter %j matches %j", async (filter, hosts) => {
    const { view } = await serve(row("web.eu"), row("web-eu", 2), row("(a+)+$"));
    expect((await view(filter).next()).changed.map(({ host }) => host)).toEqual(hosts);
  });

  test("a stalled one is sent nothing, costs nothing, and catches up in one patch", async () => {
    const { view, show } = await serve(row("a"), row("b"));
    const [stalled, lively] = [view("p95>0"), view("a")];
    await Promise.all([stalled.next(), lively.next()]);
    const looks = { count: 0 };
    for (let rps = 2; rps <= 50; rps++) {
      show(row("a", rps), watchedRow(`brief-${rps}`, looks));
      await lively.answer();
    }
    expect([stalled.patches.length, looks.count]).toEqual([1, 0]);
    show(row("a", 99));
    expect(await stalled.answer()).toMatchObject({ changed: [row("a", 99)], gone: ["b"] });
  });

  test("one who answers without reading has at most one patch waiting", async () => {
    const { server, view, show } = await serve();
    const deaf = view();
    await deaf.next();
    deaf.socket.pause();
    const [socket] = server.clients;
    const host = "x".repeat(500_000);
    for (let rps = 1; rps <= 100; rps++) {
      show(row(host, rps));
      deaf.socket.send("ok");
      await once(socket!, "message");
    }
    expect(socket!.bufferedAmount).toBeLessThan(2 * host.length);
  });

  test("one who has not answered for a minute is dropped", async () => {
    const clock = virtualClock();
    const stalled = (await serve()).view();
    await stalled.next();
    clock.advance(60_000);
    expect(await stalled.ended).toMatch(/^1008 ./);
  });

  test("one who has left costs nothing more", async () => {
    const { server, view, show } = await serve();
    const leaver = view("p95>0");
    await leaver.next();
    leaver.socket.send("ok");
    leaver.socket.close();
    await eventually(() => server.clients.size).toBe(0);
    const looks = { count: 0 };
    show(watchedRow("a", looks));
    expect(looks.count).toBe(0);
  });

  test("a filter that throws, at once or later, loses only its own connection", async () => {
    const { view, show } = await serve(row("a"));
    const [good, unlucky] = [view("a"), view("p95>0")];
    for (const filter of ["cpu>1", "p95>", "p95>x", "<"])
      expect(await view(filter).ended).toBe("1008 Compare as in rps<5 or p95>100");
    expect(await view("a".repeat(101)).ended).toBe("1008 The filter is over 100 characters");
    await Promise.all([good.next(), unlucky.next()]);
    unlucky.socket.send("ok");
    const fail = () => {
      throw new Error("€".repeat(200));
    };
    show(row("a", 2), Object.defineProperty(row("b"), "p95", { get: fail }));
    expect(await unlucky.ended).toBe(`1008 ${"€".repeat(40)}`);
    expect((await good.answer()).changed).toEqual([row("a", 2)]);
  });
});

describe("the program", () => {
  test("it says that it invents its samples, and serves only its own page's sockets, up to 2,000", async () => {
    const { program, url } = await startFleet();
    await program.says("The samples are invented");
    expect(url.hostname).toBe("127.0.0.1");
    expect(await connectViewer(url, "", { origin: "http://example.test" }).ended).toMatch(/403/);
    expect(await connectViewer(url, "", { headers: { host: "example.test" } }).ended).toMatch(/403/);

    const first = connectViewer(url, "nothing");
    expect(await first.next()).toMatchObject({ source: "invented", isLive: true, skipped: 0 });
    for (let left = 1999; left > 0; left -= 100)
      await Promise.all(Array.from({ length: Math.min(left, 100) }, () => connectViewer(url, "nothing").next()));
    const extra = connectViewer(url);
    expect([await extra.ended, extra.patches]).toEqual(["1006", []]);
    first.socket.send("x".repeat(17));
    expect(await first.ended).toBe("1009");
    expect(program.child.exitCode).toBe(null);
  });

  test.each([
    [["--redis"], "--redis needs a value"],
    [["--redis", "127.0.0.1"], "--redis needs a URL such as redis://127.0.0.1:6379"],
    [["more"], 'unexpected argument "more"'],
  ])("%j is refused in one line", async (flags, cause) => {
    expect(await runProgram([MAIN, ...flags])).toMatchObject({ status: 2, stderr: `fleet: ${cause} (see --help)\n` });
  });
});

const executable = findChromium();

test.skipIf(!executable)("the page filters, explains a bad filter, and takes nothing while it is hidden", async () => {
  buildPage();
  const [{ url }, browser] = await Promise.all([startFleet(), launchChromium(executable!)]);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const seen = { errors: [] as string[], patches: 0, open: 0 };
  page.on("pageerror", ({ message }) => seen.errors.push(message));
  page.on("websocket", (socket) => {
    seen.open++;
    socket.on("framereceived", () => seen.patches++).on("close", () => seen.open--);
  });
  const status = () => page.getByRole("status").textContent();
  const hosts = () => page.locator("td:first-child").allTextContents();
  await page.goto(url.href);
  await eventually(async () => (await hosts()).length).toBeGreaterThan(200);
  expect(await page.locator("header").textContent()).toContain("Invented samples");

  await page.getByRole("searchbox").fill("cpu>1");
  await eventually(status).toBe("Stale: Compare as in rps<5 or p95>100");
  await page.getByRole("searchbox").fill("web-12.");
  await eventually(hosts).toEqual(["web-12.eu"]);
  await eventually(status).toBe("Live");

  // A headless tab is never hidden, so this does what hiding does: it holds animation frames back.
  await page.evaluate(`{
    const [real, held] = [requestAnimationFrame, []];
    requestAnimationFrame = (f) => -held.push(f);
    window.unhide = () => held.forEach((f) => (requestAnimationFrame = real)(f));
  }`);
  const before = seen.patches;
  await eventually(() => seen.open).toBe(0);
  expect(seen.patches - before).toBeLessThanOrEqual(2);
  await eventually(status).toMatch(/^Stale/);
  await page.evaluate("unhide()");
  await eventually(status).toBe("Live");
  expect(seen.errors).toEqual([]);
});
