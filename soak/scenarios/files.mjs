// Files are written and read back through jobs that are interrupted. No descriptor or temporary file stays behind.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { dawdle, disturb, expectBytes, persist, sendBytes, tally } from "../chaos.mjs";

const roundTrip = Lwt.fn(function* (random, directory) {
  const path = join(directory, "data");
  const payload = random.bytes(random.size(20));
  yield* Io.withFile(path, (output) => sendBytes(random, output, payload), { mode: "output" });

  const input = yield* persist(random, () => Io.openFile(path));
  yield* expectBytes(random, input, payload);
  const position = random.below(payload.length);
  yield* persist(random, () => Io.setPosition(input, position));
  yield* expectBytes(random, input, payload.subarray(position));
  yield* Io.close(input);

  yield* disturb(random, () => Io.withFile(path, (channel) => Io.readBytes(channel)));
  yield* disturb(random, () => Io.withTempDir(() => dawdle(random)));
  tally("files");
  return directory;
});

export default function* files(random) {
  const directory = yield* Io.withTempDir((made) => roundTrip(random, made));
  assert.ok(!existsSync(directory), "a temporary directory was left");
}
