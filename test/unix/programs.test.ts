import { closeSync, cpSync, openSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { fixture, runInShell, runProgram, startProgram } from "../support/program.js";
import { Terminal } from "../support/terminal.js";
import { RUNNERS, tempDir, tempFifo, tempFile } from "../support/unix.js";

const PROGRAMS = fixture(import.meta.url, "programs.mjs");
const quiet = (stdout: string, status = 0) => ({ status, signal: null, stdout, stderr: "" });

describe.each(RUNNERS)("under %s", (runner) => {
  const program = (name: string, ...args: string[]) => [PROGRAMS, name, runner, ...args];

  describe("the standard channels", () => {
    const lines = Array.from({ length: 50_000 }, (_, index) => `é ${index}`);
    const input = lines.join("\n");
    const copied = lines.map((line) => `<${line}>\n`).join("");

    test.each([
      ["sockets", "copy", '"$@"'],
      ["pipes", "copy", 'cat | "$@" | cat'],
      ["files", "copy", 'cat > "$DIR/in"; "$@" < "$DIR/in" > "$DIR/out"; cat "$DIR/out"'],
      ["pipes that Node has made non-blocking", "copyBesideNode", 'cat | "$@" | cat'],
    ])("work as %s", async (_, name, script) => {
      const { stdout, stderr } = await runInShell(script, program(name), { input, env: { DIR: tempDir() } });
      expect([stderr, stdout === copied]).toEqual(["", true]);
    });

    test("work as /dev/null", async () => {
      expect(await runInShell('"$@" < /dev/null && echo a | "$@" > /dev/null', program("copy"))).toEqual(quiet(""));
    });

    test("work as a terminal, whose flags stay as they were", async () => {
      const terminal = new Terminal(program("flags"));
      await terminal.waitFor("waiting");
      terminal.send("typed\r");
      expect(await terminal.exited()).toBe(0);
      expect(terminal.text).toBe("waiting\ntyped\nflags kept");
    });

    test("are flushed when the main thread ends", async () => {
      expect(await runProgram(program("beforeConsole"))).toEqual(quiet("first\nsecond\n"));
    });

    test("an uncaught EPIPE on stdout ends the program quietly, and can be caught instead", async () => {
      const script = '{ "$@"; echo "status $?" >&2; } | head -n 1';
      expect(await runInShell(script, program("yes"))).toMatchObject({ stdout: "y\n", stderr: "status 0\n" });
      expect(await runInShell(script, program("yesCaught"))).toMatchObject({ stderr: "EPIPE\nstatus 0\n" });
    });
  });

  describe("exit", () => {
    test("a canceled read or job does not keep the process alive", async () => {
      expect(await runProgram(program("abandonStdin"))).toEqual(quiet(""));
      expect(await runProgram(program("abandonJob", tempFifo()))).toEqual(quiet(""));
    });

    test("process.exit delivers a megabyte to a slow pipe and a line to a file, once, and keeps its status", async () => {
      const log = join(tempDir(), "log");
      const script = '{ "$@"; echo "status $?" >&2; } | dd bs=7 2> /dev/null';
      const { stdout, stderr } = await runInShell(script, program("exitInHaste", log));
      const expected = Array.from({ length: 10 }, (_, part) => String(part).repeat(100_000)).join("");
      expect([stderr, stdout === expected, readFileSync(log, "utf8")]).toEqual(["status 3\n", true, "logged\n"]);
    });

    test("a stuck reader costs a bounded wait, and the other channels nothing", async () => {
      const log = tempFile();
      const stuck = openSync(tempFifo(), "r+");
      const { status, stderr } = await runProgram(program("exitInHaste", log), { stdio: ["ignore", stuck, "pipe"] });
      closeSync(stuck);
      expect(stderr).toContain("output was lost");
      expect([status, readFileSync(log, "utf8")]).toEqual([3, "logged\n"]);
    });

    test.each([
      ["end", 0],
      ["exit", 3],
      ["throw", 1],
    ])("hooks run once, newest first, and are flushed (%s)", async (how, status) => {
      const stdout = "main\nnewest\noldest\nlistener\n";
      expect(await runProgram(program("hooks", how))).toMatchObject({ status, stdout });
    });

    test("a thread that can never finish gives a Deadlock", async () => {
      const { stdout, status } = await runProgram(program("stuck"));
      expect([status, stdout]).toEqual([
        0,
        expect.stringContaining(`true Main.${runner}: the thread can never finish`),
      ]);
    });
  });

  test("a thread can wait for a signal, and removing the last handler restores the default", async () => {
    const running = startProgram(program("signals"));
    await running.says("ready");
    running.child.kill("SIGTERM");
    await running.says("removed");
    running.child.kill("SIGTERM");
    expect(await running.ended).toMatchObject({ signal: "SIGTERM", stdout: "ready\nfirst SIGTERM\nremoved\n" });
  });

  test("a worker can use the addon, and be terminated in the middle of its waits", async () => {
    const ended = await runProgram([fixture(import.meta.url, "workers.mjs"), runner, tempFifo()]);
    expect(ended).toEqual(quiet("alive\n".repeat(4)));
  });
});

test("a signal handler alone does not keep the process alive", async () => {
  expect(await runProgram([PROGRAMS, "idleHandler"])).toEqual(quiet(""));
});

test("output needs no Main.run, and its loss is not silent", async () => {
  expect(await runProgram([PROGRAMS, "forgetful"])).toEqual(quiet("unflushed\n"));
  const full = await runInShell('"$@" > /dev/full', [PROGRAMS, "forgetful"]);
  expect(full).toMatchObject({ status: 1, stderr: expect.stringContaining("ENOSPC") });
});

test("process.exit flushes channels on functions and streams that need not wait", async () => {
  const ended = await runProgram([PROGRAMS, "exitWithLayers"]);
  expect(ended).toMatchObject({ status: 3, stdout: "made\nlate\n", stderr: "streamed\n" });
});

test("process.exit flushes all from however deep in a chain of wake-ups", async () => {
  const { status, stdout } = await runProgram([PROGRAMS, "exitFromDepth"]);
  expect([status, stdout.length]).toEqual([3, 1_000_000]);
});

test("a hook that fails or is stuck is reported, and the rest still run, async ones too", async () => {
  const stderr = expect.stringMatching(/bad hook[^]*can never finish/);
  expect(await runProgram([PROGRAMS, "oddHooks"])).toMatchObject({ status: 1, stdout: "async\n", stderr });
});

test("raw mode gives keys as they are, keeps output processing, and is undone without the loop", async () => {
  const terminal = new Terminal([fixture(import.meta.url, "raw.mjs")], { columns: 60, rows: 10 });
  await terminal.waitFor("ready");
  expect(terminal.termiosRestored).toBe(false);
  terminal.send("\x03");
  await terminal.exited();
  expect(terminal.text).toMatch(/^true {"columns":60,"rows":10}\nready\nkey 3\nlast/);
  expect(terminal.termiosRestored).toBe(true);
});

test("with no addon and no compiler threads work, and lwt-ts/unix says what to do", async () => {
  const copy = tempDir();
  for (const path of ["package.json", "scripts", "dist"]) cpSync(path, join(copy, path), { recursive: true });
  symlinkSync(resolve("node_modules"), join(copy, "node_modules"));
  writeFileSync(
    join(copy, "use.mjs"),
    'console.log(typeof (await import("lwt-ts")).Lwt); await import("lwt-ts/unix");',
  );
  const use = await runProgram([join(copy, "use.mjs")], { env: { CC: "false" } });
  const stderr = expect.stringMatching(/lacks a C compiler.* build it with: .*scripts\/build-addon\.mjs/);
  expect(use).toMatchObject({ stdout: "object\n", stderr });
});
