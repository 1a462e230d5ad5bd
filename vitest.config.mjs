import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

// Node reads all its root certificates at start if this is set, which triples the cost of each of the many programs that
// tests run. They talk only to servers of their own.
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  // Tests read the source. The programs that they start resolve the same names to dist/.
  resolve: {
    alias: [
      { find: /^lwt-ts$/, replacement: source("lwt/index.ts") },
      { find: /^lwt-ts\/(react|hooks|unix|text|ui)$/, replacement: source("$1/index.ts") },
      { find: /^lwt-ts\/plugin$/, replacement: source("tools/plugin/index.ts") },
    ],
  },
  oxc: { target: "es2022" },
  test: {
    include: ["test/**/*.test.ts"],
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
