import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { spawn as spawnInPty } from "@lydell/node-pty";
import { Ui } from "lwt-ts/ui";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Terminal, type TerminalOptions } from "../support/terminal.js";
import { piped, program } from "./programs.js";

async function start(body: string, options?: TerminalOptions): Promise<Terminal> {
  const terminal = new Terminal(program(body), options);
  await terminal.waitFor("is ready");
  return terminal;
}

function scratchFile(): string {
  const directory = mkdtempSync(join(tmpdir(), "lwt-ui-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  return join(directory, "file");
}

const PRINT = `console.log("a"); Io.printl("b"); console.error("c"); Text.printl("d"); process.stdout.write("65", "hex"); Io.eprintl("f");`;
const PRINTED = "a\nb\nc\nd\nef";

describe("what the program prints", () => {
  test("goes above an inline frame, in order, and the last frame stays", async () => {
    const terminal = await start(`
      await Ui.run(show({ p() { ${PRINT} Log.setDefault(Log.channel({ channel: Io.stderr, template: "$(message)" })); Log.error("g"); } }), { inline: true });
      console.log("after");`);
    terminal.send("p");
    await terminal.waitFor(() => terminal.text === `${PRINTED}\ng\ntop\nis ready`);
    terminal.send("q");
    expect(await terminal.exited()).toBe(0);
    expect(terminal.text).toBe(`${PRINTED}\ng\ntop\nis ready\nafter`);
    expect(terminal.unrestored).toEqual([]);
  });

  test("an unfinished line shows at once and is continued, with its colour kept off the frame", async () => {
    const terminal = await start(
      `const parts = ["\\x1b[31m한", Buffer.from("bé").subarray(0, 2), Buffer.from("é123456").subarray(1), "x", "y\\n"];
      await Ui.run(show({ p: () => void process.stdout.write(parts.shift()) }), { inline: true });`,
      { columns: 10 },
    );
    for (const above of ["한", "한b", "한bé123456", "한bé123456\nx", "한bé123456\nxy"]) {
      terminal.send("p");
      await terminal.waitFor(() => terminal.text === `${above}\ntop\nis ready`);
    }
    expect([terminal.cell(1, 1).fg, terminal.cell(0, 2).fg]).toEqual([1, -1]);
  });

  test("a flood loses no line", async () => {
    const terminal = await start(
      `await Ui.run(show({ p() { for (let n = 0; n < 900; n++) console.log(String(n).padEnd(150, ".")); } }), { inline: true });`,
      { columns: 200 },
    );
    terminal.send("pq");
    await terminal.exited();
    const lines = Array.from({ length: 900 }, (_, n) => String(n).padEnd(150, "."));
    expect([...terminal.scrollback, ...terminal.text.split("\n")]).toEqual([...lines, "top", "is ready"]);
  });

  describe.each([true, false])("inline: %s", (inline) => {
    test.each([
      ["the end", "done()", 0],
      ["process.exit", "process.exit(3)", 3],
      ["a crash", "setImmediate(() => { throw 'boom'; })", 1],
      ["a fatal signal", "process.kill(process.pid, 'SIGTERM')", 143],
    ])("nothing is lost on %s", async (_, ending, status) => {
      const terminal = await start(
        `await Ui.run((screen) => screen.show((done) => Ui.keys({ p() { ${PRINT} setState("last"); ${ending}; } }, view)), { inline: ${inline} });`,
        { rows: 60, columns: 200 },
      );
      terminal.send("p");
      expect(await terminal.exited()).toBe(status);
      const expected = inline ? `${PRINTED}\ntop\nis last` : PRINTED;
      expect(terminal.text.slice(0, expected.length)).toBe(expected);
      expect(terminal.unrestored).toEqual([]);
    });
  });

  test("stays off a full screen", async () => {
    const terminal = await start(`await Ui.run(show({ p() { ${PRINT} setState("printed"); } }));`);
    terminal.send("p");
    await terminal.waitFor("printed");
    expect(terminal.text).toBe("top\nis printed");
  });
});

describe("frames", () => {
  test("go to `output`, with its size and the mouse, while standard output is elsewhere", async () => {
    const file = scratchFile();
    const args = program(`
      const sized = (zone) => (view(zone), zone.text(4, 0, String(zone.columns)));
      const keys = (done) => ({ q() { console.log("result"); console.error("note"); done(); } });
      await Ui.run((screen) => screen.show((done) => Ui.keys(keys(done), sized)), { inline: true, mouse: true, output: Io.stderr });`);
    const terminal = new Terminal(
      [
        "--eval",
        `
      const file = fs.openSync(${JSON.stringify(file)}, "w");
      child_process.spawnSync(process.execPath, ${JSON.stringify(args)}, { stdio: [0, file, 2] });`,
      ],
      { columns: 33 },
    );
    await terminal.waitFor("top 33");
    expect(terminal.modes.mouse).toBe(true);
    terminal.resize(44, 10);
    await terminal.waitFor("top 44");
    terminal.send("q");
    await terminal.exited();
    expect([terminal.text, readFileSync(file, "utf8"), terminal.unrestored]).toEqual([
      "note\ntop 44\nis ready",
      "result\n",
      [],
    ]);
  });

  test("a key is answered at once, and the last frame is drawn, however low the rate", async () => {
    const terminal = await start(
      `await Ui.run((screen) => Lwt.map(() => setState("last"), show({ k: () => setState("key") })(screen)), { inline: 3, fps: 0.001 });`,
    );
    terminal.send("k");
    await terminal.waitFor("is key");
    terminal.send("q");
    expect(await terminal.exited()).toBe(0);
    expect([terminal.text, terminal.cursor.y]).toEqual(["top\nis last", 3]);
  });

  test("idle, nothing is written and no timer is set", async () => {
    const terminal = await start(`
      import { createHook } from "node:async_hooks";
      const timers = new Set();
      createHook({ init: (id, type) => type === "Timeout" && timers.add(id), destroy: (id) => timers.delete(id) }).enable();
      await Ui.run(show({ t: () => setState(timers.size + " timers") }), { inline: true, mouse: true, fps: 1000 });`);
    await sleep(300);
    terminal.output = "";
    await sleep(300);
    expect(terminal.output).toBe("");
    terminal.send("t");
    await terminal.waitFor("timers");
    expect(terminal.lines[1]).toBe("is 0 timers");
  });

  test("a view that throws restores the terminal and fails the thread", async () => {
    const terminal = await start(`
      const bad = (zone) => { if (state.value === "bad") throw new Error("boom"); view(zone); };
      try { await Ui.run((screen) => screen.show(() => Ui.keys({ b: () => setState("bad") }, bad))); } catch (error) { console.log(error.message); }`);
    terminal.send("b");
    expect([await terminal.exited(), terminal.text, terminal.unrestored]).toEqual([0, "boom", []]);
  });
});

describe("clicks in an inline frame", () => {
  const BODY = `console.log("one\\ntwo"); await Ui.run(show({ p: () => console.log("x\\n".repeat(20) + "end") }), { inline: true, mouse: true });`;
  async function click(terminal: Terminal, x: number, y: number): Promise<void> {
    const row = terminal.lines.indexOf("top") + y + 1;
    terminal.send(`\x1b[<0;${x + 1};${row}M\x1b[<0;${x + 1};${row}m`);
    await terminal.waitFor(`is ${x},${y}`);
  }

  test("land rightly after printing, scrolling and resizing", async () => {
    const terminal = await start(BODY, { rows: 10 });
    terminal.xterm.onData((answer) => terminal.send(answer));
    await click(terminal, 1, 1);
    terminal.send("p");
    await terminal.waitFor("end\ntop");
    await click(terminal, 2, 0);
    terminal.output = "";
    terminal.resize(30, 6);
    await terminal.waitFor(() => terminal.output !== "" && terminal.text.endsWith("top\nis 2,0"));
    await click(terminal, 3, 1);
    terminal.send("q");
    expect([await terminal.exited(), terminal.unrestored]).toEqual([0, []]);
  });

  test("count from the bottom if the terminal does not answer, and it is asked only once", async () => {
    const terminal = await start(BODY, { rows: 10 });
    terminal.send("p");
    await terminal.waitFor("end\ntop");
    await click(terminal, 2, 0);
    await click(terminal, 3, 1);
    expect(terminal.output.split("\x1b[6n")).toHaveLength(2);
  });
});

describe("Ctrl-C and Ctrl-Z", () => {
  test.each([
    ["the key", "await Ui.run(cleanly(show()), { inline: true })"],
    ["the key, under Main.runSync", "Main.runSync(Ui.run(cleanly(show()), { inline: true }))"],
    [
      "the key, in an async main",
      "await Ui.run(async (screen) => { try { await show()(screen); } finally { console.log('cleaned'); setState('clean'); } }, { inline: true })",
    ],
    ["the signal", "await Main.run(Ui.run(cleanly(show()), { inline: true }))"],
  ])("%s waits for the cleanup, draws the last frame, and kills", async (how, body) => {
    const terminal = await start(`${body}; console.log("went on");`);
    if (how === "the signal") terminal.kill("SIGINT");
    else terminal.send("\x03");
    expect([await terminal.exited(), terminal.text, terminal.unrestored]).toEqual([130, "cleaned\ntop\nis clean", []]);
  });

  test("an async main that awaits no layer is not waited for", async () => {
    const terminal = await start(
      `await Ui.run(async (screen) => { show()(screen); await Lwt.sleep(1e6); }, { inline: true });`,
    );
    terminal.send("\x03");
    expect([await terminal.exited(), terminal.text, terminal.unrestored]).toEqual([130, "top\nis ready", []]);
  });

  test("a second Ctrl-C does not wait", async () => {
    const terminal = await start(
      `await Ui.run((screen) => Lwt.finalize(() => show()(screen), () => (setState("slow"), Lwt.sleep(1e6))));`,
    );
    terminal.send("\x03");
    await terminal.waitFor("is slow");
    terminal.send("\x03");
    expect([await terminal.exited(), terminal.text, terminal.unrestored]).toEqual([130, "", []]);
  });

  test("a view may take Ctrl-C", async () => {
    const terminal = await start(`await Ui.run(show({ "ctrl+c": () => setState("taken") }), { inline: true });`);
    terminal.send("\x03q");
    expect([await terminal.exited(), terminal.text]).toEqual([0, "top\nis taken"]);
  });

  test("the program's own handler gets the signal, after the UI has closed", async () => {
    const terminal = await start(`process.on("SIGINT", () => console.log("handled")); await Ui.run(show());`);
    terminal.send("\x03");
    expect([await terminal.exited(), terminal.text]).toEqual([130, "handled"]);
  });

  test.each([true, false])("Ctrl-Z suspends on a restored terminal (inline: %s)", async (inline) => {
    const terminal = await start(
      `await Ui.run(show({ k: () => setState("back") }), { inline: ${inline}, mouse: true });`,
    );
    terminal.send("\x1a");
    await terminal.stopped();
    expect(terminal.unrestored).toEqual([]);
    terminal.resume();
    await terminal.waitFor(() => terminal.modes.mouse);
    terminal.send("k");
    await terminal.waitFor("top\nis back");
    terminal.send("q");
    expect([await terminal.exited(), terminal.unrestored]).toEqual([0, []]);
  });

  test("canceling the thread cancels main, and the program goes on", async () => {
    const terminal = await start(`
      const ui = Ui.run(cleanly(show({ c: () => Lwt.cancel(ui) })));
      try { await ui; } catch (error) { console.log(error.name); }`);
    terminal.send("c");
    expect([await terminal.exited(), terminal.text, terminal.unrestored]).toEqual([0, "cleaned\nCanceled", []]);
  });
});

describe("without a terminal", () => {
  const STEPS = `(screen) => Lwt.gen(function* () {
    void show()(screen); ${PRINT} yield* Lwt.sleep(50); setState("last"); })`;

  test("an inline UI prints its log lines and its last frame", () => {
    expect(piped(`await Ui.run(${STEPS}, { inline: true });`)).toEqual({
      stdout: "a\nb\nd\ne\ntop\nis last\n",
      stderr: "c\nf\n",
      status: 0,
    });
  });

  test("the last frame is printed on process.exit too", () => {
    const body = `await Ui.run((screen) => { show()(screen); setState("last"); return Lwt.map(() => process.exit(2), Lwt.pause()); }, { inline: true });`;
    expect(piped(body)).toEqual({ stdout: "top\nis last\n", stderr: "", status: 2 });
  });

  test("a full-screen UI prints each new frame", () => {
    const { stdout } = piped(
      `process.env.LINES = 2; await Ui.run((screen) => (show()(screen), Lwt.map(() => setState("last"), Lwt.sleep(5))));`,
    );
    expect(stdout).toBe("top\nis ready\n\ntop\nis last\n");
  });

  test("standard input is the program's to read", () => {
    const body = `await Ui.run((screen) => (show()(screen), Lwt.map(setState, Io.readLine(Io.stdin))), { inline: true });`;
    expect(piped(body, "quiet\n").stdout).toBe("top\nis quiet\n");
  });

  test.each(["await ", "await Main.run", "Main.runSync", "void "])(
    "%s(a UI that nothing can end) exits with 0",
    (wait) => {
      const main = `cleanly((screen) => screen.show(() => (zone) => (Ui.tick(10), view(zone))))`;
      expect(piped(`${wait}(Ui.run(${main}, { inline: true }));`)).toEqual({
        stdout: "cleaned\ntop\nis clean\n",
        stderr: "",
        status: 0,
      });
    },
  );

  test("so does one whose cleanup nothing can end", () => {
    const body = `await Ui.run((screen) => Lwt.finalize(() => show()(screen), () => Lwt.wait()[0]), { inline: true });`;
    expect(piped(body)).toEqual({ stdout: "top\nis ready\n", stderr: "", status: 0 });
  });
});

describe("when the output goes away", () => {
  test.each([
    ["frames", "setState(performance.now())", false],
    ["console.log", "console.log('line')", true],
    ["Io.printl", "Io.printl('line')", true],
  ])("a pipe's reader, noticed by %s: the cleanup runs, and the end is quiet", async (_, write, inline) => {
    const body = `setInterval(() => ${write}, 5); await Ui.run(cleanly(show(), () => console.error("done")), { inline: ${inline} });`;
    const child = spawn(process.execPath, program(body));
    onTestFinished(() => void child.kill("SIGKILL"));
    let stderr = "";
    child.stderr.on("data", (data) => (stderr += data));
    child.stdout.once("data", () => child.stdout.destroy());
    expect([await once(child, "close"), stderr]).toEqual([[0, null], "done\n"]);
  });

  test.each([
    ["idle", "", 'exec "$@" 2> "$0"'],
    ["drawing", "setInterval(() => (setState(performance.now()), console.log('line')), 1);", 'exec "$@" 2> "$0"'],
    ["with no signal", "", 'trap "" HUP; "$@" 2> "$0"; kill -9 $$'],
  ])("a hang-up, %s: the cleanup runs, and nothing crashes", async (how, setup, script) => {
    const file = scratchFile();
    const body = `${setup} await Ui.run(cleanly(show(), () => console.error("done")), { inline: true });`;
    const pty = spawnInPty("/bin/sh", ["-c", script, file, process.execPath, ...program(body)], { name: "xterm" });
    let [output, signal]: [string, number?] = [""];
    pty.onData((data) => (output += data));
    pty.onExit((exit) => (signal = exit.signal));
    onTestFinished(() => {
      if (signal === undefined) pty.kill("SIGKILL");
    });
    await vi.waitFor(() => expect(output).toContain("top"), 30_000);
    (pty as unknown as { _socket: { destroy(): void } })._socket.destroy();
    await vi.waitFor(() => expect(signal).toBe(how === "with no signal" ? 9 : 1), 30_000);
    expect(readFileSync(file, "utf8").replace(/Hangup\n$/, "")).toBe("done\n");
  });
});

test.each([{ inline: 0 }, { inline: "yes" }, { fps: 0 }, { fps: () => NaN }, { mouse: 1 }, { output: process.stdout }])(
  "bad option %# throws at once",
  (options) => expect(() => Ui.run(() => {}, options as never)).toThrow(/^Ui\.run: /),
);
