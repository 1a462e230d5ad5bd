import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { complete } from "../../src/tools/toplevel/complete.js";
import { parseOptions } from "../../src/tools/toplevel/options.js";
import { isComplete } from "../../src/tools/toplevel/syntax.js";
import { runInShell, runProgram } from "../support/program.js";
import { tempDir } from "../support/unix.js";

const MAIN = fileURLToPath(new URL("../../dist/tools/toplevel/main.js", import.meta.url));

const pipe = (input: string) => runProgram([MAIN, "--no-history"], { input });

/** Pipes in the first of each row, and expects the rest as its answer. */
async function expectAnswers(...rows: string[][]) {
  const ended = await pipe(rows.map(([input]) => input).join("\n"));
  const stdout = rows.flatMap(([, ...answer]) => answer.map((line) => `${line}\n`)).join("");
  expect(ended).toMatchObject({ stdout, stderr: "", status: 0 });
}

describe("with its input piped", () => {
  test("a thread is printed with its state, and awaited only on request", () =>
    expectAnswers(
      ["Lwt.sleep(1e9)", "Thread <Sleep>"],
      ["await null; Lwt.sleep(1e9)", "Thread <Sleep>"],
      ["Lwt.fail(new Error('no'))", "Thread <Fail Error: no>"],
      ["Lwt.return(42) // a comment", "Thread <Return 42>"],
      ["await _ + 1", "43"],
      ["new Promise(() => {})", "Promise { <pending> }"],
    ));

  test("signals, events and locks are printed briefly, also inside other values", () =>
    expectAnswers(
      ["const [count] = S.create(1)", "count = Signal <1>"],
      ["({ event: E.create()[0], double: S.map((n) => 2 * n, count) })", "{ event: Event, double: Signal <2> }"],
      ["[Mutex.create(), Mvar.create(1), Switch.create()]", "[ Mutex <unlocked>, Mvar <full>, Switch <on> ]"],
    ));

  test("every kind of declaration outlives its input, and can be made again", () =>
    expectAnswers(
      ["const a = 1", "a = 1"],
      ["const a = a + 1, { b = await 3, ...c } = { d: 4 };", "a = 2", "b = 3", "c = { d: 4 }"],
      ["let b", "b = undefined"],
      ["twice(); function twice() { return 2 * a }", "twice = [Function: twice]"],
      ["let a = 5\ntwice()", "a = 5", "10"],
      ["class A {}", "A = [class A]"],
      ["class A { static n = 1 }", "A = [class A] { n: 1 }"],
      ["for (var i = 0; i < 3; i++) { let inner = i }"],
      ["for (var [key] of [['k']]) if (key) var found = true; else var lost"],
      ["[i, key, found, typeof inner]", "[ 3, 'k', true, 'undefined' ]"],
    ));

  test("a declaration hides a global from the user alone", () =>
    expectAnswers(
      ["const process = 1, Promise = 2, crypto = 3", "process = 1", "Promise = 2", "crypto = 3"],
      ["await Lwt.map(() => typeof globalThis.process, Lwt.sleep(1))", "'object'"],
    ));

  test("inputs run in the library's realm, and may span lines", () =>
    expectAnswers(
      ["Lwt.state(Lwt.all([])).value instanceof Array", "true"],
      ["{ a: 1,\n b: `x\ny` }", "{ a: 1, b: 'x\\ny' }"],
      ["for await (const n of Stream.ofArray([1, 2]))\n console.log(n)", "1", "2"],
      ["await Io.readLine(Io.stdin)\nnot code", "'not code'"],
    ));

  test("output keeps its order, and a result starts its own line", () =>
    expectAnswers(["Io.printl('a'); console.log('b'); Io.print('c'); 1", "a", "b", "c", "1"]));

  test("modules are found from the working directory", async () => {
    const directory = tempDir();
    writeFileSync(join(directory, "a.mjs"), "export default 1; export const b = 2");
    writeFileSync(join(directory, "c.cjs"), "module.exports = 3");
    const input = `import a, { b as two } from "./a.mjs"\n[a, two, (await import("./a.mjs")).b, require("./c.cjs")]`;
    const ended = await runInShell('cd "$DIRECTORY" && "$@"', [MAIN], { input, env: { DIRECTORY: directory } });
    expect(ended).toMatchObject({ stdout: "[ 1, 2, 2, 3 ]\n", stderr: "" });
  });

  test("errors show only the user's frames, and the session goes on", async () => {
    const { stdout, stderr, status } = await pipe(`function bad() { Lwt.bind(1, 2) }
      bad()
      1 +* 2
      Lwt.async(() => Lwt.fail(new RangeError("hook")))
      setImmediate(() => { throw "timer" }); await new Promise((resume) => setImmediate(resume))
      Promise.reject(new Error("promise")); await new Promise((resume) => setImmediate(resume))
      "alive"
      (`);
    expect(stderr.split("\n")).toEqual([
      expect.stringMatching(/^Uncaught InvalidArgument: Lwt.bind: /),
      "    at bad (input 1, line 1)",
      expect.stringMatching(/^Uncaught SyntaxError: Unexpected token/),
      "Uncaught RangeError: hook",
      "Uncaught 'timer'",
      "Uncaught Error: promise",
      expect.stringMatching(/^Uncaught SyntaxError: Unexpected token/),
      "",
    ]);
    expect(stdout).toMatch(/'alive'\n$/);
    expect(status).toBe(1);
  });

  test("an await that nothing can end is an error, not a silent exit", async () => {
    expect(await pipe("await Lwt.wait()[0]")).toMatchObject({ status: 1, stderr: expect.stringContaining("never") });
  });

  test("it ends quietly when its reader has gone", async () => {
    const ended = await runInShell('yes 1 | "$@" | head -1', [MAIN]);
    expect(ended).toMatchObject({ stdout: "1\n", stderr: "" });
  });
});

test("--help prints the usage, and a bad flag gets one line and status 2", async () => {
  expect(await runProgram([MAIN, "--help"])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Usage: /) });
  for (const flag of ["--nope", "--history", "file.js"])
    expect(await runProgram([MAIN, flag])).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(new RegExp(`^lwt-toplevel: .*${flag}.*\n$`)),
    });
});

test("a control code in a bad flag is shown, not obeyed", async () => {
  expect((await runProgram([MAIN, "--\x1b[2J"])).stderr).toContain("--\\x1B[2J");
});

test("the history file is the flag's, else the variable's, else in the state directory", () => {
  const env = { XDG_STATE_HOME: "/state", LWT_TOPLEVEL_HISTORY: "/variable" };
  expect(parseOptions(["--history", "/flag"], env).historyFile).toBe("/flag");
  expect(parseOptions([], env).historyFile).toBe("/variable");
  expect(parseOptions([], { XDG_STATE_HOME: "/state" }).historyFile).toBe("/state/lwt-ts/toplevel-history");
  expect(parseOptions(["--no-history"], env).historyFile).toBeUndefined();
});

test("an input is incomplete only if more lines could mend it", () => {
  const open = ["f(", "[1,", "`a", "/* a", "1 +", "if (a)", "{ a: 1, b: 2,", "{ a: 1, b: 2", "'a\\", "a. // why"];
  expect(open.filter(isComplete)).toEqual([]);
  const closed = ["", "f()", "'a", "1 +* 2", ")", "{ a: 1, b: 2 }", "{ let a }", "// (", "await a"];
  expect(closed.filter((input) => !isComplete(input))).toEqual([]);
});

describe("completion", () => {
  const ran: string[] = [];
  const scope = {
    thing: {
      list: [{ deep: 1 }],
      get lazy() {
        return ran.push("getter");
      },
      call: () => ran.push("call"),
      proxy: new Proxy({}, { ownKeys: () => (ran.push("trap"), []), getPrototypeOf: () => (ran.push("trap"), null) }),
    },
  };

  test.each([
    ["f(thi", ["thing", "this"]],
    ["[...thing.l", ["lazy", "list"]],
    ["thing.", ["call", "lazy", "list", "proxy"]],
    ["thing?.list[0].d", ["deep"]],
    ["thing.list.flatM", ["flatMap"]],
    ["process.ppi", ["ppid"]],
    ["missing.a.", []],
  ])("%s offers %j", (before, names) => expect(complete(scope, before).names).toEqual(names));

  test("it runs no getter, call or trap", () => {
    for (const before of ["thing.lazy.", "thing.call().", "thing.call().thi", "thing.proxy.", "thing.proxy.a."])
      expect(complete(scope, before).names).toEqual([]);
    expect(ran).toEqual([]);
  });
});
