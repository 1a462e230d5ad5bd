// Tasks of Preemptive return, throw or are canceled, and workers that do IO of their own end by running out of work.
import assert from "node:assert/strict";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { Lwt } from "lwt-ts";
import { Preemptive } from "lwt-ts/unix";
import { disturb, INTERRUPTED, range, tally, together } from "../chaos.mjs";

/** Starting a worker is costly, and the other scenarios need the processor too. */
export const maxRounds = 6;

function sum(bytes) {
  return bytes.reduce((total, byte) => total + byte, 0);
}

function refuse(message) {
  throw new RangeError(message);
}

const fates = [
  function* computed(random) {
    const bytes = random.bytes(random.size(16));
    assert.equal(yield* Preemptive.detach(sum, bytes), sum(bytes));
  },
  function* thrown() {
    const refusal = { name: "RangeError", message: "planned" };
    yield* Lwt.from(assert.rejects(Preemptive.detach(refuse, "planned").then(), refusal));
  },
  function* interrupted(random) {
    const bytes = random.bytes(random.size(16));
    const result = yield* disturb(random, () => Preemptive.detach(sum, bytes));
    assert.ok(result === INTERRUPTED || result === sum(bytes));
  },
  function* ownLoop(random) {
    const workerData = {
      text: random.bytes(random.size(16)).toString("hex"),
      runner: random.among(["run", "runSync"]),
    };
    const worker = new Worker(new URL("../worker.mjs", import.meta.url), { workerData, execArgv: [] });
    const [[echoed], [status]] = yield* Lwt.from(Promise.all([once(worker, "message"), once(worker, "exit")]));
    assert.deepEqual([echoed === workerData.text, status], [true, 0]);
  },
];

export default function* workers(random) {
  const lives = range(random.size(2)).map(() => Lwt.gen(() => random.among(fates)(random)));
  yield* together(lives);
  // New bounds end the idle workers, which would hold their descriptors for longer than a lap.
  Preemptive.setBounds([0, Preemptive.getBounds()[1] === 1 ? 2 : 1]);
  tally("worker tasks", lives.length);
}
