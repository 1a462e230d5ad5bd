// What fails must not look as if it had ended, and what is short for a while must not stay broken.
import { constants } from "node:buffer";
import { createServer } from "node:net";
import { PassThrough } from "node:stream";
import { Lwt, Stream } from "lwt-ts";
import { Text } from "lwt-ts/text";
import { Io } from "lwt-ts/unix";
import { describe, expect, test, vi } from "vitest";
import { lineLimit } from "../../src/unix/io/input.js";
import { echo, listening, LOOPBACK } from "../support/net.js";
import { fixture, runInShell } from "../support/program.js";
import { boom, Fail, misuse, Return } from "../support/threads.js";
import { checkForLeaks, failureOf, testBothWays, until } from "../support/unix.js";

checkForLeaks();

const READS: Record<string, (input: Io.InputChannel) => PromiseLike<unknown>> = {
  readLine: Io.readLine,
  readLineOpt: Io.readLineOpt,
  read: Io.read,
  readChar: Io.readChar,
  readCharOpt: Io.readCharOpt,
  readBytes: Io.readBytes,
  readInt32: Io.BE.readInt32,
  readIntoExactly: (input) => Io.readIntoExactly(input, new Uint8Array(9)),
  readLines: (input) => Stream.toArray(Io.readLines(input)),
  "Text.read": (input) => Text.read(Text.make(input, { encoding: "utf-8" })),
  toReadable: (input) => Io.toReadable(input).toArray(),
};

describe("a failed input", () => {
  test("fails every kind of read after a reset, with half a character left", async () => {
    const half = Buffer.from("whole\n€").subarray(0, -1);
    await using peer = await listening(
      createServer((socket) => socket.on("data", () => socket.resetAndDestroy()).write(half)),
    );
    const [input, output] = await Io.openConnection(peer.address);
    expect(await Io.readLine(input)).toBe("whole");
    await Io.write(output, "reset");
    for (const [name, read] of Object.entries(READS))
      await expect(Promise.resolve(read(input)), name).rejects.toMatchObject({ code: "ECONNRESET" });
    await Lwt.join([Io.close(input), Io.close(output)]);
  });

  test("stays failed when a Node stream is destroyed without an error", async () => {
    const stream = new PassThrough();
    const input = Io.ofReadable(stream);
    stream.write("whole\nhal");
    expect(await Io.readLine(input)).toBe("whole");
    stream.destroy();
    for (const read of [Io.readLine, Io.readLine, Io.read])
      expect(await failureOf(read(input))).toMatchObject({ code: "ERR_STREAM_PREMATURE_CLOSE" });
  });

  test("can end again once bytes have come", () => {
    const steps = [Lwt.fail(boom), Lwt.return(0), Lwt.return(1), Lwt.return(0)];
    const input = Io.make((buffer, offset) => ((buffer[offset] = 97), steps.shift()!));
    expect([1, 2, 3].map(() => Lwt.state(Io.read(input)))).toEqual([Fail(boom), Fail(boom), Return("a")]);
  });

  test("is what the peer sees when a handler fails with its output stuck", async () => {
    const onError = vi.fn();
    function giveUp([, output]: Io.Channels) {
      Lwt.onFailure(Io.write(output, new Uint8Array(30_000_000)), () => {});
      return Lwt.fail(boom);
    }
    await using server = await Io.establishServer(LOOPBACK, giveUp, { onError });
    const reading = Io.withConnection(server.address, ([input]) => Io.readBytes(input));
    expect(await failureOf(Lwt.map(({ length }) => length, reading))).toMatchObject({ code: "ECONNRESET" });
    expect(onError).toHaveBeenCalledWith(boom, expect.anything());
  });
});

describe("while descriptors are short", () => {
  const SHORTAGE = fixture(import.meta.url, "exhausted.mjs");

  test("the standard channels wait, and then go on", async () => {
    // Neither neighbour moves until the program has met the shortage.
    const script = `ulimit -n 400; d=$(mktemp -d); mkfifo "$d/in" "$d/out"; exec 3<> "$d/in" 4<> "$d/out"; rm -r "$d"
      { read -r _ <&3; echo typed; } | "$@" | { read -r _ <&4; wc -c; }`;
    const ended = await runInShell(script, [SHORTAGE, "standard"]);
    expect([ended.stdout.trim(), ended.stderr]).toEqual(["300000", "typed\n"]);
  });

  test("an encoding that cannot be loaded can be later", async () => {
    expect(await runInShell('ulimit -n 400; "$@"', [SHORTAGE, "encoding"])).toMatchObject({ stdout: "EMFILE\nread\n" });
  });
});

describe("maxConnections", () => {
  testBothWays("keeps further clients waiting until one leaves, however it leaves", function* () {
    const handlers: Lwt.Wakener<void>[] = [];
    function handler() {
      const [thread, wakener] = Lwt.task<void>();
      handlers.push(wakener);
      return thread;
    }
    const server = yield* Io.establishServer(LOOPBACK, handler, { maxConnections: 2, onError() {} });
    const clients = yield* Lwt.all(Array.from({ length: 5 }, () => Io.openConnection(server.address)));
    const leavings = [() => {}, () => Lwt.wakeup(handlers[0], undefined), () => Lwt.wakeupExn(handlers[1], boom)];
    for (const [index, leave] of leavings.entries()) {
      leave();
      yield* until(() => handlers.length >= 2 + index);
      yield* Lwt.sleep(10);
      expect(handlers).toHaveLength(2 + index);
    }
    yield* Io.shutdownServer(server, { connections: "cancel" });
    expect(handlers).toHaveLength(4);
    yield* Lwt.join(clients.flat().map(Io.close));
  });

  test.each([0, -1, 1.5, NaN, "2", null])("cannot be %s", (maxConnections: any) => {
    expect(() => Io.establishServer(LOOPBACK, echo, { maxConnections })).toThrow(misuse(/maxConnections/));
  });
});

describe("sizes", () => {
  test.each([2 ** 31, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER, Infinity])("a count or limit of %d works", async (size) => {
    expect(await Io.read(Io.ofString("text"), { count: size })).toBe("text");
    expect(await Io.readBytes(Io.ofString("text"), { count: size })).toHaveLength(4);
    expect(await Io.readLine(Io.ofString("text\n"), { limit: size })).toBe("text");
    expect(new Io.LineTooLong(lineLimit("test", { limit: size }))).toMatchObject({
      limit: constants.MAX_STRING_LENGTH - 2,
      message: expect.stringContaining("No string can hold it"),
    });
  });

  test("a buffer that cannot be had gives an error that says so", async () => {
    const allocate = Buffer.allocUnsafeSlow.bind(Buffer);
    using _small = vi.spyOn(Buffer, "allocUnsafeSlow").mockImplementation((size) => allocate(size > 1e6 ? -1 : size));
    const noRoom = { name: "RangeError", message: expect.stringContaining("no room to buffer") };
    expect(await failureOf(Io.readBytes(Io.make((_, __, length) => Lwt.return(length))))).toMatchObject(noRoom);
    const output = Io.make((_, __, length) => Lwt.return(length), { mode: "output" });
    expect(await failureOf(Io.write(output, new Uint8Array(2e6)))).toMatchObject(noRoom);
    expect(await failureOf(Io.close(output))).toMatchObject(noRoom);
  });
});
