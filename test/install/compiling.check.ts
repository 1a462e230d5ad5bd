// Getting an addon where the first try fails, in an installed package and in a checkout, with no nodedir set.
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, dirname, join, resolve } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { Project, scratch, tarball } from "./project.js";

const COMPILED = "build/Release/lwt.node";
const USE = [
  "--input-type=module",
  "--eval",
  'await import("lwt-ts/unix").then(() => console.log("loaded"), (error) => console.log(error.message))',
];
const NO_COMPILER = { CC: "false" };
const project = new Project("compiling", "test/install/fixtures");
const checkout = new Project("checkout", "test/install/fixtures");
const installed = (path: string) => project.path("node_modules/lwt-ts", path);
/** A Node with no headers beside it. */
const bareNode = join(scratch, "bare/bin/node");
const withBareNode = { PATH: dirname(bareNode) + delimiter + process.env.PATH };

let downloads: string[];
const mirror = createServer((request, response) => {
  downloads.push(request.url!);
  response.writeHead(404).end();
});
let settings: Record<string, string | undefined>;
let foreign: Buffer;

/** Runs npm as on a machine that has no nodedir and no headers in node-gyp's cache. Gives all that it said. */
async function npm(place: Project, args: string[], env = {}) {
  const said = ({ stdout, stderr }) => stdout + stderr;
  return place.run("npm", args, { ...settings, ...env }).then(said, (error) => `FAILED ${error.message}`);
}

const rebuild = (env = {}) => npm(project, ["rebuild", "lwt-ts", "--foreground-scripts"], env);
const use = async (place: Project) => (await place.run(process.execPath, USE)).stdout;

function leaveForeignBuild(root: string) {
  mkdirSync(join(root, dirname(COMPILED)), { recursive: true });
  writeFileSync(join(root, COMPILED), foreign);
}

/** A checkout whose TypeScript is built already, by steps that do nothing. */
function makeCheckout() {
  for (const path of ["package.json", "package-lock.json", "binding.gyp", "include", "scripts", "src", "dist"])
    cpSync(path, checkout.path(path), { recursive: true });
  mkdirSync(checkout.path("node_modules/typescript/bin"), { recursive: true });
  const steps = ["bundle", "commonjs", "build-page"].map((name) => `scripts/${name}.mjs`);
  for (const path of [...steps, "node_modules/typescript/bin/tsc", "node_modules/.package-lock.json"])
    writeFileSync(checkout.path(path), "");
  symlinkSync(resolve("node_modules/piscina"), checkout.path("node_modules/piscina"));
}

beforeAll(async () => {
  await once(mirror.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(mirror.address() as AddressInfo).port}`;
  const inherited = Object.keys(process.env).filter((name) => /^npm_|_proxy$/i.test(name));
  settings = {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    npm_config_userconfig: join(scratch, "no-user-npmrc"),
    npm_config_globalconfig: join(scratch, "no-global-npmrc"),
    npm_config_devdir: join(scratch, "node-gyp"),
    npm_config_disturl: url,
    NODEJS_ORG_MIRROR: url,
    npm_config_offline: "true",
    npm_config_update_notifier: "false",
    // Only the way to an addon is under test, not its speed.
    CFLAGS: "-O0",
  };
  await project.install(["--ignore-scripts", tarball]);
  foreign = readFileSync(installed("prebuilds/linux-arm64/lwt.node"));
  cpSync(process.execPath, bareNode);
  makeCheckout();
  expect(await npm(project, ["config", "get", "nodedir"])).toMatch(/^undefined\n/);
});
beforeEach(() => void (downloads = []));
afterAll(() => void mirror.close());

test("a build from another platform hides no prebuild, and a rebuild removes it without compiling", async () => {
  leaveForeignBuild(installed(""));
  expect(await use(project)).toBe("loaded\n");
  expect(await rebuild(NO_COMPILER)).not.toContain("could not be compiled");
  expect([existsSync(installed(COMPILED)), await use(project), downloads]).toEqual([false, "loaded\n", []]);
});

describe.each([
  ["an installed package with no prebuild", project, installed(""), rebuild, "npm rebuild lwt-ts"],
  ["a checkout", checkout, checkout.directory, (env = {}) => npm(checkout, ["run", "build"], env), "npm run build"],
])("%s", (_, place, root, build, advice) => {
  beforeEach(() => {
    for (const folder of ["build", "prebuilds"]) rmSync(join(root, folder), { recursive: true, force: true });
  });

  /** The build says it, and so does the loader, since npm may have hidden the first. */
  async function expectBlame(env: object, cause: RegExp) {
    for (const said of [await build(env), await use(place)]) {
      const [, message] = /could not be compiled: (.*)/.exec(said) ?? [said, said];
      expect(message).toMatch(cause);
      expect(/headers/.test(message)).toBe(!/compiler/.test(message));
    }
  }

  test("is mended by the advised command after a build from another platform, with the headers beside node", async () => {
    leaveForeignBuild(root);
    expect(await use(place)).toContain(`build it with: ${advice}\n`);
    const said = await build();
    expect([await use(place), downloads], said).toEqual(["loaded\n", []]);
  });

  test("blames the headers when they are not here and cannot be downloaded", async () => {
    await expectBlame(withBareNode, /headers are not installed beside node, and could not be downloaded/);
    expect(downloads).toContainEqual(expect.stringMatching(/headers\.tar\.gz$/));
  });

  test("blames a nodedir that has no headers", async () => {
    await expectBlame({ npm_config_nodedir: dirname(bareNode) }, /nodedir is .*bare\/bin/);
  });

  test("blames the compiler when there is none", async () => {
    await expectBlame(NO_COMPILER, /lacks a C compiler\./);
  });
});

describe("with no cross compiler", () => {
  test("packing says what the tarball lacks, and has this machine's prebuild", async () => {
    const said = await npm(checkout, ["pack", "--dry-run"]);
    expect(said).toMatch(/not fit for a release: prebuilds\/linux-arm64\/lwt.node is missing/);
    expect(said).not.toContain("FAILED");
    expect(readdirSync(checkout.path("prebuilds"), { recursive: true })).toEqual(["linux-x64", "linux-x64/lwt.node"]);
  });

  test("publishing stops if it cannot fetch one", async () => {
    const registry = { npm_config_registry: settings.npm_config_disturl, npm_config_cache: join(scratch, "no-cache") };
    expect(await npm(checkout, ["publish", "--dry-run"], registry)).toMatch(/^FAILED[^]*zig-linux-x64/);
  });
});
