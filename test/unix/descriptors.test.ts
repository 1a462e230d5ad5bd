import { closeSync, constants, existsSync, openSync, readFileSync, statSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Io, Unix } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { checkForLeaks, failureOf, tempDir, tempFifo, tempFile, testBothWays, withColdCache } from "../support/unix.js";

checkForLeaks();

const bytes = (text: string) => Buffer.from(text);
const closeAll = (...fds: Unix.FileDescr[]) => Lwt.join(fds.map(Unix.close));
const flagsOf = ({ fd }: Unix.FileDescr) =>
  parseInt(/flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, "utf8"))![1], 8);

function readText(fd: Unix.FileDescr, length = 100) {
  const buffer = Buffer.alloc(length);
  return Lwt.map((count) => buffer.toString("utf8", 0, count), Unix.read(fd, buffer));
}

describe("pipes", () => {
  testBothWays("a read sleeps until there is data, and gives 0 at the end", function* () {
    const [input, output] = Unix.pipe();
    const buffer = bytes("......");
    const reading = Unix.read(input, buffer, 2, 3);
    expect(Lwt.isSleeping(reading)).toBe(true);
    expect(yield* Unix.write(output, bytes("_abcd_"), 1, 4)).toBe(4);
    expect([yield* reading, buffer.toString()]).toEqual([3, "..abc."]);
    yield* Unix.close(output);
    expect([yield* readText(input), yield* readText(input)]).toEqual(["d", ""]);
    yield* Unix.close(input);
  });

  testBothWays("readers are served in order, and a canceled one takes nothing", function* () {
    const [input, output] = Unix.pipe();
    const reads = [readText(input, 1), readText(input, 1), readText(input, 1)];
    yield* Unix.write(output, bytes("ab"));
    Lwt.cancel(reads[0]);
    expect(yield* Lwt.all(reads.slice(1))).toEqual(["a", "b"]);
    yield* closeAll(input, output);
  });

  testBothWays("waitWrite waits for room and waitRead for data, and neither moves a byte", function* () {
    const [input, output] = Unix.pipe();
    const readable = Unix.waitRead(input);
    expect(Lwt.isSleeping(readable)).toBe(true);
    const size = yield* Unix.write(output, new Uint8Array(4 << 20));
    const writable = Unix.waitWrite(output);
    yield* readable;
    expect(Lwt.isSleeping(writable)).toBe(true);
    expect(yield* Unix.read(input, new Uint8Array(4 << 20))).toBe(size);
    yield* writable;
    yield* closeAll(input, output);
  });

  testBothWays("a write that waits for room fails with EPIPE when the reader goes", function* () {
    const [input, output] = Unix.pipe();
    yield* Unix.write(output, new Uint8Array(4 << 20));
    const writing = Unix.write(output, bytes("x"));
    yield* Unix.close(input);
    expect(yield* failureOf(writing)).toMatchObject({ code: "EPIPE", syscall: "write" });
    yield* Unix.close(output);
  });

  testBothWays("closing wakes waiters with EBADF, and a second close spares the number's next owner", function* () {
    const [input, output] = Unix.pipe();
    const waiters = [readText(input), Unix.waitRead(input)];
    yield* Unix.close(input);
    const [heir, heirOutput] = Unix.pipe();
    expect(heir.fd).toBe(input.fd);
    yield* Unix.close(input);
    for (const thread of [...waiters, readText(input)])
      expect(yield* failureOf(thread)).toMatchObject({ code: "EBADF" });
    const reading = readText(heir);
    yield* Unix.write(heirOutput, bytes("mine"));
    expect(yield* reading).toBe("mine");
    yield* closeAll(output, heir, heirOutput);
  });

  testBothWays("a descriptor that is always ready does not starve timers", function* () {
    const [input, output] = Unix.pipe();
    const timer = Lwt.sleep(1);
    while (Lwt.isSleeping(timer)) {
      yield* Unix.write(output, bytes("x"));
      yield* readText(input);
    }
    expect(Lwt.state(timer).kind).toBe("Return");
    yield* closeAll(input, output);
  });

  testBothWays("hundreds of descriptors that become ready at once are all served", function* () {
    const pipes = Array.from({ length: 300 }, Unix.pipe);
    const reads = pipes.map(([input]) => readText(input));
    yield* Lwt.all(pipes.map(([, output], index) => Unix.write(output, bytes(String(index)))));
    expect(yield* Lwt.all(reads)).toEqual(pipes.map((_, index) => String(index)));
    yield* closeAll(...pipes.flat());
  });
});

describe("files", () => {
  testBothWays("what is written can be read back, and every descriptor is close-on-exec", function* () {
    const path = join(tempDir(), "néw");
    const output = yield* Unix.open(path, ["O_WRONLY", "O_CREAT", "O_EXCL"], 0o600);
    expect(yield* Lwt.all([Unix.write(output, bytes("one ")), Unix.write(output, bytes("two"))])).toEqual([4, 3]);
    const input = yield* Unix.open(path);
    expect([yield* readText(input), yield* readText(input)]).toEqual(["one two", ""]);
    expect(statSync(path).mode & 0o777).toBe(0o600);
    const all = [input, output, ...Unix.pipe()];
    for (const fd of all) expect(flagsOf(fd) & 0o2000000).not.toBe(0);
    yield* closeAll(...all);
  });

  testBothWays("a failure has Node's code, errno, syscall and path", function* () {
    const path = join(tempDir(), "missing");
    const error = yield* failureOf(Unix.open(path));
    expect(error).toBeInstanceOf(Unix.UnixError);
    expect(error).toMatchObject({ code: "ENOENT", errno: -2, syscall: "open", path });
    expect(yield* failureOf(Unix.readdir(path))).toMatchObject({ code: "ENOENT", syscall: "readdir", path });
    const directory = yield* Unix.open("/");
    expect(yield* failureOf(readText(directory))).toMatchObject({ code: "EISDIR", syscall: "read", path: "/" });
    yield* Unix.close(directory);
  });

  testBothWays("readdir gives the names in order, without . and ..", function* () {
    const directory = tempDir();
    expect(yield* Unix.readdir(directory)).toEqual([]);
    for (const name of ["b", "é\n", ".a"]) writeFileSync(join(directory, name), "");
    expect(yield* Unix.readdir(directory)).toEqual([".a", "b", "é\n"]);
  });

  testBothWays("the bytes that a canceled read's job consumed go to the next reads", function* () {
    withColdCache();
    const fd = yield* Unix.open(tempFile("abcdefgh"));
    const buffer = Buffer.alloc(5);
    Lwt.cancel(Unix.read(fd, buffer));
    expect([yield* readText(fd, 2), yield* readText(fd), yield* readText(fd)]).toEqual(["ab", "cde", "fgh"]);
    expect(buffer).toEqual(Buffer.alloc(5));
    yield* Unix.close(fd);
  });

  testBothWays("a canceled read does not move the place of the next write", function* () {
    withColdCache();
    const path = tempFile("abcdefgh");
    const fd = yield* Unix.open(path, ["O_RDWR"]);
    Lwt.cancel(readText(fd, 5));
    yield* Unix.write(fd, bytes("XY"));
    expect([yield* readText(fd), readFileSync(path, "utf8")]).toEqual(["cdefgh", "XYcdefgh"]);
    yield* Unix.close(fd);
  });

  testBothWays("reads and writes of one file take turns", function* () {
    withColdCache();
    const path = tempFile("abcdef");
    const fd = yield* Unix.open(path, ["O_RDWR"]);
    const results = yield* Lwt.all([readText(fd, 2), Unix.write(fd, bytes("XY")), readText(fd, 2)]);
    expect([results, readFileSync(path, "utf8")]).toEqual([["ab", 2, "ef"], "abXYef"]);
    yield* Unix.close(fd);
  });

  testBothWays("closing waits for a job, which never touches the number's next owner", function* () {
    const [first, second] = [tempFile(), tempFile()];
    for (let round = 0; round < 100; round++) {
      const fd = yield* Unix.open(first, ["O_WRONLY", "O_APPEND"]);
      const writing = Unix.write(fd, bytes("x"));
      const closing = Unix.close(fd);
      const other = openSync(second, "a");
      expect(yield* failureOf(writing)).toMatchObject({ code: "EBADF" });
      yield* closing;
      closeSync(other);
    }
    expect([statSync(first).size, statSync(second).size]).toEqual([100, 0]);
  });

  testBothWays("a canceled close still closes", function* () {
    const fd = yield* Unix.open(tempFile());
    Lwt.cancel(Unix.close(fd));
    yield* Unix.close(fd);
    expect(existsSync(`/proc/self/fd/${fd.fd}`)).toBe(false);
  });

  testBothWays("a canceled open leaves no descriptor, however far it had come", function* () {
    const directory = tempDir();
    for (let round = 0; round < 50; round++) {
      const path = join(directory, String(round));
      const opening = Unix.open(path, ["O_WRONLY", "O_CREAT"]);
      if (round % 2) while (!existsSync(path));
      Lwt.cancel(opening);
      expect(yield* failureOf(opening)).toBeInstanceOf(Lwt.Canceled);
    }
  });

  testBothWays("sixteen stalled jobs hold up no read, and canceling them settles at once", function* () {
    const fifo = tempFifo();
    const stalled = Array.from({ length: 16 }, () => Unix.open(fifo));
    expect(yield* Io.withFile(tempFile("free"), Io.read)).toBe("free");
    expect(stalled.every(Lwt.isSleeping)).toBe(true);
    stalled.forEach(Lwt.cancel);
    expect(stalled.some(Lwt.isSleeping)).toBe(false);
    closeSync(openSync(fifo, "r+"));
  });

  testBothWays("a blocking descriptor is waited on without being made non-blocking", function* () {
    const fifo = tempFifo();
    const peer = openSync(fifo, "r+");
    const fd = yield* Unix.open(fifo);
    const reading = readText(fd);
    yield* Lwt.pause();
    expect(flagsOf(fd) & constants.O_NONBLOCK).toBe(0);
    writeSync(peer, "first");
    expect(yield* reading).toBe("first");
    writeSync(peer, "second");
    Lwt.cancel(readText(fd));
    expect(yield* readText(fd)).toBe("second");
    const pending = readText(fd);
    yield* Unix.close(fd);
    expect(yield* failureOf(pending)).toMatchObject({ code: "EBADF" });
    closeSync(peer);
  });

  test("await using closes a descriptor", async () => {
    const fd = await Unix.open(tempFile());
    {
      await using _owner = fd;
    }
    await expect(readText(fd)).rejects.toMatchObject({ code: "EBADF" });
  });
});

test.each<[string, () => unknown]>([
  ["Unix.open", () => Unix.open("a\0b")],
  ["Unix.open", () => Unix.open("a", "r" as never)],
  ["Unix.open", () => Unix.open("a", ["O_NOPE" as never])],
  ["Unix.open", () => Unix.open("a", [], -1)],
  ["Unix.read", () => Unix.read(0 as never, new Uint8Array(1))],
  ["Unix.read", () => Unix.read(Unix.stdin, new Uint8Array(1), 2)],
  ["Unix.write", () => Unix.write(Unix.stdout, new Uint8Array(4), 2, 3)],
  ["Unix.write", () => Unix.write(Unix.stdout, "text" as never)],
  ["Unix.close", () => Unix.close(undefined as never)],
  ["Unix.readdir", () => Unix.readdir(1 as never)],
  ["Unix.onSignal", () => Unix.onSignal("SIGKILL", () => {})],
  ["Unix.onSignal", () => Unix.onSignal("toString" as never, () => {})],
])("misuse of %s throws at once and names it (%#)", (who, misuse) => {
  expect(misuse).toThrow(Lwt.InvalidArgument);
  expect(misuse).toThrow(`${who}: expected`);
});
