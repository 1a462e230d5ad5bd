// The installed tarball under the bundlers, test runners and runtimes that its users have. See docs/toolchains.md.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { MAJORS, nodeOf } from "../../scripts/nodes.mjs";
import { onSources } from "../conformance/players/react.js";
import { scenariosOf } from "../conformance/scenarios.js";
import { projectWith, scratch, type Project } from "./project.js";

const FIXTURES = "test/install/toolchains";
/** Gzipped bytes of limit.mjs with Preact and RxJS: some way above what was measured, since the bundlers move on too. */
const BUDGETS = { webpack: 25_700, vite: 20_000, rollup: 20_000, esbuild: 31_700 };
const ONE_INSTANCE = { stdout: "lwt\nreact\nhooks\n", stderr: "" };
const LIMITED = { stdout: "0\n2\n", stderr: "" };

let project: Project;
let recorded: object;
const node = (...args: string[]) => project.run(process.execPath, args);

/** Gives the project every eighth scenario, what OCaml did in them, and the players. */
function writeSample() {
  const [threads, react] = [scenariosOf("threads.jsonl", 0, 8), scenariosOf("react.jsonl", 0, 8)];
  const sample = JSON.stringify({ threads: threads.map(({ ops }) => ops), react: react.map(({ ops }) => ops) });
  recorded = {
    threads: threads.map(({ trace }) => trace),
    react: Object.keys(onSources).map(() => react.map(({ trace }) => trace)),
    reports: [],
  };
  writeFileSync(project.path("sample.json"), sample);
  writeFileSync(project.path("sample.mjs"), `export default JSON.parse(${JSON.stringify(sample)});`);
  writeFileSync(project.path("recorded.json"), JSON.stringify(recorded));
  const players = { entryPoints: [`${FIXTURES}/replay.ts`], bundle: true, packages: "external" as const };
  buildSync({ ...players, format: "esm", outfile: project.path("replay.mjs") });
  buildSync({ ...players, format: "cjs", outfile: project.path("replay.cjs") });
}

beforeAll(async () => {
  project = await projectWith("toolchains", FIXTURES);
  writeSample();
});

describe.each(Object.entries(BUDGETS))("minified by %s", (bundler, budget) => {
  const built = (name: string) => project.path("out", bundler, `${name}.js`);
  // Rollup reads no CommonJS, and so no React, without one more plugin.
  const readsCommonJs = bundler !== "rollup";

  beforeAll(async () => {
    const programs = ["limit.mjs", "gate.mjs", "conformance.mjs", "server/logs.mjs", "server/lost.mjs"];
    await node("build.mjs", bundler, ...programs, ...(readsCommonJs ? ["one-instance.mjs"] : []));
  });

  test.each(["limit", "gate"])("the small program %s shows its first value and its last", async (name) => {
    expect(await node(built(name))).toEqual(LIMITED);
  });

  test("the smallest limited program is within its budget", () => {
    const bytes = gzipSync(readFileSync(built("limit")), { level: 9 }).length;
    process.stdout.write(`${bundler}: ${(bytes / 1000).toFixed(1)} KB gzipped\n`);
    expect(bytes).toBeLessThan(budget);
  });

  test("the sample of scenarios goes as recorded", async () => {
    expect(JSON.parse((await node(built("conformance"))).stdout)).toEqual(recorded);
  });

  if (readsCommonJs)
    test("require and import give one instance", async () => {
      expect(await node(built("one-instance"))).toEqual(ONE_INSTANCE);
    });

  test("with the package external, the plugin removes a debug call and guards the others", async () => {
    expect(readFileSync(built("logs"), "utf8")).not.toContain("a debug message");
    expect(await node(built("logs"))).toEqual({
      stdout: "evaluated an error message\n",
      stderr: expect.stringContaining("an error message"),
    });
  });

  test("a bundle that has lost the addon says to mark the package external", async () => {
    // As if deployed: webpack writes into a bundle the path at which it found the package.
    renameSync(project.path("node_modules/lwt-ts"), project.path("away"));
    try {
      await expect(node(built("lost"))).rejects.toThrow(/^Error: lwt-ts\/unix has been bundled.* as external/m);
    } finally {
      renameSync(project.path("away"), project.path("node_modules/lwt-ts"));
    }
  });
});

test.each([
  ["jest", 7, ["--json", "--testTimeout=60000", "jest/"]],
  ["vitest", 6, ["run", "--reporter=json", "--testTimeout=60000", "vitest/"]],
])("a user's tests pass under %s with no configuration", async (runner, count, args) => {
  // Jest would leave its cache in the machine's temporary folder.
  const { stdout, stderr } = await project.run(runner, args, { TMPDIR: scratch });
  expect(JSON.parse(stdout)).toMatchObject({ numTotalTests: count, numPassedTests: count });
  expect(stderr).not.toContain("LWT_SECOND_PREACT");
});

describe.each([
  ["Bun", "bun", ["run", "--no-install"], []],
  ["Deno", "deno", ["run"], ["--allow-env=NODE_ENV", "--allow-read"]],
])("on %s", (name, command, flags, forReact) => {
  const run = (...args: string[]) =>
    project.run(command, [...flags, ...args], {
      DENO_DIR: project.path(".deno"),
      DENO_NO_UPDATE_CHECK: "1",
      BUN_RUNTIME_TRANSPILER_CACHE_PATH: "0",
      DO_NOT_TRACK: "1",
    });

  test.each(["limit.mjs", "gate.mjs"])("%s shows its first value and its last", async (program) => {
    expect(await run(program)).toEqual(LIMITED);
  });

  test("the sample of scenarios goes as recorded", async () => {
    expect(JSON.parse((await run("conformance.mjs")).stdout)).toEqual(recorded);
  });

  test("a hook renders", async () => {
    expect(await run(...forReact, "hooks.mjs")).toEqual({ stdout: "<b>7</b>\n", stderr: "" });
  });

  test("require and import give one instance", async () => {
    expect(await run(...forReact, "one-instance.mjs")).toEqual(ONE_INSTANCE);
  });

  test("the Unix entries throw an error that can be caught", async () => {
    const caught = expect.stringMatching(`^caught: .* do not run on ${name}`);
    expect((await run("catch.mjs")).stdout.split("\n")).toEqual([caught, caught, ""]);
  });
});

describe.each(MAJORS)("on Node %i", (major) => {
  test("require and import give one instance", async () => {
    expect(await project.run(nodeOf(major), ["one-instance.mjs"])).toEqual(ONE_INSTANCE);
  });

  test("a required Preact, whose effect stays silent, gets one warning", async () => {
    const { stdout, stderr } = await project.run(nodeOf(major), ["second-preact.cjs"]);
    expect(stdout).toBe("0\n");
    expect(stderr.match(/LWT_SECOND_PREACT.*Use import, not require/g)).toHaveLength(1);
  });
});
