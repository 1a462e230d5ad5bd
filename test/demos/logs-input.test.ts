import { appendFileSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Lwt, Stream } from "lwt-ts";
import { expect, onTestFinished, test } from "vitest";
import { linesOfPath } from "../../demos/logs/files.js";
import { linesOf } from "../../demos/logs/lines.js";

const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const zeros = (count) => Buffer.alloc(count);
const [A, B] = [gzipSync("a\nb"), gzipSync("b\nc\n")];

/** The lines of `bytes`, which arrive `step` at a time. */
async function texts(bytes, step = Infinity) {
  let position = 0;
  const read = (buffer, offset, length) => {
    const count = bytes.copy(buffer, offset, position, Math.min(bytes.length, position + Math.min(step, length)));
    position += count;
    return Lwt.return(count);
  };
  const found: string[] = [];
  await Stream.iter(({ text }) => void found.push(text), linesOf("log", read));
  return found;
}

function logFile(content) {
  const directory = mkdtempSync(join(tmpdir(), "lwt-logs-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  writeFileSync(join(directory, "access.log"), content);
  return join(directory, "access.log");
}

test.each([1, 7, Infinity])("every gzip member is read, padded or not, in reads of %d", async (step) => {
  for (const bytes of [joined(A, B), joined(A, zeros(30), B, zeros(30))])
    expect(await texts(bytes, step)).toEqual(["a", "bb", "c"]);
});

test("gzip that unpacks to many chunks is read whole", async () => {
  const member = gzipSync(`${"x".repeat(999)}\n`.repeat(2000));
  expect(await texts(joined(member, zeros(1e5), member))).toHaveLength(4000);
});

test("gzip that is cut at any byte fails", async () => {
  for (let size = 2; size < A.length; size++) await expect(texts(A.subarray(0, size))).rejects.toThrow(/cut short/);
});

test.each([
  [joined(A.subarray(0, -8), zeros(8)), /damaged/],
  [joined(A, "plain\n"), /followed by something else/],
  [joined(A, zeros(9), "plain\n"), /followed by something else/],
  [joined("plain\n", A), /turns into gzip at line 2/],
  [gzipSync(A), /compressed twice/],
])("gzip that cannot be counted whole fails: %$", async (bytes, message) => {
  await expect(texts(bytes)).rejects.toThrow(message);
});

test.each([1, 4, 3e6])("%d NULs around lines lose none", async (count) => {
  const pad = zeros(count);
  expect(await texts(joined(pad, "one\n", pad, "two\nthree", pad))).toEqual(["one", "two", "three"]);
});

test.each([1, 5, Infinity])("UTF-8 and Latin-1 are both read, even in one line, in reads of %d", async (step) => {
  const latin1 = (text) => Buffer.from(text, "latin1");
  const bytes = joined("\uFEFF/voilà\nplain\n", latin1("/café\n/cafè\n"), "/日本 ", latin1("Müller\n"), "/é");
  for (const form of [bytes, gzipSync(bytes)])
    expect(await texts(form, step)).toEqual(["/voilà", "plain", "/café", "/cafè", "/日本 Müller", "/é"]);
});

test("padding ends a line that was cut, and a single NUL does not", async () => {
  expect(await texts(joined("half", zeros(9), "one\0two\n"), 1)).toEqual(["half", "one\0two"]);
});

test("a gzip file ends, even among followed files", async () => {
  const found: string[] = [];
  await Stream.iter(({ text }) => void found.push(text), await linesOfPath(logFile(B), true));
  expect(found).toEqual(["b", "c"]);
});

test("a file that went quiet is followed through a write, a padded truncation and a rename", async () => {
  const path = logFile("");
  using lines = await linesOfPath(path, true);
  const steps = {
    written: () => appendFileSync(path, "written\n"),
    padded: () => writeFileSync(path, joined(zeros(2e6), "padded\n")),
    renamed: () => (renameSync(path, `${path}.1`), writeFileSync(path, "renamed\n")),
  };
  for (const [text, change] of Object.entries(steps)) {
    const next = Stream.next(lines);
    await Lwt.sleep(200);
    change();
    expect(await next).toMatchObject({ text });
  }
});
