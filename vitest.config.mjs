import { randomInt } from "node:crypto";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { configDefaults, defineConfig } from "vitest/config";
import { SOURCE_FOLDERS } from "./scripts/stamp.mjs";

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));
const rootAsGlob = fileURLToPath(new URL(".", import.meta.url)).replace(/[()[\]{}*?!+@|]/g, "\\$&");

// Node reads all its root certificates at start if this is set, which triples the cost of each of the many programs that
// tests run. They talk only to servers of their own.
delete process.env.NODE_EXTRA_CA_CERTS;

// Drawn here, so that a whole run has one seed. test/support/seed.ts reads it.
if (process.env.TEST_SEED === "random") console.error(`TEST_SEED=${(process.env.TEST_SEED = randomInt(1e9))}`);
if (!/^\d{0,9}$/.test(process.env.TEST_SEED ?? ""))
  throw new Error(`TEST_SEED must be "random" or a whole number of up to nine digits, not "${process.env.TEST_SEED}"`);

export default defineConfig({
  // Tests read the source. The programs that they start resolve the same names to dist/.
  resolve: {
    alias: [
      { find: /^lwt-ts$/, replacement: source("lwt/index.ts") },
      { find: /^lwt-ts\/(react|hooks|unix|text|ui)$/, replacement: source("$1/index.ts") },
      { find: /^lwt-ts\/plugin$/, replacement: source("tools/plugin/index.ts") },
    ],
  },
  // The build and the tests write here.
  server: { watch: { ignored: [`${rootAsGlob}{dist,build,.cache}/**`] } },
  oxc: { target: "es2022" },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/build.ts"],
    setupFiles: ["test/support/built.ts"],
    // No import leads from a test to the programs that it starts, so a change to any of these reruns all that is watched.
    forceRerunTriggers: [
      ...configDefaults.forceRerunTriggers,
      ...[...SOURCE_FOLDERS, "test/**/fixtures"].map((folder) => `${rootAsGlob}${folder}/**`),
    ],
    watchTriggerPatterns: [{ pattern: /\/(README|docs\/[^/]+)\.md$/, testsToRun: () => "test/docs.test.ts" }],
    typecheck: { enabled: true, include: ["test/types/*.test-d.ts"], tsconfig: "test/types/tsconfig.json" },
    pool: "forks",
    // Many tests wait for a child or a terminal, so even two cores have room for three files at once.
    maxWorkers: Math.max(availableParallelism(), 3),
    execArgv: ["--expose-gc"],
    expect: { requireAssertions: true },
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
