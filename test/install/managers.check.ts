// The tarball under each package manager, with its default settings. None needs leave to run a script of ours.
import { execFileSync } from "node:child_process";
import { test } from "vitest";
import { MANAGERS } from "../../scripts/managers.mjs";
import { nodeOf, pathWith } from "../../scripts/nodes.mjs";
import { NODE_EXTRA_CA_CERTS, Project, tarball } from "./project.js";

const registry = execFileSync("npm", ["config", "get", "registry"], { encoding: "utf8" }).trim();
const env = {
  NODE_EXTRA_CA_CERTS,
  // npm 12 does not run on Node 20.
  PATH: pathWith(24),
  // Not all of them read npm's settings.
  npm_config_registry: registry,
  YARN_REGISTRY: registry,
  CC: "false",
};
const YARN_4 = {
  YARN_REGISTRY: undefined,
  YARN_NPM_REGISTRY_SERVER: registry,
  YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
  YARN_ENABLE_TELEMETRY: "0",
};

test.concurrent.for(Object.keys(MANAGERS))("%s installs it, and the prebuild loads", async (name, { expect }) => {
  const project = new Project(name.replace(" ", "-"), "test/install/fixtures");
  const manager = (...args: string[]) => {
    const program = MANAGERS[name].fetch();
    const settings = name === "Yarn 4" ? { ...env, ...YARN_4 } : env;
    return program.endsWith(".js")
      ? project.run(nodeOf(24), [program, ...args], settings)
      : project.run(program, args, settings);
  };
  const { stdout, stderr } = await manager("add", `lwt-ts@file:${tarball}`, "rxjs", "@preact/signals-core");
  // npm does name `prepare`, though it runs that for no tarball.
  expect(stdout + stderr).not.toMatch(
    /gyp|\((pre|post)?install:|ignored build|blocked \d|must be built|build scripts/i,
  );
  // Yarn 4 makes no node_modules, so it must start Node itself.
  const ended = await (name === "Yarn 4" ? manager("node", "import.mjs") : project.run(nodeOf(24), ["import.mjs"]));
  expect(ended).toEqual({ stdout: "count 0\ncount 1000\ndetached 42\n", stderr: "" });
});
