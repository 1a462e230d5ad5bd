import * as fs from "node:fs";
import { join } from "node:path";
import { Lwt, Stream } from "lwt-ts";
import { Unix } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { Program } from "../support/program.js";
import { boom, Canceled, Fail, misuse, Sleep } from "../support/threads.js";
import { checkForLeaks, failureOf, tempDir, tempFifo, tempFile, testBothWays, withColdCache } from "../support/unix.js";

checkForLeaks();

const bytes = (text) => Buffer.from(text);

function* readText(fd, count) {
  const buffer = Buffer.alloc(count);
  return buffer.toString("utf8", 0, yield* Unix.read(fd, buffer));
}

describe("paths", () => {
  testBothWays("names can be made, moved, listed and removed", function* () {
    const root = join(tempDir(), "é dir");
    const at = (name) => join(root, name);
    yield* Unix.mkdir(root, 0o700);
    fs.writeFileSync(at("a"), "text");
    yield* Unix.rename(at("a"), at("b"));
    yield* Unix.link(at("b"), at("hard"));
    yield* Unix.symlink("b", at("soft"));
    yield* Unix.symlink("é".repeat(500), at("long"));
    yield* Unix.mkfifo(at("pipe"));
    const names = yield* Stream.toArray(Unix.filesOfDirectory(root));
    expect(names).toEqual(["b", "hard", "long", "pipe", "soft"]);
    const kinds = (yield* Lwt.all(names.map((name) => Unix.lstat(at(name))))).map(({ kind }) => kind);
    expect(kinds).toEqual(["S_REG", "S_REG", "S_LNK", "S_FIFO", "S_LNK"]);
    expect(yield* Unix.stat(root)).toMatchObject({ kind: "S_DIR", perm: 0o700 });
    expect(yield* Unix.stat(at("soft"))).toMatchObject({ kind: "S_REG", nlink: 2, size: 4 });
    expect(yield* Unix.readlink(at("long"))).toBe("é".repeat(500));
    expect(yield* Unix.realpath(at("soft"))).toBe(fs.realpathSync(at("b")));
    expect(yield* failureOf(Unix.rmdir(root))).toMatchObject({ code: "ENOTEMPTY", syscall: "rmdir", path: root });
    expect(yield* Lwt.all(["b", "a", "b/c"].map((name) => Unix.fileExists(at(name))))).toEqual([true, false, false]);
    for (const name of names) yield* Unix.unlink(at(name));
    yield* Unix.rmdir(root);
    expect(fs.existsSync(root)).toBe(false);
  });

  testBothWays("what is set is what stat and Node see, past 32 bits and before 1970 too", function* () {
    const path = tempFile();
    yield* Unix.truncate(path, 2 ** 33);
    yield* Unix.chmod(path, 0o640);
    yield* Unix.chown(path, -1, process.getgid!());
    yield* Unix.utimes(path, -1500, 1_700_000_000_123.5);
    const { dev, ino } = fs.statSync(path, { bigint: true });
    const { uid, gid, ctimeMs: ctime } = fs.statSync(path);
    const expected = {
      size: 2 ** 33,
      perm: 0o640,
      atime: -1500,
      mtime: 1_700_000_000_123.5,
      dev,
      ino,
      uid,
      gid,
      ctime,
    };
    expect(yield* Unix.stat(path)).toMatchObject(expected);
    yield* Unix.access(path, ["R_OK", "W_OK"]);
    expect(yield* failureOf(Unix.access(path, ["X_OK"]))).toMatchObject({ code: "EACCES" });
  });

  testBothWays("a failure names both paths, and fileExists fails where it cannot tell", function* () {
    const [path, dest] = [tempFile(), join(tempDir(), "no/such")];
    const message = expect.stringContaining(`rename "${path}" -> "${dest}"`);
    expect(yield* failureOf(Unix.rename(path, dest))).toMatchObject({ code: "ENOENT", path, dest, message });
    fs.symlinkSync(`${path}.loop`, `${path}.loop`);
    expect(yield* failureOf(Unix.fileExists(`${path}.loop`))).toMatchObject({ code: "ELOOP" });
  });
});

describe("open files", () => {
  testBothWays("pread and pwrite leave the offset alone, and calls follow earlier writes", function* () {
    const fd = yield* Unix.open(tempFile("0123456789"), ["O_RDWR"]);
    const buffer = bytes("......");
    expect(yield* Unix.pwrite(fd, bytes("xABx"), 2 ** 32, 1, 2)).toBe(2);
    expect(yield* Unix.pread(fd, buffer, 2 ** 32, 1, 4)).toBe(2);
    expect(String(buffer)).toBe(".AB...");
    expect(yield* Unix.pread(fd, buffer, 2 ** 33)).toBe(0);
    expect(yield* Unix.lseek(fd, 0, "SEEK_CUR")).toBe(0);
    expect(yield* Unix.lseek(fd, -1, "SEEK_END")).toBe(2 ** 32 + 1);
    const calls = [Unix.write(fd, buffer), Unix.ftruncate(fd, 3), Unix.fchmod(fd, 0o600), Unix.fchown(fd, -1, -1)];
    expect(yield* Unix.fstat(fd)).toMatchObject({ size: 3, perm: 0o600 });
    yield* Lwt.join([...calls, Unix.fsync(fd), Unix.fdatasync(fd)]);
    yield* Unix.close(fd);
    expect(yield* failureOf(Unix.fstat(fd))).toMatchObject({ code: "EBADF", syscall: "fstat" });
  });

  testBothWays("what a canceled read fetched counts as not read, and is never stale", function* () {
    withColdCache();
    const fd = yield* Unix.open(tempFile("0123456789"), ["O_RDWR"]);
    const abandonRead = () => Lwt.cancel(Unix.read(fd, Buffer.alloc(4)));
    abandonRead();
    expect(yield* Unix.lseek(fd, 1, "SEEK_CUR")).toBe(1);
    abandonRead();
    expect(yield* failureOf(Unix.lseek(fd, -5))).toMatchObject({ code: "EINVAL" });
    expect(yield* readText(fd, 2)).toBe("12");
    abandonRead();
    yield* Unix.pwrite(fd, bytes("X"), 3);
    expect(yield* readText(fd, 2)).toBe("X4");
    abandonRead();
    yield* Unix.lseek(fd, 8);
    expect(yield* readText(fd, 9)).toBe("89");
    yield* Unix.close(fd);
  });

  testBothWays("readv and writev cross the borders of buffers, on pipes and on files", function* () {
    const path = tempFile();
    for (const [input, output] of [Unix.pipe(), [yield* Unix.open(path), yield* Unix.open(path, ["O_WRONLY"])]]) {
      expect(yield* Unix.writev(output, [])).toBe(0);
      expect(yield* Unix.writev(output, ["ab", "", "cde"].map(bytes))).toBe(5);
      const parts = [".", "", "...", "..."].map(bytes);
      expect(yield* Unix.readv(input, parts)).toBe(5);
      expect(parts.map(String)).toEqual(["a", "", "bcd", "e.."]);
      yield* Lwt.join([Unix.close(input), Unix.close(output)]);
    }
  });
});

describe("descriptors", () => {
  testBothWays("a pipe cannot seek, and its fstat does not wait behind a stuck write", function* () {
    const [input, output] = Unix.pipe();
    yield* Unix.write(output, Buffer.alloc(1 << 22));
    const stuck = Unix.write(output, Buffer.alloc(1 << 16));
    expect((yield* Unix.fstat(output)).kind).toBe("S_FIFO");
    for (const call of [Unix.lseek(output, 0), Unix.pread(input, bytes("."), 0)])
      expect(yield* failureOf(call)).toMatchObject({ code: "ESPIPE" });
    expect([Lwt.state(stuck), Unix.isatty(input)]).toEqual([Sleep, false]);
    yield* Lwt.join([Unix.close(input), Unix.close(output)]);
  });

  testBothWays("abort fails waiting and later calls, but not those of a dup", function* () {
    const [input, output] = Unix.pipe();
    const copy = Unix.dup(input);
    const waiting = Unix.read(input, Buffer.alloc(1));
    Unix.abort(input, boom);
    for (const thread of [waiting, Unix.waitRead(input), Unix.fstat(input)])
      expect(Lwt.state(thread)).toEqual(Fail(boom));
    yield* Unix.close(input);
    expect(() => Unix.dup(input)).toThrow(/EBADF/);
    yield* Unix.write(output, bytes("on"));
    expect(yield* readText(copy, 9)).toBe("on");
    yield* Lwt.join([Unix.close(copy), Unix.close(output)]);
  });

  testBothWays("a wrapped number keeps its flags unless it is said to be ours alone", function* () {
    for (const blocking of [undefined, false]) {
      const fd = Unix.ofUnixFileDescr(fs.openSync(tempFifo(), "r+"), { blocking });
      const [text] = yield* Lwt.all([Lwt.gen(() => readText(fd, 9)), Unix.write(fd, bytes("hi"))]);
      const flags = parseInt(/flags:\s*(\d+)/.exec(fs.readFileSync(`/proc/self/fdinfo/${fd.fd}`, "utf8"))![1], 8);
      expect([text, (flags & fs.constants.O_NONBLOCK) !== 0]).toEqual(["hi", blocking === false]);
      yield* Unix.close(fd);
    }
    expect(() => Unix.ofUnixFileDescr(1 << 30)).toThrow(/EBADF/);
    expect(Unix.ofUnixFileDescr(1)).toBe(Unix.stdout);
  });
});

test("a lock waits for another process, and a canceled wait never takes it", async () => {
  const path = tempFile();
  const script = `import { Io, Unix } from "lwt-ts/unix";
    const fd = await Unix.open(process.argv[1], ["O_RDWR"]);
    for await (const line of Io.readLines(Io.stdin))
      await Io.printl(line + await Unix.lockf(fd, line.split(" ")[1], 10).then(() => " ok", (error) => " " + error.code));`;
  const other = new Program(process.execPath, ["--input-type=module", "-e", script, path]);
  const ask = (line, answer) => (other.child.stdin!.write(`${line}\n`), other.says(`${line} ${answer}`));
  await using fd = await Unix.open(path, ["O_RDWR"]);
  await ask("1 F_RLOCK", "ok");
  for (const command of ["F_TLOCK", "F_TEST"] as const)
    expect(await failureOf(Unix.lockf(fd, command))).toMatchObject({ code: "EAGAIN", syscall: "lockf" });
  await Unix.lockf(fd, "F_TRLOCK");
  await Unix.lockf(fd, "F_ULOCK");
  const canceled = Unix.lockf(fd, "F_LOCK");
  Lwt.cancel(canceled);
  expect(Lwt.state(canceled)).toEqual(Canceled);
  await ask("2 F_ULOCK", "ok");
  await ask("3 F_TLOCK", "ok");
  const waiting = Unix.lockf(fd, "F_LOCK", 5);
  await Unix.lseek(fd, 10);
  await Unix.lockf(fd, "F_TLOCK");
  expect(Lwt.state(waiting)).toEqual(Sleep);
  await ask("4 F_ULOCK", "ok");
  await waiting;
  await ask("5 F_TRLOCK", "EAGAIN");
  other.child.stdin!.end();
  await other.ended;
});

test.each([
  ["mkdir", ["a", 0o10000]],
  ["rename", ["a", "b\0"]],
  ["stat", [1]],
  ["truncate", ["a", -1]],
  ["access", ["a", "R_OK"]],
  ["utimes", ["a", NaN, 0]],
  ["chown", ["a", -2, 0]],
  ["lseek", [Unix.stdin, 0, "start"]],
  ["pread", [Unix.stdin, bytes("."), 0.5]],
  ["writev", [Unix.stdin, bytes(".")]],
  ["lockf", [Unix.stdin, "toString"]],
  ["fsync", [1]],
  ["ofUnixFileDescr", [-1]],
])("misuse of %s throws at once, and names it", (name, values) => {
  expect(() => ({ ...Unix })[name](...values)).toThrow(misuse(`^Unix.${name}: `));
});
