import { expect, test } from "vitest";
import { runProgram } from "../support/program.js";
import { isAlive } from "../support/processes.js";
import { Terminal } from "../support/terminal.js";
import { eventually } from "../support/waiting.js";

const JOBS = "dist/demos/jobs/main.js";
const RED = String.raw`printf '\033[31mred\033[0m\033[2J\tend\n'`;

function isRunning(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test.each([
  [80, 24, []],
  [200, 50, []],
  [40, 10, []],
  [80, 24, ["--inline"]],
  [200, 50, ["--inline"]],
  [40, 10, ["--inline"]],
])("at %i by %i %j it kills a job only after a yes, and the next then starts", async (columns, rows, flags) => {
  const sleeper = "echo pid $$; exec sleep 60";
  const terminal = new Terminal([JOBS, ...flags, sleeper, "exec sleep 61", "exec sleep 62", "echo fourth"], {
    columns,
    rows,
  });
  await terminal.waitFor(/pid \d+/);
  const pid = Number(/pid (\d+)/.exec(terminal.text)![1]);
  terminal.send("k");
  await terminal.waitFor("Kill it?");
  terminal.send("n/fourth\r");
  await terminal.waitFor(/waiting +echo fourth/);
  expect(isRunning(pid)).toBe(true);
  terminal.send("/\x15echo\r\x1b[Hky");
  await terminal.waitFor(/killed +echo pid/);
  terminal.send("\x1b[F");
  await terminal.waitFor(/done +echo fourth/);
  terminal.send("q");
  expect([await terminal.exited(), terminal.unrestored, isRunning(pid)]).toEqual([1, [], false]);
});

test("the pane keeps a child's colours and nothing else, follows, and scrolls", async () => {
  const terminal = new Terminal([JOBS, `seq 1000; ${RED}`]);
  await terminal.waitFor(/red +end/);
  const y = terminal.lines.findIndex((line) => /red +end/.test(line));
  expect(terminal.cell(terminal.lines[y]!.indexOf("red"), y).fg).toBe(1);
  terminal.send("\t\x1b[H");
  await terminal.waitFor(/> 1 [^]* 2 /);
  terminal.send("q");
  expect(await terminal.exited()).toBe(0);
});

test("Ctrl-C leaves no child behind", async () => {
  const terminal = new Terminal([JOBS, "echo pid $$; exec sleep 60"]);
  await terminal.waitFor(/pid \d+/);
  const pid = Number(/pid (\d+)/.exec(terminal.text)![1]);
  terminal.send("\x03");
  expect([await terminal.exited(), terminal.unrestored]).toEqual([130, []]);
  await eventually(() => expect(isRunning(pid)).toBe(false));
});

test.each([
  ["killing a job", (terminal: Terminal) => terminal.send("ky")],
  ["quitting", (terminal: Terminal) => terminal.send("q")],
  ["Ctrl-C", (terminal: Terminal) => terminal.send("\x03")],
  ["SIGTERM", (_: Terminal, runner: number) => process.kill(runner, "SIGTERM")],
])("%s ends all that the job started", async (_, end) => {
  const terminal = new Terminal([JOBS, "sleep 60 & echo pids $PPID $! .; wait"]);
  await terminal.waitFor(/pids \d+ \d+ \./);
  const [runner, helper] = /pids (\d+) (\d+)/.exec(terminal.text)!.slice(1).map(Number);
  expect(isAlive(helper!)).toBe(true);
  end(terminal, runner!);
  await eventually(() => expect(isAlive(helper!)).toBe(false));
});

test("piped, it prints one frame once all have ended, and fails if one did", async () => {
  const { status, stdout, stderr } = await runProgram([JOBS, RED, "exit 3", "true", "sleep 0.1"], { input: "" });
  expect([status, stderr, stdout.includes("\x1b")]).toEqual([1, "", false]);
  expect(stdout.match(/waiting|running|done|failed/g)).toEqual(["done", "failed", "done", "done"]);
});
