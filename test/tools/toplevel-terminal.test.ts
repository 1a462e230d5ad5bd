import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { Terminal } from "../support/terminal.js";
import { tempDir } from "../support/unix.js";

const MAIN = fileURLToPath(new URL("../../dist/tools/toplevel/main.js", import.meta.url));
const CTRL_C = "\x03";
const CTRL_D = "\x04";
const UP = "\x1b[A";

/** The toplevel, on a screen so large that nothing wraps or scrolls. */
class Toplevel extends Terminal {
  /** The row of the prompt at which the present input began. */
  private mark = 0;

  static async start({ history = join(tempDir(), "history"), env = {} } = {}) {
    const toplevel = new Toplevel([MAIN], { columns: 200, rows: 200, env: { LWT_TOPLEVEL_HISTORY: history, ...env } });
    await toplevel.waitFor(/^lwt>$/m);
    return toplevel;
  }

  /** Types the start of an input. */
  begin(keys: string) {
    this.mark = this.cursor.y;
    this.send(keys);
  }

  /** Waits for the next prompt, and gives the lines between the input's first and it. */
  async answer() {
    await this.waitFor(() => this.cursor.y > this.mark && this.lines[this.cursor.y] === "lwt>");
    return this.lines.slice(this.mark + 1, this.cursor.y);
  }

  enter(input: string) {
    this.begin(`${input}\r`);
    return this.answer();
  }

  /** Types the lines of `transcript` that start with `>`, and expects the others as their answers. */
  async replay(transcript: string) {
    for (const exchange of transcript.split(/^\s*> /m).slice(1)) {
      const [input, ...answer] = exchange.trim().split(/\n\s*/);
      expect([input, ...(await this.enter(input))]).toEqual([input, ...answer]);
    }
  }
}

test("the examples on threads, streams and events can be typed in one by one", async () => {
  const toplevel = await Toplevel.start();
  await toplevel.replay(`
    > Io.readChar
    [Function: readChar]
    > const [input, output] = Io.pipe()
    input = InputChannel
    output = OutputChannel
    > const t = Io.readChar(input)
    t = Thread <Sleep>
    > Io.writeChar(output, "a")
    Thread <Return undefined>
    > await t; Lwt.state(t)
    { kind: 'Return', value: 'a' }
    > Lwt.return(42)
    Thread <Return 42>
    > Lwt.state(Lwt.fail("exit"))
    { kind: 'Fail', error: 'exit' }
    > const [waiter, wakener] = Lwt.wait()
    waiter = Thread <Sleep>
    wakener = Thread <Sleep>
    > Lwt.wakeup(wakener, 42); waiter
    Thread <Return 42>
    > const [waiter, wakener] = Lwt.wait(); Lwt.wakeupExn(wakener, new Error("exit")); waiter
    Thread <Fail Error: exit>
    > const [waiter] = Lwt.task(), t = Lwt.bind(waiter, (x) => Lwt.return(x + 1))
    waiter = Thread <Sleep>
    t = Thread <Sleep>
    > Lwt.cancel(t); waiter
    Thread <Fail Canceled: The thread was canceled>
    > t
    Thread <Fail Canceled: The thread was canceled>
    > const [first] = Lwt.wait(), [second, wakeSecond] = Lwt.wait(); const t = Lwt.choose([first, second])
    t = Thread <Sleep>
    > Lwt.wakeup(wakeSecond, 42); t
    Thread <Return 42>
    > const [stream, push] = Stream.create(); push(1); push(2); stream
    Stream
    > [1, 2, 3].map(() => Stream.next(stream))
    [ Thread <Return 1>, Thread <Return 2>, Thread <Sleep> ]
    > const original = Stream.ofArray([1, 2]), copy = Stream.clone(original)
    original = Stream
    copy = Stream
    > await Lwt.all([original, original, copy, copy].map((from) => Stream.next(from)))
    [ 1, 2, 1, 2 ]
    > const [event, push] = E.create(); const t = E.next(event)
    t = Thread <Sleep>
    > push(42); t
    Thread <Return 42>
    > Main.runSync(Io.printl("Hello, world!"))
    Hello, world!
    undefined`);
});

test("the logging example reaches stderr and a syslog socket", async () => {
  const toplevel = await Toplevel.start();
  await toplevel.replay(`
    > const path = ${JSON.stringify(join(tempDir(), "log"))}, daemon = Unix.socket("PF_UNIX", "SOCK_DGRAM");  await Unix.bind(daemon, { path })
    undefined
    > const screen = Log.channel({ channel: Io.stderr, closeMode: "keep", template: "$(message)" }); 1
    1
    > void Log.setDefault(Log.broadcast([screen, Log.syslog({ facility: "user", path })]))
    undefined
    > await Log.warning("both ways")
    both ways
    undefined
    > const bytes = Buffer.alloc(200); bytes.toString("utf8", 0, await Unix.recv(daemon, bytes)).slice(-15)
    'main: both ways'`);
});

test("the text example degrades in the C locale", async () => {
  const toplevel = await Toplevel.start({ env: { LANG: "C" } });
  const answer = await toplevel.enter(String.raw`await Text.printlf("My name is %s", "J\u00e9r\u00e9mie")`);
  expect(answer).toEqual(["My name is Jeremie", "undefined"]);
});

test("inputs can use the terminal themselves", async () => {
  const toplevel = await Toplevel.start();
  const styled = await toplevel.enter(`await Term.printlc([Term.fg("blue"), Term.bold, Term.text("foo")])`);
  expect(styled).toEqual(["foo", "undefined"]);
  expect(toplevel.cell(0, toplevel.cursor.y - 2)).toMatchObject({ text: "f", fg: 4, bold: true });

  toplevel.begin(`const key = Term.readKey(); console.log("press"); (await key).name\r`);
  await toplevel.waitFor(/^press$/m);
  toplevel.send("\n");
  expect(await toplevel.answer()).toEqual(["press", "'ctrl+j'"]);

  toplevel.begin(`const line = await ReadLine.readLine({ prompt: [Term.text("foo> ")] })\r`);
  await toplevel.waitFor(/^foo>$/m);
  toplevel.send("Hello, world!\r");
  expect(await toplevel.answer()).toEqual(["foo> Hello, world!", "line = 'Hello, world!'"]);

  toplevel.begin(`console.log("type"); await Io.readLine(Io.stdin)\r`);
  await toplevel.waitFor(/^type$/m);
  toplevel.send("cooked\r");
  expect(await toplevel.answer()).toEqual(["type", "cooked", "'cooked'"]);
});

test("what threads print or fail with appears above the line being typed", async () => {
  const toplevel = await Toplevel.start();
  await toplevel.enter(
    `void Unix.onSignal("SIGUSR2", () => { Text.printl("a"); console.log("b"); Io.eprintl("c"); throw new Error("d") })`,
  );
  toplevel.begin("1 + ");
  await toplevel.waitFor(/lwt> 1 \+$/);
  toplevel.kill("SIGUSR2");
  await toplevel.waitFor(/\nundefined\na\nb\nc\nUncaught Error: d\nlwt> 1 \+$/);
  toplevel.send("2\r");
  await toplevel.waitFor(/\n3\nlwt>$/);
  expect(toplevel.text.split("\n").slice(3)).toEqual(["a", "b", "c", "Uncaught Error: d", "lwt> 1 + 2", "3", "lwt>"]);
});

test("output with escape codes of its own appears above the line being typed", async () => {
  const toplevel = await Toplevel.start();
  await toplevel.enter(String.raw`void Unix.onSignal("SIGUSR2", () => Io.printl("\x1b[Kdone"))`);
  toplevel.begin("typed");
  await toplevel.waitFor(/lwt> typed$/);
  toplevel.kill("SIGUSR2");
  await toplevel.waitFor(/done\n.*typed$/);
  expect(toplevel.text.split("\n").slice(2)).toEqual(["undefined", "done", "lwt> typed"]);
});

test("output appears above an input's own prompt too", async () => {
  const toplevel = await Toplevel.start();
  toplevel.begin(`Unix.onSignal("SIGUSR2", () => console.log("a")); await ReadLine.readLine({ prompt: "own> " })\rb`);
  await toplevel.waitFor(/\nown> b$/);
  toplevel.kill("SIGUSR2");
  await toplevel.waitFor(/a\n.*b$/);
  expect(toplevel.text.split("\n").slice(2)).toEqual(["a", "own> b"]);
});

test("a result starts on a line of its own, also after raw mode", async () => {
  const toplevel = await Toplevel.start();
  expect(await toplevel.enter(`await Term.withRawMode(() => Io.print("a"))`)).toEqual(["a", "undefined"]);
});

test("a read that an input leaves running goes first", async () => {
  const toplevel = await Toplevel.start();
  toplevel.begin(`const t = ReadLine.readLine({ prompt: "own> " })\r`);
  await toplevel.waitFor(/\nt = Thread <Sleep>\nown>$/);
  toplevel.send("a\r");
  await toplevel.answer();
  expect(await toplevel.enter("t")).toEqual(["Thread <Return 'a'>"]);
});

describe("a renderer that is left open is told of, and Ctrl-C closes it", () => {
  const NOTE = "A renderer has the terminal. Ctrl-C closes it.";
  async function takeBack(toplevel: Toplevel) {
    await toplevel.waitFor(() => toplevel.output.includes(NOTE));
    toplevel.send(CTRL_C);
    await toplevel.waitFor(/\nlwt>$/);
    expect(await toplevel.enter("1")).toEqual(["1"]);
    toplevel.send(CTRL_D);
    expect([await toplevel.exited(), toplevel.unrestored]).toEqual([0, []]);
  }

  test("after an input that Ctrl-C has interrupted", async () => {
    const toplevel = await Toplevel.start();
    toplevel.begin(`const frame = Term.zone(Term.size.value); frame.fill("#"); const screen = Term.renderer(); `);
    toplevel.send("await Lwt.pause(); screen.render(frame); await Lwt.sleep(1e9)\r");
    await toplevel.waitFor("####");
    toplevel.send(CTRL_C);
    await takeBack(toplevel);
  });

  test("when a thread opens it while the prompt is making way", async () => {
    const toplevel = await Toplevel.start();
    await toplevel.enter(
      `void Unix.onSignal("SIGUSR2", () => { Log.setDefault(ReadLine.logger()); Log.error("a"); Term.renderer() })`,
    );
    toplevel.kill("SIGUSR2");
    await takeBack(toplevel);
  });
});

test("control codes in an error are shown, not obeyed", async () => {
  const toplevel = await Toplevel.start();
  await toplevel.replay(String.raw`
    > throw new Error("\x1b[2J\x1b[8m\r")
    Uncaught Error: \x1B[2J\x1B[8m\x0D
    > Lwt.fail(new Error("\x1b[2J"))
    Thread <Fail Error: \x1B[2J>`);
});

test("Tab completes, and an open input goes on in the next line", async () => {
  const toplevel = await Toplevel.start();
  toplevel.begin("Lwt.isSlee\t");
  await toplevel.waitFor("lwt> Lwt.isSleeping");
  toplevel.send("(\rLwt.wait()[0])\r");
  expect(await toplevel.answer()).toEqual([expect.stringMatching(/ Lwt.wait\(\)\[0\]\)$/), "true"]);
});

test("Ctrl-C drops a line, cancels an await and breaks off a loop", async () => {
  const toplevel = await Toplevel.start();
  async function interrupt(input: string) {
    toplevel.begin(`const go = () => console.log("go"); ${input}\r`);
    await toplevel.waitFor(/\ngo$/);
    toplevel.send(CTRL_C);
    expect((await toplevel.answer()).at(-1)).toBe("Interrupted");
  }
  toplevel.begin(`var typed = 1${CTRL_C}`);
  await toplevel.answer();
  expect(await toplevel.enter("typeof typed")).toEqual(["'undefined'"]);

  await interrupt("const t = Lwt.sleep(1e9); setImmediate(go); try { await t } finally { var left = true }");
  expect(await toplevel.enter("[Lwt.state(t).error instanceof Lwt.Canceled, left]")).toEqual(["[ true, true ]"]);

  await interrupt("const [t, u] = Lwt.wait(); setImmediate(go); await t; var resumed = true");
  expect(await toplevel.enter("Lwt.wakeup(u, 1); await Lwt.pause(); resumed")).toEqual(["undefined"]);

  // Leaving the loop closes the stream, as `break` does.
  await interrupt("const [s] = Stream.create(); setImmediate(go); for await (const x of s);");
  expect(await toplevel.enter("Lwt.state(Stream.next(s)).error instanceof Stream.Empty")).toEqual(["true"]);

  await interrupt("setImmediate(go); for (;;) await null");
  await interrupt("await Lwt.bind(Term.withRawMode(() => Lwt.pause()), () => (setImmediate(go), Lwt.sleep(1e9)))");
  await interrupt("Lwt.bind(Lwt.return(), () => { go(); for (;;); })");
  await interrupt("{ const [a, b] = Lwt.wait(); Lwt.map(() => { go(); for (;;); }, a); Lwt.wakeup(b) }");
  expect(await toplevel.enter("const [t, u] = Lwt.wait(), v = Lwt.map(String, t); Lwt.wakeupLater(u, 1); v")).toEqual([
    "Thread <Return '1'>",
  ]);
});

test("on a dumb terminal, answers follow their input at once, and Ctrl-C drops an open one", async () => {
  const toplevel = await Toplevel.start({ env: { TERM: "dumb" } });
  expect(await toplevel.enter("1")).toEqual(["1"]);
  toplevel.begin("f(\r");
  await toplevel.waitFor(/\n\.\.\.$/);
  toplevel.send(CTRL_C);
  await toplevel.answer();
  expect(await toplevel.enter("2")).toEqual(["2"]);
});

test("a second Ctrl-C gives up an input that swallows the first", async () => {
  const toplevel = await Toplevel.start();
  toplevel.begin(`for (let n = 0; ; n++) try { setImmediate(console.log, "try", n); await Lwt.sleep(1e9) } catch {}\r`);
  for (const attempt of ["try 0", "try 1"]) {
    await toplevel.waitFor(attempt);
    toplevel.send(CTRL_C);
  }
  expect((await toplevel.answer()).at(-1)).toBe("Interrupted");
});

test("Ctrl-D leaves while threads sleep, and the next session has the history", async () => {
  const history = join(tempDir(), "new", "history");
  const first = await Toplevel.start({ history });
  await first.enter("Lwt.sleep(1e9)");
  first.send(CTRL_D);
  expect(await first.exited()).toBe(0);
  expect(first.unrestored).toEqual([]);
  expect(readFileSync(history, "utf8")).toBe("Lwt.sleep(1e9)\n");

  const second = await Toplevel.start({ history });
  expect(await second.enter(UP)).toEqual(["Thread <Sleep>"]);
});

test("a history that cannot be kept is told of once, and the session goes on", async () => {
  const file = join(tempDir(), "file");
  writeFileSync(file, "");
  const toplevel = await Toplevel.start({ history: join(file, "history") });
  await toplevel.replay("> 1\n1\n> 2\n2");
  expect(toplevel.text.match(/The history is not kept/g)).toHaveLength(1);
});
