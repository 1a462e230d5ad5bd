// What we have in common with a child: descriptors, their flags and offsets, and the standard output.
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Process, Unix } from "lwt-ts/unix";
import { expect, test } from "vitest";
import { fixture, runProgram } from "../support/program.js";
import { checkForLeaks, tempDir, tempFifo, tempFile, withColdCache } from "../support/unix.js";

const SHARING = fixture(import.meta.url, "sharing.mjs");

checkForLeaks();

test.each(["movedCopy", "lentCopy"])("a child that gets a dup does not make the original block (%s)", async (name) => {
  expect(await runProgram([SHARING, name])).toMatchObject({ status: 0, stdout: "true\n" });
});

test.each(["read", "readv", "write", "writev"])(
  "a %s that is waiting when a child gets its descriptor does not block the loop",
  async (name) => {
    expect(await runProgram([SHARING, name])).toMatchObject({ status: 0, stdout: "true\n" });
  },
);

test("a child gets the bytes of a file that a canceled read had fetched", async () => {
  withColdCache();
  await using file = await Unix.open(tempFile("text"));
  Lwt.cancel(Unix.read(file, new Uint8Array(4)));
  await Unix.waitRead(file);
  expect(await Process.pread(["cat"], { stdin: file })).toBe("text");
});

test("what was printed before a child starts comes out before what the child prints", async () => {
  const ended = await runProgram([SHARING, "takeTurns"], { env: { MARK: join(tempDir(), "mark") } });
  expect(ended).toMatchObject({ status: 0, stdout: "ababab", stderr: "ABABAB" });
});

test("a stuck reader of our output does not keep a child from starting", async () => {
  const stuck = openSync(tempFifo(), "r+");
  const ended = await runProgram([SHARING, "stuckOutput"], { stdio: ["ignore", stuck, "pipe"] });
  closeSync(stuck);
  expect(ended).toMatchObject({ status: 0, stderr: "" });
});

test("a child that no one waits for does not hide a Deadlock", async () => {
  expect(await runProgram([SHARING, "idleChild"])).toMatchObject({ status: 0, stdout: "Deadlock\nDeadlock\nExited\n" });
});
