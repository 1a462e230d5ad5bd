import { PassThrough, Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { Lwt } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { expect, test } from "vitest";
import { randomBytes } from "../support/seed.js";
import { boom, raise, Sleep, turn } from "../support/threads.js";
import { checkForLeaks, failureOf } from "../support/unix.js";

checkForLeaks();

async function turns() {
  for (let count = 0; count < 30; count++) await turn();
}

test("bytes survive all four crossings", async () => {
  const data = randomBytes(1 << 20);
  const [gzip, gunzip] = [createGzip(), createGunzip()];
  const [input, output] = Io.pipe();
  const sink = Io.ofWritable(gzip);
  const [received] = await Promise.all([
    Io.readBytes(Io.ofReadable(gunzip)),
    pipeline(gzip, Io.toWritable(output)),
    pipeline(Io.toReadable(input), gunzip),
    Lwt.bind(Io.write(sink, data), () => Io.close(sink)),
  ]);
  expect(data.equals(received)).toBe(true);
  expect([input, output].map(Io.isClosed)).toEqual([true, true]);
});

test("a stalled writer at the far end stops the producer, through all four", async () => {
  let produced = 0;
  const source = new Readable({ read: () => produced++ < 1000 && source.push(Buffer.alloc(1 << 16)) });
  const stalled = new Writable({ write() {} });
  const piping = pipeline(Io.toReadable(Io.ofReadable(source)), Io.toWritable(Io.ofWritable(stalled)));
  await turns();
  expect(produced).toBeGreaterThan(0);
  expect(produced).toBeLessThan(30);
  stalled.destroy(boom);
  await expect(piping).rejects.toBe(boom);
  await turns();
  expect(source.destroyed).toBe(true);
});

test("a canceled read of a stream loses nothing, and the stream's error fails every later read", async () => {
  const stream = new PassThrough({ encoding: "hex" });
  const input = Io.ofReadable(stream);
  stream.write("half ");
  expect(await failureOf(Lwt.withTimeout(1, () => Io.readLine(input)))).toBeInstanceOf(Lwt.Timeout);
  stream.write("a line\n");
  expect(await Io.readLine(input)).toBe("half a line");
  stream.destroy(boom);
  await turn();
  expect([await failureOf(Io.read(input)), await failureOf(Io.read(input))]).toEqual([boom, boom]);
});

test("a flush waits for the stream, and abort destroys it", async () => {
  const stalled = new Writable({ write() {} });
  const output = Io.ofWritable(stalled);
  await Io.write(output, "x");
  const flushing = Io.flush(output);
  await turns();
  expect(Lwt.state(flushing)).toEqual(Sleep);
  await Io.abort(output);
  expect([stalled.destroyed, await failureOf(flushing)]).toMatchObject([true, { code: "EBADF" }]);
});

test("failures cross to streams and back", async () => {
  await expect(Io.toReadable(Io.make(() => raise())).toArray()).rejects.toBe(boom);
  await expect(pipeline(["x"], Io.toWritable(Io.make(() => raise(), { mode: "output" })))).rejects.toBe(boom);
  const output = Io.ofWritable(new Writable({ write: (_chunk, _encoding, done) => done(boom) }));
  await Io.write(output, "x");
  expect(await failureOf(Io.close(output))).toBe(boom);
});
