import { defineConfig } from "vitest/config";

// Apart from the main suite, since packing builds dist/ anew.
export default defineConfig({
  test: {
    include: ["test/install/*.check.ts"],
    globalSetup: ["test/install/pack.ts"],
    // The four long checks start together, so that none is left to run alone at the end.
    maxWorkers: 4,
    expect: { requireAssertions: true },
    testTimeout: 240_000,
    hookTimeout: 600_000,
  },
});
