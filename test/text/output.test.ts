import { Term } from "lwt-ts/text";
import { expect, test } from "vitest";
import { Terminal } from "../support/terminal.js";
import { piped, program, startApp } from "./programs.js";

const FOO = `yield* Term.printlc([Term.fg("blue"), Term.bold, Term.text("foo")]);`;

async function outputOf(body: string, env = {}) {
  const terminal = new Terminal(program(body), { env });
  expect(await terminal.exited()).toBe(0);
  return terminal;
}

test.each([
  [{}, "\x1b[1;34mfoo\x1b[0m\r\n"],
  [{ NO_COLOR: "1" }, "\x1b[1mfoo\x1b[0m\r\n"],
  [{ TERM: "dumb" }, "foo\r\n"],
])("printlc on a terminal with %j writes %j", async (env, output) => {
  expect((await outputOf(FOO, env)).output).toBe(output);
});

test("piped, styles are dropped unless they are forced", () => {
  const body = `${FOO} yield* Term.eprintc([Term.bold, "a\\x1b"]); yield* Term.eprintlc("b"); yield* Term.printc("c");`;
  expect(piped(body)).toEqual({ stdout: "foo\nc", stderr: "a␛b\n", status: 0 });
  expect(piped(FOO, { env: { FORCE_COLOR: "1" } }).stdout).toBe("\x1b[1;34mfoo\x1b[0m\n");
});

test.each([
  [{}, "80x24"],
  [{ COLUMNS: "132", LINES: "50" }, "132x50"],
  [{ COLUMNS: "wide", LINES: "-1" }, "80x24"],
])("without a terminal, the size under %j is %s", (env, size) => {
  expect(piped(`yield* Io.print(Term.size.value.columns + "x" + Term.size.value.rows);`, { env }).stdout).toBe(size);
});

test.each([[[]], [["sync"]]])("the size follows resizes, and so does the frame (flags: %j)", async (flags) => {
  const terminal = await startApp(flags);
  for (const columns of [40, 100]) {
    terminal.resize(columns, 10);
    await terminal.waitFor(`${columns}x10`);
    expect(terminal.text).toBe(`${`${columns}x10`.padStart(columns)}\nkeys:`);
  }
});

test("only what changed is written, and a burst of frames ends on its last", async () => {
  const { output } = await outputOf(`
    const screen = Term.renderer();
    yield* screen.render(frameOf("count 0"));
    yield* Io.print("<");
    yield* screen.render(frameOf("count 0"));
    yield* Io.print("|");
    yield* Lwt.join([1, 2, 3, 4].map((count) => screen.render(frameOf("count " + count))));
    yield* Io.print(">");`);
  expect(output).toContain("<|\x1b[7G1\x1b[7G4>");
});

test("a canceled render is still drawn, and closing draws the last inline frame", async () => {
  const terminal = await outputOf(`
    const screen = Term.renderer({ inline: true });
    for (const text of ["first", "second", "last"]) Lwt.cancel(screen.render(frameOf(text)));
    screen.close();
    yield* screen.render(frameOf("too late"));
    yield* screen.print("after");`);
  expect([terminal.text, terminal.unrestored]).toEqual(["last\nafter", []]);
});

test("console and channels print above an inline frame, in order with the renderer's own lines", async () => {
  const terminal = await outputOf(`
    const screen = Term.renderer({ inline: true });
    yield* screen.render(frameOf("first"));
    console.log("a");
    yield* Io.eprint("b");
    yield* screen.print("c");
    console.error("d");
    yield* screen.erase();
    console.log("e");
    yield* screen.render(frameOf("last"));
    yield* Io.printl("f");
    screen.close();
    console.log("after");`);
  expect([terminal.text, terminal.unrestored]).toEqual(["a\nb\nc\nd\ne\nf\nlast\nafter", []]);
});

test.each([
  ["a flush", `yield* Io.print("a\\nb\\n"); yield* Io.flush(Io.stdout);`],
  ["a flush of standard error", `yield* Io.eprint("a\\nb\\n"); yield* Io.flush(Io.stderr);`],
  [
    "a write's callback",
    `console.log("a"); yield* Lwt.from(new Promise((done) => process.stdout.write("b\\n", done)));`,
  ],
  ["console, as it returns", `console.log("a"); console.error("b");`],
  ["a child", `yield* Io.printl("a"); yield* Process.exec(["echo", "b"]);`],
])("above an inline frame, %s finds the text written", async (_, print) => {
  const terminal = new Terminal(
    program(`
      yield* Term.renderer({ inline: true }).render(frameOf(""));
      ${print}
      process.kill(process.pid, "SIGKILL");`),
  );
  expect(await terminal.exited()).toBe(137);
  expect(terminal.lines.slice(0, 2)).toEqual(["a", "b"]);
});

test("a burst through console draws the frame twice", async () => {
  const { output, text } = await outputOf(`
    const screen = Term.renderer({ inline: true });
    yield* screen.render(frameOf("frame"));
    for (let n = 0; n < 100; n++) console.log(n);
    yield* Lwt.sleep(1);
    screen.close();`);
  expect([output.split("frame").length - 2, text.endsWith("98\n99\nframe")]).toEqual([2, true]);
});

test("lines printed while an inline frame is live appear above it, and erase takes it away", async () => {
  const terminal = await startApp(["inline"], { columns: 20, rows: 4 });
  terminal.send("all");
  await terminal.waitFor("keys: a l l");
  expect([...terminal.scrollback, ...terminal.lines.map((line) => line.trim())].join()).toBe(
    "before,logged,logged,20x4,keys: a l l",
  );
  terminal.send("eq");
  await terminal.exited();
  expect([terminal.text, terminal.unrestored]).toEqual(["logged\nlogged", []]);
});

test("piped or on a dumb terminal, frames are plain text with no escape code", async () => {
  const body = `
    const screen = Term.renderer();
    yield* Term.withRawMode(() => Lwt.join(["a", "a", "b"].map((text) => screen.render(frameOf([Term.bold, text])))));
    screen.close();`;
  expect(piped(body, { env: { FORCE_COLOR: "3" } })).toEqual({ stdout: "a\n\nb\n", stderr: "", status: 0 });
  expect((await outputOf(body, { TERM: "dumb" })).output).toBe("a\r\n\r\nb\r\n");
});

test("one renderer at a time has the terminal", async () => {
  const { text } = await outputOf(`
    Term.renderer().close();
    Term.renderer();
    try { Term.renderer(); } catch (error) { yield* Io.print(error.message); }`);
  expect(text).toBe("Term.renderer: another renderer has the terminal. Close it first");
});

test("misuse names the function", () => {
  using screen = Term.renderer();
  const frame = Term.zone({ columns: 1, rows: 1 });
  expect(() => screen.render("text" as never)).toThrow("Renderer.render: expected a zone");
  expect(() => screen.render(frame, { cursor: { x: NaN, y: 0 } })).toThrow("expected the cursor's x to be a finite");
  expect(() => Term.withRawMode(5 as never)).toThrow("Term.withRawMode: expected a function");
  expect(() => Term.printlc([true as never])).toThrow("Term.printlc: expected a string, a style or an array");
});

test("a renderer draws on the channel that it is given, as a terminal or as plain text", async () => {
  const draw = (output: string) => `
    const screen = Term.renderer({ inline: true, output: ${output} });
    for (const text of ["first", "last"]) yield* screen.render(frameOf(text));
    yield* screen.print("above");
    screen.close();`;
  expect(piped(draw("Io.stderr"))).toMatchObject({ stdout: "", stderr: "first\n\nlast\nabove\n" });
  for (const output of ["Io.stderr", `yield* Io.openFile("/dev/tty", { mode: "output" })`]) {
    const terminal = await outputOf(draw(output));
    expect([terminal.text, terminal.unrestored]).toEqual(["above\nlast", []]);
  }
});

test("a long update is synchronized", async () => {
  const { output } = await outputOf(`
    const screen = Term.renderer();
    const frame = Term.zone(Term.size.value);
    yield* screen.render(frame);
    frame.fill("x");
    yield* Io.print("<");
    yield* screen.render(frame);
    yield* Io.print(">");`);
  expect(output).toContain("<\x1b[?2026h");
  expect(output).toContain("x\x1b[?2026l>");
});
