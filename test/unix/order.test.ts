import { closeSync, openSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fixture, runInShell, runProgram } from "../support/program.js";
import { Terminal } from "../support/terminal.js";
import { RUNNERS, tempFifo, tempFile } from "../support/unix.js";

const ORDER = fixture(import.meta.url, "order.mjs");
const upTo = (count: number) => Array.from({ length: count }, (_, index) => `${index}`);
const words = (text: string) => text.trim().split(/\s+/);

const PIPE = '"$@" 2>&1 | cat';
const FILE = '"$@" > "$FILE" 2>&1; cat "$FILE"';
/** Takes one byte, to know that the program has begun, and then falls behind. */
const SLOW = "{ dd bs=1 count=1 2> /dev/null; sleep 0.2; cat; }";

async function printed(script: string, ...args: string[]) {
  const { stdout, stderr } = await runInShell(script, [ORDER, ...args], { env: { FILE: tempFile() } });
  expect(stderr).toBe("");
  return words(stdout);
}

describe.each(RUNNERS)("under %s, channels and console keep their order", (runner) => {
  test.each([
    ["a pipe", PIPE, "0"],
    ["a socket", '"$@" 2>&1', "1"],
    ["a file", FILE, "1"],
  ])("on %s", async (_, script, first) => {
    expect(await printed(script, "mixed", runner, "1", first)).toEqual(upTo(70));
  });

  test.each(["0", "1"])("for a reader that is behind (from way %s)", async (first) => {
    expect(await printed(`"$@" 2>&1 | ${SLOW}`, "mixed", runner, "100000", first)).toEqual(upTo(70));
  });

  test.each([
    ["a socket", '"$@" 2>&1', "1", "end"],
    ["a file", FILE, "1", "exit"],
    ["a slow pipe", `"$@" 2>&1 | ${SLOW}`, "100000", "end"],
    ["a slow pipe", `"$@" 2>&1 | ${SLOW}`, "100000", "exit"],
  ])("however Node's streams are written to, on %s (%#)", async (_, script, width, ending) => {
    expect(await printed(script, "streams", runner, width, ending)).toEqual(upTo(26));
  });

  test("a later exit listener's write to Node's stream reaches a slow pipe whole", async () => {
    const { stdout } = await runInShell(`"$@" 2>&1 | ${SLOW}`, [ORDER, "streams", runner, "100000", "exit"]);
    expect(stdout.length).toBe(26 * 100_001);
  });

  test("however Node's streams are written to, on a terminal", async () => {
    const terminal = new Terminal([ORDER, "streams", runner, "1", "exit"], { rows: 80 });
    expect(await terminal.exited()).toBe(0);
    expect(words(terminal.text)).toEqual(upTo(26));
  });

  test("on a terminal", async () => {
    const terminal = new Terminal([ORDER, "mixed", runner, "1", "1"], { rows: 80 });
    expect(await terminal.exited()).toBe(0);
    expect(words(terminal.text)).toEqual(upTo(70));
  });
});

test.each(["assign", "delete"])("the order outlasts a spy on process.stdout, which is removed by %s", async (way) => {
  expect(await printed(PIPE, "spied", way)).toEqual(upTo(6));
});

test("`write` of Node's streams stays the prototype's, or the spy that was put there", async () => {
  expect(await printed(PIPE, "untouched")).toEqual(["true", "true", "true", "true", "1"]);
});

test("ending Node's stream shuts a socket only after what the channel holds", async () => {
  expect(await printed('"$@"', "bareEnd")).toEqual(upTo(2));
});

test("two copies of the library send a queued write once", async () => {
  expect(await printed(PIPE, "twoCopies")).toEqual(upTo(2));
});

test("a channel waits for what console has queued", async () => {
  expect(await printed(`"$@" | ${SLOW}`, "consoleFirst")).toEqual(upTo(3));
});

test.each([
  ["a pipe", PIPE, "1"],
  ["a file", FILE, "300000"],
])("console and children come after what was printed, at any depth of wake-ups, on %s", async (_, script, width) => {
  expect(await printed(script, "deep", width)).toEqual(upTo(20));
});

test("a write to Node's stream behind a channel asks for a pause, calls back once, and drains", async () => {
  const { stdout, stderr } = await runInShell(`"$@" | ${SLOW}`, [ORDER, "backPressure"]);
  expect([stderr, stdout === "x".repeat(500_000) + "y".repeat(500_000)]).toEqual(["false 1\n", true]);
});

describe("output that process.exit leaves behind is reported, and the status is 1", () => {
  test.each(["function", "stream", "atomic"])("when it waits for a %s", async (how) => {
    const stderr = expect.stringMatching(/^Io: output was lost: .* 5 bytes/);
    expect(await runProgram([ORDER, "lose", how])).toMatchObject({ status: 1, stderr });
  });

  test("when its reader is stuck", async () => {
    const stuck = openSync(tempFifo(), "r+");
    const ended = await runProgram([ORDER, "lose", "reader"], { stdio: ["ignore", stuck, "pipe"] });
    closeSync(stuck);
    expect(ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/^Io: output was lost: .* \d{6} bytes/) });
  });
});
