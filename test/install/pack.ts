// The global setup: packs the checkout once, into a folder that also holds every scratch project.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, realpathSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { fetchManagers } from "../../scripts/managers.mjs";
import { fetchNodes } from "../../scripts/nodes.mjs";
import { fetchZig } from "../../scripts/targets.mjs";

declare module "vitest" {
  interface ProvidedContext {
    tarball: string;
  }
}

export async function setup(project: TestProject) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "lwt-install-")));
  // This takes many seconds, in which Vitest must still hear its workers end.
  const remove = () => rm(scratch, { recursive: true, force: true });
  try {
    // Here, so that no two checks fetch the same one at once.
    fetchNodes();
    fetchManagers();
    // With it, the tarball has every prebuild of a release.
    fetchZig();
    execFileSync("npm", ["pack", "--pack-destination", scratch], { stdio: "pipe", maxBuffer: Infinity });
  } catch (error) {
    await remove();
    throw error;
  }
  project.provide("tarball", join(scratch, readdirSync(scratch)[0]!));
  return remove;
}
