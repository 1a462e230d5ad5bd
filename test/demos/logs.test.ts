import { appendFileSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Lwt, Stream } from "lwt-ts";
import { Unix } from "lwt-ts/unix";
import { describe, expect, onTestFinished, test } from "vitest";
import { resample, Span } from "../../demos/logs/counters.js";
import { linesOfPath } from "../../demos/logs/files.js";
import { runInShell, runProgram } from "../support/program.js";
import { Terminal } from "../support/terminal.js";

const LOGS = "dist/demos/logs/main.js";

const line = (path, status = 200) => `::1 - - [10/Oct/2025:13:55:36 +0000] "GET ${path} HTTP/1.1" ${status} 100`;
const CLEAN = `${line("/café")}\n${line("/gone", 404)}\n${line("/café")}\n`;
const TOTALS = { requests: 3, bytes: 300, malformed: 0, status: { 200: 2, 404: 1 } };

function logFile(content) {
  const directory = mkdtempSync(join(tmpdir(), "lwt-logs-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  writeFileSync(join(directory, "access.log"), content);
  return join(directory, "access.log");
}

async function summary(args, options?) {
  const { status, stdout, stderr } = await runProgram([LOGS, "--summary", ...args], options);
  expect([status, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}

describe("--summary", () => {
  test("every form of a file gives the same totals", async () => {
    const forms = [
      CLEAN,
      `\uFEFF${CLEAN}`,
      Buffer.from(`\uFEFF${CLEAN}`, "utf16le"),
      Buffer.from(`\uFEFF${CLEAN}`, "utf16le").swap16(),
      Buffer.from(CLEAN, "utf16le"),
      Buffer.from(CLEAN, "latin1"),
      CLEAN.replaceAll("\n", "\r\n \r\n\n"),
      CLEAN.replaceAll("\n", "\r"),
      CLEAN.trimEnd(),
    ];
    const totals = { requests: 27, bytes: 2700, malformed: 0, status: { 200: 18, 404: 9 } };
    expect(await summary([...forms, ""].map(logFile))).toMatchObject(totals);
  });

  test("standard input is UTF-8 whatever the locale", async () => {
    const result = await summary([], { input: CLEAN, env: { LC_ALL: "C" } });
    expect(result).toMatchObject(TOTALS);
    expect(result.topPaths[0]).toEqual({ path: "/café", count: 2 });
  });

  test("a line that is too long is malformed, and reading goes on after it", async () => {
    const result = await summary([], { input: `\n${line("/".repeat(3e6))}\n${CLEAN}oops\n` });
    const firstMalformed = { source: "stdin", line: 2, text: expect.stringContaining("longer than 1 MiB") };
    expect(result).toMatchObject({ ...TOTALS, malformed: 2, firstMalformed });
  });

  test.each([
    [() => `${logFile("")}.1`, /log\.1: no such file/],
    [() => join(logFile(""), ".."), /is a directory/],
    [() => logFile(gzipSync(CLEAN).subarray(0, -9)), /gzip data is cut short/],
    [() => logFile("\n\x1b[2Jhello\n"), /No line is in Common.* Line 2 of .*: \\u001b\[2Jhello/],
  ])("what cannot be read gets one line with the cause: %$", async (path, message) => {
    const { status, stdout, stderr } = await runProgram([LOGS, "--summary", path()]);
    expect([status, stdout, stderr.split("\n")]).toEqual([1, "", [expect.stringMatching(message), ""]]);
  });
});

describe("following", () => {
  async function follow(content) {
    const path = logFile(content);
    const lines = await linesOfPath(path, true);
    onTestFinished(() => lines[Symbol.dispose]());
    const next = (count) => Lwt.map((got) => got.map(({ text }) => text), Stream.nget(count, lines));
    return { path, next };
  }

  test("a half-written line waits for its other half, even inside a character", async () => {
    const bytes = Buffer.from("first\ncafé\n");
    const { path, next } = await follow(bytes.subarray(0, -2));
    expect(await next(1)).toEqual(["first"]);
    appendFileSync(path, bytes.subarray(-2));
    expect(await next(1)).toEqual(["café"]);
  });

  test("a last line that parses is given without its end, and only once", async () => {
    const { path, next } = await follow(line("/a"));
    expect(await next(1)).toEqual([line("/a")]);
    appendFileSync(path, ' "-" "curl"\nnext\n');
    expect(await next(1)).toEqual(["next"]);
  });

  test("after a rotation the old file is finished first, though the name is absent or empty for a while", async () => {
    const { path, next } = await follow("first\n");
    expect(await next(1)).toEqual(["first"]);
    renameSync(path, `${path}.1`);
    for (const meanwhile of [() => {}, () => writeFileSync(path, "")]) {
      meanwhile();
      const waiting = next(1);
      await Unix.sleep(150);
      appendFileSync(`${path}.1`, "late\n");
      expect(await waiting).toEqual(["late"]);
    }
    appendFileSync(path, "new one\n");
    appendFileSync(`${path}.1`, "last");
    expect(await next(2)).toEqual(["last", "new one"]);
  });

  test.each(["less", "equal", "more than before"])("a truncated file is read from its start: %s", async (text) => {
    const { path, next } = await follow("first\n");
    expect(await next(1)).toEqual(["first"]);
    writeFileSync(path, `${text}\n`);
    expect(await next(1)).toEqual([text]);
  });
});

describe("piped", () => {
  test("the last frame has the totals, and the log's escape codes as text", async () => {
    const input = `${CLEAN}${line("/\x1b[2J", 500)}\n\x1b]0;x\x07\n`;
    const { status, stdout } = await runProgram([LOGS], { input });
    expect(status).toBe(0);
    expect(stdout).not.toContain("\x1b");
    for (const text of ["4 requests", "500 GET  /␛[2J", "1 malformed, first at line 5 of stdin: ␛]0;x", "has ended"])
      expect(stdout).toContain(text);
  });

  test("--frames ends a dashboard whose file is quiet", async () => {
    const { status, stdout } = await runProgram([LOGS, "--frames", "2", logFile(CLEAN)]);
    expect([status, stdout.match(/\d+(?= frames$)/gm)]).toEqual([0, ["1", "2"]]);
  });

  test("--frames 1 prints one frame, even under a flood", async () => {
    const { stdout } = await runInShell(`yes '${line("/")}' | head -n 50000000 | "$@"`, [LOGS, "--frames", "1"]);
    expect(stdout.match(/\d+(?= frames$)/gm)).toEqual(["1"]);
  });

  test("an input that has ended already is printed once", async () => {
    const { stdout } = await runProgram([LOGS], { input: CLEAN });
    expect(stdout.match(/has ended/g)).toHaveLength(1);
  });

  test.each(["--nope", "--port 1", "--web --summary"])("bad flags get one line and status 2: %s", async (flags) => {
    const { status, stderr } = await runProgram([LOGS, ...flags.split(" ")]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^lwt-logs: .*--help\)\n$/)]);
  });
});

describe("in a terminal", () => {
  /** The dashboard as `"$@"` in a shell script. */
  function inShell(script) {
    const args = JSON.stringify(["-c", script, "sh", process.execPath, LOGS]);
    return new Terminal(["-e", `process.exit(child_process.spawnSync("sh", ${args}, { stdio: "inherit" }).status)`]);
  }

  async function quit(terminal, key = "q") {
    terminal.send(key);
    expect([await terminal.exited(), terminal.unrestored]).toEqual([0, []]);
  }

  test("with no input it shows demo traffic, says so, and survives a tiny window", async () => {
    const terminal = new Terminal([LOGS]);
    await terminal.waitFor(/built-in demo traffic.* [1-9]\d+ requests/);
    terminal.resize(10, 3);
    terminal.output = "";
    await terminal.waitFor(() => terminal.output !== "");
    await quit(terminal);
  });

  test.each(['cat FILE | "$@"', '"$@" < FILE', '"$@" FILE'])(
    "the filter applies as it is typed: %s",
    async (script) => {
      const terminal = inShell(script.replace("FILE", logFile(CLEAN)));
      await terminal.waitFor("2 /café");
      terminal.send("/gone");
      await terminal.waitFor("Top paths 1 of 2");
      expect(terminal.text).not.toContain("café");
      terminal.send("q\r");
      await terminal.waitFor(/0 of 2[^]*\/goneq\n q quit/);
      terminal.send("\x1b");
      await terminal.waitFor("2 /café");
      await quit(terminal);
    },
  );

  const LONG = `/api/${"x".repeat(150)}/whole/${"y".repeat(150)}`;
  const MIXED = [...Array(5).fill(line("/fine")), `${line(LONG, 502)} rt=1.500`, line("/gone", 404), ""].join("\n");

  test("it says which paths fail, and Enter opens one whole", async () => {
    const terminal = new Terminal([LOGS, logFile(MIXED)]);
    await terminal.waitFor(/5xx 14.3% +4xx 14.3% +p50 1.5s[^]*> .* 5 \/fine/);
    terminal.send("e");
    await terminal.waitFor(/▼5xx.*\n.*> +1 +- +100.0% +1.5s +1 \/api\/x+…y+ /);
    terminal.send("\r");
    await terminal.waitFor(/502 +100.0%[^]*esc close/);
    expect(terminal.text.replace(/[\s│]/g, "")).toMatch(/x\/whole\/y/);
    terminal.send("\r/4xx\r");
    await terminal.waitFor(/Top paths 1 of 3[^]*1 \/gone[^]*Top clients 1 of 1[^]* 1 ::1[^]*q quit/);
    await quit(terminal);
  });

  test.each([
    ["5xx /api", /Top paths 1 of 3[^]*Top clients 1 of 1, counting recent errors[^]* 1 ::1/],
    ["4xx ::1", /Top paths 1 of 3, counting recent errors[^]* 1 \/gone[^]*Top clients 1 of 1, counting 4xx/],
  ])("the filter %s empties neither paths nor clients", async (filter, tables) => {
    const terminal = new Terminal([LOGS, logFile(MIXED)], { columns: 120, rows: 30 });
    await terminal.waitFor("7 requests");
    terminal.send(`/${filter}\r`);
    await terminal.waitFor(() => tables.test(terminal.text) && terminal.text.includes("q quit"));
    await quit(terminal);
  });

  test("? lists the keys, and a narrow window keeps the hint of it", async () => {
    const terminal = new Terminal([LOGS, logFile(CLEAN)]);
    await terminal.waitFor("3 requests");
    terminal.resize(40, 24);
    await terminal.waitFor(() => /q quit +\? help/.test(terminal.text) && !terminal.text.includes("frames"));
    terminal.send("\t");
    await terminal.waitFor(/\[Errors\][^]*404 GET/);
    terminal.send("?");
    await terminal.waitFor("clear the filter");
    terminal.send("?");
    await quit(terminal);
  });

  test("a selection that no one has moved stays on the first row", async () => {
    const path = logFile(CLEAN);
    const terminal = new Terminal([LOGS, path]);
    await terminal.waitFor(/> .* 2 \/café/);
    appendFileSync(path, `${line("/new")}\n`.repeat(3));
    await terminal.waitFor(/> .* 3 \/new/);
    await quit(terminal);
  });

  test("a flood shuts out neither frames nor keys, and a pause holds the figures", async () => {
    const terminal = inShell(`yes '${line("/flood")}' | head -n 50000000 | "$@"`);
    await terminal.waitFor(/in → ([3-9]|\d\d+) frames/);
    terminal.send(" ");
    await terminal.waitFor(/PAUSED[^]*resume/);
    const [held] = terminal.lines;
    terminal.send("/zzz");
    await terminal.waitFor("0 of 1");
    expect(terminal.lines[0]).toBe(held);
    await quit(terminal, "\x03");
  });
});

test.each([[[]], [["--summary"]]])(
  "a full disk gets one line, and no gate is left to fail later (%j)",
  async (flags) => {
    const { status, stderr } = await runInShell('"$@" > /dev/full', [LOGS, ...flags, logFile(CLEAN)]);
    expect([status, stderr]).toEqual([1, "lwt-logs: ENOSPC: no space left on device, write\n"]);
  },
);

test("the summary says what it could not find, and ranks the clients", async () => {
  const result = await summary([], { input: `${CLEAN}{"status":200,"request":"GET / HTTP/1.1"}\n` });
  expect(result).toMatchObject({ requests: 4, bytes: 300, withoutSize: 1, withoutTime: 1, otherEntries: 0 });
  expect(result.notice).toMatch(/No size found in 1 of 4.*No time found in 1 of 4/);
  expect(result.topClients[0]).toEqual({ client: "::1", count: 3 });
});

test("a span of years keeps every request, in any order, in a bounded number of bins", () => {
  const span = new Span();
  for (let n = 0; n < 5000; n++) span.add(1_700_000_000 + (n % 2 ? n * n : -n * n));
  const all = span.counts()!;
  expect(all.counts.length).toBeLessThanOrEqual(2048);
  const seconds = (all.end - all.start) / 73;
  expect(resample(all, 73).reduce((sum, rate) => sum + rate * seconds, 0)).toBeCloseTo(5000);
});

test("tables scroll, and the filter reaches their last row", async () => {
  const terminal = new Terminal([LOGS, logFile(Array.from({ length: 500 }, (_, n) => `${line(`/p${n}`)}\n`).join(""))]);
  await terminal.waitFor("500 requests");
  terminal.send("\x1b[F");
  await terminal.waitFor("/p499");
  terminal.send("/p321\r");
  await terminal.waitFor(/Top paths 1 of 500[^]*1 \/p321[^]*q quit/);
  terminal.send("q");
  expect(await terminal.exited()).toBe(0);
});

test("a server's other entries are counted apart from its requests", async () => {
  const notice = '{"level":"info","ts":1760104536.5,"logger":"tls","msg":"finished cleaning storage units"}\n';
  const result = await summary([], { input: `${notice}${CLEAN}${notice}` });
  expect(result).toMatchObject({ ...TOTALS, otherEntries: 2 });
  expect(result.notice).toMatch("Other entries, not counted as requests: 2.");
});

test("a hang-up ends it with nothing said", async () => {
  const terminal = new Terminal([LOGS, logFile(CLEAN)]);
  await terminal.waitFor("3 requests");
  terminal.kill("SIGHUP");
  // The shell may report the signal.
  expect([await terminal.exited(), terminal.text]).toEqual([129, expect.stringMatching(/^(Hangup)?$/)]);
});
