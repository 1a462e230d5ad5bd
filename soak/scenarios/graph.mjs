// Parts of a graph come and go around sources that last for the whole run, so whatever they leave behind adds up.
import assert from "node:assert/strict";
import { signal } from "@preact/signals-core";
import { Lwt, Stream } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { dawdle, disturb, expectItems, range, tally, together } from "../chaos.mjs";

const [ticks, tick] = E.create();
const [level, setLevel] = S.create(0);
const foreignTicks = new Subject();
let isWatched = false;
const foreignLevel = signal(0, { watched: () => (isWatched = true), unwatched: () => (isWatched = false) });

const anyTicks = (random) => random.among([ticks, foreignTicks]);

/** Each part watches the numbers from 1 to `last`, and gives a thread that ends once it has seen what it should. */
const parts = [
  function queued(random, last) {
    const seen = [];
    const [done, finish] = Lwt.wait();
    const record = (number) => seen.push(number - 1) === last && Lwt.wakeup(finish);
    E.notify_s((number) => Lwt.map(() => record(number), dawdle(random)), anyTicks(random));
    return Lwt.map(() => assert.deepEqual(seen, range(last)), done);
  },
  function streamed(random, last) {
    const stream = E.toStream(anyTicks(random));
    let left = last;
    const read = () => (left === 0 ? Lwt.return() : Lwt.map((item) => (left--, item - 1), Stream.next(stream)));
    return expectItems(random, read, range(last));
  },
  function limited(random, last) {
    const gate = () => dawdle(random);
    const calm = random.oneIn(2)
      ? S.limit(gate, random.among([level, foreignLevel]))
      : S.hold(0, E.limit(gate, anyTicks(random)));
    let previous = -1;
    S.notify((value) => {
      assert.ok(value > previous, "a limit went back in time");
      previous = value;
    }, calm);
    return S.waitFor((value) => value === last, calm);
  },
  function switched(random, last) {
    const period = random.size(3);
    const inner = (era) => {
      S.notify((value) => assert.ok(Math.floor(value / period) <= era + 1, "an observer outlived its switch"), level);
      const count = S.fold((sum) => sum + 1, 0, anyTicks(random));
      return S.l2(
        (value) => value,
        level,
        S.limit(() => dawdle(random), count),
      );
    };
    const bound = S.bind(
      S.map((value) => Math.floor(value / period), level),
      inner,
    );
    S.notify(
      (gap) => assert.equal(gap, 0, "a half-updated graph was seen"),
      S.l2((a, b) => a - b, bound, level),
    );
    return S.waitFor((value) => value === last, bound);
  },
  function summed(random, last) {
    const slow = E.map_s((number) => Lwt.map(() => number, dawdle(random)), anyTicks(random));
    return S.waitFor(
      (sum) => sum === (last * (last + 1)) / 2,
      S.fold((sum, number) => sum + number, 0, slow),
    );
  },
  function superseded(random, last) {
    const fetched = S.resource((value) => Lwt.map(() => value, dawdle(random)), level);
    return S.waitFor(({ pending, value }) => !pending && value === last, fetched);
  },
];

function publish(number) {
  step(() => {
    tick(number);
    setLevel(number);
  });
  foreignTicks.next(number);
  foreignLevel.value = number;
  tally("steps", 3);
}

/** Makes a part and ends it in mid-flight, after which it must stay silent. */
const flicker = Lwt.fn(function* (random) {
  let isOver = false;
  const brief = scope(() => {
    const slow = E.map_p(() => dawdle(random), E.select([ticks, foreignTicks]));
    E.notify(() => assert.ok(!isOver, "an observer outlived its scope"), slow);
    S.notifyLatest(
      () => dawdle(random),
      S.debounce(() => Lwt.sleep(1), foreignLevel),
    );
  });
  yield* disturb(random, () => Lwt.pick([E.next(anyTicks(random)), Lwt.sleep(1)]));
  brief[Symbol.dispose]();
  isOver = true;
});

export default function* graph(random) {
  publish(0);
  const last = random.size(6);
  const pending = [];
  const scopes = range(random.size(4)).map(() => scope(() => void pending.push(random.among(parts)(random, last))));
  const driving = Lwt.gen(function* () {
    const flickers = [];
    for (let number = 1; number <= last; number++) {
      flickers.push(flicker(random));
      publish(number);
      yield* dawdle(random);
    }
    yield* together(flickers);
  });
  yield* together([driving, ...pending]);
  for (const owner of scopes) owner[Symbol.dispose]();
  assert.equal(foreignTicks.observed, false, "a foreign Observable is still subscribed");
  assert.equal(isWatched, false, "a foreign signal is still watched");
}
