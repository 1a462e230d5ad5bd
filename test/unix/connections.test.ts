import { once } from "node:events";
import { existsSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { Clock, Lwt } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { expect, onTestFinished, test, vi } from "vitest";
import { sockets } from "../../src/unix/net/calls.js";
import * as lookup from "../../src/unix/net/lookup.js";
import { canBindIpv6, echo, exchange, listening, LOOPBACK } from "../support/net.js";
import { fixture, Program, runProgram, startProgram } from "../support/program.js";
import { randomBytes } from "../support/seed.js";
import { boom, Canceled, misuse, raise } from "../support/threads.js";
import { checkForLeaks, failureOf, tempDir, testBothWays, until } from "../support/unix.js";

checkForLeaks();
const hasIpv6 = await canBindIpv6();
const SERVERS = fixture(import.meta.url, "servers.mjs");
const forever = () => Lwt.task<void>()[0];
const ask = ([input, output], line = "hello") => Lwt.bind(Io.writeLine(output, line), () => Io.readLine(input));
const stop = (server) => Io.shutdownServer(server, { connections: "cancel" });

for (const [name, where] of Object.entries({
  IPv4: () => LOOPBACK,
  IPv6: () => ({ host: "::1", port: 0 }),
  "a host name": () => ({ host: "localhost", port: 0 }),
  "a path": () => ({ path: join(tempDir(), "socket") }),
})) {
  test.skipIf(name === "IPv6" && !hasIpv6)(`a server on ${name} echoes megabytes to node:net`, async () => {
    await using server = await Io.establishServer(where(), echo);
    const data = randomBytes(3_000_000);
    expect((await exchange(connect(server.address), data)).equals(data)).toBe(true);
  });
}

test("closing the output sends the end, and leaves the input open", async () => {
  await using peer = await listening(
    createServer({ allowHalfOpen: true }, (socket) => socket.resume().on("end", () => socket.end("after"))),
  );
  const [input, output] = await Io.openConnection({ ...peer.address, host: "localhost" });
  await Io.close(output);
  expect(await Io.read(input)).toBe("after");
  await Lwt.join([Io.close(input), Io.close(input), Io.close(output)]);
});

testBothWays("closing the input wakes its reader, and leaves the output open", function* () {
  let heard;
  const server = yield* Io.establishServer(LOOPBACK, ([input]) => Lwt.map((text) => (heard = text), Io.read(input)));
  const [input, output] = yield* Io.openConnection(server.address);
  const reading = Io.readLine(input);
  yield* Io.close(input);
  expect(yield* failureOf(reading)).toMatchObject({ code: "EBADF" });
  yield* Io.write(output, "still here");
  yield* Io.close(output);
  yield* until(() => heard === "still here");
  yield* stop(server);
});

testBothWays("each address of a host is tried, and both ends have TCP_NODELAY", function* () {
  const server = yield* Io.establishServer(LOOPBACK, echo);
  const dead = yield* Io.establishServer(LOOPBACK, echo);
  yield* stop(dead);
  const found = [dead, server].map(({ address }) => ({ address }));
  const spies = [
    vi.spyOn(lookup, "getaddrinfo").mockReturnValue(Lwt.return(found as never)),
    vi.spyOn(sockets, "send"),
  ];
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  const channels = yield* Io.openConnection({ host: "localhost", port: server.address.port });
  expect(yield* ask(channels)).toBe("hello");
  expect(spies[1].mock.calls.map(([fd]) => sockets.getsockopt(fd as number, "TCP_NODELAY"))).toEqual([1, 1]);
  yield* Lwt.join(channels.map(Io.close));
  expect(yield* failureOf(Io.openConnection(dead.address))).toMatchObject({ code: "ECONNREFUSED" });
  yield* stop(server);
});

testBothWays("a failing handler is reported with its peer, its output is sent, and the server goes on", function* () {
  const onError = vi.fn();
  const handler = ([, output], peer) => Lwt.map(() => raise(), Io.write(output, peer.host));
  const server = yield* Io.establishServer(LOOPBACK, handler, { onError });
  for (const round of [1, 2]) {
    expect(yield* Io.withConnection(server.address, ([input]) => Io.read(input))).toBe("127.0.0.1");
    yield* until(() => onError.mock.calls.length === round);
  }
  expect(onError).toHaveBeenLastCalledWith(boom, { host: "127.0.0.1", port: expect.any(Number) });
  yield* stop(server);
});

testBothWays("canceling frees a connection whose peer takes nothing, in the body and in the last flush", function* () {
  const server = yield* Io.establishServer(LOOPBACK, forever);
  for (const after of [forever, () => Lwt.return(undefined)]) {
    let isWriting = false;
    const used = Io.withConnection(server.address, ([, output]) => {
      void Io.write(output, new Uint8Array(30_000_000));
      isWriting = true;
      return after();
    });
    yield* until(() => isWriting);
    Lwt.cancel(used);
    expect(Lwt.state(used)).toEqual(Canceled);
  }
  Lwt.cancel(Io.openConnection({ host: "localhost", port: server.address.port }));
  yield* stop(server);
});

testBothWays("a reply arrives whole though the handler left the request unread", function* () {
  const reply = "x".repeat(2_000_000);
  const server = yield* Io.establishServer(LOOPBACK, ([input, output]) =>
    Lwt.bind(Io.readChar(input), () => Io.write(output, reply)),
  );
  const heard = yield* Io.withConnection(server.address, ([input, output]) =>
    Lwt.bind(Io.write(output, "y".repeat(20_000)), () => Io.read(input)),
  );
  expect(heard.length).toBe(reply.length);
  yield* stop(server);
});

testBothWays("a request arrives whole though the client left a greeting unread", function* () {
  const request = "x".repeat(8_000_000);
  const [heard, wakener] = Lwt.wait<unknown>();
  const greet = Lwt.fn(function* ([input, output]: Io.Channels) {
    yield* Io.writeLine(output, "welcome");
    let total = 0;
    for (let part; (part = yield* Io.readBytes(input, { count: 65_536 })).length > 0; total += part.length)
      yield* Lwt.pause();
    Lwt.wakeup(wakener, total);
  });
  const server = yield* Io.establishServer(LOOPBACK, greet, { onError: (error) => Lwt.wakeup(wakener, error) });
  yield* Io.withConnection(server.address, ([, output]) => Io.write(output, request));
  expect(yield* heard).toBe(request.length);
  yield* stop(server);
});

testBothWays("closing a connection waits for an atomic write that is under way, as Io.close does", function* () {
  const frame = Lwt.fn(function* (channel: Io.OutputChannel) {
    yield* Io.write(channel, "head ");
    yield* Lwt.pause();
    yield* Io.write(channel, "body ");
  });
  const server = yield* Io.establishServer(LOOPBACK, ([, output]) => {
    void Io.atomic(frame, output);
    void Io.write(output, "next");
    return Lwt.return();
  });
  const heard = yield* Io.withConnection(server.address, ([input]) => Io.read(input));
  yield* stop(server);
  expect(heard).toBe("head body next");
});

testBothWays("a client that stops reading a reply closes at once", function* () {
  const flood = ([, output]) => Io.write(output, new Uint8Array(30_000_000));
  const server = yield* Io.establishServer(LOOPBACK, flood);
  const channels = yield* Io.openConnection(server.address);
  yield* Io.writeLine(channels[1], "request");
  yield* Io.flush(channels[1]);
  yield* Io.readChar(channels[0]);
  expect(Lwt.state(Lwt.join(channels.map(Io.close))).kind).toBe("Return");
  yield* stop(server);
});

test("a server leaves alone the file of another that has taken its path", async () => {
  const address = { path: join(tempDir(), "socket") };
  await using old = await Io.establishServer(address, forever);
  rmSync(address.path);
  await using _successor = await Io.establishServer(address, echo);
  await Io.shutdownServer(old);
  expect(await Io.withConnection(address, ask)).toBe("hello");
});

testBothWays("shutting down removes the socket's file, and keeps, awaits or cancels connections", function* () {
  const address = { path: join(tempDir(), "socket") };
  const onError = vi.fn();
  const server = yield* Io.establishServer(address, echo, { onError });
  expect(yield* failureOf(Io.establishServer(address, echo))).toMatchObject({ code: "EADDRINUSE" });
  const channels = yield* Io.openConnection(address);
  yield* ask(channels);
  yield* Io.shutdownServer(server);
  expect(existsSync(address.path)).toBe(false);
  Lwt.cancel(Io.shutdownServer(server, { connections: "wait" }));
  const waiting = Io.shutdownServer(server, { connections: "wait" });
  expect(yield* ask(channels)).toBe("hello");
  expect(Lwt.isSleeping(waiting)).toBe(true);
  yield* Lwt.join([stop(server), waiting]);
  expect(yield* Io.read(channels[0])).toBe("");
  expect(onError).not.toHaveBeenCalled();
  yield* Lwt.join(channels.map(Io.close));
});

test("disposing a server ends an async handler, by failing its read", async () => {
  const onError = vi.fn();
  const handler = async (channels) => await ask(channels);
  const server = await Io.establishServer(LOOPBACK, handler, { onError });
  const client = connect(server.address);
  await once(client, "data");
  await Promise.all([server[Symbol.asyncDispose](), once(client, "close")]);
  expect(onError).not.toHaveBeenCalled();
});

test("failures to accept are reported once, and retried after pauses that the virtual clock does not hold up", async () => {
  using _clock = Clock.virtual();
  const spy = vi.spyOn(sockets, "accept");
  onTestFinished(() => spy.mockRestore());
  for (let count = 0; count < 3; count++) spy.mockReturnValueOnce(-24);
  const onError = vi.fn();
  await using server = await Io.establishServer(LOOPBACK, echo, { onError });
  expect(spy).toHaveBeenCalledOnce();
  expect(await Io.withConnection(server.address, ask)).toBe("hello");
  expect(onError.mock.calls).toEqual([[expect.objectContaining({ code: "EMFILE" }), undefined]]);
});

async function addressOf(program: Program) {
  await program.says("\n");
  expect(program.stderr).toBe("");
  return { ...LOOPBACK, port: Number(program.stdout) };
}

test("a server that runs out of descriptors serves the queue when some are freed", async () => {
  // The limit leaves room for Node to load modules, many of which it opens at once.
  const program = new Program("/bin/sh", ["-c", 'ulimit -n 400; exec "$@"', "sh", process.execPath, SERVERS, "echo"]);
  const address = await addressOf(program);
  const clients = Array.from({ length: 500 }, () => connect(address));
  await program.says("EMFILE");
  const answers = await Promise.all(clients.map((client, index) => exchange(client, `${index}\n`)));
  expect(answers.map(String)).toEqual(clients.map((_, index) => `${index}\n`));
  program.child.kill();
  await program.ended;
});

test("by default a handler's failure is printed, a peer's leaving is not, and the process lives", async () => {
  const program = startProgram([SERVERS, "echo"]);
  const address = await addressOf(program);
  const rude = connect(address);
  rude.write("one\n");
  await once(rude, "data");
  rude.resetAndDestroy();
  await exchange(connect(address), "fail\n");
  await program.says("The handler broke");
  expect(String(await exchange(connect(address), "two\n"))).toBe("two\n");
  program.child.kill();
  expect((await program.ended).stderr.match(/Io.establishServer:/g)).toHaveLength(1);
});

test("5,000 open connections each get their own echo", { timeout: 90_000 }, async () => {
  expect(await runProgram([SERVERS, "crowd"])).toMatchObject({ status: 0, stdout: "5000 right\n", stderr: "" });
});

test("misuse throws at once, and names the function", () => {
  expect(() => Io.openConnection("x" as never)).toThrow(misuse(/Io.openConnection: .*address/));
  expect(() => Io.withConnection(LOOPBACK, 1 as never)).toThrow(misuse(/Io.withConnection: .*function/));
  expect(() => Io.establishServer({ port: 0 } as never, echo)).toThrow(misuse(/Io.establishServer: .*host/));
  expect(() => Io.establishServer(LOOPBACK, echo, { backlog: -1 })).toThrow(misuse(/Io.establishServer: .*backlog/));
  expect(() => Io.shutdownServer({} as never)).toThrow(misuse(/Io.shutdownServer: .*server/));
});
