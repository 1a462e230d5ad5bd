import { appendFileSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { Lwt } from "lwt-ts";
import { Io, Main, Unix } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { flushNow } from "../../src/unix/internal.js";
import { seedOr } from "../support/seed.js";
import { checkForLeaks, failureOf, tempFile, testBothWays, until, withColdCache } from "../support/unix.js";

checkForLeaks();

const closeAll = (...channels: Io.Channel[]) => Lwt.join(channels.map(Io.close));
const send = (output: Io.OutputChannel, data: string | Uint8Array) =>
  Lwt.bind(Io.write(output, data), () => Io.flush(output));

const readLines = Lwt.fn(function* (input: Io.InputChannel) {
  const lines: string[] = [];
  try {
    for (;;) lines.push(yield* Io.readLine(input));
  } catch (error) {
    if (error instanceof Io.EndOfFile) return lines;
    throw error;
  }
});

describe("reading", () => {
  testBothWays("the manual's example: a written character reaches the pending read, with no flush", function* () {
    const [input, output] = Io.pipe();
    const reading = Io.readChar(input);
    expect(Lwt.state(reading)).toEqual({ kind: "Sleep" });
    expect(Lwt.state(Io.writeChar(output, "a")).kind).toBe("Return");
    expect(yield* reading).toBe("a");
    yield* closeAll(input, output);
  });

  testBothWays("lines end in LF or CRLF, and the last needs no ending", function* () {
    const lines = yield* Io.withFile(tempFile("a\nb\r\n\n\r\nc\rd\r\r\né\r"), readLines);
    expect(lines).toEqual(["a", "b", "", "", "c\rd\r", "é\r"]);
    expect(yield* Io.withFile(tempFile(), readLines)).toEqual([]);
  });

  testBothWays("a large file gives every line, long ones too", function* () {
    const lines = Array.from({ length: 50_000 }, (_, index) => `${index % 700 ? "line" : "ligne é 😀"} ${index}`);
    lines[123] = "x".repeat(1_000_000);
    expect((yield* Io.withFile(tempFile(lines.join("\r\n")), readLines)).join("\n") === lines.join("\n")).toBe(true);
  });

  testBothWays("a readLine that times out on half a line loses nothing", function* () {
    const [input, output] = Io.pipe();
    yield* send(output, "half a ");
    expect(yield* Lwt.pick([Io.readLine(input), Lwt.sleep(1)])).toBeUndefined();
    yield* send(output, "line\n");
    expect(yield* Io.readLine(input)).toBe("half a line");
    yield* closeAll(input, output);
  });

  testBothWays("a canceled read of a file loses nothing", function* () {
    withColdCache();
    const input = yield* Io.openFile(tempFile("one\ntwo\n"));
    Lwt.cancel(Io.read(input));
    Lwt.cancel(Io.readLine(input));
    expect(yield* readLines(input)).toEqual(["one", "two"]);
    yield* Io.close(input);
  });

  testBothWays("reads are answered in order, and the next goes ahead when one is canceled", function* () {
    const [input, output] = Io.pipe();
    yield* send(output, "ab");
    const [line, char, rest] = [Io.readLine(input), Io.readChar(input), Io.readLine(input)];
    expect(Lwt.isSleeping(char)).toBe(true);
    Lwt.cancel(line);
    expect(Lwt.state(char)).toEqual({ kind: "Return", value: "a" });
    yield* send(output, "c\n");
    expect(yield* rest).toBe("bc");
    yield* closeAll(input, output);
  });

  testBothWays("a character that is split across reads stays whole", function* () {
    const [input, output] = Io.pipe();
    for (const read of [Io.readChar, () => Io.read(input, { count: 100 }), () => Io.read(input, { count: 1 })]) {
      const reading = read(input);
      for (const byte of Buffer.from("😀")) {
        yield* send(output, Uint8Array.of(byte));
        yield* Lwt.pause();
      }
      expect(yield* reading).toBe("😀");
    }
    yield* Io.close(output);
    expect(yield* Io.read(input, { count: 1 })).toBe("");
    expect(yield* failureOf(Io.readChar(input))).toBeInstanceOf(Io.EndOfFile);
    yield* Io.close(input);
  });

  testBothWays("lines and bytes can be mixed", function* () {
    const input = yield* Io.openFile(tempFile("é\nb\nc\n12\n34\nd\n"));
    const buffer = Buffer.from("......");
    for (const line of ["é", "b", "c"]) expect(yield* Io.readLine(input)).toBe(line);
    expect([yield* Io.readInto(input, buffer, 1, 4), buffer.toString()]).toEqual([4, ".12\n3."]);
    expect(yield* readLines(input)).toEqual(["4", "d"]);
    expect(yield* Io.readInto(input, buffer)).toBe(0);
    yield* Io.close(input);
  });

  testBothWays("a line past the limit is refused, and stays in the channel", function* () {
    const input = yield* Io.openFile(tempFile("1234\r\n1234\n12345\n"));
    for (let count = 0; count < 2; count++) expect(yield* Io.readLine(input, { limit: 4 })).toBe("1234");
    expect(yield* failureOf(Io.readLine(input, { limit: 4 }))).toBeInstanceOf(Io.LineTooLong);
    expect(yield* Io.readLine(input)).toBe("12345");
    yield* Io.close(input);
  });

  testBothWays("an endless line is refused at 16 MiB", function* () {
    expect(yield* failureOf(Io.withFile("/dev/zero", Io.readLine))).toMatchObject({ limit: 16 << 20 });
  });

  testBothWays("a file that grows can be read past its former end", function* () {
    const path = tempFile("one\n");
    const input = yield* Io.openFile(path);
    expect(yield* readLines(input)).toEqual(["one"]);
    appendFileSync(path, "two\n");
    expect(yield* readLines(input)).toEqual(["two"]);
    yield* Io.close(input);
  });

  testBothWays("closing fails waiting and later reads with EBADF", function* () {
    const [input, output] = Io.pipe();
    const waiting = [Io.readLine(input), Io.read(input)];
    yield* closeAll(input, input, output);
    for (const read of [...waiting, Io.readLine(input)])
      expect(yield* failureOf(read)).toMatchObject({ code: "EBADF" });
  });

  test("any bytes, cut anywhere and read in any way, decode as they do in one piece", () => {
    const piece = fc.oneof(
      fc.constantFrom("a", "\n", "é", "€", "😀").map((text) => Buffer.from(text)),
      fc.constantFrom(0x80, 0x9f, 0xbf, 0xc0, 0xc3, 0xe0, 0xed, 0xf0, 0xf4, 0xff).map((byte) => Buffer.of(byte)),
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
    const property = fc.property(fc.array(piece, { size: "medium" }), sizes, sizes, (pieces, cuts, ways) => {
      const whole = Buffer.concat([...pieces, Buffer.from("\n")]);
      const [input, output] = Io.pipe();
      const writing = Lwt.gen(function* () {
        for (let at = 0, turn = 0; at < whole.length; turn++) {
          yield* send(output, whole.subarray(at, (at += cuts[turn % cuts.length])));
          yield* Lwt.pause();
        }
        yield* Io.close(output);
      });
      const reading = Lwt.gen(function* () {
        let text = "";
        try {
          for (let turn = 0; ; turn++) {
            const way = ways[turn % ways.length];
            if (way > 6) text += `${yield* Io.readLine(input)}\n`;
            else text += (yield* Io.read(input, { count: way })) || (yield* Io.readChar(input));
          }
        } catch (error) {
          if (!(error instanceof Io.EndOfFile)) throw error;
        }
        yield* Io.close(input);
        return text;
      });
      expect(Main.runSync(Lwt.both(reading, writing))[0]).toBe(whole.toString());
    });
    fc.assert(property, { seed: seedOr(1), numRuns: 500 });
  });
});

describe("writing", () => {
  const BIG = "0123456789".repeat(200_000);

  testBothWays("a writer waits for a slow reader, and concurrent writes do not interleave", function* () {
    const [input, output] = Io.pipe();
    const writes = [Io.write(output, BIG), Io.writeLine(output, "é"), Io.write(output, Buffer.from(BIG))];
    yield* Lwt.sleep(1);
    expect(writes.every(Lwt.isSleeping)).toBe(true);
    const [text] = yield* Lwt.both(Io.read(input), Io.close(output));
    expect(text === `${BIG}é\n${BIG}`).toBe(true);
    expect(writes.some(Lwt.isSleeping)).toBe(false);
    yield* Io.close(input);
  });

  testBothWays("small writes meet back-pressure too", function* () {
    const [input, output] = Io.pipe();
    let count = 1;
    while (count < 1e6 && !Lwt.isSleeping(Io.write(output, "0123456789"))) count++;
    expect(count).toBeLessThan(1e6);
    const [text] = yield* Lwt.both(Io.read(input), Io.close(output));
    expect(text.length).toBe(10 * count);
    yield* Io.close(input);
  });

  testBothWays("a canceled write goes out whole if it had begun, and not at all otherwise", function* () {
    const [input, output] = Io.pipe();
    const [begun, queued] = [Io.write(output, BIG), Io.write(output, "never")];
    Lwt.cancel(Lwt.join([begun, queued, Io.flush(output)]));
    const [text] = yield* Lwt.all([Io.read(input), Io.write(output, "end"), Io.close(output)]);
    expect(text === `${BIG}end`).toBe(true);
    yield* Io.close(input);
  });

  testBothWays("bytes may be reused once their write has returned", function* () {
    const path = tempFile();
    const output = yield* Io.openFile(path, { mode: "output" });
    const scratch = Buffer.alloc(2);
    for (const letter of "abc") yield* Io.write(output, scratch.fill(letter));
    yield* until(() => readFileSync(path, "utf8").length === 6);
    expect(readFileSync(path, "utf8")).toBe("aabbcc");
    yield* Io.close(output);
  });

  testBothWays("a failed automatic flush fails later operations, and close still frees the descriptor", function* () {
    const [input, output] = Io.pipe();
    yield* Io.close(input);
    yield* Io.write(output, "lost");
    yield* Lwt.pause();
    for (const thread of [Io.write(output, "x"), Io.flush(output), Io.close(output)])
      expect(yield* failureOf(thread)).toMatchObject({ code: "EPIPE" });
    yield* Io.close(output);
    expect(yield* failureOf(Io.write(output, "x"))).toMatchObject({ code: "EBADF" });
  });

  testBothWays("a full disk fails withFile", function* () {
    const writing = Io.withFile("/dev/full", (output) => Io.write(output, "x"), { mode: "output" });
    expect(yield* failureOf(writing)).toMatchObject({ code: "ENOSPC", path: "/dev/full" });
  });

  testBothWays("withFile flushes and closes when its function throws or is canceled", function* () {
    const path = tempFile("old");
    function throwing(output: Io.OutputChannel): never {
      void Io.write(output, "one ");
      throw "oops";
    }
    expect(yield* failureOf(Io.withFile(path, throwing, { mode: "output" }))).toBe("oops");
    let started = false;
    function endless(output: Io.OutputChannel) {
      started = true;
      return Lwt.bind(Io.write(output, "two"), () => Lwt.sleep(Infinity));
    }
    const thread = Io.withFile(path, endless, { mode: "output", flags: ["O_WRONLY", "O_APPEND"] });
    yield* until(() => started);
    Lwt.cancel(thread);
    expect(yield* failureOf(thread)).toBeInstanceOf(Lwt.Canceled);
    expect(readFileSync(path, "utf8")).toBe("one two");
  });

  testBothWays("flushNow writes waiting writes too, and wakes their threads only later", function* () {
    const path = tempFile();
    const output = yield* Io.openFile(path, { mode: "output" });
    const writes = [Io.write(output, BIG), Io.write(output, "end")];
    expect(flushNow(output)).toBe(true);
    expect(readFileSync(path, "utf8") === `${BIG}end`).toBe(true);
    expect(writes.every(Lwt.isSleeping)).toBe(true);
    yield* Lwt.join(writes);
    yield* Io.close(output);
  });

  test("flushNow gives up on a stuck reader, and loses nothing", async () => {
    const [input, output] = Io.pipe();
    await using _input = input;
    void Io.write(output, BIG);
    expect(flushNow(output)).toBe(false);
    const [text] = await Lwt.both(Io.read(input), Io.close(output));
    expect(text === BIG).toBe(true);
  });
});

test.each<[string, () => unknown]>([
  ["Io.readLine", () => Io.readLine(Io.stdout as never)],
  ["Io.readLine", () => Io.readLine(Io.stdin, { limit: -1 })],
  ["Io.read", () => Io.read(Io.stdin, 5 as never)],
  ["Io.read", () => Io.read(Io.stdin, { count: 0 })],
  ["Io.readInto", () => Io.readInto(Io.stdin, new Uint8Array(1), 0, 2)],
  ["Io.write", () => Io.write(Io.stdin as never, "")],
  ["Io.print", () => Io.print(1 as never)],
  ["Io.printl", () => Io.printl({} as never)],
  ["Io.writeChar", () => Io.writeChar(Io.stdout, "ab")],
  ["Io.writeChar", () => Io.writeChar(Io.stdout, "")],
  ["Io.ofFd", () => Io.ofFd(Unix.stdin, { mode: "r" as never })],
  ["Io.withFile", () => Io.withFile("a", { mode: "input" } as never)],
  ["Io.close", () => Io.close(Unix.stdin as never)],
])("misuse of %s throws at once and names it (%#)", (who, misuse) => {
  expect(misuse).toThrow(Lwt.InvalidArgument);
  expect(misuse).toThrow(`${who}: expected`);
});
