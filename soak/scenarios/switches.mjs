// A tree of switches whose children fail or are interrupted. Nothing outlives its switch, and each hook runs once.
import assert from "node:assert/strict";
import { Lwt, Switch } from "lwt-ts";
import { dawdle, disturb, Planned, range, tally } from "../chaos.mjs";

function expectPlanned(error) {
  if (!(error instanceof Planned || error instanceof Lwt.Canceled)) throw error;
}

function branch(random, depth) {
  let running = 0;
  const hookRuns = [];

  const child = Lwt.fn(function* () {
    running++;
    tally("switch children");
    try {
      yield* dawdle(random);
      if (random.oneIn(12)) throw new Planned();
      if (depth > 0) yield* branch(random, depth - 1);
    } finally {
      yield* Lwt.noCancel(dawdle(random));
      running--;
    }
  });

  function body(owner) {
    for (const index of range(random.size(2))) {
      hookRuns.push(0);
      Switch.addHook(owner, () => Lwt.map(() => hookRuns[index]++, dawdle(random)));
    }
    const children = range(random.size(3)).flatMap(() => (Switch.isOn(owner) ? [Switch.spawn(owner, child)] : []));
    // A switch gives only its first failure, and the others would be warned of.
    for (const thread of children) Lwt.onFailure(thread, expectPlanned);
    return random.oneIn(4) ? dawdle(random) : Lwt.join(children);
  }

  function audit() {
    assert.equal(running, 0, "a child outlived its switch");
    assert.deepEqual(new Set(hookRuns), new Set([1]), "each hook runs once");
  }

  const whole = Switch.withSwitch(body);
  // A failed audit goes to the hook, where no other failure can mask it.
  Lwt.onTermination(whole, audit);
  Lwt.onFailure(whole, expectPlanned);
  return whole;
}

export default function* switches(random) {
  try {
    yield* disturb(random, () => branch(random, 3));
  } catch (error) {
    if (!(error instanceof Planned)) throw error;
  }
}
