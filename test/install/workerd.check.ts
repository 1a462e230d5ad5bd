// The installed tarball on Cloudflare's workerd, where a timer belongs to the request that set it. See docs/toolchains.md.
import { createRequire } from "node:module";
import { setTimeout as delay } from "node:timers/promises";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { projectWith } from "./project.js";

/** Well over the worker's gates, of 50 ms. */
const LONG = 150;
const WAITS = ["sleep", "timeout", "pause", "timer", "throttle", "limit"];

let Miniflare;
let script: string;

beforeAll(async () => {
  const project = await projectWith("workerd", "test/install/workerd");
  ({ Miniflare } = createRequire(project.path("package.json"))("miniflare"));
  const bundle = { bundle: true, minify: true, write: false, format: "esm" } as const;
  script = buildSync({ ...bundle, entryPoints: [project.path("worker.mjs")] }).outputFiles[0]!.text;
});

describe.each([
  ["an old date, with no WeakRef, FinalizationRegistry or MessageChannel", "2024-01-01", []],
  ["a new date, with Node's modules", "2026-04-01", ["nodejs_compat"]],
])("at %s", (_name, compatibilityDate, compatibilityFlags) => {
  let worker;
  beforeAll(async () => {
    worker = new Miniflare({
      modules: true,
      script,
      compatibilityDate,
      compatibilityFlags,
      host: "127.0.0.1",
      cf: false,
    });
    await worker.ready;
  });
  afterAll(() => worker.dispose());

  async function get(path: string) {
    const response = await worker.dispatchFetch(`http://localhost/${path}`, { method: "POST", body: path });
    return response.ok ? response.json() : response.text();
  }

  test.each(WAITS)("requests that wait together by %s each go on as themselves", async (how) => {
    const paths = [80, 40, 120].map((ms) => `wait/${how}/${ms}`);
    expect(await Promise.all(paths.map(get))).toEqual(paths);
  });

  test.each(WAITS)("a wait by %s that a request leaves behind holds up no other", async (how) => {
    await get(`leave/${how}/20`);
    await get(`leave/${how}/20`);
    expect(await get(`wait/${how}/40`)).toBe(`wait/${how}/40`);
  });

  test("a throttle keeps its rate across requests", async () => {
    const before = (await get("passes")).length;
    const start = Date.now();
    await Promise.all([1, 2, 3].map(() => get("wait/throttle/0")));
    const passes = (await get("passes")).slice(before);
    expect(passes.map((pass, index) => pass >= start - 1 + 50 * index)).toEqual([true, true, true]);
  });

  test("a throttle bounds those who wait, and a canceled wait gives its place back", async () => {
    expect(await get("full")).toEqual(["Return", "Sleep", "Fail", "Sleep", "Return"]);
  });

  test("a timer at module level rings in the request that last started it", async () => {
    await get("timer/0");
    expect(await get(`timer/${LONG}`)).toBe(1);
  });

  test.each(["limit", "gate", "frame", "event"])("a limit at module level moves: %s", async (name) => {
    expect(await get(`set/${name}/0/1/2`)).toBe(1);
    await delay(LONG);
    expect(await get(`set/${name}/0/3/4`)).toBe(3);
    expect(await get(`set/${name}/${LONG}/5/6`)).toBe(6);
  });

  test("what is set while the module loads is not held back", async () => {
    expect(await get("early")).toEqual([2, 2]);
  });

  test("a batch at module level keeps what a request leaves behind", async () => {
    expect(await get("set/batch/0/1/2")).toEqual([1]);
    await delay(LONG);
    expect(await get("set/batch/0/3")).toEqual([2, 3]);
  });

  test("a debounce at module level moves", async () => {
    expect(await get("set/debounce/0/1")).toBe(0);
    expect(await get(`set/debounce/${LONG}/2`)).toBe(2);
  });

  test("maxWait counts across requests", async () => {
    expect(await get("set/maxWait/0/1")).toBe(0);
    await delay(LONG);
    expect(await get("set/maxWait/0/2")).toBe(2);
  });

  test("a window at module level moves", async () => {
    expect(await get("set/window/0/1/2")).toBe(3);
    expect(await get(`set/window/${LONG}/4`)).toBe(0);
  });

  test("a hook renders, and nothing has been reported", async () => {
    expect([await get("hook"), await get("reports")]).toEqual(["seven", []]);
  });
});
