import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Lib, Unix } from "lwt-ts/unix";
import { describe, expect, test, vi } from "vitest";
import { sockets } from "../../src/unix/net/calls.js";
import { canBindIpv6, listening, LOOPBACK } from "../support/net.js";
import { Canceled, misuse } from "../support/threads.js";
import { checkForLeaks, failureOf, tempDir, testBothWays, until } from "../support/unix.js";

checkForLeaks();
const hasIpv6 = await canBindIpv6();
const tempAddress = () => ({ path: join(tempDir(), "socket") });
const closeAll = (...fds) => Lwt.join(fds.map((fd) => Unix.close(fd)));
const sendText = (fd, text, to) => Unix.sendto(fd, Buffer.from(text), 0, text.length, [], to);

function* bound(domain, type, address) {
  const fd = Unix.socket(domain, type);
  yield* Unix.bind(fd, address);
  return fd;
}

function* receive(fd, flags = []) {
  const buffer = Buffer.alloc(100);
  return buffer.toString("utf8", 0, yield* Unix.recv(fd, buffer, 0, 100, flags));
}

for (const [domain, where] of [
  ["PF_INET", () => LOOPBACK],
  ["PF_INET6", () => ({ host: "::1", port: 0 })],
  ["PF_UNIX", tempAddress],
] as const) {
  describe.skipIf(domain === "PF_INET6" && !hasIpv6)(domain, () => {
    testBothWays("a canceled accept leaves the connection for the next, and both ends know each other", function* () {
      const listener = yield* bound(domain, "SOCK_STREAM", where());
      Unix.listen(listener);
      const canceled = Unix.accept(listener);
      const client = Unix.socket(domain, "SOCK_STREAM");
      const connecting = Unix.connect(client, Unix.getsockname(listener));
      Lwt.cancel(canceled);
      expect(Lwt.state(canceled)).toEqual(Canceled);
      yield* connecting;
      const [served, peer] = yield* Unix.accept(listener);
      expect(peer).toEqual(Unix.getsockname(client));
      expect(Unix.getpeername(client)).toEqual(Unix.getsockname(listener));
      for (const { fd } of [client, served]) {
        const flags = parseInt(/flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, "utf8"))![1], 8);
        expect(flags & 0o2000000, "close-on-exec").not.toBe(0);
      }
      yield* closeAll(listener, client, served);
    });

    test("a stream talks to node:net, and can still read after shutting its sending down", async () => {
      await using peer = await listening(
        createServer((socket) => socket.pipe(socket)),
        where(),
      );
      await using fd = Unix.socket(domain, "SOCK_STREAM");
      await Unix.connect(fd, peer.address);
      expect(await Unix.send(fd, Buffer.from("..hello.."), 2, 5)).toBe(5);
      Unix.shutdown(fd, "SHUTDOWN_SEND");
      expect(await Lwt.gen(() => receive(fd, ["MSG_PEEK"]))).toBe("hello");
      expect(await Lwt.gen(() => receive(fd))).toBe("hello");
      expect(await Lwt.gen(() => receive(fd))).toBe("");
    });

    testBothWays("datagrams keep their bounds, even empty ones, and tell their sender", function* () {
      const [from, to] = [yield* bound(domain, "SOCK_DGRAM", where()), yield* bound(domain, "SOCK_DGRAM", where())];
      const first = Unix.recvfrom(to, Buffer.alloc(10));
      for (const text of ["one", "", "three"]) yield* sendText(from, text, Unix.getsockname(to));
      expect(yield* first).toEqual([3, Unix.getsockname(from)]);
      expect([yield* receive(to), yield* receive(to)]).toEqual(["", "three"]);
      yield* closeAll(from, to);
    });
  });
}

test("UDP talks to node:dgram", async () => {
  await using peer = createSocket("udp4", (message, from) => peer.send(message.reverse(), from.port, from.address));
  await once(peer.bind(0, "127.0.0.1"), "listening");
  await using fd = Unix.socket("PF_INET", "SOCK_DGRAM");
  await sendText(fd, "abc", { ...LOOPBACK, port: peer.address().port });
  expect(await Lwt.gen(() => receive(fd))).toBe("cba");
});

testBothWays("datagrams for a full Unix-domain queue wait in order, without watching readiness", function* () {
  const address = tempAddress();
  const [from, to] = [Unix.socket("PF_UNIX", "SOCK_DGRAM"), yield* bound("PF_UNIX", "SOCK_DGRAM", address)];
  using spy = vi.spyOn(sockets, "sendto");
  const sends = Array.from({ length: 700 }, (_, index) => sendText(from, `${index}`, address));
  yield* until(() => spy.mock.results.some(({ value }) => value < 0));
  expect((from as any).inner.directions).toBe(0);
  for (let index = 0; index < sends.length; index++) expect(yield* receive(to)).toBe(`${index}`);
  yield* closeAll(from, to);
});

testBothWays("connecting waits while a Unix-domain listener's queue is full", function* () {
  const address = tempAddress();
  const listener = yield* bound("PF_UNIX", "SOCK_STREAM", address);
  Unix.listen(listener, 1);
  const clients = Array.from({ length: 5 }, () => Unix.socket("PF_UNIX", "SOCK_STREAM"));
  const connected = Lwt.join(clients.map((fd) => Unix.connect(fd, address)));
  expect(Lwt.isSleeping(connected)).toBe(true);
  for (const _ of clients) yield* Unix.close((yield* Unix.accept(listener))[0]);
  yield* connected;
  yield* closeAll(listener, ...clients);
});

testBothWays("an abstract name comes back as it was given", function* () {
  const address = { path: `\0${tempDir()}` };
  const fd = yield* bound("PF_UNIX", "SOCK_DGRAM", address);
  expect(Unix.getsockname(fd)).toEqual(address);
  yield* Unix.close(fd);
});

testBothWays("failures are UnixErrors that name the address", function* () {
  const deaf = yield* bound("PF_INET", "SOCK_STREAM", LOOPBACK);
  const address = Unix.getsockname(deaf) as Unix.InetAddress;
  const [fd, local] = [Unix.socket("PF_INET", "SOCK_STREAM"), Unix.socket("PF_UNIX", "SOCK_STREAM")];
  const path = `127.0.0.1:${address.port}`;
  expect(yield* failureOf(Unix.bind(fd, address))).toMatchObject({ code: "EADDRINUSE", syscall: "bind", path });
  expect(yield* failureOf(Unix.connect(fd, address))).toMatchObject({ code: "ECONNREFUSED", syscall: "connect", path });
  const long = { path: join(tempDir(), "x".repeat(200)) };
  expect(yield* failureOf(Unix.bind(local, long))).toMatchObject({ code: "ENAMETOOLONG" });
  expect(() => Unix.getpeername(local)).toThrow(/ENOTCONN/);
  yield* closeAll(deaf, fd, local);
  expect(() => Unix.getsockname(fd)).toThrow(/EBADF/);
});

testBothWays("sending to a closed peer fails with EPIPE, and raises no signal", function* () {
  const seen: string[] = [];
  using _pipe = Unix.onSignal("SIGPIPE", (name) => seen.push(name));
  using _marker = Unix.onSignal("SIGWINCH", (name) => seen.push(name));
  const [near, far] = Unix.socketpair();
  yield* Unix.close(far);
  expect(yield* failureOf(Unix.send(near, Buffer.from("x")))).toMatchObject({ code: "EPIPE" });
  process.kill(process.pid, "SIGWINCH");
  yield* until(() => seen.length > 0);
  expect(seen).toEqual(["SIGWINCH"]);
  yield* Unix.close(near);
});

test("options read back as they were set", async () => {
  await using fd = Unix.socket("PF_INET", "SOCK_STREAM");
  for (const option of ["SO_REUSEADDR", "SO_REUSEPORT", "SO_KEEPALIVE", "TCP_NODELAY"] as const) {
    expect(Unix.getsockopt(fd, option)).toBe(false);
    Unix.setsockopt(fd, option, true);
    expect(Unix.getsockopt(fd, option)).toBe(true);
  }
  Unix.setsockopt(fd, "IP_TTL", 7);
  expect([Unix.getsockopt(fd, "IP_TTL"), Unix.getsockopt(fd, "SO_ERROR")]).toEqual([7, 0]);
});

test("lingering is off or for no time, and then closing resets the connection", async () => {
  await using listener = Unix.socket("PF_INET", "SOCK_STREAM");
  await Unix.bind(listener, LOOPBACK);
  Unix.listen(listener);
  const client = Unix.socket("PF_INET", "SOCK_STREAM");
  await Unix.connect(client, Unix.getsockname(listener));
  await using peer = (await Unix.accept(listener))[0];
  for (const time of [0, undefined, 0]) {
    Unix.setsockopt(client, "SO_LINGER", time);
    expect(Unix.getsockopt(client, "SO_LINGER")).toBe(time);
  }
  for (const time of [true, 5000])
    expect(() => Unix.setsockopt(client, "SO_LINGER", time as never)).toThrow(misuse(/SO_LINGER to be 0 or undefined/));
  await Unix.close(client);
  expect(await failureOf(Unix.read(peer, new Uint8Array(1)))).toMatchObject({ code: "ECONNRESET" });
});

test("misuse throws at once, and names the function", async () => {
  await using fd = Unix.socket("PF_INET", "SOCK_DGRAM");
  const cases: [() => unknown, RegExp][] = [
    [() => Unix.socket("inet" as never, "SOCK_STREAM"), /Unix.socket: .*PF_INET/],
    [() => Unix.bind(fd, { host: "localhost", port: 0 }), /Unix.bind: .*numeric host.*Lib.getaddrinfo/],
    [() => Unix.bind(fd, { ...LOOPBACK, port: 65536 }), /Unix.bind: .*port from 0 to 65535/],
    [() => Unix.bind(fd, { ...LOOPBACK, path: "x" }), /Unix.bind: .*either/],
    [() => Unix.bind(fd, { path: "a\0b" }), /Unix.bind: .*path/],
    [() => Unix.recv(fd, Buffer.alloc(1), 0, 2), /Unix.recv: .*length/],
    [() => Unix.recv(fd, Buffer.alloc(1), 0, 1, ["PEEK" as never]), /Unix.recv: .*MSG_PEEK/],
    [() => Unix.setsockopt(fd, "TCP_NODELAY", 1 as never), /Unix.setsockopt: .*true or false/],
    [() => Lib.getaddrinfo("127.0.0.1", "70000"), /Lib.getaddrinfo: .*port/],
    [() => Lib.gethostbyname(""), /Lib.gethostbyname: .*host/],
  ];
  for (const [call, pattern] of cases) expect(call).toThrow(misuse(pattern));
});

describe("Lib", () => {
  testBothWays("names and addresses are looked up both ways", function* () {
    const address = { host: "127.0.0.1", port: 8080 };
    const found = yield* Lib.getaddrinfo("localhost", 8080, { domain: "PF_INET", type: "SOCK_STREAM" });
    expect(found).toContainEqual({ domain: "PF_INET", type: "SOCK_STREAM", protocol: 6, address });
    const passive = yield* Lib.getaddrinfo("", 80, { domain: "PF_INET", type: "SOCK_DGRAM", passive: true });
    expect(passive).toMatchObject([{ type: "SOCK_DGRAM", address: { host: "0.0.0.0", port: 80 } }]);
    expect((yield* Lib.gethostbyname("localhost")).addresses).toContain("127.0.0.1");
    const numeric = { numericHost: true, numericService: true };
    expect(yield* Lib.getnameinfo(address, numeric)).toEqual({ hostname: "127.0.0.1", service: "8080" });
    expect((yield* Lib.getnameinfo(address)).hostname).toMatch(/^localhost/);
  });

  testBothWays("no answer is a LookupError, and canceling settles at once", function* () {
    const error = yield* failureOf(Lib.getaddrinfo("localhost", 0, { numericHost: true }));
    expect(error).toBeInstanceOf(Lib.LookupError);
    expect(error).toMatchObject({ code: "ENOTFOUND", hostname: "localhost" });
    const lookup = Lib.getaddrinfo("localhost");
    Lwt.cancel(lookup);
    expect(Lwt.state(lookup)).toEqual(Canceled);
  });
});
