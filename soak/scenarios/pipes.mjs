// Bytes and lines cross pipes, while reads and flushes are interrupted in the middle of a line or a character.
import { Lwt } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { expectItems, numberedLines, relayBytes, sendBytes, together } from "../chaos.mjs";

const bytes = Lwt.fn(function* (random) {
  const [input, output] = Io.pipe();
  yield* relayBytes(random, [input, output], random.bytes(random.size(20)));
  yield* Io.close(input);
});

const text = Lwt.fn(function* (random) {
  const [input, output] = Io.pipe();
  const lines = numberedLines(random, random.size(8));
  const payload = Buffer.from(lines.map((line) => line + random.among(["\n", "\r\n"])).join(""));
  yield* together([
    Lwt.bind(sendBytes(random, output, payload), () => Io.close(output)),
    expectItems(random, () => Io.readLineOpt(input), lines),
  ]);
  yield* Io.close(input);
});

export default function* pipes(random) {
  yield* together([bytes(random), text(random)]);
}
