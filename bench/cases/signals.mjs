import { computed, effect, signal } from "@preact/signals-core";
import * as alien from "alien-signals";
import { Lwt } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import * as Rx from "rxjs";

const DERIVED = Array.from({ length: 20 }, (_, k) => (n) => (n * (k + 3)) % 1009);
const CHANGES_A_FRAME = 1000;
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

function limited(frames) {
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
  const throttle = Rx.throttle(() => frameEnds, { leading: true, trailing: true });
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

const [triple, isEven, addUp] = [(n) => n * 3, (n) => n % 2 === 0, (total, n) => (total + n) | 0];

function eventChain(count, observers = 1) {
  let last;
  const [event, send] = E.create();
  const graph = scope(() => {
    const totals = E.fold(addUp, 0, E.filter(isEven, E.map(triple, event)));
    for (let i = 0; i < observers; i++) E.notify((total) => (last = total), totals);
  });
  for (let n = 0; n < count; n++) send(n);
  graph.dispose();
  return last;
}

function subjectChain(count, observers = 1) {
  let last;
  const subject = new Rx.Subject();
  const totals = subject.pipe(Rx.map(triple), Rx.filter(isEven), Rx.scan(addUp, 0));
  const shared = observers > 1 ? totals.pipe(Rx.share()) : totals;
  for (let i = 0; i < observers; i++) shared.subscribe((total) => (last = total));
  for (let n = 0; n < count; n++) subject.next(n);
  return last;
}

function diamond(count) {
  let total = 0;
  const [source, set] = S.create(0);
  const both = S.l2(
    (a, b) => a + b,
    S.map((n) => n + 1, source),
    S.map((n) => n * 2, source),
  );
  const notifier = S.notify((value) => (total = addUp(total, value)), both);
  for (let n = 1; n <= count; n++) set(n);
  notifier.disable();
  return total;
}

function preactDiamond(count) {
  let total = 0;
  const source = signal(0);
  const [left, right] = [computed(() => source.value + 1), computed(() => source.value * 2)];
  const both = computed(() => left.value + right.value);
  const stop = effect(() => void (total = addUp(total, both.value)));
  for (let n = 1; n <= count; n++) source.value = n;
  stop();
  return total;
}

function alienDiamond(count) {
  let total = 0;
  const source = alien.signal(0);
  const [left, right] = [alien.computed(() => source() + 1), alien.computed(() => source() * 2)];
  const both = alien.computed(() => left() + right());
  const stop = alien.effect(() => void (total = addUp(total, both())));
  for (let n = 1; n <= count; n++) source(n);
  stop();
  return total;
}

/** 10,000 observers, half on events and half on signals, that nothing touches. */
function idleObservers() {
  const idle = scope(() => {
    for (let i = 0; i < 5000; i++) {
      S.keep(S.create(0)[0]);
      E.keep(E.create()[0]);
    }
  });
  // Moving them to the old generation is part of making them, and would otherwise fall in the timed run.
  for (let i = 0; i < 2; i++) globalThis.gc({ type: "minor" });
  return () => idle.dispose();
}

const amongIdle = (title, run, size) => ({
  title: `${title}, among 10,000 idle observers`,
  size,
  ours: { run, around: idleObservers },
  peers: { "ourselves without": { run, reach: 0.7 } },
});

export default [
  {
    title: "20 derived signals behind S.limit, 1,000 changes a frame",
    size: 500,
    rounds: 7,
    ours: { run: limited },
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
    title: "event map, filter, fold",
    size: 1_000_000,
    ours: { run: eventChain },
    peers: { "RxJS Subject": { run: subjectChain, reach: 1 } },
  },
  {
    title: "event map, filter, fold, with three observers",
    size: 1_000_000,
    ours: { run: (count) => eventChain(count, 3) },
    peers: { "RxJS Subject and share": { run: (count) => subjectChain(count, 3) } },
  },
  {
    title: "signal diamond, unlimited",
    size: 300_000,
    ours: { run: diamond },
    peers: { "bare Preact": { run: preactDiamond, reach: 0.85 }, "alien-signals": { run: alienDiamond } },
  },
  amongIdle("S.limit", limited, 2000),
  amongIdle("event chain", eventChain, 1_000_000),
  amongIdle("signal diamond", diamond, 300_000),
];
