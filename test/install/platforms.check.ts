// The prebuilds of the tarball, each as near to its own platform as this machine can get. CONTRIBUTING.md lists the tools.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { nodeOf } from "../../scripts/nodes.mjs";
import { glibcVersionsOf, readelf } from "./elf.js";
import { Project, tarball } from "./project.js";

const MUSL_LOADER = "/lib/ld-musl-x86_64.so.1";
const project = new Project("platforms", "test/install/platforms");
const installed = (path: string) => project.path("node_modules/lwt-ts", path);

beforeAll(() => project.install([tarball]));

test.each(["x64", "arm64"])("the prebuild for %s needs no newer glibc than Node does", (arch) => {
  const prebuild = installed(`prebuilds/linux-${arch}/lwt.node`);
  expect(glibcVersionsOf(prebuild).at(-1)).toBeLessThanOrEqual(28);
  // Before 2.34 its threads come from the first. A symbol with no version would escape the check above.
  expect(readelf(prebuild, "--dynamic")).toMatch(/\[libpthread\.so\.0\]/);
  const unversioned = readelf(prebuild, "--dyn-syms").matchAll(/GLOBAL +DEFAULT +UND (?!napi_|uv_)(\w+)$/gm);
  expect(Array.from(unversioned, ([, name]) => name)).toEqual([]);
});

test.each([
  ["x64", 0x1000007],
  ["arm64", 0x100000c],
])("the prebuild for macOS on %s is a library for that processor, and is marked as not run", (arch, processor) => {
  const file = readFileSync(installed(`prebuilds/darwin-${arch}/lwt.node`));
  const [MACH_O, LIBRARY, SIGNATURE] = [0xfeedfacf, 6, 0x1d];
  expect([0, 4, 12].map((offset) => file.readUInt32LE(offset))).toEqual([MACH_O, processor, LIBRARY]);
  expect(file.includes("register_module_v1")).toBe(true);
  const commands: number[] = [];
  for (let at = 32; commands.length < file.readUInt32LE(16); at += file.readUInt32LE(at + 4))
    commands.push(file.readUInt32LE(at));
  // Apple's processors run no code that is not signed.
  if (arch === "arm64") expect(commands).toContain(SIGNATURE);
  expect(readFileSync(installed(`prebuilds/darwin-${arch}/NOT-RUN.txt`), "utf8")).toContain("has not been run");
});

test("files, sockets, children, signals and workers work on x64", async () => {
  expect((await project.run(process.execPath, ["smoke.mjs"])).stdout).toBe("prebuilds/linux-x64/lwt.node\n");
});

test("files, sockets, children, signals and workers work on arm64", async () => {
  const { stdout } = await project.run("qemu-aarch64", [
    "-L",
    "/usr/aarch64-linux-gnu",
    nodeOf(20, "arm64"),
    "smoke.mjs",
  ]);
  expect(stdout).toBe("prebuilds/linux-arm64/lwt.node\n");
});

test("musl's loader finds all that the prebuild for it needs, but for what Node gives", () => {
  const { stderr } = spawnSync(MUSL_LOADER, ["--list", installed("prebuilds/linux-x64/lwt.musl.node")], {
    encoding: "utf8",
  });
  expect(stderr).toContain("napi_create_function: symbol not found");
  expect(stderr.split("\n").filter((line) => !/: (napi|uv)_\w+: symbol not found$/.test(line))).toEqual([""]);
});

test("children start on musl", async () => {
  const sources = ["spawn.c", "groups.c"].map((name) => installed(`src/unix/native/${name}`));
  const flags = ["-D_GNU_SOURCE", "-I", installed("src/unix/native"), "-o", "musl-spawn"];
  await project.run("musl-gcc", [...flags, "musl-spawn.c", ...sources]);
  expect((await project.run("./musl-spawn")).stdout).toBe("/usr\nmembers 1\nmissing 1\n");
});

test("a Node that runs on musl is given the prebuild for musl, and no other", async () => {
  writeFileSync(project.path("empty.c"), "int main(void) {}");
  await project.run("musl-gcc", ["empty.c", "-o", "musl-node"]);
  const program = `
    process.execPath = "musl-node";
    process.dlopen = (_, path) => { console.log(path.split("lwt-ts/").at(-1)); throw new Error("not here"); };
    await import("lwt-ts/unix").catch(() => {});
    console.log((await import("./node_modules/lwt-ts/scripts/addon.mjs")).PREBUILD);`;
  const { stdout } = await project.run(process.execPath, ["--input-type=module", "--eval", program]);
  expect(stdout).toBe(`build/Release/lwt.node\n${"prebuilds/linux-x64/lwt.musl.node\n".repeat(2)}`);
});
