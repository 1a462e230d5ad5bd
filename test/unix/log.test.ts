import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Io, Log } from "lwt-ts/unix";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { fixture, runInShell, runProgram } from "../support/program.js";
import { checkForLeaks, failureOf, tempDir, tempFifo, tempFile, testBothWays } from "../support/unix.js";

const LEVELS = ["debug", "info", "notice", "warning", "error", "fatal"] as const;
const program = fixture(import.meta.url, "logging.mjs");

checkForLeaks();
beforeEach(() => Log.loadRules(""));

function recorder() {
  const lines: string[] = [];
  const logger = Log.make({
    output: (section, level, texts) => lines.push(`${section.name} ${level} ${texts.join()}`),
  });
  return { lines, logger };
}

async function written(template: string, message: string, options: Log.Options = {}): Promise<string> {
  const fileName = tempFile();
  await using logger = Log.file({ fileName, template });
  await Log.error(message, { ...options, logger });
  return readFileSync(fileName, "utf8");
}

describe("levels and rules", () => {
  test.each(LEVELS)("a section at %s logs that level and those above", (least) => {
    const { lines, logger } = recorder();
    const wanted = LEVELS.slice(LEVELS.indexOf(least));
    Log.loadRules(least);
    for (const level of LEVELS) void Log[level]("hi", { logger });
    expect(lines).toEqual(wanted.map((level) => `main ${level} hi`));
    expect(LEVELS.filter((level) => Log.isEnabled(level))).toEqual(wanted);
  });

  test.each([
    ["db", "db", true],
    ["db", "db.pool", false],
    ["db*", "db", true],
    ["db*", "mydb", false],
    ["*.pool", "db.pool", true],
    ["d.", "db", false],
    ["a*b*c", "a-b-b-c", true],
    ["a*b*b", "ab", false],
    ["ab*ba", "aba", false],
  ])("the pattern %s against %s is %s", (pattern, name, expected) => {
    Log.addRule(pattern, "debug");
    expect(Log.isEnabled("debug", name)).toBe(expected);
  });

  test("a section's own level comes first, then the first rule to match, then notice", () => {
    const section = Log.Section.make("db.pool");
    expect(Log.Section.make("db.pool")).toBe(section);
    expect(Log.Section.level(section)).toBe("notice");
    Log.loadRules("db* -> INFO; db.pool -> error;");
    expect(Log.Section.level(section)).toBe("info");
    Log.Section.setLevel(section, "fatal");
    Log.addRule("*pool", "debug");
    expect(Log.Section.level(section)).toBe("fatal");
    Log.Section.resetLevel(section);
    expect(Log.Section.level(section)).toBe("debug");
  });

  test.each(["db -> loud", "-> info", "a -> b -> info", "db"])("loadRules refuses %s and changes nothing", (rule) => {
    expect(() => Log.loadRules(`debug; ${rule}`)).toThrow(Lwt.InvalidArgument);
    expect(Log.isEnabled("debug")).toBe(false);
  });

  test("LWT_LOG sets the levels, and a bad rule gets one warning", async () => {
    const env = { LWT_LOG: "access -> warning; main -> loud; db* -> debug" };
    const [warning, ...lines] = (await runProgram([program, "rules"], { env })).stderr.trimEnd().split("\n");
    expect(warning).toMatch(/^LWT_LOG: ignoring the rule "main -> loud": expected "pattern -> level"/);
    expect(lines.map((line) => line.replace("logging.mjs: ", "")).join("; ")).toBe(
      "access: warning; db.pool: debug; db.pool: notice; db.pool: warning; main: notice; main: warning",
    );
  });
});

describe("messages", () => {
  test("a message function runs once, only if wanted, and its throw fails the thread", async () => {
    const { lines, logger } = recorder();
    const message = vi.fn(() => "costly");
    await Log.debug(message, { logger });
    await Log.log("error", message, { logger: Log.broadcast([logger, logger]) });
    expect(message).toHaveBeenCalledOnce();
    expect(lines).toEqual(["main error costly", "main error costly"]);
    expect(await failureOf(Log.error(() => JSON.parse("{"), { logger }))).toBeInstanceOf(SyntaxError);
  });

  test("a template fills its fields", async () => {
    expect(await written("$(date) $(pid) $(level) $(section) $ $(message)", "hi", { section: "db" })).toMatch(
      new RegExp(`^\\d{4}-\\d\\d-\\d\\dT[\\d:.]{12}Z ${process.pid} error db \\$ hi\\n$`),
    );
  });

  test("neither a message nor a section name can start a line, drive a terminal or name a field", async () => {
    const text = "a\nb\r\x1b[2J\x9b\0\x7f\u2028\u202e $(pid) $& é\t😀";
    const inert = "a\\nb\\r\\u001b[2J\\u009b\\u0000\\u007f\\u2028\\u202e $(pid) $& é\t😀";
    expect(await written("$(section)=$(message)", text, { section: text })).toBe(`${inert}=${inert}\n`);
  });

  test("an error is logged with its stack and cause, on marked lines", async () => {
    const error = new Error("bad\nmain: forged\x1b[0m", { cause: new RangeError("the cause") });
    const [first, ...rest] = (await written("$(section): $(message)", "failed", { error })).trimEnd().split("\n");
    expect(first).toBe("main: failed");
    expect(rest.filter((line) => !line.startsWith("main: | ") || line.includes("\x1b"))).toEqual([]);
    expect(rest.join("\n")).toMatch(/Error: bad.*at .*log\.test\.ts.*RangeError: the cause/s);
  });

  test("misuse throws at once and names the function", () => {
    const fileName = join(tempDir(), "log");
    const calls: any = {
      debug: [1],
      info: ["hi", { section: 1 }],
      error: ["hi", { logger: {} }],
      log: ["loud", "hi"],
      isEnabled: ["loud"],
      make: [{}],
      channel: [{ channel: Io.stdin }],
      file: [{ fileName, template: "$(typo)" }],
      broadcast: [[1]],
      dispatch: [1],
      setDefault: [undefined],
      close: [null],
    };
    for (const name in calls) expect(() => Log[name](...calls[name])).toThrow(`Log.${name}: expected`);
    expect(existsSync(fileName)).toBe(false);
  });
});

describe("loggers", () => {
  testBothWays("a file gets every line in order, and closing waits for them", function* () {
    const fileName = tempFile("old\n");
    const logger = Log.file({ fileName, template: "$(message)" });
    const lines = Array.from({ length: 3000 }, (_, index) => `${index}`.padEnd(50, "."));
    const logged = Lwt.join(lines.map((line) => Log.notice(line, { logger })));
    yield* Log.close(logger);
    expect(readFileSync(fileName, "utf8")).toBe(`old\n${lines.join("\n")}\n`);
    yield* logged;
    yield* Log.close(logger);
    expect(yield* failureOf(Log.error("late", { logger }))).toBeInstanceOf(Log.LoggerClosed);
  });

  test("a file can be truncated, a new one is not for all to read, and a failure to open throws", async () => {
    const [old, fresh] = [tempFile("old\n"), join(tempDir(), "log")];
    for (const fileName of [old, fresh]) await Log.close(Log.file({ fileName, mode: "truncate" }));
    expect(readFileSync(old, "utf8")).toBe("");
    expect(statSync(fresh).mode & 0o037).toBe(0);
    expect(() => Log.file({ fileName: join(old, "log") })).toThrow(/ENOTDIR/);
    expect(() => Log.file({ fileName: tempFifo() })).toThrow(/ENXIO/);
  });

  testBothWays("closing a channel logger closes the channel only if asked", function* () {
    const [input, channel] = Io.pipe();
    yield* Log.close(Log.channel({ channel }));
    const logger = Log.channel({ channel, closeMode: "close", template: "$(message)" });
    yield* Log.error("hi", { logger });
    yield* Log.close(logger);
    expect(yield* Io.read(input)).toBe("hi\n");
    yield* Io.close(input);
  });

  test("a broadcast reaches every logger though one fails, and closing it leaves them open", async () => {
    const { lines, logger } = recorder();
    const both = Log.broadcast([Log.make({ output: () => Promise.reject("broken") }), logger]);
    expect(await failureOf(Log.error("one", { logger: both }))).toBe("broken");
    await Log.close(both);
    await Log.error("two", { logger });
    expect(lines).toEqual(["main error one", "main error two"]);
  });

  test("closing a logger of one's own, or a broadcast, waits for the lines under way, even one that fails", async () => {
    const [gate, wakener] = Lwt.wait<void>();
    const events: string[] = [];
    async function output(_section, _level, [line]: readonly string[]) {
      await gate;
      events.push(line);
      if (line === "bad") throw new Error(line);
    }
    const logger = Log.make({ output, close: () => events.push("closed") });
    const broadcast = Log.broadcast([logger]);
    void Log.error("bad", { logger });
    void Log.error("good", { logger: broadcast });
    const closings = [broadcast, logger].map(Log.close);
    expect(closings.map(Lwt.isSleeping)).toEqual([true, true]);
    Lwt.wakeup(wakener, undefined);
    await Lwt.join(closings);
    expect(events).toEqual(["bad", "good", "closed"]);
  });

  test("getDefault gives the logger that was set last", () => {
    const first = Log.getDefault();
    expect(Log.setDefault(Log.null)).toBe(first);
    expect(Log.getDefault()).toBe(Log.null);
    Log.setDefault(first);
    expect(Log.getDefault()).toBe(first);
  });

  test("the default can be replaced by a dispatch, and null survives being closed", async () => {
    const { lines, logger } = recorder();
    const previous = Log.setDefault(Log.dispatch((section) => (section.name === "db" ? logger : Log.null)));
    onTestFinished(() => void Log.setDefault(previous));
    await Log.close(Log.null);
    for (const section of ["db", "web"]) await Log.error("hi", { section });
    expect(lines).toEqual(["db error hi"]);
  });

  test("a megabyte for a slow pipe and a line for a new file arrive once, with no wait before exit", async () => {
    const fileName = join(tempDir(), "log");
    const script = '{ "$@"; echo "status $?" >&2; } | dd bs=64 2> /dev/null';
    const { stdout, stderr } = await runInShell(script, [program, "exit", fileName]);
    expect([stdout.length, stderr]).toEqual([1 << 20, "status 3\n"]);
    expect(readFileSync(fileName, "utf8")).toBe("last words\n");
  });
});
