// How output and input end, through the adapters, on real connections: a part must never pass for the whole.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createWriteStream, readFileSync } from "node:fs";
import * as http from "node:http";
import * as http2 from "node:http2";
import * as net from "node:net";
import { PassThrough, Readable, Writable } from "node:stream";
import { text } from "node:stream/consumers";
import { finished, pipeline } from "node:stream/promises";
import * as tls from "node:tls";
import { constants, createGunzip, createGzip } from "node:zlib";
import { Lwt, Stream } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { afterEach, describe, expect, test } from "vitest";
import { LOOPBACK } from "../support/net.js";
import { fixture, runProgram } from "../support/program.js";
import { boom, raise, turn } from "../support/threads.js";
import { checkForLeaks, failureOf, tempFile } from "../support/unix.js";

checkForLeaks();

// The check for leaks comes before `onTestFinished`.
const cleanUps: (() => unknown)[] = [];
afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));

const ignore = () => {};
const LEFT = { code: expect.stringMatching(/^(EPIPE|ECONNRESET)$/) };

async function serve(server) {
  server.on("connection", (socket) => cleanUps.push(() => socket.destroy()));
  await once(server.listen(LOOPBACK), "listening");
  cleanUps.push(() => server.close());
  return { ...LOOPBACK, port: server.address().port };
}

async function http1Exchange() {
  const server = http.createServer();
  const client = http.request({ ...(await serve(server)), method: "POST", agent: false }).on("error", ignore);
  client.flushHeaders();
  const [request, response] = await once(server, "request");
  return { client, request, response };
}

async function http2Exchange(event = "request", method = "POST") {
  const server = http2.createServer();
  const { host, port } = await serve(server);
  const session = http2.connect(`http://${host}:${port}`).on("error", ignore);
  cleanUps.push(() => session.destroy());
  const client = session.request({ ":method": method }).on("error", ignore);
  const [request, response] = await once(server, event);
  if (event === "stream") request.on("error", ignore).respond();
  return { session, client, request, response: event === "stream" ? request : response };
}

async function socketPair(): Promise<any[]> {
  const server = net.createServer({ allowHalfOpen: true });
  const client = net.connect({ ...(await serve(server)), allowHalfOpen: true }).on("error", ignore);
  cleanUps.push(() => void client.destroy());
  return [(await once(server, "connection"))[0], client];
}

/** Each gives the two ends of a one-way link. */
const LINKS: Record<string, () => Promise<any[]>> = {
  async "an HTTP response"() {
    const { client, response } = await http1Exchange();
    client.end();
    response.flushHeaders();
    return [response, (await once(client, "response"))[0]];
  },
  async "an HTTP response that ends with its connection"() {
    const { client, response } = await http1Exchange();
    client.end();
    response.removeHeader("transfer-encoding");
    response.flushHeaders();
    return [response, (await once(client, "response"))[0]];
  },
  "an HTTP request": () => http1Exchange().then(({ client, request }) => [client, request]),
  "an HTTP/2 response": () => http2Exchange().then(({ client, response }) => [response, client]),
  "an HTTP/2 request": () => http2Exchange().then(({ client, request }) => [client, request]),
  "an HTTP/2 stream": () => http2Exchange("stream").then(({ client, response }) => [response, client]),
  TCP: socketPair,
  async TLS() {
    const shared = { ciphers: "PSK+HIGH", maxVersion: "TLSv1.2" } as const;
    const psk = Buffer.alloc(32, 1);
    const server = tls.createServer({ ...shared, pskCallback: () => psk });
    const options = { ...shared, pskCallback: () => ({ psk, identity: "test" }), checkServerIdentity: ignore };
    const client = tls.connect({ ...(await serve(server)), ...options });
    cleanUps.push(() => void client.destroy());
    return [(await once(server, "secureConnection"))[0], client];
  },
  async zlib() {
    const ends = [createGzip({ flush: constants.Z_SYNC_FLUSH }), createGunzip()] as const;
    pipeline(...ends).catch(ignore);
    return [...ends];
  },
  async "a web stream"() {
    const { writable, readable } = new TransformStream({}, {}, { highWaterMark: 4 });
    return [writable, readable];
  },
  async "a Node stream over a web stream"() {
    const { writable, readable } = new TransformStream({}, {}, { highWaterMark: 4 });
    return [Writable.fromWeb(writable), readable];
  },
};

describe.each(Object.keys(LINKS))("through %s", (name) => {
  async function begin(output, readable) {
    const input = Io.ofReadable(readable);
    await Io.write(output, "one\ntw");
    const [line] = await Promise.all([Io.readLine(input), Io.flush(output)]);
    expect(line).toBe("one");
    return input;
  }

  test("a close is an end, which a later abort leaves alone", async () => {
    const [writable, readable] = await LINKS[name]();
    const output = Io.ofWritable(writable);
    await using input = await begin(output, readable);
    await Io.write(output, "o");
    const rest = Io.read(input);
    await Io.close(output);
    await Io.abort(output);
    expect(await rest).toBe("two");
  });

  test("an abort is a failure, for every later read", async () => {
    const [writable, readable] = await LINKS[name]();
    const output = Io.ofWritable(writable);
    await using input = await begin(output, readable);
    await Io.write(output, "o");
    await Io.abort(output);
    for (const read of [Io.readLine, Io.read]) expect(await failureOf(read(input))).toBeInstanceOf(Error);
  });

  test("so is a throw in withWritable", async () => {
    const [writable, readable] = await LINKS[name]();
    let input;
    const writing = Io.withWritable(writable, async (output) => {
      input = await begin(output, readable);
      throw boom;
    });
    expect(await failureOf(writing)).toBe(boom);
    expect(await failureOf(Io.read(input))).toBeInstanceOf(Error);
    await Io.close(input);
  });

  // A server that closes a request's channel goes on taking the body.
  if (name.endsWith("request")) return;
  test("a reader who leaves fails the writes, but not an abort", async () => {
    const [writable, readable] = await LINKS[name]();
    const output = Io.ofWritable(writable);
    await Io.close(await begin(output, readable));
    async function writeOn() {
      for (let count = 0; count < 1000; count++) await Io.write(output, new Uint8Array(100_000));
    }
    await expect(writeOn()).rejects.toMatchObject(LEFT);
    await Io.abort(output);
  });
});

describe("a request's body", () => {
  const bodies = [
    ["unread", 0, 2_000_000],
    ["half read", 1, 2_000_000],
    ["read to its end", 2, 0],
  ] as const;
  const reply = (lines) => async (request, response) => {
    {
      await using input = Io.ofReadable(request);
      for (let count = 0; count < lines; count++) await Io.readLineOpt(input);
    }
    await Io.withWritable(response, (output) => Io.write(output, "reply"));
  };

  async function expectTwoReplies(handler, size) {
    let connections = 0;
    const address = await serve(http.createServer(handler).on("connection", () => connections++));
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    cleanUps.push(() => agent.destroy());
    for (let count = 0; count < 2; count++) {
      const client = http.request({ ...address, method: "POST", agent }).end(`ping\n${"x".repeat(size)}`);
      expect(await text((await once(client, "response"))[0])).toBe("reply");
    }
    expect(connections).toBe(1);
  }

  test.each(bodies)("closed when %s, spares the reply and the connection", (_, lines, size) =>
    expectTwoReplies(reply(lines), size),
  );

  test.each(bodies)("released as a Stream when %s, spares them too", (_, chunks, size) =>
    expectTwoReplies(async (request, response) => {
      {
        using body = Stream.ofAsyncIterable(request);
        await Stream.nget(chunks, body);
      }
      response.end("reply");
    }, size),
  );

  test.each(bodies)("closed when %s, spares an HTTP/2 reply", async (_, lines, size) => {
    const { client, request, response } = await http2Exchange();
    client.end(`ping\n${"x".repeat(size)}`);
    await reply(lines)(request, response);
    expect(await Io.read(Io.ofReadable(client))).toBe("reply");
  });

  test("closed under a waiting read, spares the reply", async () => {
    const { client, request, response } = await http1Exchange();
    const input = Io.ofReadable(request);
    const read = failureOf(Io.read(input));
    await Io.close(input);
    client.end(new Uint8Array(2_000_000));
    await finished(request);
    response.end("reply");
    expect([await read, await text((await once(client, "response"))[0])]).toMatchObject([{ code: "EBADF" }, "reply"]);
  });

  test("closed on a socket, spares the reply, and the socket then goes", async () => {
    const [socket, client] = await socketPair();
    const [input, output] = [Io.ofReadable(socket), Io.ofWritable(socket)];
    client.write("ping\n");
    expect(await Io.readLine(input)).toBe("ping");
    await Io.close(input);
    await Io.write(output, "reply");
    await Promise.all([Io.close(output), once(socket, "close")]);
    expect(await text(client)).toBe("reply");
  });

  test.each([http1Exchange, http2Exchange])(
    "that the server has discarded does not read as empty (%#)",
    async (open) => {
      const { client, request, response } = await open();
      const input = Io.ofReadable(request);
      client.on("response", (reply) => (reply.resume ? reply : client).resume()).end("body");
      response.end();
      await once(response, "close");
      expect(await failureOf(Io.read(input))).toMatchObject({ message: expect.stringContaining("discarded") });
    },
  );

  test.each(["request", "stream"])("of an HTTP/2 %s is cut off when its client goes", async (event) => {
    for (const leave of [({ client }) => client.destroy(), ({ session }) => session.destroy()]) {
      const exchange = await http2Exchange(event);
      const input = Io.ofReadable(exchange.request);
      exchange.client.write("one\ntw");
      expect(await Io.readLine(input)).toBe("one");
      const read = failureOf(Io.readLine(input));
      leave(exchange);
      expect(await read).toBeInstanceOf(Error);
    }
  });
});

test("an HTTP/2 response is cut off when its server goes", async () => {
  const { client, response } = await http2Exchange();
  await using input = Io.ofReadable(client);
  response.write("one\ntw");
  expect(await Io.readLine(input)).toBe("one");
  response.stream.session.destroy();
  expect(await failureOf(Io.readLine(input))).toBeInstanceOf(Error);
});

test("so is a Stream of one, but not of one that ends", async () => {
  const [cut, whole] = [await http2Exchange(), await http2Exchange()];
  const chunks = Stream.ofAsyncIterable(cut.client);
  cut.response.write("part");
  await Stream.next(chunks);
  cut.response.stream.session.destroy();
  expect(await failureOf(Stream.toArray(chunks))).toMatchObject({ code: "ERR_STREAM_PREMATURE_CLOSE" });
  whole.client.end();
  whole.response.end("whole");
  expect(String(await Stream.toArray(Stream.ofAsyncIterable(whole.client)))).toBe("whole");
});

test("the answer to an HTTP/2 HEAD drops its body, as in HTTP/1", async () => {
  const { client, response } = await http2Exchange("request", "HEAD");
  const [[headers]] = await Promise.all([
    once(client, "response"),
    Io.withWritable(response, (output) => Io.write(output, "body")),
  ]);
  expect([headers[":status"], await Io.read(Io.ofReadable(client))]).toEqual([200, ""]);
});

describe("a viewer who leaves", () => {
  test.each([http1Exchange, http2Exchange])("fails a close, but not a disposal (%#)", async (open) => {
    const { client, response } = await open();
    const early = Io.ofWritable(response);
    client.destroy();
    await once(response, "close");
    expect(await failureOf(Io.close(early))).toMatchObject(LEFT);
    await using late = Io.ofWritable(response);
    await Io.write(late, "late");
  });

  test("is not reported, and is not held", async () => {
    const ended = await runProgram(["--expose-gc", fixture(import.meta.url, "viewers.mjs"), "leave"]);
    expect(ended).toMatchObject({ status: 0, stdout: "0 of 4 held\n", stderr: "" });
  });

  test("may be a child", async () => {
    const child = spawn("true");
    const output = Io.ofWritable(child.stdin);
    await once(child, "close");
    await Io.write(output, "late");
    expect(await failureOf(Io.close(output))).toMatchObject(LEFT);
  });
});

describe("output that is lost", () => {
  test("to an early end of the stream is reported", async () => {
    const ended = await runProgram([fixture(import.meta.url, "viewers.mjs"), "endEarly"]);
    expect(ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("ended before the channel had been flushed"),
    });
  });

  test("at exit resets a socket", async () => {
    const server = net.createServer();
    const { port } = await serve(server);
    const ending = runProgram([fixture(import.meta.url, "viewers.mjs"), "exit", String(port)]);
    const [socket] = await once(server, "connection");
    socket.write("go");
    await expect(text(socket)).rejects.toMatchObject({ code: "ECONNRESET" });
    expect(await ending).toMatchObject({ status: 1, stderr: expect.stringContaining("5 bytes") });
  });

  test("to a failed write leaves the stream destroyed, not ended", async () => {
    const stream = new PassThrough();
    const output = Io.ofWritable(Object.assign(stream, { write: () => raise() }));
    await Io.write(output, "x");
    expect([await failureOf(Io.close(output)), stream.errored, stream.writableEnded]).toEqual([boom, boom, false]);
  });

  test("to a file that cannot be opened fails the close, and a good file is whole after it", async () => {
    const path = tempFile();
    const save = (to) => Io.withWritable(createWriteStream(to), (output) => Io.write(output, "whole"));
    expect(await failureOf(save(`${path}/below`))).toMatchObject({ code: "ENOTDIR" });
    await save(path);
    expect(readFileSync(path, "utf8")).toBe("whole");
  });

  test.each([
    () => new Writable({ write: (_chunk, _encoding, done) => done(), final() {} }),
    () => new WritableStream({ close: () => new Promise(ignore) }),
  ])("in a close that is stuck can be aborted (%#)", async (open) => {
    const output = Io.ofWritable(open());
    const closing = failureOf(Io.close(output));
    await turn();
    await Io.abort(output);
    expect(await closing).toMatchObject({ code: "EBADF" });
  });

  test("to a cancellation of withWritable aborts the stream", async () => {
    const { writable, readable } = new TransformStream();
    const writing = Io.withWritable(writable, (output) => Io.write(output, new Uint8Array(100_000)));
    Lwt.cancel(writing);
    expect(await failureOf(writing)).toBeInstanceOf(Lwt.Canceled);
    await expect(text(readable)).rejects.toMatchObject({ code: "EBADF" });
    expect(writable.locked).toBe(false);
  });

  test("to an abort, or to a failure with no error, does not finish a stream from toWritable", async () => {
    const output = Io.ofWritable(new PassThrough());
    const stream = Io.toWritable(output);
    stream.write("dropped");
    await Io.abort(output);
    await expect(finished(stream.end())).rejects.toMatchObject({ code: "EBADF" });
    const failing = Io.make(() => Lwt.fail(undefined), { mode: "output" });
    await expect(pipeline(["x"], Io.toWritable(failing))).rejects.toThrow("failed with undefined");
  });
});

describe("web streams", () => {
  test("give bytes and text, and are canceled and unlocked by a close under a waiting read", async () => {
    let isCanceled = false;
    const readable = new ReadableStream({
      start: (source) => ["é", new Uint8Array([10])].forEach((chunk) => source.enqueue(chunk)),
      cancel: () => void (isCanceled = true),
    });
    const input = Io.ofReadable(readable);
    expect(await Io.readLine(input)).toBe("é");
    const read = failureOf(Io.read(input));
    await Io.close(input);
    expect([await read, isCanceled, readable.locked]).toMatchObject([{ code: "EBADF" }, true, false]);
  });

  test("are refused when locked", () => {
    const { readable, writable } = new TransformStream();
    Io.ofReadable(readable);
    Io.ofWritable(writable);
    expect(() => Io.ofReadable(readable)).toThrow("not locked");
    expect(() => Io.ofWritable(writable)).toThrow("not locked");
  });
});

test("nothing is read past a chunk of the wrong type", async () => {
  await using input = Io.ofReadable(Readable.from(["a", 1, "b"]));
  for (const read of [Io.read, Io.read]) await expect(read(input).then()).rejects.toThrow("bytes or text");
});
