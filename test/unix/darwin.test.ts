// The addon's path for macOS, against an imitation of that kernel.
import { execFileSync } from "node:child_process";
import { readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fixture, Program } from "../support/program.js";
import { ENGINES, tempDir } from "../support/unix.js";

test.each(ENGINES)("nothing hangs, blocks or fails where macOS differs (%s)", async (engine) => {
  const directory = tempDir();
  const imitation = join(directory, "darwin.so");
  execFileSync("cc", ["-shared", "-fPIC", fixture(import.meta.url, "darwin.c"), "-o", imitation, "-ldl"]);
  // Under the sanitizers `process.execPath` is a script that replaces LD_PRELOAD, and their runtime has to come first.
  const sanitizer = /\/\S*libasan\S*/.exec(readFileSync("/proc/self/maps", "utf8"))?.[0] ?? "";
  const args = [fixture(import.meta.url, "darwin.mjs"), directory, engine];
  const preload = 'export LD_PRELOAD="$1"; shift; ulimit -n 2000; exec "$@"';
  const command = ["-c", preload, "sh", `${sanitizer} ${imitation}`, readlinkSync("/proc/self/exe"), ...args];
  const { stdout, stderr } = await new Program("/bin/sh", command).ended;
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual({
    kernel: "Darwin",
    endOfFifo: [0, 0],
    endOfOwnFifo: [0, 0],
    endOfFifoWithHighNumber: [0, 0],
    terminal: [true, 1],
    sharedSocket: [true, true, true],
    closedPeer: "EPIPE",
    fullQueue: [true, true],
    acceptInShortage: ["EMFILE", 1],
    hugeBuffers: [true, true],
  });
});
