// Children on other systems, as far as their C libraries can be imitated on this one.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { fixture, runProgram } from "../support/program.js";
import { tempDir } from "../support/unix.js";

const SPAWNING = fixture(import.meta.url, "spawning.mjs");

async function expectSpawning(program: string, env = {}) {
  const cwd = realpathSync(tempDir());
  writeFileSync(join(cwd, "tool"), 'echo "$1 in $(pwd -P)"', { mode: 0o755 });
  expect(await runProgram([program, cwd], { input: "inherited\n", env })).toMatchObject({
    status: 0,
    stdout: `inherited\nswapped\nslash in ${cwd}\nsearch in ${cwd}\nmerged\nclosed\nleader\nSIGPIPE\nENOENT\n`,
    stderr: "",
  });
}

test("nothing is asked of posix_spawn that it gets wrong on macOS", async () => {
  const library = join(tempDir(), "strict-spawn.so");
  execFileSync("cc", ["-shared", "-fPIC", "-D_GNU_SOURCE", "-o", library, fixture(import.meta.url, "strict-spawn.c")]);
  await expectSpawning(SPAWNING, { LD_PRELOAD: library });
});

test("cwd works where posix_spawn cannot change directory, as in glibc 2.28", async () => {
  const copy = tempDir();
  for (const path of ["package.json", "dist"]) cpSync(path, join(copy, path), { recursive: true });
  cpSync(SPAWNING, join(copy, "spawning.mjs"));
  symlinkSync(resolve("node_modules"), join(copy, "node_modules"));
  // The addon looks the function up by name, and this copy finds none.
  const addon = readFileSync("build/Release/lwt.node", "latin1");
  expect(addon).toContain("_addchdir_np\0");
  mkdirSync(join(copy, "build/Release"), { recursive: true });
  writeFileSync(join(copy, "build/Release/lwt.node"), addon.replaceAll("_addchdir_np\0", "_is_not_here\0"), "latin1");
  await expectSpawning(join(copy, "spawning.mjs"));
});
