import { E, scope } from "lwt-ts/react";
import * as Rx from "rxjs";
import { addUp, amongIdle } from "../reactive.mjs";

const MANY = 1000;
const [triple, isEven] = [(n) => n * 3, (n) => n % 2 === 0];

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

function selectTwo(count) {
  let last;
  const [[left, sendLeft], [right, sendRight]] = [E.create(), E.create()];
  const graph = scope(() => E.notify((total) => (last = total), E.fold(addUp, 0, E.select([left, right]))));
  for (let n = 0; n < count; n += 2) {
    sendLeft(n);
    sendRight(n + 1);
  }
  graph.dispose();
  return last;
}

function mergeTwo(count) {
  let last;
  const [left, right] = [new Rx.Subject(), new Rx.Subject()];
  const subscription = Rx.merge(left, right)
    .pipe(Rx.scan(addUp, 0))
    .subscribe((total) => (last = total));
  for (let n = 0; n < count; n += 2) {
    left.next(n);
    right.next(n + 1);
  }
  subscription.unsubscribe();
  return last;
}

function selectMany(count) {
  let total = 0;
  const sources = Array.from({ length: MANY }, () => E.create());
  const sends = sources.map(([, send]) => send);
  const notifier = E.notify((n) => (total = addUp(total, n)), E.select(sources.map(([event]) => event)));
  for (let n = 0; n < count; n++) sends[n % MANY](n);
  notifier.disable();
  return total;
}

function mergeMany(count) {
  let total = 0;
  const subjects = Array.from({ length: MANY }, () => new Rx.Subject());
  const subscription = Rx.merge(...subjects).subscribe((n) => (total = addUp(total, n)));
  for (let n = 0; n < count; n++) subjects[n % MANY].next(n);
  subscription.unsubscribe();
  return total;
}

export default [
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
    peers: { "RxJS Subject and share": { run: (count) => subjectChain(count, 3), reach: 1.2 } },
  },
  {
    title: "E.select of 2, then a fold",
    size: 500_000,
    ours: { run: selectTwo },
    peers: { "RxJS merge, scan": { run: mergeTwo } },
  },
  {
    title: "E.select of 1,000",
    size: 500_000,
    ours: { run: selectMany },
    peers: { "RxJS merge": { run: mergeMany } },
  },
  amongIdle("event chain", eventChain, 1_000_000),
];
