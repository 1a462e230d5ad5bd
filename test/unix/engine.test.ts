import { closeSync, constants, openSync, readFileSync } from "node:fs";
import { Lwt } from "lwt-ts";
import { Engine, Main, Unix } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { boom, captureReports, misuse, raise } from "../support/threads.js";
import {
  checkForLeaks,
  ENGINES,
  failureOf,
  tempFifo,
  tempFile,
  testBothWays,
  until,
  useEngine,
} from "../support/unix.js";

checkForLeaks();

const BYTE = Uint8Array.of(7);
const other = () => (Engine.get() === Engine.libuv() ? Engine.poll() : Engine.libuv());
const counts = () => [Engine.readableCount(), Engine.writableCount(), Engine.timerCount()];
const closeAll = (fds) => Lwt.join(fds.map((fd) => Unix.close(fd)));

function* turns(count) {
  for (let i = 0; i < count; i++) yield* Lwt.sleep(1);
}

function recording(inner: Engine.Engine) {
  const calls: unknown[][] = [];
  const forward =
    (name) =>
    (...args) => {
      calls.push([name, ...args.filter((arg) => typeof arg !== "function")]);
      return inner[name](...args);
    };
  const [onReadable, onWritable, onTimer, iter] = ["onReadable", "onWritable", "onTimer", "iter"].map(forward);
  return { calls, onReadable, onWritable, onTimer, iter };
}

describe("registrations", () => {
  testBothWays("a callback repeats while its descriptor is ready, and not after stop", function* () {
    const [input, output] = Unix.pipe();
    let [reads, writes] = [0, 0];
    Engine.onReadable(input.fd, (event) => ++reads === 3 && event.stop());
    Engine.onWritable(output.fd, (event) => ++writes === 3 && event.stop());
    expect(counts()).toEqual([1, 1, 0]);
    yield* until(() => writes === 3);
    expect(reads).toBe(0);
    yield* Unix.write(output, BYTE);
    yield* until(() => reads >= 3);
    yield* turns(3);
    expect([reads, writes, counts()]).toEqual([3, 3, [0, 0, 0]]);
    yield* closeAll([input, output]);
  });

  testBothWays("callbacks and threads share a descriptor, and a throw stops none of them", function* () {
    using reports = captureReports();
    const [input, output] = Unix.pipe();
    Engine.onReadable(input.fd, (event) => (event.stop(), raise()));
    const [seen, wakener] = Lwt.wait<void>();
    Engine.get().onReadable(input.fd, (event) => (event.stop(), Lwt.wakeup(wakener, undefined)));
    yield* Lwt.join([Unix.waitRead(input), seen, Unix.write(output, BYTE)]);
    yield* until(() => reports.errors.length > 0);
    expect(reports.errors).toEqual([boom]);
    yield* closeAll([input, output]);
  });

  testBothWays("a regular file and /dev/null are always ready", function* () {
    for (const path of [tempFile(), "/dev/null"]) {
      const fd = openSync(path, "r");
      const [ready, wakener] = Lwt.wait<string>();
      Engine.onReadable(fd, (event) => (event.stop(), Lwt.wakeup(wakener, path)));
      expect(yield* ready).toBe(path);
      closeSync(fd);
    }
  });

  testBothWays("a foreign descriptor keeps its flags, and closing it too early is survived", function* () {
    const fd = openSync(tempFifo(), constants.O_RDWR);
    const flags = () => /flags:.*/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, "utf8"))![0];
    const before = flags();
    using _event = Engine.onReadable(fd, () => {});
    expect(flags()).toBe(before);
    closeSync(fd);
    yield* turns(2);
    expect(() => Engine.onReadable(2 ** 30, () => {})).toThrow(expect.objectContaining({ code: "EBADF" }));
  });

  testBothWays("a timer rings once, or until it is stopped", function* () {
    const rings = { once: 0, repeated: 0, stopped: 0 };
    Engine.onTimer(1, false, () => rings.once++);
    Engine.onTimer(1, true, (event) => ++rings.repeated === 3 && event.stop());
    Engine.onTimer(1, false, () => rings.stopped++).stop();
    expect(counts()).toEqual([0, 0, 2]);
    yield* until(() => Engine.timerCount() === 0);
    yield* turns(3);
    expect(rings).toEqual({ once: 1, repeated: 3, stopped: 0 });
  });

  test.each(ENGINES)("iter alone drives IO, jobs and sleeps on %s", (name) => {
    useEngine(Engine[name]());
    const [input, output] = Unix.pipe();
    const write = Lwt.bind(Lwt.join([Lwt.sleep(1), Unix.readdir("/")]), () => Unix.write(output, BYTE));
    const all = Lwt.bind(Lwt.join([Unix.waitRead(input), write]), () => closeAll([input, output]));
    while (Lwt.isSleeping(all)) Engine.iter(Infinity);
    expect(Lwt.state(all).kind).toBe("Return");
  });

  test("misuse names the function", () => {
    expect(() => Engine.onReadable(-1, () => {})).toThrow(misuse(/^Engine.onReadable/));
    expect(() => Engine.onWritable(1, 1 as never)).toThrow(misuse(/^Engine.onWritable/));
    expect(() => Engine.onTimer(1, (() => {}) as never, undefined as never)).toThrow(misuse(/^Engine.onTimer/));
    expect(() => Engine.iter(NaN)).toThrow(misuse(/^Engine.iter/));
    expect(() => Engine.set(Engine.poll as never)).toThrow(misuse(/^Engine.set/));
    expect(() => Main.onEnterIter(1 as never)).toThrow(misuse(/^Main.onEnterIter/));
  });
});

describe("Engine.set", () => {
  testBothWays("waits move over and lose nothing, even from inside a delivery", function* () {
    const pipes = Array.from({ length: 20 }, () => Unix.pipe());
    const received = pipes.map(([input]) =>
      Lwt.gen(function* () {
        const buffer = new Uint8Array(1);
        yield* Unix.read(input, buffer);
        Engine.set(other());
        return buffer[0];
      }),
    );
    yield* turns(1);
    Engine.set(other());
    expect(counts()).toEqual([20, 0, 0]);
    for (const [i, [, output]] of pipes.entries()) yield* Unix.write(output, Uint8Array.of(i));
    expect(yield* Lwt.all(received)).toEqual([...pipes.keys()]);
    yield* closeAll(pipes.flat());
  });

  testBothWays("a timer moves with the time it has left, and goes on repeating", function* () {
    using _long = Engine.onTimer(1e6, false, () => {});
    yield* Lwt.sleep(5);
    let rings = 0;
    using _short = Engine.onTimer(2, true, () => rings++);
    const engine = recording(other());
    Engine.set(engine);
    expect(engine.calls[0]![1]).toBeLessThanOrEqual(1e6 - 5);
    yield* until(() => rings >= 3);
    expect(engine.calls).toContainEqual(["onTimer", 2, true]);
  });

  testBothWays("a wrapper sees the waits of threads, and the iterations", function* () {
    const engine = recording(Engine.get());
    Engine.set(engine);
    const [input, output] = Unix.pipe();
    yield* Lwt.join([Unix.waitRead(input), Unix.write(output, BYTE)]);
    expect(engine.calls).toContainEqual(["onReadable", input.fd]);
    expect(engine.calls).toContainEqual(["iter", expect.any(Number)]);
    yield* closeAll([input, output]);
  });

  testBothWays("an engine written from nothing still gets jobs and IO done", function* () {
    const guess = (_fd, callback) => Engine.libuv().onTimer(1, true, callback);
    Engine.set({ ...Engine.libuv(), onReadable: guess, onWritable: guess, iter() {} });
    const [input, output] = Unix.pipe();
    const read = Unix.read(input, new Uint8Array(4));
    yield* Unix.readdir("/");
    yield* Unix.write(output, BYTE);
    expect(yield* read).toBe(1);
    yield* closeAll([input, output]);
  });

  testBothWays("an engine that refuses a wait is not installed, or fails that wait alone", function* () {
    const before = Engine.get();
    const refusing = { ...other(), onReadable: () => raise(new Unix.UnixError(12, "poll")) };
    const [input, output] = Unix.pipe();
    const writable = Engine.onWritable(output.fd, () => {});
    const waiting = Unix.waitRead(input);
    expect(() => Engine.set(refusing)).toThrow("ENOMEM");
    expect(Engine.get()).toBe(before);
    writable.stop();
    yield* Lwt.join([waiting, Unix.write(output, BYTE)]);
    yield* closeAll([input, output]);

    Engine.set(refusing);
    const pipe = Unix.pipe();
    expect(yield* failureOf(Unix.waitRead(pipe[0]))).toMatchObject({ code: "ENOMEM" });
    yield* closeAll(pipe);
  });
});

describe("iterations", () => {
  testBothWays("an idle loop does not spin", function* () {
    const [input, output] = Unix.pipe();
    const waiting = Unix.waitRead(input);
    let iterations = 0;
    using _hook = Main.onEnterIter(() => iterations++);
    yield* Lwt.sleep(150);
    expect(iterations).toBeLessThan(25);
    yield* Lwt.join([waiting, closeAll([output])]);
    yield* Unix.close(input);
  });

  testBothWays("a descriptor that was being waited on is gone when close returns", function* () {
    const [input, output] = Unix.pipe();
    const waiting = failureOf(Unix.waitRead(input));
    yield* turns(3);
    yield* Lwt.join([Unix.close(input), waiting]);
    expect(yield* failureOf(Unix.write(output, BYTE))).toMatchObject({ code: "EPIPE" });
    yield* Unix.close(output);
  });

  testBothWays("hooks surround each wait, in order, until they are removed", function* () {
    using reports = captureReports();
    let trace = "";
    const hooks = [
      Main.onEnterIter(() => (hooks[0]!.disable(), raise())),
      Main.onEnterIter(() => (trace += "a")),
      Main.onEnterIter(() => (trace += "b")),
      Main.onLeaveIter(() => (trace += ".")),
    ];
    yield* until(() => trace.length > 9);
    for (const hook of hooks) hook.disable();
    const before = trace;
    yield* turns(2);
    expect(trace).toBe(before);
    expect(trace).toMatch(/^\.?(ab\.){2,}(ab)?$/);
    expect(reports.errors).toEqual([boom]);
  });

  test("an enter hook that finishes the main thread is no deadlock", () => {
    const [thread, wakener] = Lwt.wait<number>();
    using _hook = Main.onEnterIter(() => Lwt.wakeup(wakener, 1));
    expect(Main.runSync(thread)).toBe(1);
  });
});
