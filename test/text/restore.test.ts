import { constants } from "node:os";
import { describe, expect, test } from "vitest";
import { Terminal } from "../support/terminal.js";
import { program, startApp } from "./programs.js";

const TAKEN = ["alternateScreen", "hiddenCursor", "bracketedPaste", "mouse", "termios"];

describe.each([
  ["Main.run", ["mouse"]],
  ["Main.runSync", ["mouse", "sync"]],
])("under %s", (_, flags) => {
  test.each([
    ["a return", "q", 0, /^before$/],
    ["a throw", "t", 0, /^before\nfailed: Error$/],
    ["a cancellation", "c", 0, /^before\nfailed: Canceled$/],
    ["process.exit", "x", 7, /^before$/],
    ["an uncaught exception, which can then be read", "u", 1, /Error: uncaught/],
  ])("the terminal is restored after %s", async (_, key, status, screen) => {
    const terminal = await startApp(flags, { rows: 50 });
    expect(terminal.unrestored).toEqual(TAKEN);
    terminal.send(key);
    expect(await terminal.exited()).toBe(status);
    expect(terminal.unrestored).toEqual([]);
    expect(terminal.text).toMatch(screen);
  });

  test.each(["SIGTERM", "SIGHUP", "SIGINT"] as const)("%s restores the terminal, then kills", async (signal) => {
    const terminal = await startApp(flags);
    terminal.kill(signal);
    expect(await terminal.exited()).toBe(128 + constants.signals[signal]);
    expect(terminal.unrestored).toEqual([]);
  });

  test("suspending restores the terminal, and resuming redraws at the size that it then has", async () => {
    const terminal = await startApp(flags);
    for (const [suspend, columns] of [
      [() => terminal.kill("SIGTSTP"), 60],
      [() => terminal.send("\x1a"), 70],
    ] as const) {
      suspend();
      await terminal.stopped();
      expect(terminal.unrestored).toEqual([]);
      terminal.resize(columns, 20);
      terminal.resume();
      await terminal.waitFor(`${columns}x20\nkeys:`);
      expect(terminal.unrestored).toEqual(TAKEN);
    }
    terminal.send("q");
    expect(await terminal.exited()).toBe(0);
    expect(terminal.unrestored).toEqual([]);
  });
});

test("continuing after SIGSTOP redraws", async () => {
  const terminal = await startApp();
  terminal.kill("SIGSTOP");
  await terminal.stopped();
  terminal.write("\x1b[2J");
  terminal.resume();
  await terminal.waitFor("80x24\nkeys:");
  terminal.send("q");
  expect(await terminal.exited()).toBe(0);
  expect(terminal.unrestored).toEqual([]);
});

test("a signal that the program handles itself is left to it", async () => {
  const terminal = await startApp(["handles", "mouse"]);
  terminal.kill("SIGTERM");
  await terminal.waitFor("keys: SIGTERM");
  terminal.send("a");
  await terminal.waitFor("keys: SIGTERM a");
  expect(terminal.unrestored).toEqual(TAKEN);
});

test("raw mode lasts until the last of several overlapping calls has ended", async () => {
  const terminal = new Terminal(
    program(`
      const [gate, open] = Lwt.wait();
      const first = Term.withRawMode(() => gate, { mouse: true });
      yield* Term.withRawMode(() => Lwt.gen(function* () {
        Lwt.wakeup(open, undefined);
        yield* first;
        yield* Io.printl("inside");
        yield* Io.readChar(Io.stdin);
      }));
      yield* Io.printl("outside");
      yield* Io.readLine(Io.stdin);`),
  );
  await terminal.waitFor("inside");
  expect(terminal.unrestored).toEqual(["bracketedPaste", "termios"]);
  terminal.send("a");
  await terminal.waitFor("outside");
  expect(terminal.unrestored).toEqual([]);
  terminal.send("\x03");
  expect(await terminal.exited()).toBe(130);
});

test("a renderer that was never closed neither keeps the process alive nor hides what exit hooks print", async () => {
  const terminal = new Terminal(
    program(`
      Main.atExit(() => Io.printl("goodbye"));
      Term.size.subscribe(() => {});
      yield* Term.renderer().render(frameOf("frame"));`),
  );
  expect(await terminal.exited()).toBe(0);
  expect([terminal.text, terminal.unrestored]).toEqual(["goodbye", []]);
});

test("a program that goes on after running out of work gets its screen back", async () => {
  const terminal = new Terminal(
    program(`
      const screen = Term.renderer();
      Main.atExit(() => Lwt.join([screen.render(frameOf("again")), Term.readKey()]));
      yield* screen.render(frameOf("frame"));`),
  );
  await terminal.waitFor(() => terminal.text === "again" && terminal.modes.bracketedPaste);
  expect(terminal.modes.alternateScreen).toBe(true);
  terminal.send("q");
  expect(await terminal.exited()).toBe(0);
  expect([terminal.text, terminal.unrestored]).toEqual(["", []]);
});

test("a program that handles a fatal signal with Unix.onSignal goes on in raw mode", async () => {
  const terminal = new Terminal(
    program(`
      Unix.onSignal("SIGTERM", () => Io.printl("handled"));
      yield* Term.withRawMode(() => Lwt.bind(Io.printl("ready"), Term.readKey));`),
  );
  await terminal.waitFor("ready");
  terminal.kill("SIGTERM");
  await terminal.waitFor(() => terminal.text.includes("handled") && terminal.modes.bracketedPaste);
  terminal.send("q");
  expect(await terminal.exited()).toBe(0);
  expect(terminal.unrestored).toEqual([]);
});
