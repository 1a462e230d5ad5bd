// Runs the Next.js code of "In your framework" against the installed tarball: a production build, served on loopback.
import { readFileSync } from "node:fs";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { complaintsOf, findChromium, launchChromium } from "../support/browser.js";
import { namedBlocks, projectWith, type Project } from "./project.js";

/** Without these, Next.js calls home, and may ask a registry for the compilers of other platforms. */
const OFFLINE = { NEXT_TELEMETRY_DISABLED: "1", NEXT_IGNORE_INCORRECT_LOCKFILE: "1" };

const recipes = readFileSync("docs/frameworks.md", "utf8");
const chromium = findChromium();
let project: Project;

beforeAll(async () => {
  project = await projectWith("next", "test/install/next");
  for (const [name, code] of namedBlocks(recipes)) project.write(name === "store.ts" ? "manual-store.ts" : name, code);
  await project.run("next", ["build"], OFFLINE);
});

test("the manual names the version that is installed", () => {
  const { version } = JSON.parse(readFileSync(project.path("node_modules/next/package.json"), "utf8"));
  expect(recipes).toMatch(new RegExp(`^\\| Next\\.js +\\| ${parseInt(version)} `, "m"));
});

describe.skipIf(!chromium)("in Chromium", () => {
  let browser: Browser;
  let server: ReturnType<Project["start"]>;
  let origin: string;
  let serverErrors = "";

  beforeAll(async () => {
    server = project.start("next", ["start", "--hostname", "127.0.0.1", "--port", "0"], OFFLINE);
    server.child.stderr!.on("data", (text) => (serverErrors += text));
    const address = new Promise<string>((resolve, reject) => {
      let said = "";
      server.child.stdout!.on("data", (text) => {
        const match = /(http:\/\/127\.0\.0\.1:\d+)[^]*Ready/.exec((said += text));
        if (match) resolve(match[1]!);
      });
      server.then(() => reject(new Error(`Next.js has ended. It said:\n${said}`)), reject);
    });
    browser = await launchChromium(chromium!);
    origin = await address;
  });
  afterAll(async () => {
    server?.child.kill("SIGKILL");
    await Promise.allSettled([server, browser?.close()]);
  });

  const until = (read: () => unknown) => expect.poll(read, { timeout: 30_000, interval: 20 });

  /** Gives the page once its label has hydrated. An error or warning left in `complaints`, or on the server, fails the test. */
  async function open(path: string) {
    const page = await browser.newPage();
    const complaints = complaintsOf(page);
    onTestFinished(async () => {
      await page.close();
      expect({ complaints, serverErrors }).toEqual({ complaints: [], serverErrors: "" });
    });
    const html = await (await page.goto(origin + path))!.text();
    const label = () => page.locator("p").textContent();
    await until(label).toBe("1 requests");
    return { page, html, label, complaints };
  }

  test("a limit under Suspense hydrates although the store has moved on, and then follows it", async () => {
    const { page, html, label } = await open("/");
    expect(html).toContain("<p>0 requests</p>");
    await page.evaluate("for (let n = 1; n < 1000; n++) request()");
    await until(label).toBe("1000 requests");
  });

  test("with no serverValue, that is a hydration error", async () => {
    const { complaints } = await open("/mismatch");
    await until(() => complaints).toEqual([expect.stringContaining("React error #418")]);
    complaints.length = 0;
  });

  test("a scope survives a link and Back, while a hidden limit watches nothing", async () => {
    const { page, label } = await open("/");
    const button = page.locator("button");
    await button.click({ clickCount: 2 });
    await until(() => button.textContent()).toBe("2 likes");
    await until(() => page.evaluate("watched")).toBe(1);

    await page.getByRole("link").click();
    await page.getByRole("heading").waitFor();
    expect(await button.isHidden()).toBe(true);
    await until(() => page.evaluate("watched")).toBe(0);
    await page.evaluate("request()");

    await page.goBack();
    await button.click();
    await until(() => button.textContent()).toBe("3 likes");
    await until(label).toBe("2 requests");
  });

  test("the recipes for React search, suspend on a thread, and make a signal", async () => {
    const { page } = await open("/recipes");
    const texts = () => page.locator("output, aside, h2").allTextContents();
    await until(texts).toEqual(['Results for ""', 'Results for "popular"']);
    await page.getByRole("textbox").fill("lwt");
    await until(texts).toEqual(['Results for "lwt"', 'Results for "popular"', "lwt: 1 requests"]);
  });

  test("a route streams a signal until its viewer leaves, and a page with another copy of the store shares it", async () => {
    const { page } = await open("/");
    const messages = () => page.evaluate("messages");
    const probe = async () => (await fetch(`${origin}/probe`)).json();
    await page.evaluate(`
      window.messages = [];
      new EventSource("/requests").onmessage = ({ data }) => messages.push(data);
    `);
    await until(messages).toEqual(["0 requests"]);
    await fetch(`${origin}/requests`, { method: "POST" });
    await until(messages).toEqual(["0 requests", "1 requests"]);
    await until(probe).toMatchObject({ watched: 1 });

    await page.goto(`${origin}/other`);
    await until(probe).toMatchObject({ watched: 0 });
    expect(await page.locator("h1").textContent()).toBe("1 requests");
    const { copy, refusals } = await probe();
    expect(await page.locator("h1[data-copy]").getAttribute("data-copy")).not.toBe(`${copy}`);
    expect(refusals).toContainEqual(expect.stringContaining("second copy"));
  });
});
