// Every logger here is given the path of a socket that the test itself opens.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Log, Unix } from "lwt-ts/unix";
import { expect, onTestFinished, test, vi } from "vitest";
import { errorNumbers } from "../../src/unix/builtins.js";
import { sockets } from "../../src/unix/net/calls.js";
import { fixture, runProgram } from "../support/program.js";
import { checkForLeaks, failureOf, tempDir, testBothWays } from "../support/unix.js";

checkForLeaks();

const socketPath = () => join(tempDir(), "log");
const numbers = (count: number) => Array.from({ length: count }, (_, index) => `${index}`);
const body = (datagram: string) => datagram.replace(/^<\d+>.{15} /, "");

const startDaemon = Lwt.fn(function* (path: string) {
  const daemon = Unix.socket("PF_UNIX", "SOCK_DGRAM");
  yield* Unix.bind(daemon, { path });
  return daemon;
});

const receive = Lwt.fn(function* (daemon: Unix.FileDescr, count: number) {
  const buffer = Buffer.alloc(1 << 16);
  const datagrams: string[] = [];
  while (datagrams.length < count) datagrams.push(buffer.toString("utf8", 0, yield* Unix.recv(daemon, buffer)));
  return datagrams;
});

testBothWays("a message is one datagram, with its priority, time and tag", function* () {
  const path = socketPath();
  const daemon = yield* startDaemon(path);
  const logger = Log.syslog({ path, facility: "local3" });
  yield* Log.warning("two\nlines", { logger, section: "db" });
  yield* Log.fatal("😀".repeat(100_000), { logger });
  const [first, long] = yield* receive(daemon, 2);
  expect(first).toMatch(/^<156>[A-Z][a-z]{2} [ 1-3]\d \d\d:\d\d:\d\d \S+\[\d+\]: db: two\\nlines$/);
  expect(long).toMatch(/^<154>.*: main: 😀{2000,}$/u);
  expect(Buffer.byteLength(long)).toBeLessThanOrEqual(8192);
  yield* Lwt.join([Log.close(logger), Unix.close(daemon)]);
});

testBothWays("a burst waits for a slow daemon, in order, and closing waits for the burst", function* () {
  const path = socketPath();
  const daemon = yield* startDaemon(path);
  const logger = Log.syslog({ path, template: "$(message)" });
  const done = Lwt.join([...numbers(1000).map((text) => Log.error(text, { logger })), Log.close(logger)]);
  expect(Lwt.isSleeping(done)).toBe(true);
  expect((yield* receive(daemon, 1000)).map(body)).toEqual(numbers(1000));
  yield* done;
  yield* Unix.close(daemon);
});

testBothWays("a message fails while the daemon is absent, and the next finds it again", function* () {
  const path = socketPath();
  const logger = Log.syslog({ path, template: "$(message)" });
  for (const text of ["started", "restarted"]) {
    expect(yield* failureOf(Log.error("lost", { logger }))).toMatchObject({ code: "ENOENT", path });
    const daemon = yield* startDaemon(path);
    yield* Log.error(text, { logger });
    expect((yield* receive(daemon, 1)).map(body)).toEqual([text]);
    yield* Unix.close(daemon);
    rmSync(path);
  }
  yield* Log.close(logger);
});

testBothWays(
  "where datagrams are small and a full queue is an error, as on macOS, lines are cut and wait",
  function* () {
    const path = socketPath();
    const daemon = yield* startDaemon(path);
    const sendto = sockets.sendto.bind(sockets);
    let tries = 0;
    const spy = vi.spyOn(sockets, "sendto").mockImplementation((...call) => {
      if (call[3] > 2048) return -errorNumbers.EMSGSIZE;
      return ++tries % 3 > 0 ? -errorNumbers.ENOBUFS : sendto(...call);
    });
    onTestFinished(() => spy.mockRestore());
    const logger = Log.syslog({ path, template: "$(message)" });
    yield* Lwt.join(["a" + "€".repeat(5000), "next"].map((text) => Log.error(text, { logger })));
    const [long, next] = yield* receive(daemon, 2);
    expect([body(long), body(next)]).toEqual(["a" + "€".repeat(675), "next"]);
    yield* Lwt.join([Log.close(logger), Unix.close(daemon)]);
  },
);

test("messages that no one waited for arrive before exit", async () => {
  const path = socketPath();
  await using daemon = await startDaemon(path);
  const ended = runProgram([fixture(import.meta.url, "syslog.mjs"), path, "1000"]);
  expect((await receive(daemon, 1000)).map(body)).toEqual(numbers(1000));
  expect(await ended).toMatchObject({ status: 3, stderr: "" });
});

test("a stuck daemon does not keep a program from exiting", async () => {
  const path = socketPath();
  await using _ = await startDaemon(path);
  expect(await runProgram([fixture(import.meta.url, "syslog.mjs"), path, "1000"])).toMatchObject({ status: 3 });
});

test("wrong options throw, and leave no socket", () => {
  for (const options of [{ facility: "toString" }, { template: "a\nb" }, { template: "$(typo)" }])
    expect(() => Log.syslog({ ...(options as object), path: socketPath() })).toThrow(/Log.syslog: expected/);
});
