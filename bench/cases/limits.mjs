import { computed, signal } from "@preact/signals-core";
import * as alien from "alien-signals";
import { Lwt } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import * as Rx from "rxjs";
import { addUp, amongIdle } from "../reactive.mjs";

const DERIVED = Array.from({ length: 20 }, (_, k) => (n) => (n * (k + 3)) % 1009);
const CHANGES_A_FRAME = 1000;
const BOTH_EDGES = { leading: true, trailing: true };
const sum = (values) => values.reduce((a, b) => a + b);

/** Makes `frames` frames of changes. Every contender must have drawn the same value at the end of each. */
function animate(frames, set, endFrame, shown) {
  let total = 0;
  for (let n = 1; n <= frames * CHANGES_A_FRAME; n++) {
    set(n);
    if (n % CHANGES_A_FRAME > 0) continue;
    endFrame();
    total += shown();
  }
  return total;
}

function manyDerived(frames) {
  let wakener, shown;
  const gate = () => ([, wakener] = Lwt.task())[0];
  const [source, set] = S.create(0);
  const graph = scope(() => {
    const view = S.merge(
      (a, b) => a + b,
      0,
      DERIVED.map((f) => S.map(f, source)),
    );
    S.notify((value) => (shown = value), S.limit(gate, view));
  });
  const total = animate(
    frames,
    set,
    () => Lwt.wakeup(wakener),
    () => shown,
  );
  graph.dispose();
  return total;
}

function throttled(frames, build) {
  let shown;
  const [source, frameEnds] = [new Rx.BehaviorSubject(0), new Rx.Subject()];
  const throttle = Rx.throttle(() => frameEnds, BOTH_EDGES);
  const subscription = build(source, throttle).subscribe((value) => (shown = value));
  const total = animate(
    frames,
    (n) => source.next(n),
    () => frameEnds.next(),
    () => shown,
  );
  subscription.unsubscribe();
  return total;
}

const derive = (source) => Rx.combineLatest(DERIVED.map((f) => source.pipe(Rx.map(f))));

function alienEffect(frames) {
  let latest, shown;
  const source = alien.signal(0);
  const derived = DERIVED.map((f) => alien.computed(() => f(source())));
  const stop = alien.effect(() => void (latest = derived.reduce((total, read) => total + read(), 0)));
  const total = animate(
    frames,
    source,
    () => (shown = latest),
    () => shown,
  );
  stop();
  return total;
}

// A change costs only nanoseconds from here on, so each contender has its own loop: a shared one would be much of the time.
const label = (n) => `${n} requests`;
const check = (total, text) => addUp(total, Number.parseInt(text));

function limitedFold(frames) {
  let wakener, shown;
  const gate = () => ([, wakener] = Lwt.task())[0];
  const [requests, send] = E.create();
  const graph = scope(() => {
    const view = S.map(label, S.fold(addUp, 0, requests));
    S.notify((text) => (shown = text), S.limit(gate, view));
  });
  let total = 0;
  for (let frame = 0; frame < frames; frame++) {
    for (let n = 0; n < CHANGES_A_FRAME; n++) send(n & 7);
    Lwt.wakeup(wakener);
    total = check(total, shown);
  }
  graph.dispose();
  return total;
}

function throttledScan(frames) {
  let shown;
  const [requests, frameEnds] = [new Rx.Subject(), new Rx.Subject()];
  const subscription = requests
    .pipe(
      Rx.scan(addUp, 0),
      Rx.throttle(() => frameEnds, BOTH_EDGES),
      Rx.map(label),
    )
    .subscribe((text) => (shown = text));
  let total = 0;
  for (let frame = 0; frame < frames; frame++) {
    for (let n = 0; n < CHANGES_A_FRAME; n++) requests.next(n & 7);
    frameEnds.next();
    total = check(total, shown);
  }
  subscription.unsubscribe();
  return total;
}

function limitedSet(frames) {
  let wakener, shown;
  const gate = () => ([, wakener] = Lwt.task())[0];
  const [source, set] = S.create(0);
  const graph = scope(() => S.notify((text) => (shown = text), S.limit(gate, S.map(label, source))));
  let total = 0;
  for (let frame = 0; frame < frames; frame++) {
    for (let n = 1; n <= CHANGES_A_FRAME; n++) set(frame + n);
    Lwt.wakeup(wakener);
    total = check(total, shown);
  }
  graph.dispose();
  return total;
}

function polledComputed(frames) {
  const source = signal(0);
  const view = computed(() => label(source.value));
  let total = 0;
  for (let frame = 0; frame < frames; frame++) {
    for (let n = 1; n <= CHANGES_A_FRAME; n++) source.value = frame + n;
    total = check(total, view.value);
  }
  return total;
}

const ROWS = 100_000;
const TOP = 50;
let table;
const fillTable = () => void (table = new Map(Array.from({ length: ROWS }, (_, key) => [key, 0])));
const changeOf = (n) => ({ key: (n * 7919) % ROWS, price: (n * 31) % 100_003 });
const update = (rows, { key, price }) => void rows.set(key, price);

/** One scan that keeps the best so far in order, which is far cheaper than a sort. */
function top(rows) {
  const best = [];
  rows.forEach((price) => {
    if (best.length === TOP && price <= best[TOP - 1]) return;
    let place = Math.min(best.length, TOP - 1);
    for (; place > 0 && best[place - 1] < price; place--) best[place] = best[place - 1];
    best[place] = price;
  });
  return best;
}

function collected(frames) {
  let wakener, shown;
  const gate = () => ([, wakener] = Lwt.task())[0];
  const [changes, send] = E.create();
  const graph = scope(() => S.notify((best) => (shown = best), S.limit(gate, S.collect(update, table, top, changes))));
  let total = 0;
  for (let frame = 0; frame < frames; frame++) {
    for (let n = 0; n < CHANGES_A_FRAME; n++) send(changeOf(frame * CHANGES_A_FRAME + n));
    Lwt.wakeup(wakener);
    total += sum(shown);
  }
  graph.dispose();
  return total;
}

function scannedByHand(frames) {
  const rows = table;
  let total = 0;
  for (let frame = 0; frame < frames; frame++) {
    for (let n = 0; n < CHANGES_A_FRAME; n++) update(rows, changeOf(frame * CHANGES_A_FRAME + n));
    total += sum(top(rows));
  }
  return total;
}

/** Views come and go on a source that stays. Each shows its first value, and ends with its gate shut. */
function limitedViews(count) {
  let total = 0;
  const gate = () => Lwt.task()[0];
  const show = (text) => (total += text.length);
  const [source] = S.create(7);
  for (let n = 0; n < count; n++) scope(() => S.notify(show, S.limit(gate, S.map(label, source)))).dispose();
  return total;
}

function throttledViews(count) {
  let total = 0;
  const [source, frameEnds] = [new Rx.BehaviorSubject(7), new Rx.Subject()];
  const gate = () => frameEnds;
  const show = (text) => (total += text.length);
  for (let n = 0; n < count; n++)
    source.pipe(Rx.throttle(gate, BOTH_EDGES), Rx.map(label)).subscribe(show).unsubscribe();
  return total;
}

export default [
  {
    title: "send, S.fold, a view, S.limit; 1,000 sends a frame",
    size: 1000,
    ours: { run: limitedFold },
    peers: { "RxJS scan, throttle, map": { run: throttledScan, reach: 1.7 } },
  },
  {
    title: "set behind S.limit, 1,000 changes a frame",
    size: 2000,
    ours: { run: limitedSet },
    peers: { "a bare Preact computed, read once a frame": { run: polledComputed, reach: 0.85 } },
  },
  {
    title: "20 derived signals behind S.limit, 1,000 changes a frame",
    size: 250,
    rounds: 7,
    ours: { run: manyDerived },
    peers: {
      "RxJS throttle after combineLatest": {
        run: (frames) => throttled(frames, (source, throttle) => derive(source).pipe(throttle, Rx.map(sum))),
        reach: 25,
      },
      "an alien-signals effect": { run: alienEffect, reach: 10 },
      "RxJS throttled by hand before the derivations": {
        run: (frames) =>
          throttled(frames, (source, throttle) =>
            source.pipe(
              throttle,
              Rx.map((n) => sum(DERIVED.map((f) => f(n)))),
            ),
          ),
        reach: 1,
      },
    },
  },
  {
    title: "S.collect behind S.limit: the top 50 of 100,000 rows, 1,000 changes a frame",
    size: 150,
    ours: { run: collected, around: fillTable },
    peers: { "the same scan by hand": { run: scannedByHand, around: fillTable, reach: 0.9 } },
  },
  {
    title: "make and dispose a limited view",
    size: 10_000,
    ours: { run: limitedViews },
    peers: { "RxJS BehaviorSubject, throttle, map": { run: throttledViews } },
  },
  amongIdle("S.limit", manyDerived, 2000),
];
