import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { cpus, hostname, totalmem } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { Lwt } from "lwt-ts";
import { S } from "lwt-ts/react";
import { Ui } from "lwt-ts/ui";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { bytes } from "../../demos/common/format.js";
import { addCensus, addCounters, startMachine } from "../../demos/top/model.js";
import { censusTaker, parseCores, parseNetwork, parseProcess, readCounters } from "../../demos/top/proc.js";
import { offerSignal } from "../../demos/top/signals.js";
import { dashboard } from "../../demos/top/view.js";
import { runInShell, runProgram } from "../support/program.js";
import { Terminal } from "../support/terminal.js";

const TOP = "dist/demos/top/main.js";

/** A process whose name and command line are `title`. */
async function processNamed(title) {
  const program = `process.title = process.argv[1]; console.log(); setTimeout(() => {}, 60_000)`;
  const child = spawn(process.execPath, ["-e", program, title]);
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child.stdout, "data");
  return child;
}

describe("piped", () => {
  test("--frames 3 prints three plain frames of this machine's figures", async () => {
    const { status, stdout, stderr } = await runProgram([TOP, "--frames", "3"]);
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout).not.toContain("\x1b");
    expect(stdout.match(/\d+(?= frames$)/gm)).toEqual(["1", "2", "3"]);
    expect(stdout).toContain(hostname());
    expect(stdout).toContain(`of ${bytes(totalmem())}`);
  });

  test("a process with brackets and escape codes in its name is shown as text", async () => {
    const { pid } = await processNamed("a) (b \x1b[2J\n");
    const { stdout } = await runProgram([TOP, "--frames", "1"], { env: { COLUMNS: "100", LINES: "3000" } });
    expect(stdout).not.toContain("\x1b");
    expect(stdout).toMatch(new RegExp(` ${pid} .* [RS] a\\) \\(b ␛\\[2J␊`));
  });

  test("it ends quietly when its reader does", async () => {
    const { stdout, stderr } = await runInShell('"$@" | head -n 1', [TOP]);
    expect([stdout.includes("lwt-top"), stderr]).toEqual([true, ""]);
  });

  test("--version gives the package's", async () => {
    const { version } = JSON.parse(readFileSync("package.json", "utf8"));
    expect(await runProgram([TOP, "--version"])).toMatchObject({ status: 0, stdout: `lwt-top ${version}\n` });
  });

  test("--help explains the flags", async () => {
    expect(await runProgram([TOP, "--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("--fps N") });
  });

  test.each([
    [["--nope"], 'unknown flag "--nope"'],
    [["--fps"], "--fps needs a number from 0.1 to 240"],
    [["--fps", "fast"], '--fps needs a number from 0.1 to 240, not "fast"'],
    [["--frames=1.5"], '--frames needs a whole number of at least 1, not "1.5"'],
    [["--frames", "-1"], '--frames needs a whole number of at least 1, not "-1"'],
    [["extra"], 'unexpected argument "extra"'],
  ])("%j gets one clear line and status 2", async (args, message) => {
    const ended = await runProgram([TOP, ...args]);
    expect(ended).toMatchObject({ status: 2, stdout: "", stderr: `lwt-top: ${message} (see --help)\n` });
  });
});

describe("in a terminal", () => {
  async function open(...args) {
    const terminal = new Terminal([TOP, ...args]);
    await terminal.waitFor(/\d+ frames/);
    return terminal;
  }
  const pids = (terminal) => Array.from(terminal.text.matchAll(/^│>? +(\d+) +[\d.]+%/gm), ([, pid]) => Number(pid));
  const updates = (terminal) => Number(/(\d+) in →/.exec(terminal.text)?.[1]);

  test("keys sort, change the rate and quit, and the terminal is restored", async () => {
    const terminal = await open();
    expect(terminal.modes).toMatchObject({ alternateScreen: true, hiddenCursor: true });
    terminal.send("p");
    await terminal.waitFor(() => terminal.text.includes("▲PID") && pids(terminal)[0] === 1);
    terminal.send("p");
    await terminal.waitFor(() => terminal.text.includes("▼PID") && pids(terminal)[0]! > pids(terminal).at(-1)!);
    terminal.send("m++");
    await terminal.waitFor(/▼MEM[^]*20 fps/);
    terminal.send("-");
    await terminal.waitFor("10 fps");
    terminal.send("q");
    expect([await terminal.exited(), terminal.unrestored, terminal.text]).toEqual([0, [], ""]);
  });

  test("space pauses and resumes", async () => {
    const terminal = await open();
    terminal.send(" ");
    await terminal.waitFor(/PAUSED[^]*space resume/);
    const paused = updates(terminal);
    terminal.send(" ");
    await terminal.waitFor(() => updates(terminal) > paused + 5);
    expect(terminal.text).not.toContain("PAUSED");
  });

  test("at the lowest rate, keys filter the table, and a signal goes only after a yes", async () => {
    const name = `victim${process.pid}`;
    const child = await processNamed(name);
    const exit = once(child, "exit");
    const terminal = await open("--fps", "0.1");
    terminal.send(`/${name.toUpperCase()}\r`);
    await terminal.waitFor(() => terminal.text.includes("esc all") && pids(terminal).join() === String(child.pid));
    terminal.send("k");
    await terminal.waitFor(new RegExp(`${child.pid} ${name} of [^]*Send SIGTERM`));
    terminal.send("nk\x1b[B\x1b[B\x1b[B");
    await terminal.waitFor(new RegExp(`${child.pid} ${name} of [^]*Send SIGHUP`));
    terminal.send("y");
    expect(await exit).toEqual([null, "SIGHUP"]);
    terminal.send("\x1b");
    await terminal.waitFor(() => pids(terminal).length > 1);
  });

  test("keys that are typed during start-up are kept", async () => {
    const terminal = new Terminal([TOP]);
    terminal.send("/no-such\rm");
    await terminal.waitFor(/with \/no-such of[^]*▼MEM/);
    terminal.send("q");
    expect(await terminal.exited()).toBe(0);
  });

  test("at the lowest rate, ? shows the keys, and Enter all of a long command", async () => {
    const mark = `end${process.pid}`;
    const child = spawn("/bin/sh", ["-c", "read line", "x".repeat(400), mark]);
    onTestFinished(() => void child.kill("SIGKILL"));
    const terminal = await open("--fps", "0.1");
    terminal.send("?");
    await terminal.waitFor("select its parent");
    terminal.send(`q/${mark}\r\r`);
    await terminal.waitFor(new RegExp(`${child.pid} sh [^]*Parents +${process.pid} [^]*x{40}[^]*${mark}`));
    expect(terminal.text).toContain(process.cwd());
  });

  test("a pause takes no sample", async () => {
    const terminal = await open("--fps", "60");
    terminal.send(" ");
    await terminal.waitFor("PAUSED");
    const paused = updates(terminal);
    await sleep(300);
    terminal.send("m");
    await terminal.waitFor("▼MEM");
    expect(updates(terminal)).toBe(paused);
  });

  test("it follows resizes", async () => {
    const terminal = await open();
    for (const [columns, rows, foot] of [
      [200, 50, /g charts .* frames$/],
      [40, 12, /^ \? help {2}q quit {2}\/ find {2}k kill$/],
    ] as const) {
      terminal.resize(columns, rows);
      await terminal.waitFor(() => terminal.lines.at(-2) === `╰${"─".repeat(columns - 2)}╯`);
      await terminal.waitFor(() => foot.test(terminal.lines.at(-1)!));
    }
    expect(terminal.lines[0]).toContain("lwt-top");
  });

  test.each([
    ["Ctrl-C", (terminal) => terminal.send("\x03"), 0],
    ["SIGTERM", (terminal) => terminal.kill("SIGTERM"), 143],
  ])("%s leaves the terminal restored", async (_name, end, status) => {
    const terminal = await open();
    end(terminal);
    expect([await terminal.exited(), terminal.unrestored]).toEqual([status, []]);
  });

  test("a hang-up ends it with nothing said", async () => {
    const terminal = await open();
    terminal.kill("SIGHUP");
    // The shell may report the signal.
    expect([await terminal.exited(), terminal.text]).toEqual([129, expect.stringMatching(/^(Hangup)?$/)]);
  });

  test("Ctrl-Z restores the terminal, and fg redraws", async () => {
    const terminal = await open();
    terminal.send("\x1a");
    await terminal.stopped();
    expect(terminal.unrestored).toEqual([]);
    terminal.resume();
    await terminal.waitFor("Processes");
  });

  test("--frames ends it", async () => {
    const terminal = new Terminal([TOP, "--frames", "2"]);
    expect([await terminal.exited(), terminal.unrestored]).toEqual([0, []]);
  });
});

describe("reading /proc", () => {
  test("it finds every core, and this process as Node sees it", async () => {
    const census = await Lwt.bind(censusTaker(), (take) => take());
    const self = census.processes.get(process.pid)!;
    expect((await readCounters()).cores).toHaveLength(cpus().length);
    expect(self.name).toBe(readFileSync("/proc/self/comm", "utf8").trim());
    expect(self.residentBytes / process.memoryUsage.rss()).toBeCloseTo(1, 0);
  });

  test("processes that vanish mid-read do no harm", async () => {
    const churn = spawn("/bin/sh", ["-c", "for i in $(seq 1000); do /bin/true; done"]);
    onTestFinished(() => void churn.kill("SIGKILL"));
    const take = await censusTaker();
    do expect((await take()).processes.has(process.pid)).toBe(true);
    while (churn.exitCode === null);
    expect(parseProcess("", 4096)).toBeUndefined();
  });

  test("idle and iowait are not busy, and guests are not counted twice", () => {
    const stat = "cpu  9 9 9 9 9 9 9 9 9 9\ncpu0 10 1 5 70 10 1 2 1 8 1\nintr 1\n";
    expect(parseCores(stat)).toEqual([{ name: "0", busy: 20, total: 100 }]);
  });

  test("network totals leave out loopback", () => {
    const line = (name, received, sent) => `${name}${received} 0 0 0 0 0 0 0 ${sent} 0 0 0 0 0 0 0\n`;
    const dev = `Inter-| Receive\n face |bytes\n${line("    lo: ", 9, 9)}${line("  eth0:", 100, 10)}${line("eth1: ", 20, 2)}`;
    expect(parseNetwork(dev)).toEqual({ received: 120, sent: 12 });
  });
});

describe("the figures and the view", () => {
  const memory = { total: 1000, used: 250, cached: 100, swapTotal: 10, swapUsed: 1 };
  const counters = (at, coreCount, busy, received) => {
    const cores = Array.from({ length: coreCount }, (_, i) => ({ name: String(i), busy, total: at / 10 }));
    return { at, cores, memory, received, sent: 0 };
  };
  const census = (at, started, cpuSeconds) => {
    const only = {
      pid: 7,
      started,
      parent: 1,
      isKernel: false,
      user: "u",
      name: "n",
      command: "",
      state: "R",
      threads: 1,
      cpuSeconds,
      residentBytes: 1,
    };
    return { at, load: "0 0 0", uptimeSeconds: 1, processes: new Map([[7, only]]) };
  };

  test("rates are taken over the last second, and never go below 0", () => {
    const samples = [counters(1000, 1, 100, 5000), counters(1500, 1, 110, 6000), counters(2000, 1, 125, 7000)];
    const machine = samples.reduce(addCounters, startMachine(counters(0, 1, 0, 0)));
    expect(machine.rates).toMatchObject({ cpu: 0.25, memory: 0.25, receiving: 2000 });
    expect(addCounters(machine, counters(2100, 1, 125, 0)).rates.receiving).toBe(0);
  });

  test("a reused pid is not charged with its predecessor's time", () => {
    expect(addCensus(census(0, 1, 10), census(2000, 1, 11)).rows[0]!.cpu).toBe(0.5);
    expect(addCensus(census(0, 1, 10), census(2000, 2, 0.5)).rows[0]!.cpu).toBe(0.25);
  });

  describe("the signal dialog", () => {
    function open(isAlive, kill = () => true as const) {
      const spy = vi.spyOn(process, "kill").mockImplementation(kill);
      onTestFinished(() => spy.mockRestore());
      const table = addCensus(census(0, 1, 0), census(1000, 1, 1));
      const [tables, setTable] = S.create(table);
      const machine = S.create(startMachine(counters(0, 1, 0, 0)))[0];
      const scene = {
        host: "host",
        machine,
        table: tables,
        isPaused: S.create(false)[0],
        fps: S.create(5)[0],
        status: "",
      };
      const ui = Ui.test((screen) => {
        const signal = (target) => offerSignal({ screen, isAlive: () => Lwt.return(isAlive), quit() {} }, target);
        return screen.show(() =>
          dashboard(scene, { quit() {}, togglePause() {}, changeRate() {}, signal, open() {}, help() {} }),
        );
      });
      onTestFinished(() => ui[Symbol.dispose]());
      ui.press("k");
      return { ui, spy, replaceRow: () => setTable({ ...table, rows: [{ ...table.rows[0]!, pid: 8 }] }) };
    }

    test("it signals the process that it names, though another has taken its row", () => {
      const { ui, spy, replaceRow } = open(true);
      replaceRow();
      expect(ui.frame()).toContain("7 n of u");
      ui.press("y");
      expect(spy.mock.calls).toEqual([[7, "SIGTERM"]]);
    });

    test("it sends nothing to a pid whose process has ended", () => {
      const { ui, spy } = open(false);
      ui.press("y");
      expect(ui.frame()).toContain("it has already ended");
      expect(spy).not.toHaveBeenCalled();
    });

    test("it shows a refusal", () => {
      const { ui } = open(true, () => {
        throw Object.assign(new Error("kill EPERM"), { code: "EPERM" });
      });
      ui.press("y");
      expect(ui.frame()).toMatch(/Not sent[^]*EPERM/);
    });
  });

  test.each([1, 16, 256])("%i cores fit any size of screen", (coreCount) => {
    const machine = addCounters(startMachine(counters(0, coreCount, 0, 0)), counters(1000, coreCount, 50, 0));
    const table = addCensus(census(0, 1, 0), census(1000, 1, 1));
    const scene = {
      host: "host",
      machine: S.create(machine)[0],
      table: S.create(table)[0],
      isPaused: S.create(true)[0],
      fps: S.create(10)[0],
      status: "",
    };
    const actions = { quit() {}, togglePause() {}, changeRate() {}, signal() {}, open() {}, help() {} };
    for (const columns of [1, 2, 9, 30, 80, 200])
      for (const rows of [1, 2, 5, 10, 24, 50]) {
        using ui = Ui.test((screen) => screen.show(() => dashboard(scene, actions)), { columns, rows });
        const lines = ui.frame().split("\n");
        expect(lines).toHaveLength(rows);
        expect(lines.join()).not.toMatch(/NaN|undefined/);
      }
  });
});

test("a full disk gets one line, and no gate is left to fail later", async () => {
  const { status, stderr } = await runInShell('"$@" > /dev/full', [TOP]);
  expect([status, stderr]).toEqual([1, "lwt-top: ENOSPC: no space left on device, write\n"]);
});
