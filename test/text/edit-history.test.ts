import { linkSync, lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Lwt } from "lwt-ts";
import { ReadLine } from "lwt-ts/text";
import { tempDir, tempFile } from "../support/unix.js";

// Users have files like this one. It must never be changed, only added to.
const FILE = String.raw`plain 한글 👍
if (a) {\n  b\n}
C:\\new\\\\u0041\\

 # spaces and marks are kept 
\r\u001b[31m\u0000\ufeff\ud800
`;
const ENTRIES = [
  "plain 한글 👍",
  "if (a) {\n  b\n}",
  "C:\\new\\\\u0041\\",
  "",
  " # spaces and marks are kept ",
  "\r\x1b[31m\0\ufeff\ud800",
];

test("the format is fixed, in both directions", async () => {
  const path = tempFile(FILE);
  expect(await ReadLine.loadHistory(path)).toEqual(ENTRIES);
  await ReadLine.saveHistory(path, [...ENTRIES, "a\tb"]);
  expect(readFileSync(path, "utf8")).toBe(`${FILE}a\tb\n`);
});

test.each([
  ["a BOM and CRLF", "\ufeffa\r\nb\r\n", ["a", "b"]],
  ["no last line end", "a\nb", ["a", "b"]],
  ["other backslashes", "\\d \\t \\u12 \\u00E9 \\\n", ["\\d \\t \\u12 é \\"]],
  ["bad bytes", Uint8Array.of(0x61, 0xff, 0x0a, 0x62), ["a\ufffd", "b"]],
  ["nothing", "", []],
])("a file with %s opens whole", async (_, contents, entries) => {
  expect(await ReadLine.loadHistory(tempFile(contents))).toEqual(entries);
});

test("any entries come back as they were saved", async () => {
  const unit = fc.constantFrom("\\", "n", "r", "u", "0041", "\n", "\r", "\ufeff", "\ud83d", "\udc4d", "\x85", "\u2028");
  const entries = fc.sample(fc.string({ unit }), { seed: 6, numRuns: 2000 });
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
