// Sockets' channels share their buffers, and their reads run together once a turn's system calls are made.
import { once } from "node:events";
import { connect } from "node:net";
import { Lwt } from "lwt-ts";
import { Io, Main, Unix } from "lwt-ts/unix";
import { expect, test } from "vitest";
import { collect } from "../support/memory.js";
import { exchange, LOOPBACK } from "../support/net.js";
import { randomBytes } from "../support/seed.js";
import { checkForLeaks, until } from "../support/unix.js";

checkForLeaks();
const echoLines = ([input, output]) => Io.writeLines(output, Io.readLines(input));
const times = <T>(count: number, f: (n: number) => T) => Array.from({ length: count }, (_, n) => f(n));

/** Connections whose far ends are bare descriptors, so that bytes can be sent without the loop turning. */
async function pairs(count: number) {
  const listener = Unix.socket("PF_INET", "SOCK_STREAM");
  await Unix.bind(listener, LOOPBACK);
  Unix.listen(listener);
  const all: { input; output; far }[] = [];
  while (all.length < count) {
    const [input, output] = await Io.openConnection(Unix.getsockname(listener));
    all.push({ input, output, far: (await Unix.accept(listener))[0] });
  }
  await Unix.close(listener);
  const close = ({ input, output, far }) => Lwt.bind(Unix.close(far), () => Lwt.join([input, output].map(Io.abort)));
  return { all, [Symbol.asyncDispose]: () => Lwt.join(all.map(close)).then() };
}

test("an idle connection holds no buffer, however much it has carried", async () => {
  await using server = await Io.establishServer(LOOPBACK, echoLines);
  const line = `${"x".repeat(100_000)}\n`;
  const clients: Io.Channels[] = [];
  async function bytesWith(count: number) {
    while (clients.length < count) {
      const [input, output] = await Io.openConnection(server.address);
      clients.push([input, output]);
      await Io.write(output, line);
      await Io.readLine(input);
      Lwt.cancel(Io.readLine(input));
    }
    await collect();
    return process.memoryUsage().arrayBuffers;
  }
  const before = await bytesWith(50);
  expect(((await bytesWith(250)) - before) / 200).toBeLessThan(8192);
  await Lwt.join(clients.flat().map(Io.abort));
});

test("connections that hold half a line, or are stuck writing, never get one another's bytes", async () => {
  await using server = await Io.establishServer(LOOPBACK, echoLines);
  const text = (n: number) =>
    times(40, (i) => `${randomBytes(((n + i) ** 3 % 20_000) + 1).toString("hex")}\n`).join("");
  const talk = async (n: number) => {
    const [socket, sent] = [connect(server.address), text(n)];
    await once(socket, "connect");
    for (let start = 0; start < 5000; start += 1000)
      await new Promise((done) => socket.write(sent.slice(start, start + 1000), () => setImmediate(done)));
    return (await exchange(socket, sent.slice(5000))).toString() === sent;
  };
  expect(await Promise.all(times(40, talk))).toEqual(times(40, () => true));
});

test("a read that another cancels, in the turn in which both got their bytes, loses none", async () => {
  await using connections = await pairs(2);
  const { all } = connections;
  const first = Lwt.pick(all.map(({ input }, n) => Lwt.map((line) => ({ line, n }), Io.readLine(input))));
  all.forEach(({ far }, n) => void Unix.write(far, Buffer.from(`line ${n}\n`)));
  const { line, n } = await first;
  expect([line, await Io.readLine(all[1 - n]!.input)]).toEqual([`line ${n}`, `line ${1 - n}`]);
});

test("runSync inside one read delivers the other reads of that turn", async () => {
  await using connections = await pairs(3);
  const seen: string[] = [];
  const reads = connections.all.map(({ input }) =>
    Lwt.map((line) => {
      if (seen.push(line) === 1) Main.runSync(Lwt.gen(() => until(() => seen.length === 3)));
    }, Io.readLine(input)),
  );
  connections.all.forEach(({ far }, n) => void Unix.write(far, Buffer.from(`${n}\n`)));
  await Lwt.join(reads);
  expect(seen.toSorted()).toEqual(["0", "1", "2"]);
});
