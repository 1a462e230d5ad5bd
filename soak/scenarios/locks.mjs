// Threads crowd a mutex, a semaphore and a mailbox, and are interrupted while they wait and while they hold.
import assert from "node:assert/strict";
import { Lwt, Mutex, Mvar, Semaphore } from "lwt-ts";
import { dawdle, disturb, expectItems, persist, range, tally, together } from "../chaos.mjs";

function crowd(random, capacity, hold) {
  let inside = 0;
  function enter() {
    assert.ok(++inside <= capacity, "too many holders");
    tally("lock entries");
    return dawdle(random);
  }
  const guarded = () => Lwt.finalize(enter, () => Lwt.return(inside--));
  const promised = async () => {
    await enter();
    inside--;
  };
  const visit = Lwt.fn(function* () {
    for (let turn = 0; turn < 10; turn++) yield* disturb(random, () => hold(random.among([guarded, promised])));
  });
  return together(range(random.size(5)).map(() => visit()));
}

function post(random) {
  const mailbox = Mvar.createEmpty();
  const items = range(random.size(7));
  const putting = Lwt.gen(function* () {
    for (const item of [...items, undefined]) {
      yield* persist(random, () => Mvar.put(mailbox, item));
      yield* dawdle(random);
    }
  });
  return together([putting, expectItems(random, () => Mvar.take(mailbox), items)]);
}

export default function* locks(random) {
  const mutex = Mutex.create();
  const permits = random.size(2);
  const semaphore = Semaphore.create(permits);
  yield* together([
    crowd(random, 1, (body) => Mutex.withLock(mutex, body)),
    crowd(random, permits, (body) => Semaphore.withPermit(semaphore, body)),
    post(random),
  ]);
  // The loser of a race may still be leaving. These end only if nothing was lost.
  yield* Mutex.lock(mutex);
  yield* Lwt.join(range(permits).map(() => Semaphore.acquire(semaphore)));
  assert.equal(Semaphore.available(semaphore), 0, "a permit was given back twice");
}
