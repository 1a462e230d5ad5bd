// The global setup. Tests read src/, but the programs that they start import dist/, so each run first brings that up to date.
import { spawnSync } from "node:child_process";
import type { TestProject } from "vitest/node";

declare module "vitest" {
  interface ProvidedContext {
    isBuilt: boolean;
  }
}

export function setup(project: TestProject) {
  // This blocks, so an edit that is made during a rebuild is heard afterwards, and gets a run of its own.
  function build() {
    const { status } = spawnSync(process.execPath, ["scripts/build.mjs", "--quick"], {
      cwd: project.config.root,
      stdio: ["ignore", 2, 2],
    });
    return status === 0;
  }

  if (process.env.TEST_SKIP_BUILD) return project.provide("isBuilt", true);
  const isBuilt = build();
  if (!isBuilt && !project.vitest.config.watch) throw new Error("The build failed, with the messages above");
  // To throw would end watch mode, so there built.ts fails each file instead.
  project.provide("isBuilt", isBuilt);
  project.onTestsRerun(() => project.provide("isBuilt", build()));
}
