// Questions, loans of the terminal and inline frames, in a real terminal.
import { describe, expect, test } from "vitest";
import { Terminal, type TerminalOptions } from "../support/terminal.js";
import { piped, program } from "./programs.js";

const open = (body: string, options?: TerminalOptions) => new Terminal(program(body), options);
const all = (terminal) => [...terminal.scrollback, ...terminal.lines].join("\n").trimEnd();
const LINES = Array.from({ length: 25 }, (_, n) => `line ${n}`);
const PICKER = `
  const list = Ui.list(["one", "two", "three"], (item) => Ui.text(item));
  const picker = (done) => Ui.keys({ enter: () => done(list.selected.value) }, Ui.rows(Ui.text("Pick"), list));`;

describe("an inline UI", () => {
  test("is as high as it needs, with the cursor unseen on the selection", async () => {
    const terminal = open(
      `${PICKER}
      console.log(await Ui.run((screen) => screen.ask((done) => Ui.box("", picker(done))), { inline: true }));`,
      { columns: 12 },
    );
    await terminal.waitFor("three");
    terminal.send("\x1b[B");
    await terminal.waitFor(() => terminal.text.includes("> two") && terminal.cursor.y === 3);
    expect([terminal.cursor.x, terminal.modes.hiddenCursor]).toEqual([1, true]);
    terminal.send("\r");
    await terminal.exited();
    expect(terminal.text).toBe(
      "╭──────────╮\n│Pick      │\n│  one     │\n│> two     │\n│  three   │\n╰──────────╯\ntwo",
    );
  });

  const VIEWS = {
    text: `Ui.text(lines.join("\\n"))`,
    rows: `Ui.rows(...lines.map((line) => Ui.text(line)))`,
    shares: `Ui.rows(["*", Ui.text(lines.slice(0, 7).join("\\n"))], ["2*", Ui.text(lines.slice(7).join("\\n"))])`,
    pager: `Ui.pager(lines, { follow: true })`,
    "a view of one's own": `(zone) => lines.forEach((line, y) => zone.text(0, y, line))`,
  };
  const tall = (view, quit = "done()", inline = "true") => `
    const lines = ${JSON.stringify(LINES)};
    await Ui.run((screen) => screen.show((done) => Ui.keys({ q: () => ${quit} }, ${view})), { inline: ${inline} });`;

  test.each<[string, string, string?, string?]>([
    ...Object.entries(VIEWS),
    ["text, at an exit", VIEWS.text, "process.exit()"],
    ["text, of a fixed height", VIEWS.text, "done()", "25"],
  ])("marks what the window cuts off %s, and leaves all of it behind", async (_, view, quit, inline) => {
    const terminal = open(`console.log("before"); ${tall(view, quit, inline)}`, { rows: 10 });
    await terminal.waitFor(/[…┃]/);
    terminal.send("q");
    await terminal.exited();
    expect([all(terminal), terminal.unrestored]).toEqual([["before", ...LINES].join("\n"), []]);
  });

  test.each(Object.entries(VIEWS))("piped, prints all of %s", (_, view) => {
    expect(piped(tall(view)).stdout).toBe(`${LINES.join("\n")}\n`);
  });
});

describe("a question", () => {
  test.each([
    ["a dumb terminal", "Io.stdout", "dumb"],
    ["a file", `await Io.openFile("/dev/null", { mode: "output" })`, "xterm"],
  ])("is seen before its answer, and after each key, when the output is %s", async (_, output, TERM) => {
    const terminal = open(
      `${PICKER} console.log(await Ui.run((screen) => screen.ask(picker), { inline: true, output: ${output} }));`,
      { env: { TERM } },
    );
    await terminal.waitFor("three");
    terminal.send("\x1b[B");
    await terminal.waitFor("> two");
    terminal.send("\r");
    expect([await terminal.exited(), terminal.text]).toEqual([
      0,
      "Pick\n> one\n  two\n  three\n\nPick\n  one\n> two\n  three\ntwo",
    ]);
  });

  describe.each([
    ["a dumb terminal", "", "dumb"],
    ["a pipe to the terminal", `output: Process.openProcessOut(["cat"]).stdin,`, "xterm"],
  ])("fits a small window when the output is %s", (_, output, TERM) => {
    const files = `Ui.list(Array.from({ length: 40 }, (_, n) => "a long name of file " + n), (item) => Ui.text(item))`;
    test.each([
      ["on the whole screen", `Ui.text("Delete?")`, false],
      ["over a long list", `Ui.rows([1, Ui.text("Delete?")], ${files})`, false],
      ["inline, over a long list", `Ui.rows(Ui.text("Delete?"), ${files})`, true],
      ["in too many rows, over a long list", `Ui.rows([1, Ui.text("Delete?")], ${files})`, 30],
    ])("%s", async (_, view, inline) => {
      const terminal = open(
        `const options = { ${output} inline: ${inline} };
        Ui.run((screen) => screen.ask(() => ${view}), options);
        await Io.write(options.output ?? Io.stdout, "\\x1b[?25l");`,
        { env: { TERM }, columns: 16, rows: 8 },
      );
      // That comes after the frame, and takes no room.
      await terminal.waitFor(() => terminal.modes.hiddenCursor);
      expect(terminal.lines).toContain("Delete?");
    });
  });

  test("fails if no answer can come, and leaves the input alone", () => {
    const body = `${PICKER} await Ui.run((screen) => screen.ask(picker), { inline: true })`;
    expect(piped(body, "\r")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("standard input is not a terminal"),
    });
    const caught = piped(
      `${body}.catch(async (error) => console.log(error instanceof Io.EndOfFile, await Io.read(Io.stdin)))`,
      "rest",
    );
    expect(caught.stdout).toMatch(/true rest\n$/);
  });

  test.each(["show", "ask"])(
    "gets the keys that came with the last answer, after `await screen.%s`, or another UI",
    async (how) => {
      const terminal = open(`
      const line = (screen, input = Ui.input("? ")) => screen.${how}((done) => Ui.keys({ enter: () => done(input.text.value) }, input));
      const two = await Ui.run(async (screen) => [await line(screen), await line(screen)]);
      console.log(...two, await Ui.run(line), await Io.readLine(Io.stdin));`);
      await terminal.waitFor("?");
      terminal.send("web\rprod\reu\rrest\n");
      expect([await terminal.exited(), terminal.text]).toEqual([0, "web prod eu rest"]);
    },
  );
});

describe("a loan of the terminal", () => {
  const lending = (body, inline = false) => `
    const lend = (screen) => Lwt.tryBind(() => screen.suspend(() => ${body}),
      (result) => Lwt.return(setState("back " + JSON.stringify(result))), (error) => Lwt.return(setState("back " + error.name)));
    await Ui.run((screen) => show({ e: () => lend(screen) })(screen), { inline: ${inline}, mouse: true });`;
  const shell = (line) => `Process.exec(["sh", "-c", ${JSON.stringify(line)}])`;
  async function lend(body, inline?) {
    const terminal = open(lending(body, inline));
    await terminal.waitFor("is ready");
    terminal.send("e");
    await terminal.waitFor("lent");
    return terminal;
  }
  async function expectBack(terminal, state) {
    await terminal.waitFor(state);
    terminal.send("q");
    expect([await terminal.exited(), terminal.unrestored]).toEqual([0, []]);
  }

  test.each([false, true])(
    "gives a child the terminal as it was, and all that is typed (inline: %s)",
    async (inline) => {
      const terminal = await lend(shell(`echo lent; read line; echo "got $line"`), inline);
      expect([terminal.text, terminal.unrestored]).toEqual(["lent", []]);
      terminal.send("quit\n");
      await expectBack(terminal, "is back");
      expect(terminal.text).toMatch(inline ? /^lent\nquit\ngot quit\ntop\nis back .*$/ : /^lent\nquit\ngot quit$/);
    },
  );

  test.each([
    ["\x03", "SIGINT"],
    ["\x1c", "SIGQUIT"],
  ])("leaves %j to the child", async (key, signal) => {
    const terminal = await lend(shell("ulimit -c 0; echo lent; exec sleep 60"));
    terminal.send(key);
    await expectBack(terminal, signal);
  });

  test.each([
    ["\x03", 130, "Io.readLine(Io.stdin)"],
    ["\x03", 130, "Lwt.sleep(60_000)"],
    ["\x1c", 131, "Io.readLine(Io.stdin)"],
  ])("ends at %j, with status %i, where there is no child but %s", async (key, status, body) => {
    const terminal = await lend(`Lwt.bind(Io.printl("lent"), () => ${body})`);
    terminal.send(key);
    expect([await terminal.exited(), terminal.unrestored]).toEqual([status, []]);
  });

  test.each([
    ["is async", `async () => { console.log("lent"); await Io.readLine(Io.stdin); }`, ""],
    ["blocks", `() => (console.log("lent"), readSync(openSync("/dev/tty"), Buffer.alloc(9)), Lwt.return())`, "\n"],
  ])("goes no further after Ctrl-C in a body that %s", async (_, body, after) => {
    const terminal = open(`
      import { openSync, readSync } from "node:fs";
      await Ui.run(Lwt.fn(function* (screen) { yield* screen.suspend(${body}); console.log("next step"); }));`);
    await terminal.waitFor("lent");
    terminal.send(`\x03${after}`);
    expect([await terminal.exited(), terminal.text, terminal.unrestored]).toEqual([130, "lent\n^C", []]);
  });

  test.each([
    ["ours", shell("echo lent; exec sleep 60")],
    [
      "Node's, which blocks",
      `Lwt.return(process.getBuiltinModule("node:child_process").spawnSync("sh", ["-c", "echo lent; exec sleep 60"], { stdio: "inherit" }))`,
    ],
  ])("goes on after Ctrl-C has ended a child of %s", async (_, child) => {
    const pause = `Lwt.bind(Lwt.sleep(300), () => Io.printl("press Enter"))`;
    const terminal = await lend(`Lwt.bind(Lwt.bind(${child}, () => ${pause}), () => Io.readLine(Io.stdin))`);
    terminal.send("\x03");
    await terminal.waitFor("press Enter");
    terminal.send("on\n");
    await expectBack(terminal, 'back "on"');
  });

  test("leaves Ctrl-C to a handler of the program's", async () => {
    const terminal = await lend(`{
      process.once("SIGINT", () => setTimeout(() => console.log("mine"), 300));
      return Lwt.bind(Io.printl("lent"), () => Io.readLine(Io.stdin));
    }`);
    terminal.send("\x03");
    await terminal.waitFor("mine");
    terminal.send("on\n");
    await expectBack(terminal, 'back "on"');
  });

  test("ends with a failure too, and Ctrl-C is then the UI's again", async () => {
    const terminal = await lend(
      `Lwt.bind(Io.printl("lent"), () => Lwt.bind(Io.readLine(Io.stdin), () => Lwt.fail(new RangeError())))`,
    );
    terminal.send("\n");
    await terminal.waitFor("back RangeError");
    terminal.kill("SIGINT");
    expect([await terminal.exited(), terminal.unrestored]).toEqual([130, []]);
  });

  test("serves a prompt of ours, and notices a resize", async () => {
    const terminal = await lend(`ReadLine.readLine({ prompt: "lent> " })`);
    terminal.resize(14, 5);
    terminal.send("a long line\r");
    await expectBack(terminal, /^top\nis back "a lon$/);
  });

  test("is tidied up after a child that was stopped", async () => {
    const child = shell(String.raw`stty raw -echo; printf '\033[?1049h\033[?1000hlent'; exec sleep 60`);
    const terminal = await lend(
      `Lwt.pick([${child}, Lwt.bind(Io.readChar(Io.stdin), () => Lwt.fail(new Lwt.Timeout()))])`,
      true,
    );
    terminal.send("x");
    await expectBack(terminal, "back Timeout");
  });

  test("refuses a question from the borrower, which no one could answer", () => {
    const { status, stderr } = piped(`await Ui.run((screen) => screen.suspend(() => screen.show(() => view)));`);
    expect([status, stderr]).toEqual([1, expect.stringContaining("screen.show: nothing can be shown from inside")]);
  });

  test("is called in when the UI ends", async () => {
    const terminal = open(`
      await Ui.run((screen) => Lwt.map(() => screen.suspend(() => ${shell("exec sleep 60")}).catch(() => {}) && 0, show()(screen)), { inline: true });
      console.log("after");`);
    await terminal.waitFor("is ready");
    terminal.send("q");
    expect([await terminal.exited(), terminal.text, terminal.unrestored]).toEqual([0, "top\nis ready\nafter", []]);
  });
});

test("onFrame is called once for each frame that is drawn, and a throw fails the UI", () => {
  const body = (onFrame) => `
    let frames = 0;
    const work = Lwt.fn(function* () { for (let n = 0; n < 30; n++) { setState(n); yield* Lwt.sleep(1); } });
    await Ui.run((screen) => Lwt.pick([screen.show(() => Ui.text(() => ["frame ", frames, " of ", state.value])), work()]), { onFrame: ${onFrame} });
    console.log(frames);`;
  const { stdout } = piped(body("() => frames++"));
  expect(stdout.match(/frame/g)).toHaveLength(Number(stdout.trimEnd().split("\n").at(-1)));
  expect(piped(body(`() => { throw new Error("boom"); }`))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("boom"),
  });
});
