import { Lwt } from "lwt-ts";
import { Io, Main, Unix } from "lwt-ts/unix";
import { describe, expect, onTestFinished, test } from "vitest";
import { native } from "../../src/unix/addon.js";
import { isatty, makeRaw, terminalSize } from "../../src/unix/internal.js";
import { checkForLeaks, failureOf, testBothWays, until } from "../support/unix.js";

checkForLeaks();

describe("Main", () => {
  test("run takes a thread, a promise or a function, and gives the value or the error", async () => {
    expect(await Main.run(Lwt.map(() => 1, Lwt.sleep(1)))).toBe(1);
    expect(await Main.run(Promise.resolve(2))).toBe(2);
    expect(await Main.run(async () => (await Unix.readdir("/")).includes("proc"))).toBe(true);
    await expect(Main.run(() => Lwt.fail("oops"))).rejects.toBe("oops");
    expect(() => Main.run(1 as never)).toThrow("Main.run: expected a thread");
  });

  test("runSync drives sleeps and pauses, and gives the value or throws the error", () => {
    const waits = () => Lwt.bind(Lwt.sleep(1), Lwt.pause);
    expect(Main.runSync(Lwt.map(() => 1, waits()))).toBe(1);
    expect(() => Main.runSync(Lwt.bind(waits(), () => Lwt.fail(new Error("oops"))))).toThrow("oops");
  });

  test("runSync refuses to wait for a promise, or to be nested, and works afterwards", () => {
    expect(() => Main.runSync(async () => {})).toThrow(Main.Deadlock);
    expect(() => Main.runSync(() => Lwt.return(Main.runSync(Lwt.pause)))).toThrow(Lwt.InvalidArgument);
    expect(Main.runSync(Lwt.return(1))).toBe(1);
  });

  test("an unhandled failure comes out of runSync", () => {
    const endless = Lwt.sleep(1e9);
    function main() {
      Lwt.async(() => Lwt.bind(Lwt.pause(), () => Lwt.fail(new Error("stray"))));
      return endless;
    }
    expect(() => Main.runSync(main)).toThrow("stray");
    Lwt.cancel(endless);
  });

  test("runSync inside a callback of the loop sees the events of that same turn", async () => {
    const pipes = [Unix.pipe(), Unix.pipe()];
    const waits = pipes.map(([input]) => Unix.waitRead(input));
    const nested = Lwt.map(() => Main.runSync(Lwt.join(waits)), Lwt.choose(waits));
    for (const [, output] of pipes) void Unix.write(output, Uint8Array.of(1));
    await expect(nested).resolves.toBeUndefined();
    await Lwt.join(pipes.flat().map(Unix.close));
  });
});

describe("signals", () => {
  testBothWays("handlers run in order, a failing one stops no other, and a removed one is not called", function* () {
    const seen: unknown[] = [];
    const previous = Lwt.setAsyncExceptionHook((error) => seen.push(error));
    onTestFinished(() => void Lwt.setAsyncExceptionHook(previous));
    using _first = Unix.onSignal("SIGUSR2", () => {
      removed.disable();
      throw "thrown";
    });
    const removed = Unix.onSignal("SIGUSR2", () => seen.push("removed"));
    using _second = Unix.onSignal("SIGUSR2", () => Lwt.fail("failed"));
    using _third = Unix.onSignal("SIGUSR2", (signal) => seen.push(signal));
    process.kill(process.pid, "SIGUSR2");
    yield* until(() => seen.length > 0);
    expect(seen).toEqual(["thrown", "failed", "SIGUSR2"]);
  });

  test("removing our handler leaves Node's own listener working", async () => {
    const ours = Unix.onSignal("SIGUSR2", () => {});
    const theirs = new Promise((resolve) => process.once("SIGUSR2", resolve));
    ours.disable();
    process.kill(process.pid, "SIGUSR2");
    expect(await theirs).toBe("SIGUSR2");
  });

  testBothWays("SIGPIPE is ignored again once its handler has gone", function* () {
    Unix.onSignal("SIGPIPE", () => {}).disable();
    const [input, output] = Io.pipe();
    yield* Lwt.join([Io.close(input), Io.write(output, "x")]);
    expect(yield* failureOf(Io.close(output))).toMatchObject({ code: "EPIPE" });
  });
});

test("a pipe is no terminal", async () => {
  const [input, output] = Unix.pipe();
  expect([isatty(input), terminalSize(output)]).toEqual([false, undefined]);
  expect(() => makeRaw(input)).toThrow("ENOTTY");
  await Lwt.join([Unix.close(input), Unix.close(output)]);
});

test("the addon throws on wrong arguments", () => {
  const takeNone = [
    "pipe",
    "countWatchers",
    "followSignals",
    "hasChildren",
    "stubApi",
    "makeNotification",
    "takeNotification",
  ];
  for (const [name, call] of Object.entries(native))
    for (const wrong of takeNone.includes(name) ? [] : [undefined, -1, 0.5, {}])
      expect(() => call(wrong, wrong, wrong, wrong), name).toThrow(`lwt.node ${name}`);
  expect(() => native.read(0, new Uint8Array(2), 1, 2)).toThrow("outside the buffer");
  expect(() => native.takeJob(12345 as never, 0)).toThrow("the number of a job");
});
