// Users of a pool are interrupted while resources are made, validated, used, checked and disposed.
import assert from "node:assert/strict";
import { Lwt, Pool } from "lwt-ts";
import { dawdle, disturb, range, tally, together } from "../chaos.mjs";

export default function* pools(random) {
  const size = random.size(2);
  const alive = new Set();
  const clearings = [];
  const mayClear = random.oneIn(2);
  const slowly = (compute) => Lwt.map(compute, dawdle(random));
  const verdict = () => slowly(() => !random.oneIn(4));

  function make() {
    const resource = { isBusy: false };
    alive.add(resource);
    assert.ok(alive.size <= size, "too many resources");
    tally("pool resources");
    return resource;
  }
  function end(resource) {
    assert.ok(!resource.isBusy && alive.delete(resource), "disposed twice, or while in use");
  }
  function use(resource) {
    assert.ok(alive.has(resource) && !resource.isBusy, "lent twice, or after its end");
    resource.isBusy = true;
    return Lwt.finalize(
      () => dawdle(random),
      () => Lwt.return((resource.isBusy = false)),
    );
  }

  const pool = Pool.create(size, () => (random.oneIn(2) ? slowly(make) : slowly(make).then()), {
    validate: verdict,
    check: verdict,
    dispose: (resource) => slowly(() => end(resource)),
  });
  const visit = Lwt.fn(function* () {
    for (let turn = 0; turn < 10; turn++) {
      if (mayClear && random.oneIn(20)) clearings.push(Pool.clear(pool));
      yield* disturb(random, () => Pool.use(pool, use));
    }
  });
  yield* together(range(random.size(4)).map(() => visit()));

  // This ends only if every place in the pool can still be had at once.
  const occupy = (count) => (count === 0 ? Lwt.return() : Pool.use(pool, () => occupy(count - 1)));
  yield* occupy(size);
  yield* Lwt.join([...clearings, Pool.clear(pool)]);
  assert.equal(alive.size, 0, "a resource was never disposed");
}
