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
    const hosts = async () => (await page.locator("td:first-child").allTextContents()).sort();
    const shows = (...names: string[]) => eventually(hosts).toEqual(names);
    await says("Live");
    return { ...fleet, page, says, hosts, shows };
  }

  // One story, so that the slow steps overlap.
  test("two servers show the samples; a page is stale while the broker or its server is down, and comes back", async () => {
    const port = await freePort();
    let redis = await startRedis(port);
    const [one, other] = await Promise.all([watch(port), watch(port)]);

    // The manual's sample, a bad one, and a name that must stay text.
    const [, documented] = /publish fleet '(.+)'/.exec(readFileSync("docs/fleet.md", "utf8"))!;
    const markup = '<img src="icon.svg">&amp;';
    for (const message of ["not JSON", documented!, sample(markup)]) expect(publish(port, message)).toBe(2);
    for (const { page, shows } of [one, other]) {
      await shows(markup, "web-1");
      expect(await page.locator("dd").allTextContents()).toEqual(["2", "0", "1"]);
      expect(await page.locator("header").textContent()).toContain("Samples from Redis");
      expect(await page.locator("img").count()).toBe(0);
    }

    async function bothComeBack(host: string) {
      for (const { says } of [one, other]) await says("Live");
      // Exactly two: no old session has kept its subscription.
      await eventually(() => publish(port, sample(host))).toBe(2);
      for (const { hosts } of [one, other]) await eventually(hosts).toContain(host);
    }

    for (const { child } of [redis, other.program]) child.kill("SIGSTOP");
    await one.says("Stale: No word from Redis");
    await other.says("Stale: No word from the server");
    for (const { child } of [redis, other.program]) child.kill("SIGCONT");
    await bothComeBack("thawed");

    await Promise.all([kill(redis), kill(other.program)]);
    await one.says("Stale: No word from Redis");
    await other.says("Stale: No word from the server");
    // This server starts before its broker.
    await startFleet("--port", other.url.port, "--redis", `redis://127.0.0.1:${port}`);
    await other.says("Stale: No word from Redis");
    redis = await startRedis(port);
    await bothComeBack("restarted");
    await other.shows("restarted");
  });
});
