// Installs the package as its users do, in projects outside the checkout.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { MAJORS, nodeOf, pathWith } from "../../scripts/nodes.mjs";
import { Program } from "../support/program.js";
import { glibcVersionsOf } from "./elf.js";
import { Project, scratch, tarball } from "./project.js";

const root = process.cwd();
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const repository = join(scratch, "lwt-ts.git");
const gitUrl = `git+${pathToFileURL(repository).href}`;
const NO_COMPILER = { CC: "false" };
const FOR_THE_BUILD = ["typescript", "@types/node", "rolldown", "esbuild", "preact", "@preact/signals", "uplot"];
const WAYS = ["tarball", "git"];

const inProject = (way: string, ...path: string[]) => join(scratch, way, ...path);
const installed = inProject("tarball", "node_modules/lwt-ts");
const tool = (name: string, ...args: string[]) => new Program(resolve("node_modules/.bin", name), args).ended;

const install = (way: string, args: string[], env = {}) => new Project(way, "test/install/fixtures").install(args, env);

/**
 * Commits the checkout to a repository of its own, so that the git URL has today's edits too. npm installs every
 * development dependency of a git URL, which need not be seen twice: the tag `lean` has only those of the build.
 */
function commitCheckout() {
  const git = (...args: string[]) => execFileSync("git", ["--git-dir", repository, "--work-tree", root, ...args]);
  const commit = () =>
    git("-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "--no-gpg-sign", "--message=Checkout");
  execFileSync("git", ["init", "--quiet", "--bare", "--initial-branch=main", repository]);
  git("add", "--all");
  const devDependencies = Object.fromEntries(FOR_THE_BUILD.map((name) => [name, manifest.devDependencies[name]]));
  const lean = join(scratch, "lean.json");
  writeFileSync(lean, JSON.stringify({ ...manifest, devDependencies }));
  git("update-index", "--cacheinfo", "100644", String(git("hash-object", "-w", lean)).trim(), "package.json");
  commit();
  git("update-ref", "refs/tags/lean", "HEAD");
  git("add", "package.json");
  commit();
}

beforeAll(async () => {
  commitCheckout();
  const lowestPeers = ["rxjs", "@preact/signals-core"].map(
    (name) => `${name}@${manifest.peerDependencies[name].slice(1)}`,
  );
  const results = await Promise.allSettled([
    install("tarball", [tarball], NO_COMPILER),
    // The addon that is used is the prebuild, which these flags do not reach.
    install("git", [gitUrl, ...lowestPeers], { CFLAGS: "-O0" }),
    install("git-without-compiler", [`${gitUrl}#lean`], NO_COMPILER),
  ]);
  for (const result of results) if (result.status === "rejected") throw result.reason;
});

describe.each(MAJORS)("on Node %i", (major) => {
  const start = (command: string, args: string[], input = "") =>
    new Program(command, args, { input, env: { PATH: pathWith(major) } });
  const bin = (name: string) => inProject("tarball", "node_modules/.bin", name);

  describe.each(WAYS)("installed from %s", (way) => {
    test.each(["import.mjs", "require.cjs"])("%s limits a signal, prints and detaches", async (name) => {
      const ended = await start(nodeOf(major), [inProject(way, name)]).ended;
      expect(ended).toMatchObject({ status: 0, stdout: "count 0\ncount 1000\ndetached 42\n", stderr: "" });
    });
  });

  test("lwt-toplevel evaluates a thread", async () => {
    const ended = await start(bin("lwt-toplevel"), [], "await Lwt.bind(Lwt.sleep(1), () => Lwt.return(6 * 7))\n").ended;
    expect(ended).toMatchObject({ status: 0, stdout: expect.stringContaining("42"), stderr: "" });
  });

  test("lwt-ts/ui draws a last frame", async () => {
    const program = `import { Lwt } from "lwt-ts"; import { Ui } from "lwt-ts/ui";
      await Ui.run((screen) => Lwt.pick([screen.show(() => Ui.text("drawn")), Lwt.sleep(1)]), { inline: true });`;
    writeFileSync(inProject("tarball", "ui.mjs"), program);
    const ended = await start(nodeOf(major), [inProject("tarball", "ui.mjs")]).ended;
    expect(ended).toMatchObject({ status: 0, stdout: "drawn\n", stderr: "" });
  });

  test("lwt-top draws a frame", async () => {
    const ended = await start(bin("lwt-top"), ["--frames", "1"]).ended;
    expect(ended).toMatchObject({ status: 0, stdout: expect.stringContaining("Memory"), stderr: "" });
  });

  test("lwt-logs --web serves its page, and what the page loads", async () => {
    const server = start(bin("lwt-logs"), ["--web"]);
    await server.says("http://127.0.0.1:");
    const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(server.stdout + server.stderr)!;
    const page = await (await fetch(url)).text();
    for (const name of ["page.js", "page.css", "icon.svg"]) {
      expect(page).toContain(name);
      expect(await (await fetch(url + name)).text()).toBe(readFileSync(`dist/demos/logs/web/${name}`, "utf8"));
    }
  });
});

test("from git with no compiler, threads and signals work, and lwt-ts/unix says what to do", async () => {
  const file = inProject("git-without-compiler", "portable.mjs");
  writeFileSync(
    file,
    `import { Lwt } from "lwt-ts";
     import { S } from "lwt-ts/react";
     console.log(await Lwt.return(S.create("works")[0].value));
     await import("lwt-ts/unix");`,
  );
  const ended = await new Program(process.execPath, [file], { env: NO_COMPILER }).ended;
  expect(ended).toMatchObject({
    stdout: "works\n",
    stderr: expect.stringMatching(/lacks a C compiler.*build-addon\.mjs/),
  });
});

test("from git with no cross compiler, the one prebuild needs no newer glibc than Node does", () => {
  const prebuilds = inProject("git", "node_modules/lwt-ts/prebuilds");
  expect(readdirSync(prebuilds, { recursive: true })).toEqual(["linux-x64", "linux-x64/lwt.node"]);
  expect(glibcVersionsOf(join(prebuilds, "linux-x64/lwt.node")).at(-1)).toBeLessThanOrEqual(28);
});

test.each(WAYS)("installed from %s it has no install script, nor a binding.gyp, which implies one", (way) => {
  const inPackage = (name: string) => inProject(way, "node_modules/lwt-ts", name);
  const { scripts } = JSON.parse(readFileSync(inPackage("package.json"), "utf8"));
  expect(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([]);
  // Publishing adds the script for one in the checkout, even if that is not packed.
  expect([...readdirSync(inPackage("")), ...readdirSync(root)].filter((name) => name.endsWith(".gyp"))).toEqual([]);
});

test("`prepare` alone makes the package, since for a git URL pnpm runs `prepack` after it, and npm not at all", () => {
  expect(Object.keys(manifest.scripts).filter((name) => /^(pre|post)(pa|publish)/.test(name))).toEqual(["prepare"]);
});

test("the tarball has its prebuilds, no litter, and no path of the machine that made it", () => {
  const files = readdirSync(installed, { recursive: true, encoding: "utf8" }).filter((name) =>
    statSync(join(installed, name)).isFile(),
  );
  expect(files.filter((name) => name.endsWith(".node")).toSorted()).toEqual(
    [
      "darwin-arm64/lwt",
      "darwin-x64/lwt",
      "linux-arm64/lwt.musl",
      "linux-arm64/lwt",
      "linux-x64/lwt.musl",
      "linux-x64/lwt",
    ].map((name) => `prebuilds/${name}.node`),
  );
  expect(files.filter((name) => /^(test|build)\/|\.test\.|\.map$|\.tsbuildinfo$|(?<!\.d)\.tsx?$/.test(name))).toEqual(
    [],
  );
  const hasPath = (text: string) => text.includes(`${root}/`) || text.includes("/include/node");
  expect(files.filter((name) => hasPath(readFileSync(join(installed, name), "latin1")))).toEqual([]);
});

test.each(WAYS)("installed from %s, the README's links lead to files of the package", (way) => {
  const inPackage = (name) => inProject(way, "node_modules/lwt-ts", name);
  const links = [...readFileSync(inPackage("README.md"), "utf8").matchAll(/\]\((?!https?:)([^)#]+)/g)];
  expect(links.length).toBeGreaterThan(20);
  expect(links.map(([, path]) => path).filter((path) => !existsSync(inPackage(path)))).toEqual([]);
});

test.each(WAYS)("installing from %s brings no dependency of the demos, the plugin or the build", (way) => {
  const present = Object.keys(manifest.devDependencies).filter((name) =>
    existsSync(inProject(way, "node_modules", name)),
  );
  expect(present).toEqual(["@preact/signals-core", "rxjs"]);
});

test.each(["typescript", "typescript-5.4"])(
  "%s, strict and checking libraries too, sees the types of every entry",
  async (compiler) => {
    const compilerOptions = {
      strict: true,
      exactOptionalPropertyTypes: true,
      skipLibCheck: false,
      noEmit: true,
      module: "NodeNext",
      lib: ["ES2022"],
      types: ["node"],
      typeRoots: [resolve("node_modules/@types")],
    };
    const project = inProject("tarball", "tsconfig.json");
    writeFileSync(project, JSON.stringify({ compilerOptions, files: ["typed.mts", "required.cts"] }));
    const compiling = new Program(process.execPath, [`node_modules/${compiler}/bin/tsc`, "--project", project]);
    expect(await compiling.ended).toMatchObject({ status: 0, stdout: "" });
  },
);

test("publint finds nothing", async () => {
  const { status, stdout } = await tool("publint", "run", "--strict", tarball);
  expect(status, stdout).toBe(0);
});

test("attw finds nothing", async () => {
  // The waived rule assumes that `require` cannot load an ES module. On every Node that we support, it can.
  const { status, stdout } = await tool(
    "attw",
    tarball,
    "--profile",
    "node16",
    "--ignore-rules",
    "cjs-resolves-to-esm",
  );
  expect(status, stdout).toBe(0);
});
