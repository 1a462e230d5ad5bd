// Buffers and trees of any size. The large buffers are never touched, so they take no memory.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Process, Unix } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { LOOPBACK } from "../support/net.js";
import { fixture, runInShell } from "../support/program.js";
import { misuse } from "../support/threads.js";
import { checkForLeaks, failureOf, tempDir, tempFile } from "../support/unix.js";

checkForLeaks();

const HUGE = new Uint8Array(2 ** 32);
const TEXT = Buffer.from("abc");

describe.each(["own", "shared"])("a buffer of 4 GiB, on a descriptor that is %s", (kind) => {
  async function prepare(ends: Unix.FileDescr[]): Promise<Unix.FileDescr[]> {
    if (kind === "shared") await Process.exec(["true"], { stdin: ends[0], stdout: ends[1] });
    return ends;
  }

  test.each([
    ["read", Unix.pipe, Unix.read],
    ["readv", Unix.pipe, (fd, buffer, offset) => Unix.readv(fd, [buffer.subarray(offset), buffer])],
    ["read of a socket", Unix.socketpair, Unix.read],
    ["recv", Unix.socketpair, Unix.recv],
    ["recvfrom", Unix.socketpair, async (fd, buffer, offset) => (await Unix.recvfrom(fd, buffer, offset))[0]],
  ])("%s fills it from any offset", async (_, make, read) => {
    const [input, output] = await prepare(make());
    for (const offset of [0, 2 ** 31 - 1, 2 ** 31 + 8, 2 ** 32 - 3]) {
      HUGE.fill(0, offset, offset + 3);
      await Unix.write(output, TEXT);
      expect(await read(input, HUGE, offset)).toBe(3);
      expect(Buffer.from(HUGE.subarray(offset, offset + 3))).toEqual(TEXT);
    }
    await Lwt.join([Unix.close(input), Unix.close(output)]);
  });

  test.each([
    ["write", Unix.pipe, Unix.write],
    ["writev", Unix.pipe, (fd, buffer, offset) => Unix.writev(fd, [buffer.subarray(offset), buffer])],
    ["write to a socket", Unix.socketpair, Unix.write],
    ["send", Unix.socketpair, Unix.send],
  ])("%s takes a part of it from any offset", async (_, make, write) => {
    for (const offset of [0, 2 ** 31, 2 ** 32 - 3]) {
      const [input, output] = await prepare(make());
      HUGE.set(TEXT, offset);
      expect(await write(output, HUGE, offset)).toBeGreaterThanOrEqual(3);
      const start = Buffer.alloc(3);
      await Unix.read(input, start);
      expect(start).toEqual(TEXT);
      await Lwt.join([Unix.close(input), Unix.close(output)]);
    }
  });
});

test("files move bytes to and from a buffer of 4 GiB", async () => {
  await using file = await Unix.open(tempFile("abc"), ["O_RDWR"]);
  expect([await Unix.read(file, HUGE), await Unix.pread(file, HUGE, 0, 2 ** 31)]).toEqual([3, 3]);
  expect(await Unix.pwrite(file, HUGE, 2 ** 32, 2 ** 32 - 3)).toBe(3);
  expect(await Unix.write(file, HUGE, 2 ** 31)).toBeGreaterThan(0);
  expect(await Unix.readv(file, [HUGE, HUGE])).toBeGreaterThan(0);
});

test("a datagram of 4 GiB is too long, and empty transfers move nothing", async () => {
  await using fd = Unix.socket("PF_INET", "SOCK_DGRAM");
  await Unix.bind(fd, LOOPBACK);
  const sending = Unix.sendto(fd, HUGE, 0, HUGE.length, [], Unix.getsockname(fd));
  expect(await failureOf(sending)).toMatchObject({ code: "EMSGSIZE" });
  const none = [Unix.read(fd, HUGE, 2 ** 32), Unix.write(fd, HUGE, 2 ** 32), Unix.readv(fd, []), Unix.writev(fd, [])];
  expect(await Lwt.all(none)).toEqual([0, 0, 0, 0]);
  expect(() => Unix.setsockopt(fd, "SO_RCVBUF", 2 ** 31)).toThrow(misuse(/SO_RCVBUF/));
  expect(() => new Unix.UnixError(2 ** 31, "read")).toThrow(misuse(/an error number/));
});

test("a read whose buffer is transferred while it waits says so, and loses nothing", async () => {
  const [input, output] = Unix.pipe();
  const buffer = new Uint8Array(3);
  const reads = [Unix.read(input, buffer), Unix.readv(input, [buffer])].map(failureOf);
  structuredClone(buffer, { transfer: [buffer.buffer] });
  await Unix.write(output, TEXT);
  for (const failure of await Lwt.all(reads)) expect(String(failure)).toMatch(/transferred/);
  expect(await Unix.read(input, new Uint8Array(9))).toBe(3);
  await Lwt.join([Unix.close(input), Unix.close(output)]);
});

test("a temporary tree deeper than any limit is removed, and no link in it is followed", async () => {
  const [parent, outside] = [tempDir(), tempDir()];
  writeFileSync(join(outside, "precious"), "");
  const ended = await runInShell('ulimit -n 200; exec "$@"', [
    fixture(import.meta.url, "deep-tree.mjs"),
    parent,
    outside,
  ]);
  const left = readdirSync(parent);
  // Node cannot remove such a tree.
  execFileSync("rm", ["-rf", parent]);
  expect([ended.status, ended.stderr, left]).toEqual([0, "", []]);
  expect(existsSync(join(outside, "precious"))).toBe(true);
});
