// A signal that a process sends itself is caught before `process.kill` returns, and is handled only when the loop turns.
import { constants } from "node:os";
import { expect, test } from "vitest";
import { runProgram } from "../support/program.js";
import { Terminal } from "../support/terminal.js";
import { program } from "./programs.js";

const kill = (signal: string) => `process.kill(process.pid, "${signal}")`;
const inRawMode = (action: string) => `yield* Term.withRawMode(() => (${action}, Lwt.return()));`;
const inUi = (action: string) => `
  const { Ui } = yield* Lwt.from(import("lwt-ts/ui"));
  yield* Ui.run(() => Lwt.map(() => void (${action}), Lwt.sleep(1)));`;

test.each([
  ["SIGTERM", "raw mode ends", inRawMode],
  ["SIGINT", "raw mode ends", inRawMode],
  ["SIGHUP", "a UI ends", inUi],
  ["SIGTERM", "the process exits in raw mode", (send) => inRawMode(`${send}, process.exit(0)`)],
  ["SIGINT", "the process exits in a UI", (send) => inUi(`${send}, process.exit(0)`)],
  ["SIGQUIT", "an exit hook is at work", (send) => `Main.atExit(() => ${send}); ${inRawMode("process.exit(0)")}`],
] as const)("%s kills, on a restored terminal, though it comes just as %s", async (signal, _, body) => {
  const terminal = new Terminal(program(body(kill(signal))));
  expect(await terminal.exited()).toBe(128 + constants.signals[signal]);
  expect(terminal.unrestored).toEqual([]);
});

test("a signal whose last handler is removed before it is handled does what it would have done", async () => {
  const body = `const handler = Unix.onSignal("SIGTERM", () => {}); ${kill("SIGTERM")}; handler.disable();`;
  expect(await runProgram(program(body))).toMatchObject({ signal: "SIGTERM" });
});

test("no signal is sent again that was handled, that Node also listens for, or that was ignored", async () => {
  const body = `
    const once = Unix.onSignal("SIGTERM", () => (console.log("ours"), once.disable()));
    ${kill("SIGTERM")}; ${kill("SIGTERM")};
    yield* Lwt.sleep(20);
    process.on("SIGINT", () => console.log("Node's"));
    for (const signal of ["SIGINT", "SIGPIPE"]) {
      const handler = Unix.onSignal(signal, () => console.log("removed"));
      process.kill(process.pid, signal);
      handler.disable();
    }
    yield* Lwt.sleep(20);`;
  expect(await runProgram(program(body))).toMatchObject({ status: 0, stdout: "ours\nNode's\n" });
});
