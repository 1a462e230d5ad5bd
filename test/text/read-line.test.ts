import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seedOr } from "../support/seed.js";
import { Terminal, type TerminalOptions } from "../support/terminal.js";
import { piped, program } from "./programs.js";

const SAY = `const say = (thread) => Lwt.tryBind(() => thread, (value) => Io.printl(JSON.stringify(value)), (error) => Io.printl(error.name));`;
const ONE_LINE = `yield* say(ReadLine.readLine({ prompt: "> " }));`;

/** Runs `body`, and waits for a prompt that ends in ">". */
async function start(body = ONE_LINE, options?: TerminalOptions): Promise<Terminal> {
  const terminal = new Terminal(program(SAY + body), options);
  await terminal.waitFor(/>$/);
  return terminal;
}

async function shows(terminal: Terminal, text: string, x: number, y: number): Promise<void> {
  await expect
    .poll(() => ({ text: terminal.text, ...terminal.cursor }), { timeout: 30_000, interval: 5 })
    .toEqual({ text, x, y });
}

async function endsWith(terminal: Terminal, keys: string, screen: string): Promise<void> {
  terminal.send(keys);
  expect(await terminal.exited()).toBe(0);
  expect(terminal.text).toBe(screen);
  expect(terminal.unrestored).toEqual([]);
}

test("the manual's example reads a line after a styled prompt, also under runSync", async () => {
  const read = `say(ReadLine.readLine({ prompt: [Term.fg("blue"), Term.text("foo> ")] }))`;
  const terminal = await start(`Main.runSync(${read});`);
  terminal.send("world!\x01Hello, ");
  await shows(terminal, "foo> Hello, world!", 12, 0);
  expect([terminal.cell(0, 0).fg, terminal.cell(5, 0).fg]).toEqual([4, -1]);
  await endsWith(terminal, "\r", 'foo> Hello, world!\n"Hello, world!"');
});

describe("the terminal is restored", () => {
  test.each([
    ["Ctrl-C", "ab\x03", "> ab^C\nInterrupt"],
    ["Ctrl-D", "\x04", ">\nEndOfFile"],
    ["a throw", "a\x0f", "> a\nRangeError"],
    ["a cancel", "a\x18", "> a\nCanceled"],
  ])("after %s", async (_, keys, screen) => {
    const bindings = `{ "ctrl+o"() { throw new RangeError(); }, "ctrl+x": (editor) => Lwt.cancel(editor.result) }`;
    await endsWith(
      await start(`yield* say(ReadLine.readLine({ prompt: "> ", bindings: ${bindings} }));`),
      keys,
      screen,
    );
  });

  test("after SIGTERM", async () => {
    const terminal = await start();
    terminal.kill("SIGTERM");
    expect([await terminal.exited(), terminal.unrestored]).toEqual([143, []]);
  });

  test("during Ctrl-Z, and resuming redraws", async () => {
    const terminal = await start();
    terminal.send("ac\x02\x1a");
    await terminal.stopped();
    expect(terminal.unrestored).toEqual([]);
    terminal.resume();
    await terminal.waitFor(/^> ac\n[^]*> ac$/);
    terminal.send("b\r");
    await terminal.waitFor('> abc\n"abc"');
  });
});

test("shrinking from 100 to 40 columns and back leaves one copy, cursor in place", async () => {
  const terminal = await start(`yield* Io.printl("before"); ${ONE_LINE}`, { columns: 100 });
  const line = `> ${"0123456789".repeat(13)}`;
  terminal.send(`${line.slice(2)}\x02\x02`);
  for (const columns of [100, 40, 100]) {
    terminal.resize(columns, 24);
    const rows = line.match(new RegExp(`.{1,${columns}}`, "g"))!;
    await shows(terminal, ["before", ...rows].join("\n"), 130 % columns, rows.length);
    expect(terminal.scrollback).toEqual([]);
  }
});

test("at the right margin, a cluster wraps whole and one backspace takes it", async () => {
  const terminal = await start(ONE_LINE, { columns: 10 });
  terminal.send("1234567");
  for (const cluster of ["한", "🇫🇷", "👨‍👩‍👧"]) {
    terminal.send(cluster);
    await shows(terminal, `> 1234567\n${cluster}`, 2, 1);
    terminal.send("\x7f");
    await shows(terminal, "> 1234567", 9, 0);
  }
  terminal.send("e\u0301");
  await shows(terminal, "> 1234567e\u0301", 0, 1);
  terminal.send("\x7f\x01\u0301");
  await shows(terminal, "> \u00a0\u03011234567", 3, 0);
  await endsWith(terminal, "\x7f\r", '> 1234567\n"1234567"');
});

test("a paste of 20 KB, split at random bytes, is one insertion that never submits", async () => {
  const line = "한글 é a line of some text";
  const terminal = await start(`
    Clock.virtual();
    const text = yield* ReadLine.readLine({ prompt: "> " });
    yield* Io.printl("whole: " + (text === "${line}\\n".repeat(700) + "end"));`);
  const bytes = Buffer.from(`\x1b[200~${`${line}\r`.repeat(700)}\x1b[201~\x1b[I`);
  const cuts = [0, 3, bytes.length - 6, ...fc.sample(fc.nat(bytes.length), { seed: seedOr(6), numRuns: 50 })].sort(
    (a, b) => a - b,
  );
  for (const [index, cut] of cuts.entries()) {
    terminal.send(bytes.subarray(cut, cuts[index + 1]));
    await new Promise((resolve) => setTimeout(resolve));
  }
  await shows(terminal, Array(23).fill(line).join("\n"), 0, 23);
  expect(terminal.scrollback).toEqual([]);
  terminal.send("\x1f");
  await shows(terminal, ">", 2, 0);
  terminal.send("\x1b/end\r");
  await terminal.waitFor("whole: true");
  expect([...terminal.scrollback, ...terminal.lines].filter((row) => row.endsWith(line))).toHaveLength(700);
});

test("control codes in the text are shown, not obeyed", async () => {
  const terminal = await start();
  terminal.send("\x1b[200~\x1b[2J\x07\x1b[201~");
  await shows(terminal, "> ␛[2J␇", 7, 0);
  await endsWith(terminal, "\r", '> ␛[2J␇\n"\\u001b[2J\\u0007"');
});

test("input taller than the screen scrolls to the cursor", async () => {
  const options = `{ prompt: "> ", continuation: ". ", isComplete: (text) => text.endsWith(";") }`;
  const terminal = await start(`yield* ReadLine.readLine(${options});`, { rows: 3 });
  terminal.send("a\rb\rc\rd\re");
  await shows(terminal, ". c\n. d\n. e", 3, 2);
  terminal.send("\x1b[A".repeat(4));
  await shows(terminal, "> a\n. b\n. c", 3, 0);
  terminal.send(`${"\x1b[B".repeat(4)};\r`);
  await terminal.exited();
  expect([...terminal.scrollback, ...terminal.lines]).toEqual(["> a", ". b", ". c", ". d", ". e;", ""]);
});

test("logged and printed lines appear above a live prompt, and the text stays", async () => {
  const terminal = await start(`
    Log.setDefault(ReadLine.logger(Log.channel({ channel: Io.stderr, template: "$(message)" })));
    Unix.onSignal("SIGUSR2", () => {
      void Log.warning("one");
      void ReadLine.print("two");
      void Log.warning("three");
      void ReadLine.print("four");
    }, { keepAlive: false });
    ${ONE_LINE}`);
  terminal.send("typed\x02");
  await shows(terminal, "> typed", 6, 0);
  terminal.kill("SIGUSR2");
  await shows(terminal, "one\ntwo\nthree\nfour\n> typed", 6, 4);
});

test("whatever the program prints appears above a live prompt, and an unfinished line is continued", async () => {
  const terminal = await start(`
    const steps = [
      () => (console.log("one"), Io.eprintl("two"), console.error("three"), process.stdout.write("fo")),
      () => (process.stdout.cork(), process.stdout.write("u"), Io.printl("r"), process.stdout.uncork()),
      () => Io.atomic((channel) => Lwt.bind(Io.writeLine(channel, "five"), () => Lwt.sleep(5)), Io.stdout),
      () => (console.log("six"), process.exit()),
    ];
    Unix.onSignal("SIGUSR2", () => void steps.shift()(), { keepAlive: false });
    ${ONE_LINE}`);
  terminal.send("typed\x02");
  await shows(terminal, "> typed", 6, 0);
  for (const rest of ["fo", "four", "four\nfive"]) {
    terminal.kill("SIGUSR2");
    await shows(terminal, `one\ntwo\nthree\n${rest}\n> typed`, 6, 3 + rest.split("\n").length);
  }
  terminal.kill("SIGUSR2");
  await terminal.exited();
  expect([terminal.text, terminal.unrestored]).toEqual(["one\ntwo\nthree\nfour\nfive\nsix\n> typed", []]);
});

test("completions are listed below, and go when the line is accepted", async () => {
  const complete = `() => Lwt.map(() => ({ start: 0, candidates: ["ab", "ac"] }), Lwt.pause())`;
  const terminal = await start(`yield* say(ReadLine.readLine({ prompt: "> ", complete: ${complete} }));`);
  terminal.send("a\t");
  await shows(terminal, "> a\nab  ac", 3, 0);
  await endsWith(terminal, "\r", '> a\n"a"');
});

test("Ctrl-L clears the screen and keeps the text", async () => {
  const terminal = await start(`yield* Io.printl("before"); ${ONE_LINE}`);
  terminal.send("ab\x0c");
  await shows(terminal, "> ab", 4, 0);
});

test("keys typed ahead are kept, whether they came with the last line or between two reads", async () => {
  const terminal = await start(`
    const [gate, open] = Lwt.wait();
    const handler = Unix.onSignal("SIGUSR2", () => Lwt.wakeup(open));
    const lines = [yield* ReadLine.readLine({ prompt: "> " })];
    yield* Io.printl("busy");
    yield* gate;
    handler.disable();
    while (lines.length < 4) lines.push(yield* ReadLine.readLine({ prompt: "> " }));
    yield* Io.printl(lines.join());`);
  terminal.send("one\rtwo\r");
  await terminal.waitFor("busy");
  terminal.send("three\rfo");
  await terminal.waitFor("three\nfo");
  terminal.kill("SIGUSR2");
  await terminal.waitFor("> fo");
  terminal.send("ur\r");
  await terminal.exited();
  expect(terminal.text.split("\n").at(-1)).toBe("one,two,three,four");
});

test("an instance follows its prompt, hides, shows, and takes commands and fake input", async () => {
  const terminal = await start(`
    const { signal } = yield* Lwt.from(import("@preact/signals-core"));
    const prompt = signal("> ");
    const steps = [
      () => (prompt.value = "new> "),
      () => (editor.hide(), editor.input("bc"), console.log("aside")),
      () => (editor.show(), editor.send("beginningOfLine"), editor.insert("a")),
      () => editor.accept(),
    ];
    const editor = ReadLine.Control.readLine({ prompt, bindings: { "!": () => steps.shift()() } });
    yield* say(editor.result);`);
  for (const [text, x, y] of [
    ["new>", 5, 0],
    ["aside", 0, 1],
    ["aside\nnew> abc", 6, 1],
  ] as const) {
    terminal.send("!");
    await shows(terminal, text, x, y);
  }
  await endsWith(terminal, "!", 'aside\nnew> abc\n"abc"');
});

describe("a password", () => {
  const body = (options: string) => `
    const secret = yield* ReadLine.readPassword({ prompt: "> ", ${options} });
    const next = ReadLine.Control.headless();
    next.input("\\x19\\x1b[A");
    yield* Io.printl(secret.length + " [" + next.text.value + "]");`;

  test.each(["xterm-256color", "dumb"])("is never written, nor left to yank (TERM=%s)", async (TERM) => {
    const terminal = await start(body(""), { env: { TERM } });
    await endsWith(terminal, "§§§\x15\x19\x12§§\r", ">\n2 []");
    expect(terminal.output).not.toContain("§");
  });

  test("can be masked", async () => {
    const terminal = await start(body(`mask: "*"`));
    terminal.send("a한🇫🇷\x02");
    await shows(terminal, "> ***", 4, 0);
  });
});

test("readYesNo asks until it has an answer", async () => {
  const terminal = await start(`yield* say(ReadLine.readYesNo({ prompt: "> " }));`);
  terminal.send("maybe\r");
  await shows(terminal, "> maybe\nAnswer one of: yes, y, no, n", 7, 0);
  await endsWith(terminal, "\x15Ye\t\r", "> yes\ntrue");
});

describe("without a terminal", () => {
  test("lines are plain, and no escape code is written even if colour is forced", () => {
    const read = `yield* say(ReadLine.readLine({ prompt: [Term.bold, "> "], continuation: ". ", isComplete: (text) => !text.endsWith(",") }));`;
    const { stdout } = piped(SAY + read.repeat(4), { input: "a\tb\x01\r\nc,\nd\ne,", env: { FORCE_COLOR: "3" } });
    expect(stdout).toBe('> "a\\tb\\u0001"\n> . "c,\\nd"\n> . "e,"\n> EndOfFile\n');
  });

  test("every kind of read works, and leaves the rest of the input", () => {
    const body = `
      yield* say(ReadLine.readKeyword({ prompt: "? ", values: [["Red", 1], ["blue", 2]], caseSensitive: true }));
      yield* say(ReadLine.readPassword());
      yield* say(Io.read(Io.stdin));`;
    const { stdout } = piped(SAY + body, { input: "red\nRed\nsecret\nrest" });
    expect(stdout).toBe('? Answer one of: Red, blue\n? 1\n"secret"\n"rest"\n');
  });

  test("one read runs at a time, and a canceled one takes no line", () => {
    const body = `
      const first = ReadLine.readLine({ prompt: "> " });
      try { ReadLine.readLine(); } catch (error) { void Io.printl(error.message); }
      Lwt.cancel(first);
      yield* say(ReadLine.readLine());`;
    const { stdout } = piped(SAY + body, { input: "kept\n" });
    expect(stdout).toBe('> ReadLine.readLine: another read has standard input. End it first\n"kept"\n');
  });
});
