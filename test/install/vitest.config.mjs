import { defineConfig } from "vitest/config";

// Apart from the main suite, since packing builds dist/ anew.
export default defineConfig({
  test: {
    include: ["test/install/*.check.ts"],
    globalSetup: ["test/install/pack.ts"],
    // By default one core is left idle, which on two would make these take turns.
    maxWorkers: 2,
    expect: { requireAssertions: true },
    testTimeout: 120_000,
    hookTimeout: 600_000,
  },
});
