// The fleet on a real Redis, in Chromium. It is here so that `npm test` needs no Redis.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { findChromium, launchChromium } from "../support/browser.js";
import { buildPage, eventually, freePort, startFleet } from "../support/fleet.js";
import { Program } from "../support/program.js";

const chromium = findChromium();

async function startRedis(port: number, ...flags: string[]) {
  const redis = new Program("redis-server", ["--bind", "127.0.0.1", "--port", `${port}`, "--save", "", ...flags]);
  await Promise.race([redis.says("Ready to accept connections"), redis.ended]);
  return redis;
}

async function kill({ child, ended }: Program) {
  child.kill("SIGKILL");
  await ended;
}

/** Gives the number of servers that heard it. */
const publish = (port: number, message: string) =>
  Number(execFileSync("redis-cli", ["-h", "127.0.0.1", "-p", `${port}`, "publish", "fleet", message]));
const sample = (host: string) => JSON.stringify({ host, ms: 1 });

test("a wrong password is named, and not shown", async () => {
  const port = await freePort();
  await startRedis(port, "--requirepass", "right");
  const { program } = await startFleet("--redis", `redis://:mistaken@127.0.0.1:${port}`);
  await program.says("WRONGPASS");
  expect(program.stdout + program.stderr).not.toContain("mistaken");
});

describe.skipIf(!chromium)("in Chromium", () => {
  let browser: Browser;
  beforeAll(async () => {
    buildPage();
    browser = await launchChromium(chromium!);
  });
  afterAll(() => browser.close());

  async function watch(port: number) {
    const fleet = await startFleet("--redis", `redis://127.0.0.1:${port}`);
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(fleet.url.href);
    const says = (text: string) => eventually(() => page.getByRole("status").textContent()).toBe(text);
    const shows = (...hosts: string[]) =>
      eventually(async () => (await page.locator("td:first-child").allTextContents()).sort()).toEqual(hosts);
    await says("Live");
    return { ...fleet, page, says, shows };
  }

  test("two servers show the manual's sample, count a bad one, and keep a host's name as text", async () => {
    const port = await freePort();
    await startRedis(port);
    const servers = await Promise.all([watch(port), watch(port)]);
    const [, documented] = /publish fleet '(.+)'/.exec(readFileSync("docs/fleet.md", "utf8"))!;
    const markup = '<img src="icon.svg">&amp;';
    for (const message of ["not JSON", documented!, sample(markup)]) expect(publish(port, message)).toBe(2);
    for (const { page, shows } of servers) {
      await shows(markup, "web-1");
      expect(await page.locator("dd").allTextContents()).toEqual(["2", "0", "1"]);
      expect(await page.locator("header").textContent()).toContain("Samples from Redis");
      expect(await page.locator("img").count()).toBe(0);
    }
  });

  test("the page is stale while the broker or the server is killed or frozen, and comes back by itself", async () => {
    const port = await freePort();
    let redis = await startRedis(port);
    const { program, url, says, shows } = await watch(port);
    async function comesBack(...hosts: string[]) {
      await says("Live");
      await eventually(() => publish(port, sample(hosts.at(-1)!))).toBeGreaterThan(0);
      await shows(...hosts);
    }

    await kill(redis);
    await says("Stale: No word from Redis");
    redis = await startRedis(port);
    await comesBack("a");

    redis.child.kill("SIGSTOP");
    await says("Stale: No word from Redis");
    redis.child.kill("SIGCONT");
    await comesBack("a", "b");

    program.child.kill("SIGSTOP");
    await says("Stale: No word from the server");
    program.child.kill("SIGCONT");
    await comesBack("a", "b", "c");
    // No old session has kept its subscription.
    await eventually(() => publish(port, sample("c"))).toBe(1);

    await kill(program);
    await says("Stale: No word from the server");
    await startFleet("--port", url.port, "--redis", `redis://127.0.0.1:${port}`);
    await comesBack("d");
  });
});
