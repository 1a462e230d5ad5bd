// Numbered items cross derived, merged and cloned streams, while pushes and reads are interrupted.
import assert from "node:assert/strict";
import { Lwt, Stream } from "lwt-ts";
import { dawdle, persist, Planned, range, tally, together } from "../chaos.mjs";

const LANES = 3;

const sources = [
  (random, items, onRelease) => {
    const [stream, push, end] = Stream.createBounded(random.below(4), { onRelease });
    Lwt.async(
      Lwt.fn(function* () {
        for (const item of items) yield* persist(random, () => push(item));
        end();
      }),
    );
    return stream;
  },
  (random, items, onRelease) => {
    let index = 0;
    const take = () => (index < items.length ? items[index++] : Stream.END);
    return Stream.from(() => Lwt.map(take, dawdle(random)), { onRelease, cancelable: random.oneIn(2) });
  },
  (random, items, onRelease) => {
    async function* generate() {
      for (const item of items) yield await Lwt.map(() => item, dawdle(random));
      onRelease();
    }
    return Stream.ofAsyncIterable(generate());
  },
];

/** None of these changes the items. */
const stages = [
  (stream) => Stream.map((item) => item, stream),
  (stream, random) => Stream.map_s((item) => Lwt.map(() => item, dawdle(random)), stream),
  (stream, random) => Stream.filter_s(() => Lwt.map(() => true, dawdle(random)), stream),
  (stream) => Stream.flatten(Stream.map((item) => [item], stream)),
  (stream) => Stream.append(Stream.ofArray([]), stream),
  (stream) => Stream.concat(Stream.ofArray([stream])),
  (stream) => Stream.map(([item]) => item, Stream.combine(Stream.clone(stream), stream)),
];

/** Each gives an array of the items that it took. */
const reads = [
  (stream) => Lwt.map((item) => [item], Stream.next(stream)),
  (stream, random) => Stream.nget(random.size(3), stream),
  (stream, random) => Lwt.map(() => [], Stream.npeek(random.size(3), stream)),
  (stream) => Lwt.return(Stream.getAvailable(stream)),
  (stream) => Stream.getWhile((item) => item % 5 !== 0, stream),
  (stream, random) => Stream.parse(stream, (copy) => Stream.nget(random.size(2), copy)),
  (stream) =>
    Lwt.catch(
      () => Stream.parse(stream, (copy) => Lwt.bind(Stream.nget(2, copy), () => Lwt.fail(new Planned()))),
      (error) => (error instanceof Planned ? Lwt.return([]) : Lwt.fail(error)),
    ),
];

const drain = Lwt.fn(function* (random, stream) {
  const taken = [];
  while (!(yield* persist(random, () => Stream.isEmpty(stream)))) {
    taken.push(...(yield* persist(random, () => random.among(reads)(stream, random))));
  }
  stream[Symbol.dispose]();
  tally("items", taken.length);
  return taken;
});

export default function* streams(random) {
  let released = 0;
  const onRelease = () => released++;
  const derive = (stream) => range(random.below(4)).reduce((inner) => random.among(stages)(inner, random), stream);
  const lanes = range(LANES).map((lane) => range(random.size(7)).map((index) => index * LANES + lane));
  const merged = derive(Stream.choose(lanes.map((items) => derive(random.among(sources)(random, items, onRelease)))));

  const [first, second] = yield* together([Stream.clone(merged), merged].map((stream) => drain(random, stream)));
  assert.deepEqual(first, second, "a clone saw other items");
  assert.deepEqual(
    range(LANES).map((lane) => first.filter((item) => item % LANES === lane)),
    lanes,
  );
  assert.equal(released, LANES, "each source is released once");
}
