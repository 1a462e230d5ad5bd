import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer, get } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openExchange } from "../../demos/ticker/exchange.js";
import { COMPANIES, type Packet } from "../../demos/ticker/protocol.js";
import { findChromium, launchChromium } from "../support/browser.js";
import { runProgram, startProgram } from "../support/program.js";

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const MAIN = inRepository("dist/demos/ticker/main.js");
const executable = findChromium();
const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 30_000, interval: 20 });

beforeAll(() => void execFileSync(process.execPath, [inRepository("scripts/build-ticker.mjs")]));

async function startServer(...flags: string[]) {
  const program = startProgram([MAIN, ...flags]);
  await program.says("/\n");
  const said = (line: string) => program.stdout.split("\n").filter((each) => each === line).length;
  const feeds = () => said("feed opened") - said("feed closed");
  return { program, url: new URL(program.stdout.trim()), feeds };
}

test("there are 5,000 companies, each with a symbol of its own", () => {
  expect(COMPANIES).toHaveLength(5000);
  expect(new Set(COMPANIES.map(({ symbol }) => symbol)).size).toBe(5000);
});

test("the server answers only to its own name, and only with its own files", async () => {
  const { url } = await startServer();
  const status = (path: string, host = url.host) =>
    new Promise((resolve, reject) => {
      get(url, { path, headers: { host } }, (response) => resolve(response.resume().statusCode)).on("error", reject);
    });
  expect(url.hostname).toBe("127.0.0.1");
  for (const path of ["/", "/page.js", "/licenses.txt", "/search?q=%"]) expect(await status(path)).toBe(200);
  for (const path of ["/", "/feed", "/search"]) expect(await status(path, "example.test")).toBe(403);
  for (const path of ["/../main.js", "/%2e%2e/main.js", "//page.js"]) expect(await status(path)).toBe(404);
});

test("a port that is taken is refused in one line", async () => {
  const { url } = await startServer();
  expect(await runProgram([MAIN, "--port", url.port])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^ticker: .+\n$/),
  });
});

/** A feed of the server's kind for one page, which sends only when it is told to. `send` gives how many it has sent in all. */
async function startFeed() {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  const opened = once(server, "request").then(([, response]) =>
    response.writeHead(200, { "Content-Type": "text/event-stream" }),
  );
  await once(server, "listening");
  const nextPacket = openExchange();
  let sent = 0;
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    async send(packets: number) {
      const response = await opened;
      for (let n = 0; n < packets; n++) response.write(`data: ${JSON.stringify(nextPacket())}\n\n`);
      return (sent += packets);
    },
  };
}

/** Runs in the page, before its script. `messages` is how many its feeds have given it. */
function countMessages() {
  const global = window as any;
  global.messages = 0;
  global.EventSource = class extends EventSource {
    constructor(url: string) {
      super(url);
      this.addEventListener("message", () => global.messages++);
    }
  };
}

/** Runs in the page, before its script. `held()` names all that it has started and not ended. */
function trackResources() {
  const global = window as any;
  const held = new Map<unknown, string>();
  for (const [start, stop] of [
    ["setTimeout", "clearTimeout"],
    ["setInterval", "clearInterval"],
    ["requestAnimationFrame", "cancelAnimationFrame"],
  ] as const) {
    const [realStart, realStop] = [global[start], global[stop]];
    global[start] = (f, ...rest) => {
      const id = realStart((...args) => (start === "setInterval" || held.delete(start + id), f(...args)), ...rest);
      held.set(start + id, start);
      return id;
    };
    global[stop] = (id) => (held.delete(start + id), realStop(id));
  }
  const { addEventListener, removeEventListener } = EventTarget.prototype as any;
  EventTarget.prototype.addEventListener = function (type, listener, options) {
    // React never removes its own, which are on other targets. Playwright has some on the window.
    const isWatched = this instanceof EventSource || this === window || (this as Element).role === "separator";
    if (isWatched && new Error().stack!.includes("/page.js")) held.set({ target: this, type, listener }, type);
    addEventListener.call(this, type, listener, options);
  };
  EventTarget.prototype.removeEventListener = function (type, listener, options) {
    for (const key of held.keys() as Iterable<any>)
      if (key.target === this && key.type === type && key.listener === listener) held.delete(key);
    removeEventListener.call(this, type, listener, options);
  };
  global.held = () => [...held.values()];
}

describe.skipIf(!executable)("the ticker in Chromium", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium(executable!);
  });
  afterAll(() => browser?.close());

  /** Every test also shows that the page throws nothing, breaks no policy, and gets no warning from React. */
  async function open(flags: string[], prepare?: (page: Page) => Promise<unknown>) {
    const [server, page] = await Promise.all([startServer(...flags), browser.newPage()]);
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => {
      if (["error", "warning"].includes(message.type()) && !message.text().includes("net::ERR_"))
        faults.push(message.text());
    });
    onTestFinished(async () => {
      await page.close();
      expect({ faults, stderr: server.program.stderr }).toEqual({ faults: [], stderr: "" });
    });
    await page.setViewportSize({ width: 1100, height: 1100 });
    await prepare?.(page);
    await page.goto(server.url.href);
    return { ...server, page };
  }

  /** Read in one go, so that all three are from the same render. */
  const tape = (page: Page) =>
    page.evaluate(() => {
      const read = (selector: string) => Number(document.querySelector(selector)?.textContent?.replaceAll(",", ""));
      return { received: read("#received"), gaps: read("#gaps"), newest: read('[aria-label="Trades"] td') };
    });
  const movers = (page: Page) => page.getByRole("table", { name: "Top movers" }).locator("tbody tr");

  /** In place of the server's feed: `packets` at once, and then the end. */
  const feedOf = (packets: Packet[]) => (page: Page) =>
    page.route("**/feed", (route) =>
      route.fulfill({
        contentType: "text/event-stream",
        body: packets.map((packet) => `data: ${JSON.stringify(packet)}\n\n`).join(""),
      }),
    );

  // The test gives the packets and the time. With the limit off, a slow machine cannot keep up with the server's own feed.
  test("the tape has every trade, with the limit, without it, and across the switch", async () => {
    const feed = await startFeed();
    const { page } = await open([], async (page) => {
      await page.clock.install({ time: 0 });
      await page.clock.pauseAt(3_600_000);
      await page.addInitScript(countMessages);
      await page.route("**/feed", (route) => route.continue({ url: feed.url }));
    });
    const send = async (packets: number) => {
      const sent = await feed.send(packets);
      await eventually(() => page.evaluate(() => (window as any).messages)).toBe(sent);
    };
    const shows = (trades: number) =>
      eventually(() => tape(page)).toEqual({ received: trades, newest: trades, gaps: 0 });

    // A packet has five trades.
    await send(60);
    await shows(1);
    await page.clock.runFor(100);
    await shows(300);

    await send(60);
    await page.getByRole("switch").uncheck();
    await shows(300);
    await page.clock.runFor(100);
    await shows(600);
    await send(60);
    await shows(900);

    await page.getByRole("switch").check();
    await send(60);
    await shows(901);
    await page.clock.runFor(100);
    await shows(1200);
  });

  test("the last packet of a burst shows, and a trade that the feed skipped is noticed", async () => {
    const packets = Array.from({ length: 200 }, (_, n): Packet => ({
      changes: [[n, COMPANIES[n]!.open * (n + 2)]],
      trades: n === 77 ? [] : [{ sequence: n + 1, row: n, price: 100, shares: 10 }],
    }));
    const { page } = await open(["--dev"], feedOf(packets));
    await eventually(() => tape(page)).toEqual({ received: 199, newest: 200, gaps: 1 });
    const best = COMPANIES.slice(186, 200).map(({ symbol }) => symbol);
    await eventually(() => movers(page).locator(".symbol").allTextContents()).toEqual(best.toReversed());
    expect(await page.getByRole("alert").textContent()).toContain("The feed was lost");
  });

  test("the server sees each stale search aborted", async () => {
    const { page, program } = await open(["--dev", "--delay", "600000"], feedOf([]));
    for (const text of ["n", "no", "nor"]) {
      await page.getByRole("searchbox").fill(text);
      await program.says(`search "${text}" started`);
    }
    await eventually(() => program.stdout.match(/".*" aborted/g)?.sort()).toEqual(['"n" aborted', '"no" aborted']);
    expect(await page.getByRole("status").textContent()).toBe("Searching…");
  });

  test("a search shows its matches, a user's text as text, and its failure", async () => {
    const { page, program } = await open(["--dev", "--delay", "0"], feedOf([]));
    const status = () => page.getByRole("status").textContent();
    await page.getByRole("searchbox").fill("norport b");
    await eventually(() => page.locator("li span").allTextContents()).toEqual(["Norport Bank"]);
    await page.getByRole("searchbox").fill("<b>&q=#");
    await eventually(status).toBe("Nothing matches “<b>&q=#”");
    await program.says('search "<b>&q=#" answered');
    program.child.kill("SIGKILL");
    await program.ended;
    await page.getByRole("searchbox").fill("nor");
    await eventually(status).toBe("The search failed");
  });

  test("a drag follows the pointer until the release, and Escape takes it back", async () => {
    const { page } = await open(["--dev"], feedOf([]));
    const grip = page.getByRole("separator");
    const drag = async (rows: number) => {
      await grip.hover();
      const { y, height } = (await grip.boundingBox())!;
      await page.mouse.down();
      await page.mouse.move(300, y + height / 2 + 28 * rows, { steps: 3 });
    };
    await page.getByRole("alert").waitFor();
    await drag(4);
    await eventually(() => movers(page).count()).toBe(18);
    await page.mouse.up();
    await drag(-17);
    await eventually(() => movers(page).count()).toBe(3);
    await page.keyboard.press("Escape");
    await eventually(() => movers(page).count()).toBe(18);
    await page.mouse.move(300, 500);
    await page.mouse.up();
    await grip.press("ArrowDown");
    await eventually(() => movers(page).count()).toBe(19);
  });

  test("unmounting in the middle of a search and a drag leaves nothing, and mounting starts afresh", async () => {
    const { page, program, feeds } = await open(["--dev", "--delay", "600000"], (page) =>
      page.addInitScript(trackResources),
    );
    const held = () => page.evaluate((): string[] => (window as any).held());
    await eventually(async () => (await tape(page)).received).toBeGreaterThan(0);
    await eventually(feeds).toBe(1);
    await page.getByRole("searchbox").fill("sol");
    await program.says('search "sol" started');
    await page.getByRole("separator").hover();
    await page.mouse.down();
    await eventually(held).toEqual(
      expect.arrayContaining(["setTimeout", "requestAnimationFrame", "message", "pointermove", "keydown"]),
    );

    await page.getByRole("button", { name: "Unmount" }).dispatchEvent("click");
    await page.getByText("Unmounted").waitFor();
    await eventually(held).toEqual([]);
    await eventually(feeds).toBe(0);
    await program.says('search "sol" aborted');

    await page.getByRole("button", { name: "Mount" }).dispatchEvent("click");
    await eventually(async () => (await tape(page)).received).toBeGreaterThan(0);
    const { received, newest, gaps } = await tape(page);
    expect({ received, gaps }).toEqual({ received: newest, gaps: 0 });
  });
});
