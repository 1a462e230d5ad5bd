// Getting an addon where the first try fails, in an installed package and in a checkout, with no nodedir set.
import { once } from "node:events";
import {
  chmodSync,
  utimesSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, dirname, join, resolve } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { findNodedir } from "../../scripts/headers.mjs";
import { Project, scratch, tarball } from "./project.js";

const COMPILED = "build/Release/lwt.node";
const USE = [
  "--input-type=module",
  "--eval",
  'await import("lwt-ts/unix").then(() => console.log("loaded"), (error) => console.log(error.message))',
];
const NOTICE = /^lwt-ts: no native addon loads on linux-x64, so one is being compiled.*\n$/;
const NO_COMPILER = { CC: "false" };
const project = new Project("it's compiling", "test/install/fixtures");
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

const use = (place: Project, env = {}, flags: string[] = []) =>
  place.run("node", [...flags, ...USE], { ...settings, ...env });
const LOADED = { stdout: "loaded\n", stderr: "" };
const outputs = () => readdirSync(installed(dirname(COMPILED))).toSorted();

/** Runs the command that `message` advises, as a user would: in a shell, outside the package. */
const follow = (message: string) => project.run("/bin/sh", ["-c", /build it with: (.*)/.exec(message)![1]!], settings);

/** Settings for a compiler that runs `script` in the shell, and then gives the prebuild. A real one takes seconds. */
function quickCompiler(script = "") {
  const path = join(scratch, "quick-cc");
  const start = '[ "$1" = --version ] && exit\nwhile [ "$1" != -o ]; do shift; done';
  writeFileSync(path, `${start}\n${script}\ncat ${scratch}/own.node > "$2"\n`);
  return { CC: `/bin/sh ${path}` };
}

function leaveForeignBuild(root: string) {
  mkdirSync(join(root, dirname(COMPILED)), { recursive: true });
  writeFileSync(join(root, COMPILED), foreign);
}

/** A checkout whose TypeScript is built already, by steps that do nothing. */
function makeCheckout() {
  for (const path of ["package.json", "package-lock.json", "include", "scripts", "src", "dist"])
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
  await project.install([tarball]);
  foreign = readFileSync(installed("prebuilds/linux-arm64/lwt.node"));
  cpSync(installed("prebuilds/linux-x64/lwt.node"), join(scratch, "own.node"));
  cpSync(process.execPath, bareNode);
  makeCheckout();
  expect(await npm(project, ["config", "get", "nodedir"])).toMatch(/^undefined\n/);
});
beforeEach(() => void (downloads = []));
afterAll(() => void mirror.close());

test("a build from another platform hides no prebuild", async () => {
  leaveForeignBuild(installed(""));
  expect(await use(project, NO_COMPILER)).toEqual(LOADED);
});

function removeAddons(root: string) {
  for (const folder of ["build", "prebuilds"]) rmSync(join(root, folder), { recursive: true, force: true });
}

describe("an installed package with no prebuild", () => {
  beforeEach(() => removeAddons(installed("")));

  test("compiles at the first import and says so, over a build from another platform, and not at the next", async () => {
    leaveForeignBuild(installed(""));
    expect(await use(project)).toEqual({ stdout: "loaded\n", stderr: expect.stringMatching(NOTICE) });
    expect([await use(project, NO_COMPILER), outputs(), downloads]).toEqual([LOADED, ["lwt.node"], []]);
  });

  test("compiles nothing for the portable entries, nor where addons are forbidden", async () => {
    const program = 'await import("lwt-ts"); await import("lwt-ts/react"); await import("lwt-ts/hooks");';
    symlinkSync(resolve("node_modules/react"), project.path("node_modules/react"));
    expect((await project.run("node", ["--input-type=module", "--eval", program])).stderr).toBe("");
    expect(await use(project, {}, ["--no-addons"])).toEqual({
      stdout: expect.stringContaining("disabled"),
      stderr: "",
    });
    expect(existsSync(installed("build"))).toBe(false);
  });

  test("loads in two processes that compile at once", async () => {
    // Each has written a part of its output before either goes on.
    const met = join(scratch, "met");
    const meet = `echo half > "$2"; echo >> ${met}; for i in $(seq 1200); do [ $(wc -l < ${met}) = 2 ] && break; sleep 0.1; done`;
    const env = quickCompiler(meet);
    const compiled = { stdout: "loaded\n", stderr: expect.stringMatching(NOTICE) };
    expect(await Promise.all([use(project, env), use(project, env)])).toEqual([compiled, compiled]);
    expect([readFileSync(met, "utf8"), outputs()]).toEqual(["\n\n", ["lwt.node"]]);
  });

  test("is not held up by a compilation that was killed half way, and clears its draft once that is old", async () => {
    const { stdout } = await use(project, quickCompiler('echo half > "$2"; kill -KILL $PPID; exit 1'));
    expect(stdout).toContain("Compiling it ended with SIGKILL");
    expect(outputs()).toEqual([expect.stringMatching(/\.draft$/)]);
    utimesSync(installed(join(dirname(COMPILED), outputs()[0]!)), 0, 0);
    expect([(await use(project, quickCompiler())).stdout, outputs()]).toEqual(["loaded\n", ["lwt.node"]]);
  });

  test("compiles once when NODE_OPTIONS preloads it", async () => {
    const env = { ...quickCompiler(), NODE_OPTIONS: "--import lwt-ts/unix" };
    expect(await use(project, env)).toEqual({ stdout: "loaded\n", stderr: expect.stringMatching(NOTICE) });
  });

  test("keeps nothing from a compiler that fails, or whose output does not load", async () => {
    expect(await use(project, quickCompiler("echo no good >&2; exit 1"))).toEqual({
      stdout: expect.stringContaining("the compiler failed"),
      stderr: expect.stringContaining("no good"),
    });
    expect((await use(project, quickCompiler('echo junk > "$2"; exit'))).stdout).toContain(
      "does not load in this Node",
    );
    expect(outputs()).toEqual([]);
  });

  test("in a read-only folder gives a command that works for its owner", async () => {
    // Root may write anywhere.
    const asNobody = ["--import", "data:text/javascript,if (process.getuid() === 0) process.setuid(65534)"];
    chmodSync(scratch, 0o755);
    chmodSync(installed(""), 0o555);
    const { stdout } = await use(project, {}, asNobody).finally(() => chmodSync(installed(""), 0o755));
    expect(stdout).toContain("folder is read-only");
    await follow(stdout);
    expect(await use(project, NO_COMPILER, asNobody)).toEqual(LOADED);
  });

  test("downloads no headers, and uses those that node-gyp has downloaded", async () => {
    expect((await use(project, withBareNode)).stdout).toMatch(/headers are not installed.*npx node-gyp install/);
    const folder = join(settings.npm_config_devdir!, process.versions.node);
    onTestFinished(() => rmSync(folder, { recursive: true }));
    mkdirSync(folder, { recursive: true });
    symlinkSync(join(findNodedir(), "include"), join(folder, "include"));
    expect([(await use(project, { ...withBareNode, ...quickCompiler() })).stdout, downloads]).toEqual(["loaded\n", []]);
  });

  test.each([
    ["a nodedir that has no headers", { npm_config_nodedir: dirname(bareNode) }, /nodedir is .*bare\/bin/],
    ["the compiler when there is none", NO_COMPILER, /lacks a C compiler\..* build it with: .*build-addon\.mjs/],
  ])("blames %s", async (_, env, cause) => {
    expect((await use(project, env)).stdout).toMatch(cause);
  });
});

describe("the build of a checkout", () => {
  beforeEach(() => removeAddons(checkout.directory));

  test("replaces a build from another platform, with the headers beside node", async () => {
    leaveForeignBuild(checkout.directory);
    const said = await npm(checkout, ["run", "build"]);
    expect([await use(checkout), downloads], said).toEqual([LOADED, []]);
  });

  test("blames the headers when they are not here and cannot be downloaded", async () => {
    expect(await npm(checkout, ["run", "build"], withBareNode)).toMatch(/^FAILED[^]*headers are not installed/);
    expect(downloads).toContainEqual(expect.stringMatching(/headers\.tar\.gz$/));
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
