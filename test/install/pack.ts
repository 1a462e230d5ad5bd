// The global setup: packs the checkout once, into a folder that also holds every scratch project.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { fetchNodes } from "../../scripts/nodes.mjs";
import { fetchZig } from "../../scripts/targets.mjs";

declare module "vitest" {
  interface ProvidedContext {
    tarball: string;
  }
}

export function setup(project: TestProject) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "lwt-install-")));
  const remove = () => rmSync(scratch, { recursive: true, force: true });
  try {
    // Here, so that no two checks fetch the same one at once.
    fetchNodes();
    // With it, the tarball has every prebuild of a release.
    fetchZig();
    execFileSync("npm", ["pack", "--pack-destination", scratch], { stdio: "pipe", maxBuffer: Infinity });
  } catch (error) {
    remove();
    throw error;
  }
  project.provide("tarball", join(scratch, readdirSync(scratch)[0]!));
  return remove;
}
