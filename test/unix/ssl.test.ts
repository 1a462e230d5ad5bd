import { once } from "node:events";
import net from "node:net";
import { join } from "node:path";
import tls from "node:tls";
import { Lwt } from "lwt-ts";
import { Io, Main, Ssl, Unix } from "lwt-ts/unix";
import { expect, test, vi } from "vitest";
import { Wire } from "../../src/unix/tls/wire.js";
import { resolveTo, silentListener } from "../support/addresses.js";
import { authority } from "../support/certificates.js";
import { echo, exchange, listening, LOOPBACK } from "../support/net.js";
import { fixture, Program, runProgram } from "../support/program.js";
import { randomBytes } from "../support/seed.js";
import { Canceled, misuse, raise } from "../support/threads.js";
import { checkForLeaks, failureOf } from "../support/unix.js";
import { eventually } from "../support/waiting.js";

const { ca, issue, cwd } = authority();
const [local, other, stranger] = [issue("localhost", "authority"), issue("other.test", "authority"), issue("stranger")];
const trust = { ca, host: "localhost" };

checkForLeaks();

const nodeEcho = (options = {}) => listening(tls.createServer({ ...local, ...options }, (peer) => peer.pipe(peer)));
const nodeClient = ({ address }, options = {}) => tls.connect({ ...address, ca, servername: "localhost", ...options });
const secureEcho = ({ input, output }) => echo([input, output]);
const sslError = (code) => expect.objectContaining({ name: "SslError", code });

async function pair(serverOptions = {}, clientOptions = {}) {
  const [near, far] = Unix.socketpair();
  return Promise.all([
    Ssl.connect(near, { ...trust, ...clientOptions }),
    Ssl.accept(far, { ...local, ...serverOptions }),
  ]);
}

test("a client verifies node:tls, agrees on a protocol, and reads on after sending the end", async () => {
  await using peer = await nodeEcho({ ALPNProtocols: ["b", "a"] });
  await using socket = await Ssl.openConnection({ ...peer.address, host: "localhost" }, { ca, alpn: ["a", "b"] });
  expect(socket).toMatchObject({ alpn: "b", servername: "localhost", version: "TLSv1.3" });
  expect(socket.peerCertificate?.subject).toBe("CN=localhost");
  const text = randomBytes(1_000_000).toString("hex");
  const reading = Io.read(socket.input);
  await Io.write(socket.output, text);
  await Io.close(socket.output);
  expect((await reading) === text).toBe(true);
});

test("a server echoes megabytes to node:tls", async () => {
  await using server = await Ssl.establishServer(LOOPBACK, secureEcho, local);
  const data = randomBytes(3_000_000);
  expect((await exchange(nodeClient(server), data)).equals(data)).toBe(true);
});

test("an unknown authority and a wrong host are refused, whatever the environment says, unless verify is off", async () => {
  await using peer = await nodeEcho();
  const refusal = (options) => failureOf(Ssl.openConnection(peer.address, options));
  expect(await refusal({ host: "localhost" })).toEqual(sslError("UNABLE_TO_VERIFY_LEAF_SIGNATURE"));
  expect(await refusal({ ca, host: "other.test" })).toEqual(sslError("ERR_TLS_CERT_ALTNAME_INVALID"));
  vi.stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0");
  using _quiet = vi.spyOn(process, "emitWarning").mockReturnValue();
  const byNumber = await refusal({ ca });
  vi.unstubAllEnvs();
  expect(byNumber).toEqual(sslError("ERR_TLS_CERT_ALTNAME_INVALID"));
  expect(await Ssl.withConnection(peer.address, () => Lwt.return("in"), { verify: false })).toBe("in");
});

test("a server chooses its certificate by SNI, and its protocol by ALPN", async () => {
  const onError = vi.fn();
  const sni = (name) => (name === "other.test" ? other : name === "broken.test" ? raise() : undefined);
  const tell = ({ output, servername, alpn }) => Io.write(output, `${servername} ${alpn}`);
  await using server = await Ssl.establishServer(LOOPBACK, tell, { ...local, sni, alpn: ["h2"], onError });
  for (const servername of ["other.test", "localhost"])
    expect(String(await exchange(nodeClient(server, { servername, ALPNProtocols: ["h2"] }), ""))).toBe(
      `${servername} h2`,
    );
  await expect(once(nodeClient(server, { servername: "broken.test" }), "secureConnect")).rejects.toThrow(
    /disconnected|reset/i,
  );
  await eventually(() => expect(onError.mock.calls[0][0].message).toMatch(/sni failed.*boom/));
});

test("a server with a ca lets in only the clients that it has signed", async () => {
  const onError = vi.fn();
  const handler = vi.fn(({ output, peerCertificate }) => Io.write(output, peerCertificate.subject));
  await using server = await Ssl.establishServer(LOOPBACK, handler, { ...local, ca, onError });
  const visit = (credentials) =>
    Ssl.withConnection(server.address, ({ input }) => Io.read(input), { ...trust, ...credentials });
  expect(await visit(other)).toBe("CN=other.test");
  for (const [credentials, code] of [
    [stranger, "DEPTH_ZERO_SELF_SIGNED_CERT"],
    [{}, "ERR_SSL_PEER_DID_NOT_RETURN_A_CERTIFICATE"],
  ]) {
    await visit(credentials).catch(() => {});
    await eventually(() => expect(onError).toHaveBeenLastCalledWith(sslError(code), expect.anything()));
  }
  expect(handler).toHaveBeenCalledOnce();
});

test("a server drops clients that speak no TLS, leave, or say nothing", async () => {
  const onError = vi.fn();
  await using server = await Ssl.establishServer(LOOPBACK, secureEcho, { ...local, onError });
  await exchange(net.connect(server.address), "GET / HTTP/1.0\r\n\r\n");
  await exchange(net.connect(server.address), "");
  await eventually(() =>
    expect(onError.mock.calls.map(([error]) => error)).toEqual([
      sslError("ERR_SSL_HTTP_REQUEST"),
      sslError("ECONNRESET"),
    ]),
  );
  const [near, far] = Unix.socketpair();
  expect(await failureOf(Ssl.accept(far, { ...local, handshakeTimeout: 1 }))).toEqual(
    sslError("ERR_TLS_HANDSHAKE_TIMEOUT"),
  );
  await Unix.close(near);
});

test("a canceled handshake frees the socket, on either side", async () => {
  for (const begin of [(fd) => Ssl.connect(fd, trust), (fd) => Ssl.accept(fd, local)]) {
    const [near, far] = Unix.socketpair();
    const handshake = begin(near);
    await Lwt.pause();
    Lwt.cancel(handshake);
    expect(Lwt.state(handshake)).toEqual(Canceled);
    await using input = Io.ofFd(far);
    await Io.read(input);
  }
});

test("a canceled read loses nothing, and closing wakes a reader", async () => {
  const [client, server] = await pair();
  await Io.write(server.output, "half ");
  expect(await failureOf(Lwt.withTimeout(20, () => Io.readLine(client.input)))).toBeInstanceOf(Lwt.Timeout);
  await Io.writeLine(server.output, "a line");
  expect(await Io.readLine(client.input)).toBe("half a line");
  const reading = failureOf(Io.readLine(client.input));
  await Promise.all([client[Symbol.asyncDispose](), server[Symbol.asyncDispose]()]);
  expect(await reading).toMatchObject({ code: "EBADF" });
});

test("canceling frees a connection whose peer takes nothing", async () => {
  await using server = await Ssl.establishServer(LOOPBACK, () => Lwt.task()[0], local);
  const [writing, wakener] = Lwt.wait<void>();
  const flood = ({ output }) =>
    Lwt.join([Io.write(output, new Uint8Array(30_000_000)), Lwt.return(Lwt.wakeup(wakener, undefined))]);
  const used = Ssl.withConnection(server.address, flood, trust);
  await writing;
  Lwt.cancel(used);
  expect(await failureOf(used)).toBeInstanceOf(Lwt.Canceled);
});

test("abort does not wait for a peer that takes nothing", async () => {
  await using server = await Ssl.establishServer(LOOPBACK, () => Lwt.task()[0], local);
  const { input, output } = await Ssl.openConnection(server.address, trust);
  const writing = failureOf(Io.write(output, new Uint8Array(30_000_000)));
  await Lwt.join([Io.abort(output), Io.abort(input)]);
  expect(await writing).toMatchObject({ code: "EBADF" });
});

test("what a client writes arrives though it closes at once", async () => {
  const heard: string[] = [];
  const listen = ({ input }) => Lwt.map((text) => heard.push(text), Io.read(input));
  await using server = await Ssl.establishServer(LOOPBACK, listen, local);
  await Ssl.withConnection(server.address, ({ output }) => Io.write(output, "bye"), trust);
  await eventually(() => expect(heard).toEqual(["bye"]));
});

test("a corrupt record and a reset each fail the read", async () => {
  for (const [spoil, expected] of [
    [(plain) => plain.write("this is no record"), expect.any(Ssl.SslError)],
    [(plain) => plain.resetAndDestroy(), expect.objectContaining({ name: "UnixError", code: "ECONNRESET" })],
  ]) {
    const onError = vi.fn();
    await using server = await Ssl.establishServer(LOOPBACK, secureEcho, { ...local, onError });
    let upstream;
    await using proxy = await listening(
      net.createServer((socket) =>
        socket.pipe((upstream = net.connect(server.address).on("error", () => {}))).pipe(socket),
      ),
    );
    const client = nodeClient(proxy).on("error", () => {});
    client.write("ping");
    await once(client, "data");
    spoil(upstream);
    await eventually(() => expect(onError).toHaveBeenCalledWith(expected, expect.anything()));
    client.destroy();
    upstream.destroy();
  }
});

test.each([
  ["in a header", 3, sslError("ECONNRESET")],
  ["in a body", 12, sslError("ECONNRESET")],
  ["between records", 0, undefined],
])("a connection that is cut %s fails every later read only if a record is broken", async (_, kept, expected) => {
  const ask = ({ input, output }) =>
    Lwt.bind(Io.write(output, "whole\nhal"), () => Lwt.bind(Io.readLine(input), () => Io.write(output, "f\n")));
  await using server = await Ssl.establishServer(LOOPBACK, ask, { ...local, onError() {} });
  let isCutting = false;
  await using proxy = await listening(
    net.createServer((near) => {
      const far = near.pipe(net.connect(server.address).on("error", () => {}));
      far.on("data", (bytes) => (isCutting ? near.writable && near.end(bytes.subarray(0, kept)) : near.write(bytes)));
    }),
  );
  await using socket = await Ssl.openConnection(proxy.address, trust);
  expect(await Io.readLine(socket.input)).toBe("whole");
  isCutting = true;
  await Io.writeLine(socket.output, "go on");
  if (!expected) return expect(await Io.read(socket.input)).toBe("hal");
  for (const read of [Io.readLine, Io.readLineOpt, Io.read])
    expect(await failureOf(read(socket.input))).toEqual(expected);
});

test("a reply can be read though a later write has failed", async () => {
  const [client, server] = await pair();
  await Io.writeLine(server.output, "too large");
  await Io.flush(server.output);
  await server.connection.destroy();
  await Io.write(client.output, "more");
  expect(await failureOf(Io.flush(client.output))).toMatchObject({ code: "EPIPE" });
  expect(await Io.readLine(client.input)).toBe("too large");
  await client.connection.destroy();
});

test("maxConnections counts a client from before its handshake", async () => {
  await using server = await Ssl.establishServer(LOOPBACK, secureEcho, { ...local, maxConnections: 1, onError() {} });
  const silent = net.connect(server.address);
  await once(silent, "connect");
  const second = Ssl.openConnection(server.address, trust);
  await Lwt.sleep(100);
  expect(Lwt.isSleeping(second)).toBe(true);
  silent.destroy();
  await using socket = await second;
  expect(socket.version).toBe("TLSv1.3");
});

test("a name whose first address is silent is reached at its second", async () => {
  await using silent = await silentListener();
  await using server = await Ssl.establishServer(LOOPBACK, ({ output }) => Io.write(output, "hi"), local);
  resolveTo([silent.address, server.address]);
  expect(await Ssl.withConnection({ host: "localhost", port: 1 }, ({ input }) => Io.read(input), { ca })).toBe("hi");
});

test("a server that is out of descriptors drops no client", async () => {
  const script = 'ulimit -n 400; exec "$@"';
  const args = [process.execPath, fixture(import.meta.url, "exhausted.mjs"), "tls", join(cwd, "localhost")];
  const program = new Program("/bin/sh", ["-c", script, "sh", ...args]);
  await program.says("\n");
  expect(program.stderr).toBe("");
  const address = { ...LOOPBACK, port: Number(program.stdout) };
  const clients = Array.from({ length: 12 }, () => nodeClient({ address }));
  await program.says("EMFILE");
  const answers = await Promise.all(clients.map((client, index) => exchange(client, `${index}\n`)));
  expect(answers.map(String)).toEqual(clients.map((_, index) => `${index}\n`));
  program.child.kill();
  await program.ended;
});

test("an idle connection lets the process end, and output that has gone is not called lost", async () => {
  const heard: string[] = [];
  const greet = ({ input, output }) =>
    Lwt.bind(Io.writeLine(output, "hello"), () => Lwt.map((line) => heard.push(line), Io.readLine(input)));
  await using server = await Ssl.establishServer(LOOPBACK, greet, { ...local, onError() {} });
  for (const ending of ["", "process.exit()"]) {
    const source = `
      import { Io, Ssl } from "lwt-ts/unix";
      const { input, output } = await Ssl.openConnection(${JSON.stringify(server.address)}, { verify: false });
      await Io.readLine(input);
      await Io.writeLine(output, "bye");
      ${ending}`;
    expect(await runProgram(["--input-type=module", "--eval", source])).toMatchObject({ status: 0, stderr: "" });
  }
  await eventually(() => expect(heard).toEqual(["bye", "bye"]));
});

test("the wire frees a large copy once it has gone, and leaves a buffer that has more in it", async () => {
  const [near, far] = Unix.socketpair();
  const { stream } = new Wire(near);
  await using input = Io.ofFd(far, { mode: "input" });
  const reading = Io.read(input);
  const [whole, part] = [Buffer.alloc(1_000_000, "a"), Buffer.alloc(50_001, "b").subarray(1)];
  for (const bytes of [whole, part]) await new Promise((resolve) => stream.write(bytes, resolve));
  await once(stream.end(), "finish");
  expect([whole.length, part.length]).toEqual([0, 50_000]);
  expect((await reading) === "a".repeat(1_000_000) + "b".repeat(50_000)).toBe(true);
  stream.destroy();
});

test("writers wait once more than 128 KiB is buffered", async () => {
  const [client, server] = await pair();
  const reading = Io.read(server.input);
  const writes = [64 * 1024, 64 * 1024, 1].map((size) => Io.write(client.output, "x".repeat(size)));
  expect(writes.map((write) => Lwt.isSleeping(write))).toEqual([false, false, true]);
  await Io.close(client.output);
  expect((await reading).length).toBe(128 * 1024 + 1);
  await Promise.all([client, server].map((socket) => socket[Symbol.asyncDispose]()));
});

test("the tail of a write that is too long for one transfer is called lost at exit", async () => {
  await using server = await Ssl.establishServer(LOOPBACK, ({ input }) => Io.read(input), { ...local, onError() {} });
  // The tail is shorter than what encryption adds to the first mebibyte.
  const source = `
    import { Io, Ssl } from "lwt-ts/unix";
    const { output } = await Ssl.openConnection(${JSON.stringify(server.address)}, { verify: false });
    await new Promise((resolve) => setTimeout(resolve, 50));
    Io.write(output, new Uint8Array(2 ** 20 + 100));
    process.exit();`;
  expect((await runProgram(["--input-type=module", "--eval", source])).stderr).toMatch(/bytes/);
});

test("under runSync a handshake fails with Deadlock, even while a server listens", async () => {
  await using server = await Ssl.establishServer(LOOPBACK, secureEcho, { ...local, onError() {} });
  const error = Main.runSync(() => failureOf(Ssl.openConnection(server.address, trust)));
  expect(error).toBeInstanceOf(Main.Deadlock);
  expect(String(error)).toMatch(/Use Main\.run$/);
});

test("bad credentials fail before the server listens, and misuse leaves the socket with its owner", async () => {
  const mismatched = Ssl.establishServer(LOOPBACK, secureEcho, { cert: local.cert, key: other.key });
  expect(await failureOf(mismatched)).toEqual(sslError("ERR_OSSL_X509_KEY_VALUES_MISMATCH"));
  await using fd = Unix.socket("PF_UNIX", "SOCK_STREAM");
  expect(() => Ssl.connect(fd, {} as never)).toThrow(misuse(/Ssl.connect: .*host/));
  expect(() => Ssl.connect(fd, { ...trust, ca: "ca.pem" })).toThrow(misuse(/Ssl.connect: .*ca to be PEM/));
  expect(() => Ssl.connect(fd, { ...trust, verify: 0 as never })).toThrow(misuse(/verify to be true or false/));
  expect(() => Ssl.accept(fd, { ...local, verify: true })).toThrow(misuse(/Ssl.accept: .*ca to be PEM/));
  expect(Unix.getsockname(fd)).toEqual({ path: "" });
  const [near, far] = Unix.socketpair();
  await Lwt.join([Unix.close(near), Unix.close(far)]);
  expect(await failureOf(Ssl.connect(near, trust))).toMatchObject({ code: "EBADF" });
});
