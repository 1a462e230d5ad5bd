// What we do on being told that this is Windows. Nothing here shows what Windows itself does.
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { runProgram } from "../support/program.js";

const AS_WINDOWS = ["--import", 'data:text/javascript,Object.defineProperty(process, "platform", { value: "win32" })'];
const NOTICE = "lwt-ts: the native addon is for Unix, so on Windows there is no lwt-ts/unix";
const STEPS = [
  "node_modules/typescript/bin/tsc",
  "scripts/bundle.mjs",
  "scripts/commonjs.mjs",
  "scripts/build-page.mjs",
];

let copy: string;
beforeEach(() => {
  copy = mkdtempSync(join(tmpdir(), "lwt-windows-"));
  cpSync("scripts", join(copy, "scripts"), { recursive: true });
  for (const step of STEPS) {
    mkdirSync(dirname(join(copy, step)), { recursive: true });
    writeFileSync(join(copy, step), `console.log("${step}");`);
  }
  writeFileSync(join(copy, "cmd.exe"), '#!/bin/sh\necho "cmd.exe $*"\n', { mode: 0o755 });
});
afterEach(() => rmSync(copy, { recursive: true }));

/** Nothing is on the PATH, so any other command that a script starts fails. */
async function script(name: string, ...args: string[]) {
  const env = { PATH: join(copy, "nowhere"), ComSpec: join(copy, "cmd.exe"), npm_command: "run-script" };
  const { status, stderr } = await runProgram([...AS_WINDOWS, join(copy, "scripts", name), ...args], { env });
  return { status, lines: stderr.trimEnd().split("\n") };
}

test("the build starts npm through the shell and the rest through Node, and skips the addon", async () => {
  expect(await script("build.mjs", "--package")).toEqual({
    status: 0,
    lines: [
      expect.stringContaining(NOTICE),
      "Installing dependencies...",
      expect.stringMatching(/^cmd.exe \/d \/c npm ci /),
      ...STEPS,
    ],
  });
});

test("the build for a program that needs the addon fails at once", async () => {
  expect(await script("build.mjs", "--needs-addon")).toEqual({ status: 1, lines: [expect.stringContaining(NOTICE)] });
});

test("the command that compiles the addon tries no compiler", async () => {
  const ended = await runProgram([...AS_WINDOWS, join(copy, "scripts/build-addon.mjs")]);
  expect(ended).toMatchObject({ status: 1, stdout: expect.stringContaining(NOTICE) });
});

test.each(["lwt-ts/unix", "lwt-ts/text"])("%s throws, and names Windows", async (entry) => {
  const program = `import("${entry}").catch((error) => console.log(error.message))`;
  expect((await runProgram([...AS_WINDOWS, "--eval", program])).stdout).toContain("do not run on Windows");
});
