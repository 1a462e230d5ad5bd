import fc from "fast-check";
import { expect, test } from "vitest";
import { seedOr } from "../support/seed.js";
import { Terminal } from "../support/terminal.js";
import { piped, program, startApp } from "./programs.js";

test("keys arrive as they are typed, without echo, and a lone ESC is the Escape key", async () => {
  const terminal = await startApp(["mouse"]);
  terminal.send("a\x03한\x1b[1;5A\x1b[<0;3;2M\x1b");
  await terminal.waitFor("escape");
  terminal.send("b");
  await terminal.waitFor("escape b");
  expect(terminal.lines[1]).toBe("keys: a ctrl+c 한 ctrl+up press@2,1 escape b");
});

test("fake timers do not hold back the Escape key", async () => {
  const terminal = new Terminal(
    program(`
      process.removeAllListeners("warning");
      process.getBuiltinModule("node:test").mock.timers.enable();
      yield* Term.withRawMode(() => Lwt.gen(function* () {
        yield* Io.printl("ready");
        yield* Io.printl("got " + (yield* Term.readKey()).name);
      }));`),
  );
  await terminal.waitFor("ready");
  terminal.send("\x1b");
  await terminal.waitFor("got escape");
  expect(terminal.lines).toContain("got escape");
});

test("a paste of 20 KB, split at random bytes, is one key, and a focus report is none", async () => {
  const line = "한글 é 👍 a line of text";
  const terminal = new Terminal(
    program(`
      Clock.virtual();
      yield* Term.withRawMode(() => Lwt.gen(function* () {
        yield* Io.printl("ready");
        const [paste, next] = yield* Lwt.all([Term.readKey(), Term.readKey()]);
        yield* Io.printl([paste.name, paste.text === "${line}\\n".repeat(700), next.name].join(" "));
      }));`),
  );
  await terminal.waitFor("ready");
  const bytes = Buffer.from(`\x1b[200~${`${line}\r`.repeat(700)}\x1b[201~\x1b[Iz`);
  const inMarkers = [1, 4, bytes.length - 9, bytes.length - 6, bytes.length - 3];
  const cuts = [0, ...inMarkers, ...fc.sample(fc.nat(bytes.length), { seed: seedOr(6), numRuns: 100 })].sort(
    (a, b) => a - b,
  );
  for (const [index, cut] of cuts.entries()) {
    terminal.send(bytes.subarray(cut, cuts[index + 1]));
    await new Promise((resolve) => setTimeout(resolve));
  }
  expect(await terminal.exited()).toBe(0);
  expect(terminal.text).toBe("ready\npaste true z");
});

test("reads that are canceled over and over lose no key", async () => {
  const terminal = new Terminal(
    program(`
      Clock.virtual();
      yield* Term.withRawMode(() => Lwt.gen(function* () {
        yield* Io.printl("ready");
        for (let key; key?.name !== "q"; )
          if ((key = yield* Lwt.pick([Term.readKey(), Lwt.pause()]))) yield* Io.print(key.name + " ");
      }));`),
  );
  await terminal.waitFor("ready");
  for (const byte of Buffer.from("a\x1b[1;2B한\x1bOPq")) {
    terminal.send(Uint8Array.of(byte));
    await new Promise((resolve) => setTimeout(resolve));
  }
  expect(await terminal.exited()).toBe(0);
  expect(terminal.text).toBe("ready\na shift+down 한 f1 q");
});

test("the event holds raw mode and the process only while it is subscribed", async () => {
  const terminal = new Terminal(
    program(`
      const subscription = Term.keys.subscribe((key) => Io.printl(key.name));
      yield* Io.printl("ready");
      yield* nextKey("q");
      subscription.unsubscribe();`),
  );
  await terminal.waitFor("ready");
  expect(terminal.unrestored).toContain("termios");
  terminal.send("aq");
  expect(await terminal.exited()).toBe(0);
  expect([terminal.text, terminal.unrestored]).toEqual(["ready\na\nq", []]);
});

test("every subscriber sees every key, then the end of the input", () => {
  const body = `
    for (const who of [1, 2])
      Term.keys.subscribe({ next: (key) => Io.print(who + key.name + " "), complete: () => Io.print(who + "end ") });`;
  expect(piped(body, { input: "a\x1b" })).toMatchObject({ stdout: "1a 2a 1escape 2escape 1end 2end ", status: 0 });
});

test("what follows a key stays in Io.stdin, and after it readKey fails with EndOfFile", () => {
  const body = `
    const [first, second] = [yield* Term.readKey(), yield* nextKey("y")];
    const line = yield* Io.readLine(Io.stdin);
    const end = yield* Lwt.catch(Term.readKey, (error) => Lwt.return(error instanceof Io.EndOfFile));
    yield* Io.print([first.name, second.name, line, end].join());`;
  expect(piped(body, { input: "\x1b[Ayrest\n" })).toMatchObject({ stdout: "up,y,rest,true", status: 0 });
});
