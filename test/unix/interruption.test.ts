// Calls that wait in the kernel for another party: on FIFOs, and on descriptors that a child shares.
import { closeSync, constants, openSync } from "node:fs";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Process, Unix } from "lwt-ts/unix";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { native } from "../../src/unix/addon.js";
import { LOOPBACK } from "../support/net.js";
import { fixture, runProgram, startProgram } from "../support/program.js";
import { checkForLeaks, failureOf, tempDir, tempFifo, testBothWays } from "../support/unix.js";

checkForLeaks();

const bytes = (text: string) => Buffer.from(text);
const closeAll = (...fds: Unix.FileDescr[]) => Lwt.join(fds.map(Unix.close));
const share = (fd: Unix.FileDescr) => Process.exec(["true"], { stdin: fd });

function* take(receive: (buffer: Buffer) => Lwt.Thread<number>, length = 100) {
  const buffer = Buffer.alloc(length);
  return buffer.toString("utf8", 0, yield* receive(buffer));
}

/** The next look at a descriptor finds it ready, as if another process then took what was there. */
function loseTheRace(): void {
  const spy = vi.spyOn(native, "isReady").mockReturnValueOnce(true);
  onTestFinished(() => spy.mockRestore());
}

function hasReader(fifo: string): boolean {
  try {
    closeSync(openSync(fifo, constants.O_WRONLY | constants.O_NONBLOCK));
    return true;
  } catch {
    return false;
  }
}

describe("a canceled open of a FIFO", () => {
  testBothWays("is no reader any more, however far it had come", function* () {
    const fifo = tempFifo();
    for (const pause of [0, 0, 1, 1, 20]) {
      const opening = Unix.open(fifo);
      if (pause > 0) yield* Lwt.sleep(pause);
      Lwt.cancel(opening);
      expect(hasReader(fifo)).toBe(false);
    }
  });

  testBothWays("is no writer any more", function* () {
    const fifo = tempFifo();
    yield* Lwt.pick([Unix.open(fifo, ["O_WRONLY"]), Lwt.sleep(10)]);
    const opening = Unix.open(fifo);
    yield* Lwt.sleep(10);
    expect(Lwt.isSleeping(opening)).toBe(true);
    Lwt.cancel(opening);
  });

  testBothWays("leaves another open waiting for the real writer", function* () {
    const fifo = tempFifo();
    const kept = Unix.open(fifo);
    yield* Lwt.pick([Unix.open(fifo), Lwt.sleep(10)]);
    const [input, output] = yield* Lwt.all([kept, Unix.open(fifo, ["O_WRONLY"])]);
    yield* Unix.write(output, bytes("real"));
    expect(yield* take((buffer) => Unix.read(input, buffer))).toBe("real");
    yield* closeAll(input, output);
  });

  test("does not disturb a program's own handler of SIGURG", async () => {
    const ended = await runProgram([fixture(import.meta.url, "sharing.mjs"), "ownHandler", tempFifo()]);
    expect(ended).toMatchObject({ status: 0, stdout: "ENXIO 0\n" });
  });
});

describe("a shared pipe", () => {
  testBothWays("a canceled read whose job lost a race takes nothing from the child", function* () {
    const [input, output] = Unix.pipe();
    yield* share(input);
    loseTheRace();
    yield* Lwt.pick([Unix.read(input, new Uint8Array(9)), Lwt.sleep(10)]);
    yield* Unix.write(output, bytes("theirs"));
    yield* Unix.close(output);
    expect(yield* Process.pread(["cat"], { stdin: { move: input } })).toBe("theirs");
  });

  testBothWays("closing does not wait for a read whose job lost a race", function* () {
    const [input, output] = Unix.pipe();
    yield* share(input);
    loseTheRace();
    const reading = failureOf(Unix.read(input, new Uint8Array(9)));
    yield* Lwt.sleep(10);
    yield* Unix.close(input);
    expect(yield* reading).toMatchObject({ code: "EBADF" });
    yield* Unix.close(output);
  });
});

test("closing does not wait for good for a write to a terminal that no one reads", async () => {
  const terminal = await Unix.open("/dev/ptmx", ["O_RDWR"]);
  const writing = Lwt.gen(function* () {
    for (;;) yield* Unix.write(terminal, Buffer.alloc(1 << 16, "x\n"));
  });
  const failure = failureOf(writing);
  await Lwt.sleep(30);
  await Unix.close(terminal);
  expect(await failure).toMatchObject({ code: "EBADF" });
});

describe("a shared socket", () => {
  testBothWays("recv, recvfrom and a peek give first what a canceled read has fetched", function* () {
    const [near, far] = Unix.socketpair();
    yield* share(near);
    yield* Unix.write(far, bytes("abcd"));
    const reading = Unix.read(near, new Uint8Array(9));
    // The job has them before the loop has heard of it.
    while (native.isReady(near.fd, 1, 0));
    Lwt.cancel(reading);
    yield* Unix.write(far, bytes("later"));
    expect([
      yield* take((buffer) => Unix.recv(near, buffer, 0, 2, ["MSG_PEEK"])),
      yield* take((buffer) => Unix.recv(near, buffer), 3),
      yield* take((buffer) => Lwt.map(([count]) => count, Unix.recvfrom(near, buffer))),
      yield* take((buffer) => Unix.recv(near, buffer)),
    ]).toEqual(["ab", "abc", "d", "later"]);
    yield* closeAll(near, far);
  });

  testBothWays("datagrams stay whole, whatever their size", function* () {
    const [near, far] = Unix.socketpair("PF_UNIX", "SOCK_DGRAM");
    yield* Lwt.all([share(near), share(far)]);
    const large = new Uint8Array(40_000);
    const room = () => new Uint8Array(100_000);
    expect(yield* Lwt.all([Unix.write(near, new Uint8Array(90_000)), Unix.writev(near, [large, large])])).toEqual([
      90_000, 80_000,
    ]);
    expect(yield* Lwt.all([Unix.read(far, room()), Unix.readv(far, [large, room()])])).toEqual([90_000, 80_000]);
    yield* closeAll(near, far);
  });

  test("connecting to a full queue waits without blocking, and the child's socket stays blocking", async () => {
    const ended = await runProgram([fixture(import.meta.url, "sharing.mjs"), "connect", join(tempDir(), "socket")]);
    expect(ended).toMatchObject({ status: 0, stdout: "waits blocking connected\n" });
  });

  test("an accept that lost a race does not block the loop, and once canceled takes no connection", async () => {
    await using listener = Unix.socket("PF_INET", "SOCK_STREAM");
    await Unix.bind(listener, LOOPBACK);
    Unix.listen(listener);
    await share(listener);
    const address = Unix.getsockname(listener) as Unix.InetAddress;
    // If the loop does block, this frees it.
    const rescue = startProgram(["-e", `setTimeout(() => net.connect(${address.port}, "127.0.0.1"), 20000)`]);
    loseTheRace();
    const accepting = Unix.accept(listener);
    await Lwt.sleep(10);
    expect(Lwt.isSleeping(accepting)).toBe(true);
    Lwt.cancel(accepting);
    await using client = Unix.socket("PF_INET", "SOCK_STREAM");
    await Unix.connect(client, address);
    await Lwt.sleep(10);
    expect(native.isReady(listener.fd, 1, 10_000)).toBe(true);
    const [served, peer] = await Unix.accept(listener);
    expect(peer).toEqual(Unix.getsockname(client));
    rescue.child.kill();
    await Promise.all([Unix.close(served), rescue.ended]);
  });

  testBothWays("what the job of a canceled accept took goes to the next, or is closed with the listener", function* () {
    const listener = Unix.socket("PF_INET", "SOCK_STREAM");
    yield* Unix.bind(listener, LOOPBACK);
    Unix.listen(listener);
    yield* share(listener);
    function* abandon() {
      const client = Unix.socket("PF_INET", "SOCK_STREAM");
      yield* Unix.connect(client, Unix.getsockname(listener));
      yield* Unix.waitRead(listener);
      const accepting = Unix.accept(listener);
      while (native.isReady(listener.fd, 1, 0));
      Lwt.cancel(accepting);
      return client;
    }
    const first = yield* abandon();
    const [served, peer] = yield* Unix.accept(listener);
    expect(peer).toEqual(Unix.getsockname(first));
    const second = yield* abandon();
    yield* Unix.close(listener);
    expect(yield* Unix.read(second, new Uint8Array(1))).toBe(0);
    yield* closeAll(first, second, served);
  });

  test("closing does not block the loop if another program has made the socket linger", async () => {
    await using listener = Unix.socket("PF_INET", "SOCK_STREAM");
    await Unix.bind(listener, LOOPBACK);
    Unix.listen(listener);
    const linger =
      "import socket as s, struct; s.socket(fileno=0).setsockopt(s.SOL_SOCKET, s.SO_LINGER, struct.pack('ii', 1, 20))";
    await Process.exec(["python3", "-c", linger], { stdin: listener });
    const client = Unix.socket("PF_INET", "SOCK_STREAM");
    await Unix.connect(client, Unix.getsockname(listener));
    const [served] = await Unix.accept(listener);
    await Unix.write(served, new Uint8Array(1 << 25));
    const closing = Unix.close(served);
    await Lwt.sleep(10);
    expect(Lwt.isSleeping(closing)).toBe(true);
    await Unix.read(client, new Uint8Array(1 << 25));
    await Lwt.join([Unix.close(client), closing]);
  });
});
