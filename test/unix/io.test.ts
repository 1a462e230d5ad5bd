import * as fs from "node:fs";
import { join } from "node:path";
import { Lwt, Stream } from "lwt-ts";
import { Io, Unix } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { runProgram } from "../support/program.js";
import { boom, Canceled, Fail, misuse, raise, Return, Sleep } from "../support/threads.js";
import { checkForLeaks, failureOf, tempDir, tempFile, testBothWays, until, withColdCache } from "../support/unix.js";

checkForLeaks();

describe("bytes and numbers", () => {
  const numbers = [
    ["Int8", -128, "80"],
    ["Uint8", 255, "ff"],
    ["Int16", -2, "fffe"],
    ["Uint16", 0, "0000"],
    ["Int32", 0x01020304, "01020304"],
    ["Uint32", 0xfffffffe, "fffffffe"],
    ["Int64", -2n, "fffffffffffffffe"],
    ["Uint64", 2n ** 63n, "8000000000000000"],
    ["Float32", 1.5, "3fc00000"],
    ["Float64", -0, "8000000000000000"],
  ] as const;
  test.each(numbers)("%s has its known bytes in both orders", async (name, value, hex) => {
    const big = [...Buffer.from(hex, "hex")];
    for (const [order, expected] of [
      [Io.BE, big],
      [Io.LE, big.toReversed()],
    ] as const) {
      const bytes = new Uint8Array(big.length);
      const output = Io.ofBytes(bytes, { mode: "output" });
      await order[`write${name}`](output, value as never);
      await Io.close(output);
      expect([...bytes]).toEqual(expected);
      expect(await order[`read${name}`](Io.ofBytes(bytes))).toBe(value);
    }
  });

  testBothWays("an exact read that is canceled, or meets the end, takes nothing", function* () {
    const [input, output] = Io.pipe();
    yield* Io.writeFrom(output, Uint8Array.of(9, 0, 1, 9), 1, 2);
    yield* Io.flush(output);
    Lwt.cancel(Io.BE.readInt32(input));
    yield* Io.write(output, Uint8Array.of(2, 3, 4, 5, 6));
    yield* Io.close(output);
    expect(yield* Io.BE.readInt32(input)).toBe(0x010203);
    const buffer = new Uint8Array(4);
    expect(yield* failureOf(Io.readIntoExactly(input, buffer))).toBeInstanceOf(Io.EndOfFile);
    yield* Io.readIntoExactly(input, buffer, 3);
    expect([...buffer]).toEqual([0, 0, 0, 4]);
    expect(yield* Io.readBytes(input, { count: 1 })).toStrictEqual(Uint8Array.of(5));
    expect(yield* Io.readBytes(input)).toStrictEqual(Uint8Array.of(6));
    expect(yield* Io.readCharOpt(input)).toBeUndefined();
    yield* Io.close(input);
  });

  testBothWays("zero never ends, null never fills, and bytes do", function* () {
    const large = Buffer.alloc(300_000, 1);
    yield* Io.readIntoExactly(Io.zero, large);
    expect(large.includes(1)).toBe(false);
    yield* Io.write(Io.null, large);
    const small = Io.ofBytes(new Uint8Array(2), { mode: "output" });
    yield* Io.write(small, "abc");
    expect(yield* failureOf(Io.close(small))).toMatchObject({ code: "ENOSPC" });
  });
});

test("printf fills in its template, and a % in a value stays text", async () => {
  const script = `import { Io } from "lwt-ts/unix";
    Io.printf("%s|%d|", "%s %%", 4); Io.printlf("100%%"); Io.fprintlf(Io.stdout, "%j", [1]); Io.fprintf(Io.stdout, "%i", 2.5);
    Io.eprintf("%s", "a"); Io.eprintlf("%s", "b");`;
  const ended = await runProgram(["--input-type=module", "-e", script]);
  expect(ended).toMatchObject({ stdout: "%s %%|4|100%\n[1]\n2", stderr: "ab\n", status: 0 });
});

describe("atomic", () => {
  testBothWays("other writes and the close wait their turn, and a canceled one writes nothing", function* () {
    const [input, output] = Io.pipe();
    const twice = (text) => (lent) =>
      Lwt.bind(Io.write(lent, text), () => Lwt.bind(Lwt.pause(), () => Io.write(lent, text)));
    void Io.atomic((lent) => Lwt.join([Io.atomic(twice("a"), lent), Io.write(lent, "b")]), output);
    Lwt.cancel(Io.write(output, "never"));
    const numbers = Array.from({ length: 5000 }, (_, index) => `${index},`);
    for (const text of numbers) void Io.write(output, text);
    void Io.atomic(twice("c"), output);
    Lwt.cancel(Io.close(output));
    expect(yield* Io.read(input)).toBe(`aab${numbers.join("")}cc`);
    yield* Io.close(input);
  });

  test("other reads wait, a cancel lets them in, and the lent channel expires", () => {
    const input = Io.ofString("1\n2\n3\n4\n");
    void Io.readLine(input);
    let kept;
    const holding = Io.atomic((lent) => Lwt.bind(Io.readLine((kept = lent)), () => Lwt.task()[0]), input);
    const waiting = Io.readLine(input);
    expect(Lwt.state(waiting)).toEqual(Sleep);
    Lwt.cancel(holding);
    expect([holding, waiting].map(Lwt.state)).toEqual([Canceled, Return("3")]);
    expect(() => Io.readLine(kept)).toThrow(misuse(/^Io.atomic/));
  });
});

describe("positions", () => {
  testBothWays("input counts what was read, not what is buffered, and reads afresh after a move", function* () {
    withColdCache();
    const path = tempFile("é\ntwo\nthree\nfour\n");
    const input = yield* Io.openFile(path);
    Lwt.cancel(Io.readLine(input));
    expect(yield* Io.length(input)).toBe(18);
    expect([yield* Io.readLine(input), yield* Io.readLine(input), Io.position(input)]).toEqual(["é", "two", 7]);
    fs.writeFileSync(path, "é\ntwo\nTHREE\n");
    const [, line] = yield* Lwt.all([Io.setPosition(input, 7), Io.readLine(input)]);
    expect([line, Io.position(input)]).toEqual(["THREE", 13]);
    yield* Io.close(input);
    expect(yield* failureOf(Io.length(input))).toMatchObject({ code: "EBADF" });
  });

  testBothWays("output keeps the order of writes and moves that were not waited for", function* () {
    const path = tempFile();
    const output = yield* Io.openFile(path, { mode: "output" });
    void Io.write(output, "....body");
    void Io.setPosition(output, 1);
    void Io.write(output, "a");
    expect([yield* Io.length(output), Io.position(output)]).toEqual([8, 2]);
    yield* Io.write(output, "b");
    yield* Io.close(output);
    expect(fs.readFileSync(path, "utf8")).toBe(".ab.body");
  });

  testBothWays("a move that is refused loses nothing", function* () {
    const [input, output] = Io.pipe();
    yield* Io.write(output, "ab");
    yield* Io.close(output);
    yield* Io.readChar(input);
    for (const channel of [input, Io.zero])
      expect(yield* failureOf(Io.setPosition(channel, 0))).toMatchObject({ code: "ESPIPE" });
    expect(yield* Io.read(input)).toBe("b");
    yield* Io.close(input);
  });
});

testBothWays("abort frees a channel whose reader is stuck, even once a close has begun", function* () {
  for (const isClosing of [false, true]) {
    const [input, output] = Io.pipe();
    const stuck = [Io.write(output, Buffer.alloc(1 << 22)), isClosing ? Io.close(output) : Io.flush(output)];
    expect(Io.isClosed(output)).toBe(isClosing);
    yield* Io.abort(output);
    for (const thread of stuck) expect(Lwt.state(thread)).toMatchObject(Fail({ code: "EBADF" }));
    expect((yield* Io.readBytes(input)).length).toBeLessThan(1 << 22);
    yield* Io.abort(input);
    expect([input, output].map(Io.isClosed)).toEqual([true, true]);
  }
});

testBothWays("lines go to a file and come back, and the file is closed at the end or on release", function* () {
  const [path, copy] = [tempFile(), tempFile()];
  yield* Io.linesToFile(path, ["a", ""]);
  yield* Io.linesToFile(path, ["long"], { flags: ["O_WRONLY", "O_APPEND"] });
  yield* Io.linesToFile(copy, Io.linesOfFile(path));
  expect(fs.readFileSync(copy, "utf8")).toBe("a\n\nlong\n");
  using lines = Io.linesOfFile(path);
  Lwt.cancel(Stream.next(lines));
  expect(yield* Stream.next(lines)).toBe("a");
  expect(yield* failureOf(Stream.toArray(Io.linesOfFile(path, { limit: 2 })))).toBeInstanceOf(Io.LineTooLong);
  expect(yield* failureOf(Stream.next(Io.linesOfFile(`${path}.none`)))).toMatchObject({ code: "ENOENT" });
});

describe("temporary files", () => {
  testBothWays("are private, and removed however their function ends, unless it moved them", function* () {
    const options = { tempDir: tempDir(), prefix: "p-", suffix: ".txt" };
    const stats = yield* Io.withTempFile(([path]) => Lwt.return([path, fs.statSync(path).mode & 0o777]), options);
    expect(stats).toEqual([expect.stringMatching(/\/p-\w{24}\.txt$/), 0o600]);
    expect(yield* failureOf(Io.withTempFile(() => raise(), options))).toBe(boom);
    const kept = join(options.tempDir, "kept");
    yield* Io.withTempFile(([path, channel]) => (fs.renameSync(path, kept), Io.write(channel, "text")), options);
    expect([fs.readdirSync(options.tempDir), fs.readFileSync(kept, "utf8")]).toEqual([["kept"], "text"]);
  });

  testBothWays("a canceled directory goes with all it holds, but not with what its links lead to", function* () {
    const [parent, outside] = [tempDir(), tempFile("safe")];
    const [filled, wakener] = Lwt.wait<void>();
    function fill(path) {
      fs.mkdirSync(join(path, "a/b"), { recursive: true });
      fs.writeFileSync(Buffer.from(`${path}/a/\xff`, "latin1"), "");
      fs.symlinkSync(join(outside, ".."), join(path, "link"));
      Lwt.wakeup(wakener, undefined);
      return Lwt.task()[0];
    }
    const using = Io.withTempDir(fill, { tempDir: parent });
    yield* filled;
    yield* Lwt.pause();
    Lwt.cancel(using);
    expect(yield* failureOf(using)).toBeInstanceOf(Lwt.Canceled);
    expect([fs.readdirSync(parent), fs.existsSync(outside)]).toEqual([[], true]);
  });

  testBothWays("a canceled creation leaves nothing", function* () {
    for (const create of [Io.openTempFile, Io.createTempDir]) {
      const parent = tempDir();
      fs.utimesSync(parent, 0, 0);
      const creating = create({ tempDir: parent });
      Lwt.cancel(creating);
      expect(Lwt.state<unknown>(creating)).toEqual(Canceled);
      yield* until(() => fs.statSync(parent).mtimeMs > 0 && fs.readdirSync(parent).length === 0);
    }
  });
});

test.each([
  ["BE.writeInt8", () => Io.BE.writeInt8(Io.null, 128)],
  ["LE.writeUint32", () => Io.LE.writeUint32(Io.null, 0.5)],
  ["BE.writeInt64", () => Io.BE.writeInt64(Io.null, 1 as never)],
  ["writeLines", () => Io.writeLines(Io.null, "text")],
  ["setPosition", () => Io.setPosition(Io.zero, -1)],
  ["openTempFile", () => Io.openTempFile({ prefix: "a/b" })],
  ["fprint", () => Io.fprint(Io.null, 1 as never)],
  ["fprintl", () => Io.fprintl(Io.null, 1 as never)],
  ["printf", () => Io.printf(1 as never)],
  ["ofReadable", () => Io.ofReadable({} as never)],
])("misuse of %s throws at once, and names it", (name, call) => {
  expect(call).toThrow(misuse(`^Io.${name}: `));
});

test("flags that go against a channel's mode are refused before the file is touched", async () => {
  const path = tempFile("kept");
  expect(() => Io.openFile(path, { mode: "output", flags: ["O_APPEND"] })).toThrow(misuse(/^Io.openFile: .*O_WRONLY/));
  expect(() => Io.linesToFile(path, [], { flags: ["O_TRUNC"] })).toThrow(misuse(/^Io.linesToFile: .*O_WRONLY/));
  expect(() => Io.withFile(path, Io.read, { flags: ["O_WRONLY", "O_TRUNC"] })).toThrow(misuse(/mode: "output"/));
  await Io.linesToFile(path, ["!"], { flags: (["O_RDWR", "O_APPEND"] as const).values() });
  expect(await Io.withFile(path, Io.read, { flags: ["O_RDWR"] })).toBe("kept!\n");
});

test("fprint, fprintl and eprint write their text as it is", async () => {
  const script = `import { Io } from "lwt-ts/unix";
    Io.fprint(Io.stdout, "%s"); Io.fprint(Io.stdout, Uint8Array.of(33)); Io.fprintl(Io.stdout, "%%");
    Io.eprint("%d"); Io.fprintl(Io.stderr, "é");`;
  expect(await runProgram(["--input-type=module", "-e", script])).toMatchObject({ stdout: "%s!%%\n", stderr: "%dé\n" });
});

test("Unix has the sleeps and timeouts of Lwt", () => {
  for (const name of ["sleep", "timeout", "withTimeout", "Timeout"] as const) expect(Unix[name]).toBe(Lwt[name]);
});

testBothWays("createTempDir makes a new directory for its owner alone, named as asked", function* () {
  const options = { tempDir: tempDir(), prefix: "a-", suffix: ".d" };
  const paths = yield* Lwt.all([Io.createTempDir(options), Io.createTempDir(options)]);
  const names = fs.readdirSync(options.tempDir);
  expect(names).toEqual(paths.map(() => expect.stringMatching(/^a-[0-9a-f]{24}\.d$/)));
  expect(new Set(paths)).toEqual(new Set(names.map((name) => join(options.tempDir, name))));
  expect(fs.statSync(paths[0]).mode).toBe(fs.constants.S_IFDIR | 0o700);
});
