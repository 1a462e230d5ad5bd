import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import iconv from "iconv-lite";
import { Lwt, Stream } from "lwt-ts";
import { Text } from "lwt-ts/text";
import { Io } from "lwt-ts/unix";
import { describe, expect, onTestFinished, test } from "vitest";
import { seedOr } from "../support/seed.js";

const hex = (digits: string) => Buffer.from(digits.replaceAll(" ", ""), "hex");

function source(bytes: Uint8Array, step: number, options?: Text.Options) {
  let at = 0;
  const channel = Io.make((buffer, offset, length) => {
    const piece = bytes.subarray(at, at + Math.min(step, length));
    buffer.set(piece, offset);
    at += piece.length;
    return Lwt.return(piece.length);
  });
  return Text.make(channel, options);
}

function scratch(content: string | Uint8Array = "") {
  const folder = mkdtempSync(join(tmpdir(), "lwt-text-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "file"), content);
  return join(folder, "file");
}

async function written(text: string, options: Text.Options) {
  const path = scratch();
  await Text.withFile(path, (file) => Text.write(file, text), { ...options, mode: "output" });
  return readFileSync(path);
}

describe("input", () => {
  test.each([
    ["utf-8", "c3a9 0d0a f09f9880", ["é", "😀"]],
    ["utf-16le", "e900 0d000a00 3dd800de", ["é", "😀"]],
    ["UTF-16BE", "00e9 000d000a d83dde00", ["é", "😀"]],
    ["latin1", "efbb 0a 80e9", ["ï»", "\x80é"]],
    ["latin1", "ff", ["ÿ"]],
    ["windows-1252", "80 0a 93e994", ["€", "“é”"]],
    ["Shift_JIS", "93fa967b 0a 955cb1", ["日本", "表ｱ"]],
    ["gb18030", "9439fc36 0a 8431a437", ["😀", "\ufffd"]],
    ["latin1", "efbbbf c3a9 0a efbbbf", ["é", "\ufeff"]],
    ["latin1", "fffe e900 0a00 fdff", ["é", "\ufffd"]],
    ["utf-16le", "feff 00e9", ["é"]],
    ["utf-8", "efbbbf", []],
  ])("%s reads %s, whole or a byte at a time, and a mark wins", async (encoding, digits, lines) => {
    for (const errors of ["replace", "strict"] as const) {
      const options = { encoding, errors };
      expect(await Stream.toArray(Text.readLines(source(hex(digits), 1, options)))).toEqual(lines);
      expect(await Stream.toArray(Text.linesOfFile(scratch(hex(digits)), options))).toEqual(lines);
    }
  });

  test.each([
    ["utf-8", "efbbbf efbfbd 61 e9 62", 7, "\ufffda", "\ufffdb"],
    ["utf-8", "61 e282", 1, "a", "\ufffd"],
    ["utf-16le", "6100 00d8 6200", 2, "a", "\ufffdb"],
    ["utf-16be", "0061 00", 2, "a", "\ufffd"],
    ["ascii", "61 e9 0a", 1, "a", "\ufffd\n"],
    ["windows-1252", "80 81 62", 1, "€", "\ufffdb"],
    ["shift_jis", "93fa 93 0a", 2, "日", "\ufffd\n"],
    ["shift_jis", "93fa 93", 2, "日", "\ufffd"],
  ])("bad %s in %s is replaced, or refused at its offset", async (encoding, digits, offset, before, after) => {
    for (const step of [1, 100]) {
      expect(await Text.read(source(hex(digits), step, { encoding }))).toBe(before + after);
      const strict = source(hex(digits), step, { encoding, errors: "strict" });
      await expect(Text.read(strict)).rejects.toMatchObject({ name: "DecodeError", encoding, offset });
      expect(await Text.read(strict, { count: Infinity })).toBe(before);
      await expect(Text.readChar(strict)).rejects.toBeInstanceOf(Text.DecodeError);
    }
  });

  test("any bytes, split anywhere, read as they decode whole", async () => {
    const encodings = fc.constantFrom("utf-8", "shift_jis", "gb18030", "big5", "euc-jp", "koi8-r");
    const law = fc.asyncProperty(
      encodings,
      fc.uint8Array({ maxLength: 40 }),
      fc.nat(6),
      async (encoding, tail, step) => {
        const bytes = Buffer.from([0x61, ...tail, 0x0a]);
        expect(await Text.read(source(bytes, step + 1, { encoding }))).toBe(iconv.decode(bytes, encoding));
      },
    );
    await fc.assert(law, { seed: seedOr(6), numRuns: 600 });
  });

  test("text that grows in decoding outlasts many buffers", async () => {
    const channel = source(Buffer.alloc(200_000, "80808020", "hex"), Infinity, { encoding: "cp1252" });
    expect(await Text.read(channel)).toBe("€€€ ".repeat(50_000));
  });

  test("a short first line does not wait for more bytes", async () => {
    const [input, output] = Io.pipe();
    await using text = Text.make(input);
    await Io.write(output, "\n");
    expect(await Text.readLine(text)).toBe("");
    await Io.close(output);
  });

  test("a read that is canceled after each byte loses nothing, and closing reaches the source", async () => {
    const [input, output] = Io.pipe();
    const text = Text.make(input);
    for (const byte of hex("fffe e900 3dd800de 0a")) {
      const line = Text.readLine(text);
      const position = Io.position(input);
      await Io.write(output, Uint8Array.of(byte));
      await expect.poll(() => Io.position(input), { timeout: 30_000, interval: 1 }).toBe(position + 1);
      Lwt.cancel(line);
      await expect(line).rejects.toBeInstanceOf(Lwt.Canceled);
    }
    await Io.write(output, Uint8Array.of(0));
    await Io.close(output);
    expect(await Text.readLine(text)).toBe("é😀");
    expect(await Text.readLineOpt(text)).toBeUndefined();
    expect(text.encoding).toBe("utf-16le");
    await Text.close(text);
    expect(Io.isClosed(input)).toBe(true);
  });

  test("a file that was empty at first may still bring a mark", async () => {
    const path = scratch();
    await using file = await Text.openFile(path);
    expect(await Text.readCharOpt(file)).toBeUndefined();
    writeFileSync(path, hex("feff 00e9"));
    expect(await Text.readCharOpt(file)).toBe("é");
  });
});

describe("output", () => {
  test.each<[Text.Options, string, string]>([
    [{ encoding: "ascii" }, "Jérémie \ufffd", "Jeremie ?"],
    [{ encoding: "ascii", errors: "replace" }, "Jérémie 😀", "J?r?mie ?"],
    [{ encoding: "latin1" }, "e\u0301 œ “x”", '\xe9 oe "x"'],
    [{ encoding: "windows-1252" }, "€\ufffd", "\x80?"],
    [{ encoding: "shift_jis" }, "日é", "\x93\xfae"],
    [{ encoding: "utf-16" }, "é", "\xff\xfe\xe9\0"],
    [{ encoding: "utf-16be" }, "é\ud800", "\0\xe9\xff\xfd"],
    [{ bom: true }, "é", "\xef\xbb\xbf\xc3\xa9"],
  ])("%j writes %j", async (options, text, bytes) => {
    expect((await written(text, options)).toString("latin1")).toBe(bytes);
  });

  test("transliteration never fails, and brings in no control code", async () => {
    const all = Array.from({ length: 0x3000 }, (_, index) => String.fromCodePoint(0x80 + index)).join("");
    expect((await written(`${all}\ud800😀`, { encoding: "ascii" })).toString("latin1")).toMatch(/^[ -~]+$/);
  });

  test("a strict write fails with the position, writes nothing, and leaves the channel working", async () => {
    const path = scratch();
    const file = await Text.openFile(path, { mode: "output", encoding: "latin1", errors: "strict" });
    const failure = Text.writeLine(file, "café €5");
    await expect(failure).rejects.toBeInstanceOf(Text.EncodeError);
    await expect(failure).rejects.toMatchObject({ position: 5, character: "€" });
    await Text.writeChar(file, "é");
    await Text.fprintlf(file, "%d%%", 5);
    await Text.writeLines(file, Text.readLines(source(hex("c3a0"), 1)));
    await Text.flush(file);
    expect(readFileSync(path, "latin1")).toBe("é5%\nà\n");
    await Text.close(file);
  });

  test("lines written to a file come back", async () => {
    const path = scratch();
    await Text.linesToFile(path, ["é", "", "😀"], { encoding: "utf-16be", bom: true });
    expect(await Stream.toArray(Text.linesOfFile(path))).toEqual(["é", "", "😀"]);
  });
});

test.each(["klingon", "", "base64", "hex", "utf-7", "utf-32"])("the encoding %j is refused at once", (encoding) => {
  const path = scratch("kept");
  expect(() => Text.openFile(path, { mode: "output", encoding })).toThrow(/^Text.openFile: expected a known encoding/);
  expect(() => Text.linesOfFile(path, { encoding })).toThrow(Lwt.InvalidArgument);
  expect(readFileSync(path, "utf8")).toBe("kept");
});

test("misuse names the function", () => {
  expect(() => Text.readLine(Io.stdin as never)).toThrow(/^Text.readLine: .*Text.make/);
  expect(() => Text.readLine(Text.stdin, { limit: -1 })).toThrow(/^Text.readLine/);
  expect(() => Text.write(Text.stdout, 1 as never)).toThrow(/^Text.write/);
  expect(() => Text.writeChar(Text.stdout, "ab")).toThrow(/^Text.writeChar/);
  expect(() => Text.make(Text.stdin as never)).toThrow(/^Text.make/);
  expect(() => Text.make(Io.stdout, { errors: "ignore" as never })).toThrow(/^Text.make/);
  expect(() => Text.make(Io.stdout, { encoding: "latin1", bom: true })).toThrow(/^Text.make/);
});
