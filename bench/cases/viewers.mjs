// From one source to many viewers, each with a filter of its own and a frame for each acknowledgement.
import { Condition, Stream } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import * as Rx from "rxjs";
import { addUp } from "../reactive.mjs";

const VIEWERS = 1000;
const BOTH_EDGES = { leading: true, trailing: true };
const filterOf = (viewer) => (n) => (n + viewer) | 0;

/** Each gives a gate, and the acknowledgement that opens it. */
const byCondition = (acks = Condition.create()) => [() => Condition.wait(acks), () => Condition.signal(acks)];
const byEvent = ([acks, ack] = E.create()) => [() => E.next(acks), ack];

/** Each gives a viewer's `ack` and `leave`. */
const streamViewerWith = (makeGate) => (state, viewer, show) => {
  const [gate, ack] = makeGate();
  const frames = S.toStream(S.map(filterOf(viewer), state), { gate });
  void Stream.iter(show, frames);
  return { ack, leave: () => frames[Symbol.dispose]() };
};
const streamViewer = streamViewerWith(byCondition);

function throttledViewer(state, viewer, show) {
  const acks = new Rx.Subject();
  const subscription = state
    .pipe(
      Rx.throttle(() => acks, BOTH_EDGES),
      Rx.map(filterOf(viewer)),
    )
    .subscribe(show);
  return { ack: () => acks.next(), leave: () => subscription.unsubscribe() };
}

const ourSource = () => S.create(0);
const theirSource = (subject = new Rx.BehaviorSubject(0)) => [subject, (n) => subject.next(n)];

/** With `acksFirst`, the viewers are waiting when the changes come; otherwise they are busy, and acknowledge afterwards. */
const broadcast = (makeSource, join, changes, acksFirst) => (frames) => {
  let total = 0;
  const show = (n) => void (total = addUp(total, n));
  const [state, set] = makeSource();
  const viewers = Array.from({ length: VIEWERS }, (_, viewer) => join(state, viewer, show));
  for (let frame = 0; frame < frames; frame++) {
    if (acksFirst) for (const { ack } of viewers) ack();
    for (let n = 1; n <= changes; n++) set(frame * changes + n);
    if (!acksFirst) for (const { ack } of viewers) ack();
  }
  for (const { leave } of viewers) leave();
  return total;
};

const crowd = (makeSource, join) => (count) => {
  const [state] = makeSource();
  const show = () => {};
  return Array.from({ length: count }, (_, viewer) => join(state, viewer, show));
};

const viewers = (title, size, reach, ...how) => ({
  title: `1,000 viewers of S.toStream, ${title}`,
  size,
  ours: { run: broadcast(ourSource, streamViewer, ...how) },
  peers: { "RxJS throttle, map": { run: broadcast(theirSource, throttledViewer, ...how), reach } },
});

const OCCURRENCES_A_FRAME = 100_000;
const [SPAN, STEP] = [60_000, 1000];
const sumOf = (slices) => slices.reduce((total, sum) => total + (sum ?? 0), 0);
const totalOf = (rows) => [...rows.values()].reduce((total, sum) => total + sum, 0);
const sampleOf = (n, keys) => ({ host: (n * 7919) % keys, bytes: n & 7 });

/** It is read after each `perRead` occurrences. */
const windowed = (keys, perRead) => (count) => {
  const [samples, send] = E.create();
  const spec = { span: SPAN, step: STEP, create: () => 0, add: (sum, { bytes }) => sum + bytes, view: sumOf };
  const graph = scope(() => S.windowBy(({ host }) => host, spec, samples));
  let total = 0;
  for (let n = 1; n <= count; n++) {
    send(sampleOf(n, keys));
    if (n % perRead === 0) total += totalOf(graph.value.value);
  }
  return total;
};

/** A ring of sums for each key, which goes by the clock too. */
function windowedByHand(count) {
  const slices = SPAN / STEP;
  const rings = new Map();
  const start = performance.now();
  const add = ({ host, bytes }) => {
    const present = Math.floor((performance.now() - start) / STEP);
    let ring = rings.get(host);
    if (ring === undefined) rings.set(host, (ring = { at: present, sums: Array(slices).fill(0) }));
    while (ring.at < present) ring.sums[++ring.at % slices] = 0;
    ring.sums[present % slices] += bytes;
  };
  let total = 0;
  for (let n = 1; n <= count; n++) {
    add(sampleOf(n, 1000));
    if (n % OCCURRENCES_A_FRAME === 0)
      total += totalOf(new Map(Array.from(rings, ([host, { sums }]) => [host, sumOf(sums)])));
  }
  return total;
}

export default [
  viewers("100 changes a frame", 40, 3, 100, false),
  viewers("one change a frame", 100, 1, 1, false),
  viewers("one change a frame, which they are waiting for", 100, 1, 1, true),
  {
    ...viewers("the same with E.next for a gate", 100, undefined, 1, true),
    ours: { run: broadcast(ourSource, streamViewerWith(byEvent), 1, true) },
  },
  {
    title: "memory of a viewer of S.toStream",
    size: 20_000,
    rounds: 3,
    measure: "memory",
    ours: { run: crowd(ourSource, streamViewer) },
    peers: { "RxJS throttle, map": { run: crowd(theirSource, throttledViewer), reach: 1 } },
  },
  {
    title: "S.windowBy over 1,000 keys, read after each 100,000 occurrences",
    size: 500_000,
    ours: { run: windowed(1000, OCCURRENCES_A_FRAME) },
    peers: { "a ring for each key, by hand": { run: windowedByHand, reach: 0.6 } },
  },
  {
    title: "an occurrence in S.windowBy, among 100,000 keys",
    size: 1_000_000,
    rounds: 5,
    ours: { run: windowed(100_000, Infinity) },
    peers: { "among 1,000": { run: windowed(1000, Infinity), reach: 0.7 } },
  },
];
