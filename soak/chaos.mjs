// What the scenarios share: ways to interrupt a thread, and a transfer of bytes that suffers them.
import assert from "node:assert/strict";
import { Lwt } from "lwt-ts";
import { Io } from "lwt-ts/unix";

/** What `disturb` gives in place of a result that it prevented. */
export const INTERRUPTED = Symbol("interrupted");

/** A failure that a scenario causes on purpose. */
export class Planned extends Error {}

/** How much of everything has been done, by name. */
export const totals = new Map();

export function tally(name, amount = 1) {
  totals.set(name, (totals.get(name) ?? 0) + amount);
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Waits for nothing, for a turn of the loop, or for a timer. */
export function dawdle(random) {
  if (random.oneIn(12)) return Lwt.sleep(random.below(3));
  return random.oneIn(2) ? Lwt.pause() : Lwt.return();
}

const disturbances = [
  (start) => start(),
  (start, random) => Lwt.withTimeout(random.below(3), start),
  (start, random) => {
    const thread = start();
    Lwt.onSuccess(dawdle(random), () => Lwt.cancel(thread));
    return thread;
  },
  (start) => Lwt.pick([start(), Lwt.bind(Lwt.pause(), () => Lwt.fail(new Lwt.Canceled()))]),
  (start, random) => {
    const controller = new AbortController();
    const thread = Lwt.withSignal(controller.signal, start);
    Lwt.onSuccess(dawdle(random), () => controller.abort(new Lwt.Canceled()));
    return thread;
  },
];

export const isInterruption = (error) => error instanceof Lwt.Canceled || error instanceof Lwt.Timeout;

/** Runs `start()`, and may cancel it, time it out, race it or abort it. */
export function disturb(random, start) {
  return Lwt.catch(
    () => random.among(disturbances)(start, random),
    (error) => {
      if (!isInterruption(error)) throw error;
      tally("interruptions");
      return Lwt.return(INTERRUPTED);
    },
  );
}

/** Disturbs `start()` until it gets through, which is sound only if an interrupted call takes nothing. */
export const persist = Lwt.fn(function* (random, start) {
  for (;;) {
    const result = yield* disturb(random, start);
    if (result !== INTERRUPTED) return result;
  }
});

/** Like `Lwt.all`, but fails at once: the others may be waiting for the one that failed. */
export function together(threads) {
  const [failure, wakener] = Lwt.wait();
  for (const thread of threads) {
    Lwt.onFailure(thread, (error) => {
      if (Lwt.state(failure).kind === "Sleep") Lwt.wakeupExn(wakener, error);
    });
  }
  return Lwt.choose([failure, Lwt.all(threads)]);
}

/** Writes `payload` in uneven pieces, with flushes that are interrupted. */
export const sendBytes = Lwt.fn(function* (random, output, payload) {
  for (let offset = 0; offset < payload.length;) {
    const length = Math.min(random.size(17), payload.length - offset);
    yield* Io.writeFrom(output, payload, offset, length);
    offset += length;
    yield* random.oneIn(4) ? disturb(random, () => Io.flush(output)) : dawdle(random);
  }
});

/** Reads to the end in uneven, interrupted pieces, and compares every byte with `payload`. */
export const expectBytes = Lwt.fn(function* (random, input, payload) {
  let offset = 0;
  for (;;) {
    const piece = Buffer.alloc(random.size(17));
    const isExact = random.oneIn(2) && offset + piece.length <= payload.length;
    const count = yield* persist(random, () =>
      isExact ? Lwt.map(() => piece.length, Io.readIntoExactly(input, piece)) : Io.readInto(input, piece),
    );
    if (count === 0) break;
    assert.ok(piece.subarray(0, count).equals(payload.subarray(offset, offset + count)), `wrong bytes at ${offset}`);
    offset += count;
    tally("bytes", count);
  }
  assert.equal(offset, payload.length, "the input ended early");
});

/** Sends `payload` and closes `output`, while expecting it from `input`. */
export function relayBytes(random, [input, output], payload) {
  const sending = Lwt.bind(sendBytes(random, output, payload), () => Io.close(output));
  return together([sending, expectBytes(random, input, payload)]);
}

/** Numbered lines of uneven length, with characters of several bytes. */
export function numberedLines(random, count) {
  return range(count).map((index) => `${index} ${"é€😀x".repeat(random.size(9))}`);
}

/** Calls `read()` under disturbance until it gives `undefined`, and compares what came with `items`. */
export const expectItems = Lwt.fn(function* (random, read, items) {
  for (const item of [...items, undefined]) assert.equal(yield* persist(random, read), item);
  tally("items", items.length);
});
