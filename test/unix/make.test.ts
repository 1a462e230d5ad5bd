import { Lwt, Stream } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { expect, test, vi } from "vitest";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep } from "../support/threads.js";
import { checkForLeaks, failureOf, testBothWays } from "../support/unix.js";

checkForLeaks();

function byHand(options = {}) {
  const read = manual<Uint8Array, number>();
  const channel = Io.make((buffer, offset) => read(buffer.subarray(offset)), options);
  const feed = (text) => read.calls.at(-1)!.finish(new TextEncoder().encodeInto(text, read.inputs().at(-1)!).written);
  return { read, channel, feed };
}

test("a function's read goes on when its reader is canceled, and its bytes are kept", () => {
  const { read, channel, feed } = byHand();
  Lwt.cancel(Io.readLine(channel));
  expect(Lwt.state(read.calls[0].thread)).toEqual(Sleep);
  feed("kept\n");
  expect(Lwt.state(Io.readLine(channel))).toEqual(Return("kept"));
});

test("a cancelable function is canceled with its last reader, and any function by closing", () => {
  const [cancelable, plain] = [byHand({ cancelable: true }), byHand()];
  Lwt.cancel(Io.readLine(cancelable.channel));
  const waiting = Io.readLine(plain.channel);
  void Io.close(plain.channel);
  for (const { read } of [cancelable, plain]) expect(Lwt.state(read.calls[0].thread)).toEqual(Canceled);
  expect(Lwt.state(waiting)).toMatchObject(Fail({ code: "EBADF" }));
});

test("a function that throws, or gives a wrong count, fails the read or the flush", () => {
  expect(Lwt.state(Io.read(Io.make(() => raise())))).toEqual(Fail(boom));
  expect(Lwt.state(Io.read(Io.make(() => Lwt.fail(new Lwt.Canceled()))))).toEqual(Canceled);
  expect(Lwt.state(Io.read(Io.make(() => Lwt.return(1e9))))).toEqual(Fail(misuse(/^Io.make/)));
  const stuck = Io.make(() => Lwt.return(0), { mode: "output" });
  void Io.write(stuck, "x");
  expect(Lwt.state(Io.close(stuck))).toEqual(Fail(misuse(/^Io.make/)));
});

test("an async function may take a byte at a time, and close is called once, after the last", async () => {
  const taken: number[] = [];
  const close = vi.fn(() => void taken.push(0));
  const output = Io.make(async (buffer, offset) => (taken.push(buffer[offset]), 1), { mode: "output", close });
  await Io.write(output, "abc");
  await Lwt.join([Io.close(output), Io.close(output)]);
  expect(taken).toEqual([97, 98, 99, 0]);
});

testBothWays("readLines gives each line, and a canceled read of it leaves half a line in the channel", function* () {
  const [input, output] = Io.pipe();
  const lines = Io.readLines(input);
  yield* Io.write(output, "one\r\ntw");
  expect(yield* Stream.next(lines)).toBe("one");
  expect(yield* failureOf(Lwt.withTimeout(1, () => Stream.next(lines)))).toBeInstanceOf(Lwt.Timeout);
  yield* Io.write(output, "o\n\nlast");
  yield* Io.close(output);
  expect(yield* Io.readLineOpt(input)).toBe("two");
  expect(yield* Stream.toArray(lines)).toEqual(["", "last"]);
  expect(yield* Io.readLineOpt(input)).toBeUndefined();
  yield* Io.close(input);
});
