import { fileURLToPath } from "node:url";
import type { Browser, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { findChromium, launchChromium } from "../support/browser.js";
import { startProgram } from "../support/program.js";

const MAIN = fileURLToPath(new URL("../../dist/demos/logs/main.js", import.meta.url));
const executable = findChromium();
const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 20_000, interval: 20 });
const textOf = (locator: Locator) => eventually(() => locator.textContent());
const figure = (page: Page, name: string) => page.locator(`dt:text-is("${name}") + dd`);
const rows = (page: Page, table: string) => page.getByRole("table", { name: table }).locator("tbody code");

/** The real program, reading a pipe. */
async function startServer(port?: string) {
  const program = startProgram([MAIN, "--web", "--port", port ?? "0"]);
  await program.says("http://127.0.0.1:");
  const write = (line: string) => program.child.stdin!.write(`${line}\n`);
  return {
    url: new URL(/http:\/\/127\.0\.0\.1:\d+/.exec(program.stdout + program.stderr)![0]),
    write,
    log: (path: string, status = 200) =>
      write(`192.0.2.7 - - [10/Oct/2025:13:55:36 +0000] "GET ${path} HTTP/1.1" ${status} 1024`),
    kill: () => (program.child.kill("SIGKILL"), program.ended),
  };
}

describe.skipIf(!executable)("the dashboard in Chromium", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium(executable!);
  });
  afterAll(() => browser?.close());

  /** Every test also shows that the page throws nothing, breaks no policy, and asks no other origin for anything. */
  async function open(prepare?: (page: Page) => Promise<unknown>) {
    const [server, page] = await Promise.all([startServer(), browser.newPage()]);
    const origins = new Set<string>();
    const faults: string[] = [];
    page.on("request", (request) => origins.add(new URL(request.url()).origin));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => {
      if (!message.text().includes("net::ERR_")) faults.push(message.text());
    });
    onTestFinished(async () => {
      await page.close();
      expect({ origins: [...origins], faults }).toEqual({ origins: [server.url.origin], faults: [] });
    });
    await prepare?.(page);
    await page.goto(server.url.href);
    await textOf(page.locator(".link")).toBe("Connected");
    return { server, page };
  }

  test("figures follow the log, and the filter narrows the tables", async () => {
    const { server, page } = await open();
    server.log("/tea");
    await textOf(figure(page, "Requests")).toBe("1");
    server.log("/tea");
    server.log("/tea", 503);
    server.log("/cake", 404);
    await textOf(figure(page, "Requests")).toBe("4");
    expect(await figure(page, "Sent").textContent()).toBe("4.0 KiB");
    expect(await figure(page, "Last second").textContent()).toBe("4");
    expect(
      await page
        .getByRole("img", { name: /at most 4$/ })
        .locator("canvas")
        .isVisible(),
    ).toBe(true);
    expect(await figure(page, "Errors").textContent()).toBe("50.0%");
    expect(await page.locator(".statuses li").first().textContent()).toMatch(/200 × 2\s+50.0%/);
    expect(await rows(page, "Top paths").allTextContents()).toEqual(["/tea", "/cake"]);

    await page.getByRole("searchbox", { name: "Filter" }).fill("CAKE");
    await eventually(() => rows(page, "Top paths").allTextContents()).toEqual(["/cake"]);
    expect(await rows(page, "Recent errors").allTextContents()).toEqual(["GET /cake"]);
  });

  test("the paths sort by errors, and a status in the filter gives those that had it", async () => {
    const { server, page } = await open();
    const paths = () => rows(page, "Top paths").allTextContents();
    for (const status of [200, 200, 404]) server.log("/tea", status);
    server.write('{"path":"/cake","status":502,"request_time":1.5}');
    await eventually(paths).toEqual(["/tea", "/cake"]);
    expect(await figure(page, "Latency, p95").textContent()).toBe("1.5s");
    await page.getByRole("button", { name: "Errors" }).click();
    await eventually(paths).toEqual(["/cake", "/tea"]);
    await page.getByRole("searchbox", { name: "Filter" }).fill("4xx");
    await eventually(paths).toEqual(["/tea"]);
  });

  test("the slider sets how many renders the same snapshots cause", async () => {
    const { server, page } = await open(async (page) => {
      await page.clock.install({ time: 0 });
      await page.addInitScript(`window.EventSource = class extends EventSource {
        constructor(url) { super(url); this.addEventListener("message", ({ data }) => (window.newest = JSON.parse(data))); }
      }`);
    });
    await page.clock.pauseAt(3_600_000);
    await figure(page, "Requests").evaluate((node) =>
      new MutationObserver((changes) => ((window as any).writes += changes.length)).observe(node, {
        subtree: true,
        childList: true,
        characterData: true,
      }),
    );
    const counter = async (id: string) => Number(await page.locator(id).textContent());
    let logged = 0;

    /** Sends ten snapshots in 600 ms of the page's clock. */
    async function rendersAt(key: "Home" | "End") {
      await page.getByRole("slider", { name: "Frame rate" }).press(key);
      await page.clock.runFor(2500);
      await page.evaluate("window.writes = 0");
      const before = { snapshots: await counter("#snapshots"), renders: await counter("#renders") };
      for (let count = 0; count < 10; count++) {
        server.log("/");
        await eventually(() => page.evaluate("window.newest?.requests")).toBe(++logged);
        await page.clock.runFor(60);
      }
      await page.clock.runFor(1100);
      expect(await figure(page, "Requests").textContent()).toBe(String(logged));
      expect((await counter("#snapshots")) - before.snapshots).toBeGreaterThanOrEqual(10);
      const writes = await page.evaluate<number>("window.writes");
      expect((await counter("#renders")) - before.renders).toBeGreaterThanOrEqual(writes);
      return writes;
    }

    expect(await rendersAt("End")).toBe(10);
    expect(await rendersAt("Home")).toBeLessThanOrEqual(2);
    expect(await counter("#renders")).toBeLessThan(await counter("#snapshots"));
  });

  test("errors are cleared only after a yes, and only those that were seen", async () => {
    const { server, page } = await open();
    const errors = () => rows(page, "Recent errors").allTextContents();
    const press = (name: string) => page.getByRole("button", { name }).click();
    server.log("/old", 500);
    await eventually(errors).toEqual(["GET /old"]);
    for (const decline of [() => press("Keep them"), () => page.keyboard.press("Escape")]) {
      await press("Clear…");
      expect(await page.getByRole("dialog").isVisible()).toBe(true);
      await decline();
      await page.getByRole("dialog").waitFor({ state: "hidden" });
      expect(await errors()).toEqual(["GET /old"]);
    }
    await press("Clear…");
    server.log("/new", 500);
    await textOf(figure(page, "Requests")).toBe("2");
    await press("Clear them");
    await eventually(errors).toEqual(["GET /new"]);
  });

  test("markup in the log stays text, and a long line does not widen a phone's page", async () => {
    const { server, page } = await open((page) => page.setViewportSize({ width: 360, height: 740 }));
    const markup = `/<marquee>&amp;</marquee><script>document.title=1</script>${"w".repeat(100)}`;
    server.log(markup, 404);
    server.write("<marquee>not a log line</marquee>");
    await textOf(page.locator(".malformed code")).toBe("<marquee>not a log line</marquee>");
    expect(await rows(page, "Top paths").allTextContents()).toEqual([markup]);
    expect(await rows(page, "Recent errors").allTextContents()).toEqual([`GET ${markup}`]);
    expect(await page.locator("marquee, body script").count()).toBe(0);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  });

  test("the page says that its server is gone, and carries on with the next", async () => {
    const { server, page } = await open();
    server.log("/before", 500);
    await textOf(figure(page, "Requests")).toBe("1");
    await page.getByRole("button", { name: "Clear…" }).click();
    await page.getByRole("button", { name: "Clear them" }).click();
    await server.kill();
    await textOf(page.locator(".link")).toMatch(/^Reconnecting, attempt [2-9]/);
    expect(await figure(page, "Requests").textContent()).toBe("1");

    (await startServer(server.url.port)).log("/after", 500);
    await textOf(page.locator(".link")).toBe("Connected");
    await eventually(() => rows(page, "Recent errors").allTextContents()).toEqual(["GET /after"]);
  });
});
