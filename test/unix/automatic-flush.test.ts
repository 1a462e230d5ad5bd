import { Lwt } from "lwt-ts";
import { Io, Main } from "lwt-ts/unix";
import { expect, test } from "vitest";

/** Calls `f` while the loop is delivering IO. */
async function duringDelivery<T>(f: () => Lwt.Thread<T>): Promise<T> {
  const [input, output] = Io.pipe();
  try {
    const result = Lwt.bind(Io.readLine(input), f);
    await Io.writeLine(output, "go");
    return await result;
  } finally {
    await Lwt.join([Io.close(input), Io.close(output)]);
  }
}

/** A channel, and a thread that gives the text of its first transfer. */
function recorder(): [Io.OutputChannel, Lwt.Thread<string>] {
  const [first, wakener] = Lwt.wait<string>();
  function transfer(buffer: Uint8Array, offset: number, length: number): Lwt.Thread<number> {
    if (Lwt.isSleeping(first)) Lwt.wakeup(wakener, Buffer.from(buffer.subarray(offset, offset + length)).toString());
    return Lwt.return(length);
  }
  return [Io.make(transfer, { mode: "output" }), first];
}

test("the writes that answer one event go out together", async () => {
  const [channel, first] = recorder();
  await duringDelivery(() => Lwt.join([Io.write(channel, "head "), Io.write(channel, "body")]));
  expect(await first).toBe("head body");
});

test("Main.runSync inside a delivery flushes what was written before it", async () => {
  const [channel, first] = recorder();
  const text = await duringDelivery(() => Lwt.map(() => Main.runSync(first), Io.write(channel, "early")));
  expect(text).toBe("early");
});

test("a flush that writes again waits for the next turn, so it starves nothing", async () => {
  const most = 1000;
  let transfers = 0;
  function transfer(_buffer: Uint8Array, _offset: number, length: number): Lwt.Thread<number> {
    if (++transfers < most) void Io.write(channels[transfers % 2]!, "x");
    return Lwt.return(length);
  }
  const channels = [Io.make(transfer, { mode: "output" }), Io.make(transfer, { mode: "output" })];
  await duringDelivery(() => Lwt.bind(Io.write(channels[0]!, "x"), Lwt.pause));
  expect(transfers).toBeGreaterThan(0);
  expect(transfers).toBeLessThan(most);
  transfers = most;
  await Lwt.join(channels.map(Io.close));
});
