import { linkSync, lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Lwt } from "lwt-ts";
import { ReadLine } from "lwt-ts/text";
import { seedOr } from "../support/seed.js";
import { tempDir, tempFile } from "../support/unix.js";

// Users have files like this one, so it must never change. Another version of the format gets a fixture of its own.
const VERSION_1 = fileURLToPath(new URL("fixtures/history-v1", import.meta.url));
const ENTRIES = [
  "plain 한글 👍",
  "if (a) {\n  b\n}",
  "C:\\new\\\\u0041\\",
  "",
  " # spaces and marks are kept ",
  "\r\x1b[31m\0\ufeff\ud800",
  "a\tb\x7f\x85",
];

test("version 1 of the format is fixed, in both directions", async () => {
  expect(await ReadLine.loadHistory(VERSION_1)).toEqual(ENTRIES);
  const path = tempFile();
  await ReadLine.saveHistory(path, ENTRIES);
  expect(readFileSync(path)).toEqual(readFileSync(VERSION_1));
});

test.each([
  ["a BOM and CRLF", "\ufeffa\r\nb\r\n", ["a", "b"]],
  ["UTF-16, as Windows saves it", Buffer.from("\ufeffé\\n\r\nb\r\n", "utf16le"), ["é\n", "b"]],
  ["big-endian UTF-16", Buffer.from("\ufeffé\nb\n", "utf16le").swap16(), ["é", "b"]],
  ["no last line end", "a\nb", ["a", "b"]],
  ["other backslashes", "\\d \\t \\u12 \\u00E9 \\\n", ["\\d \\t \\u12 é \\"]],
  ["bad bytes", Uint8Array.of(0x61, 0xff, 0x0a, 0x62), ["a\ufffd", "b"]],
  ["nothing", "", []],
])("a file with %s opens whole", async (_, contents, entries) => {
  expect(await ReadLine.loadHistory(tempFile(contents))).toEqual(entries);
});

test("any entries come back as they were saved", async () => {
  const unit = fc.constantFrom("\\", "n", "r", "u", "0041", "\n", "\r", "\ufeff", "\ud83d", "\udc4d", "\x85", "\u2028");
  const entries = fc.sample(fc.string({ unit }), { seed: seedOr(6), numRuns: 2000 });
  const path = tempFile();
  await ReadLine.saveHistory(path, entries);
  expect(await ReadLine.loadHistory(path)).toEqual(entries);
});

test("a missing file is an empty history, and an unreadable one is an error", async () => {
  expect(await ReadLine.loadHistory(join(tempDir(), "missing"))).toEqual([]);
  await expect(ReadLine.loadHistory(tempDir())).rejects.toMatchObject({ code: "EISDIR" });
});

test("saving puts a private file in place of the old one, and keeps a link to it", async () => {
  const path = tempFile("old\n");
  const [old, link] = [join(tempDir(), "old"), join(tempDir(), "link")];
  linkSync(path, old);
  symlinkSync(path, link);
  await ReadLine.saveHistory(link, ["new"]);
  expect([readFileSync(old, "utf8"), readFileSync(path, "utf8")]).toEqual(["old\n", "new\n"]);
  expect([statSync(path).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([0o600, true]);
});

test("a save that fails leaves nothing behind, and does not hold up the next", async () => {
  const directory = tempDir();
  mkdirSync(join(directory, "taken"));
  await expect(ReadLine.saveHistory(join(directory, "taken"), ["a"])).rejects.toMatchObject({ code: "EISDIR" });
  await ReadLine.saveHistory(join(directory, "free"), ["a"]);
  expect(readdirSync(directory).toSorted()).toEqual(["free", "taken"]);
});

test("of overlapping saves the last one wins, whichever are canceled", async () => {
  const path = tempFile();
  Lwt.cancel(ReadLine.saveHistory(path, Array(50_000).fill("long")));
  await ReadLine.saveHistory(path, ["last"]);
  expect(await ReadLine.loadHistory(path)).toEqual(["last"]);
});

test("addEntry skips blanks and repeats, and keeps the newest", () => {
  const history = Object.freeze(["a", "b"]);
  expect([" ", "b", "a"].map((line) => ReadLine.addEntry(line, history).join(""))).toEqual(["ab", "ab", "aba"]);
  expect([2, 0].map((limit) => ReadLine.addEntry("c", history, { limit }))).toEqual([["b", "c"], []]);
});

test("a bad path is refused at once, by name", () => {
  expect(() => ReadLine.loadHistory("a\0")).toThrow("ReadLine.loadHistory: expected a path");
  expect(() => ReadLine.saveHistory("a\0", [])).toThrow("ReadLine.saveHistory: expected a path");
});
