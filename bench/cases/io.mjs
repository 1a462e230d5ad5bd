import { fork } from "node:child_process";
import { once } from "node:events";
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { connect, createSecureContext, rootCertificates } from "node:tls";
import { Lwt, Stream } from "lwt-ts";
import { Io, Ssl } from "lwt-ts/unix";
import { credentials } from "../io/credentials.mjs";
import { openClient } from "../io/load.mjs";

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

const speaksTls = (kind) => /^(ssl|tls)/.test(kind);
const bundle = () => [...rootCertificates, credentials()];
let context;
const trust = () => (context ??= createSecureContext({ ca: bundle() }));

/**
 * A server in a process of its own, which lasts through all rounds so that it is warm, and ends with this one. The cost
 * is its CPU time, in the kernel too: the time on the clock would mostly be that of the load.
 */
function echoServer(kind) {
  let server, port;
  async function answer() {
    server.channel.ref();
    const [message] = await once(server, "message");
    server.channel.unref();
    return message;
  }
  function cpuTime() {
    server.send("time");
    return answer();
  }
  function start() {
    const env = { ...process.env, PEM: speaksTls(kind) ? credentials() : "" };
    server = fork(new URL("../io/echo-server.mjs", import.meta.url), [kind], { execArgv: [], env });
    server.unref();
    return answer();
  }
  async function costOf(work) {
    const before = await cpuTime();
    const result = await work();
    return { cost: (await cpuTime()) - before, result };
  }
  return { port: () => (port ??= start()), costOf };
}

function echo(kind, { connections, ...messages }) {
  const server = echoServer(kind);
  let clients;
  async function around() {
    const port = await server.port();
    const options = { ...messages, secureContext: speaksTls(kind) ? trust() : undefined };
    clients = await Promise.all(Array.from({ length: connections }, () => openClient(port, options)));
    // Once each has had an answer, the server has accepted them all.
    await Promise.all(clients.map((client) => client.exchange(1)));
    return () => Promise.all(clients.map((client) => client.close()));
  }
  const exchange = async (count) =>
    sum(await Promise.all(clients.map((client) => client.exchange(count / connections))));
  return { around, run: (count) => server.costOf(() => exchange(count)) };
}

/** Makes `count` visits, ten at a time, and gives how many bytes they got back. */
async function repeat(count, visit) {
  let total = 0;
  for (let done = 0; done < count; done += 10) total += sum(await Promise.all(Array.from({ length: 10 }, visit)));
  return total;
}

/** Shakes hands, has one message echoed, and closes. */
async function visitWithNode(port) {
  const client = await openClient(port, { bytes: 64, window: 1, secureContext: trust() });
  const echoed = await client.exchange(1);
  await client.close();
  return echoed;
}

function visitWithLwt(port) {
  const talk = Lwt.fn(function* ({ input, output }) {
    yield* Io.write(output, "x".repeat(64));
    const echoed = yield* Io.readInto(input, Buffer.allocUnsafe(64));
    yield* Io.close(output);
    return echoed + (yield* Io.read(input)).length;
  });
  return Ssl.withConnection({ host: "127.0.0.1", port }, talk, { host: "localhost", ca: bundle() });
}

function accepting(kind) {
  const server = echoServer(kind);
  async function run(count) {
    const port = await server.port();
    return server.costOf(() => repeat(count, () => visitWithNode(port)));
  }
  return { run };
}

function connecting(visit) {
  const server = echoServer("tls");
  async function run(count) {
    const port = await server.port();
    const before = process.cpuUsage();
    const result = await repeat(count, () => visit(port));
    const { user, system } = process.cpuUsage(before);
    return { cost: (user + system) / 1000, result };
  }
  return { run };
}

/** Sends the server `upload` bytes, if any, and takes what it sends. */
function oneWay(kind) {
  const server = echoServer(kind);
  async function transfer(port, upload) {
    const socket = connect({ host: "127.0.0.1", port, servername: "localhost", secureContext: trust() }).resume();
    if (upload > 0) socket.end(Buffer.alloc(upload));
    await once(socket, "close");
    return socket.bytesRead;
  }
  async function run(upload) {
    const port = await server.port();
    return server.costOf(() => transfer(port, upload));
  }
  return { run };
}

const oneWayCase = (verb, role, size) => ({
  title: `TLS, ${verb} 64 MiB (the server's CPU time)`,
  size,
  measure: "reported",
  ours: oneWay(`ssl${role}`),
  peers: { "node:tls": { ...oneWay(`tls${role}`), reach: 1 / 1.4 } },
});

const BULK = { connections: 1, bytes: 256 * 1024, window: 8 };

const echoCase = (title, size, reach, load) => ({
  title: `${title} (the server's CPU time)`,
  size,
  measure: "reported",
  ours: echo("lwt", load),
  peers: {
    "node:net, socket.pipe(socket)": { ...echo("pipe", load), reach },
    "node:net with onread": echo("onread", load),
  },
});

/** What each of `count` more connections, which have had one reply, adds to a server. The first `count` grow its nursery. */
async function idleCost(kind, count) {
  const server = fork(new URL("../io/idle-server.mjs", import.meta.url), [kind], { execArgv: ["--expose-gc"] });
  const answer = async () => (await once(server, "message"))[0];
  const port = await answer();
  const clients = [];
  async function memoryWith(total) {
    while (clients.length < total) {
      const batch = await Promise.all(Array.from({ length: 100 }, () => openClient(port, { bytes: 64, window: 1 })));
      await Promise.all(batch.map((client) => client.exchange(1)));
      clients.push(...batch);
    }
    server.send("memory");
    return answer();
  }
  const before = await memoryWith(count);
  const cost = ((await memoryWith(2 * count)) - before) / count;
  await Promise.all(clients.map((client) => client.reset()));
  server.kill();
  return { cost, result: clients.length };
}

const LINES = 1_000_000;
let log;

/** Writes the file on first use: lines of 30 to 130 bytes. */
function writeLog() {
  if (log) return;
  const directory = mkdtempSync(join(tmpdir(), "lwt-bench-"));
  process.on("exit", () => rmSync(directory, { recursive: true }));
  const line = (_, n) => `${1e9 + n} INFO GET /items/${"abcdefghij".repeat(n % 11)} 200\n`;
  writeFileSync((log = join(directory, "log")), Array.from({ length: LINES }, line).join(""));
}

async function countWithLwt() {
  const seen = { lines: 0, characters: 0 };
  await Stream.iter((line) => tally(seen, line), Io.linesOfFile(log));
  return seen;
}

async function countWithReadline() {
  const seen = { lines: 0, characters: 0 };
  const lines = createInterface({ input: createReadStream(log), crlfDelay: Infinity });
  lines.on("line", (line) => tally(seen, line));
  await once(lines, "close");
  return seen;
}

function tally(seen, line) {
  seen.lines++;
  seen.characters += line.length;
}

export default [
  echoCase("TCP echo, 64-byte messages on 100 connections", 20_000, 1.2, { connections: 100, bytes: 64, window: 1 }),
  echoCase("TCP echo, 256 MiB on one connection", 1024, 1.5, BULK),
  {
    title: "TCP echo, an idle connection (the server's resident memory)",
    size: 8000,
    rounds: 5,
    measure: "reported",
    ours: { run: (count) => idleCost("lwt", count) },
    peers: { "node:net, socket.pipe(socket)": { run: (count) => idleCost("pipe", count), reach: 1 } },
  },
  {
    title: "TLS, accepting a connection (the server's CPU time)",
    size: 100,
    measure: "reported",
    ours: accepting("ssl"),
    peers: { "node:tls": { ...accepting("tls"), reach: 1 / 1.4 } },
  },
  {
    title: "TLS, connecting with a CA bundle (the client's CPU time)",
    size: 100,
    measure: "reported",
    ours: connecting(visitWithLwt),
    peers: { "node:tls with one secureContext": { ...connecting(visitWithNode), reach: 1 / 1.4 } },
  },
  {
    title: "TLS echo, 64 MiB on one connection (the server's CPU time)",
    size: 256,
    measure: "reported",
    ours: echo("ssl", BULK),
    peers: { "node:tls, socket.pipe(socket)": { ...echo("tls", BULK), reach: 1 / 1.4 } },
  },
  oneWayCase("sending", "Source", 0),
  oneWayCase("receiving", "Sink", 64 * 2 ** 20),
  {
    title: "Reading a million lines from a file",
    size: LINES,
    ours: { around: writeLog, run: countWithLwt },
    peers: { "node:readline, the line event": { around: writeLog, run: countWithReadline, reach: 1.5 } },
  },
];
