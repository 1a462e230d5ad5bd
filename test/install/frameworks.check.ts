// Runs the code of "In your framework" and "Getting started", as it stands in the manual, against the installed tarball.
// A block whose fence names a file, as in ```tsx Requests.tsx, becomes that file of the project.
import { readFileSync, writeFileSync } from "node:fs";
import type { Browser, BrowserContext, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { complaintsOf, findChromium, launchChromium } from "../support/browser.js";
import { namedBlocks, projectWith, type Project } from "./project.js";

const recipes = readFileSync("docs/frameworks.md", "utf8");
const tutorial = readFileSync("docs/getting-started.md", "utf8");
const chromium = findChromium();
let project: Project;

beforeAll(async () => {
  project = await projectWith("frameworks", "test/install/frameworks");
  for (const [name, code] of namedBlocks(recipes + tutorial)) project.write(name, code);
  await project.run("ngc", ["--project", "ngc.json"]);
  await project.run(process.execPath, ["build.js"]);
});

test("the manual names the versions that are installed", () => {
  const packages = { React: "react", Preact: "preact", Vue: "vue", Svelte: "svelte", Angular: "@angular/core" };
  for (const [title, name] of Object.entries(packages)) {
    const { version } = JSON.parse(readFileSync(project.path("node_modules", name, "package.json"), "utf8"));
    expect(recipes).toMatch(new RegExp(`^\\| ${title} +\\| ${parseInt(version)} `, "m"));
  }
});

test("the programs of Getting started run as plain JavaScript", async () => {
  for (const [, code, stdout] of tutorial.matchAll(/^```ts\n([^]*?)^```\n\n```text\n([^]*?)^```/gm)) {
    writeFileSync(project.path("main.mjs"), code!);
    expect(await project.run(process.execPath, ["main.mjs"])).toEqual({ stdout, stderr: "" });
  }
});

test.each(["react", "vue", "svelte"])("on a server, %s renders the present value and leaves nothing", async (name) => {
  const { stdout, stderr } = await project.run(process.execPath, ["out/server/render.js", name]);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual([
    { html: expect.stringContaining("<p>3 requests</p>"), reads: 1, isWatched: false, timers: 0 },
    { html: expect.stringContaining("<p>6 requests</p>"), reads: 2, isWatched: false, timers: 0 },
  ]);
});

test("the recipe for tests passes", async () => {
  const { stdout } = await project.run("vitest", ["run", "--exclude=ngc", "--reporter=json", "--testTimeout=60000"]);
  expect(JSON.parse(stdout)).toMatchObject({ numTotalTests: 1, numPassedTests: 1 });
});

describe.skipIf(!chromium)("in Chromium", () => {
  let browser: Browser;
  /** A tab costs far less than a window, so one window stays open for most tests. */
  let shared: BrowserContext;
  beforeAll(async () => {
    browser = await launchChromium(chromium!);
    shared = await browser.newContext();
    await shared.newPage();
  });
  afterAll(() => browser?.close());

  /** A page on which any error or warning fails the test. */
  async function open(place: Browser | BrowserContext) {
    const page = await place.newPage();
    const complaints = complaintsOf(page);
    onTestFinished(async () => {
      await page.close();
      expect(complaints).toEqual([]);
    });
    return page;
  }

  const until = (read: () => Promise<unknown>) => expect.poll(read, { timeout: 30_000, interval: 10 });

  describe.each(["react", "react-development", "preact", "preact-compat", "vue", "svelte", "angular"])("%s", (name) => {
    let page: Page;
    const text = () => page.evaluate("document.body.textContent");
    const state = () => page.evaluate<{ reads: number }>("recipe.state()");

    /** Mounts the component at virtual time 0, and waits until its limit has started. */
    async function mount() {
      page = await open(shared);
      await page.addScriptTag({ path: project.path("out", name, "script.js") });
      await page.evaluate(`(async () => {
        window.shown = new Set();
        const record = () => shown.add(document.body.textContent);
        new MutationObserver(record).observe(document.body, { subtree: true, childList: true, characterData: true });
        window.unmount = await recipe.mount(document.body.appendChild(document.createElement("div")));
      })()`);
      await until(text).toBe("0 requests");
      await until(state).toMatchObject({ timers: 1 });
    }

    /** Some frameworks clean up after the next paint, so this waits, but the clock stands still. */
    async function expectUnmountToLeaveNothing() {
      const { reads } = await state();
      await page.evaluate("unmount()");
      await until(state).toEqual({ reads, isWatched: false, timers: 0 });
      await page.evaluate("recipe.flood(150)");
      expect(await state()).toEqual({ reads, isWatched: false, timers: 0 });
      expect(await text()).toBe("");
    }

    test("shows one value in 100 ms, then the last, and computes no other", async () => {
      await mount();
      for (const [action, expected] of [
        ["flood(100)", "100 requests"],
        ["flood(150)", "200 requests"],
        ["advance(50)", "250 requests"],
      ]) {
        await page.evaluate(`recipe.${action}`);
        await until(text).toBe(expected);
      }
      const shown = await page.evaluate("[...shown].filter(Boolean)");
      expect(shown).toEqual(["0 requests", "100 requests", "200 requests", "250 requests"]);
      expect(await state()).toMatchObject({ reads: 4 });
    });

    test("leaves nothing when unmounted while idle", async () => {
      await mount();
      await page.evaluate("recipe.advance(100)");
      expect(await state()).toMatchObject({ isWatched: true, timers: 0 });
      await expectUnmountToLeaveNothing();
    });

    test("leaves nothing when unmounted while a value is held back", async () => {
      await mount();
      await page.evaluate("recipe.flood(10)");
      expect(await state()).toMatchObject({ timers: 1 });
      await expectUnmountToLeaveNothing();
    });
  });

  test("the page of Getting started counts every move, and its limited line catches up", async () => {
    // Its clock would stop for every tab of a window.
    const page = await open(browser);
    await page.route("**/*", (route) => {
      const { pathname } = new URL(route.request().url());
      return route.fulfill({ path: project.path("out/getting-started", pathname) });
    });
    await page.clock.install({ time: 0 });
    await page.clock.pauseAt(3_600_000);
    await page.goto("http://127.0.0.1/index.html");
    const lines = () => page.locator("output").allTextContents();
    for (let x = 1; x <= 5; x++) await page.mouse.move(10 * x, 10);
    await until(lines).toEqual(["5 moves", "0 moves"]);
    await page.clock.runFor(499);
    expect(await lines()).toEqual(["5 moves", "0 moves"]);
    await page.clock.runFor(2);
    expect(await lines()).toEqual(["5 moves", "5 moves"]);
  });
});
