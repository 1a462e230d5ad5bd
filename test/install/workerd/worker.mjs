// A worker whose routes are `/NAME/ARGUMENT...`, and answer in JSON. What is made at module level outlives the requests.
import { Clock, Lwt, Throttle, Timer } from "lwt-ts";
import { useValue } from "lwt-ts/hooks";
import { animationFrame, E, S, scope } from "lwt-ts/react";
import { createElement } from "react";
import { renderToString } from "react-dom/server.edge";

const reports = [];
Lwt.setAsyncExceptionHook((error) => reports.push(String(error)));

const GATE = 50;
const native = (ms) => new Promise((done) => setTimeout(done, ms));
const throttle = Throttle.create({ rate: 1, per: GATE });
const strict = Throttle.create({ rate: 1, per: 3_600_000, maxWaiting: 1 });
const passes = [];
let rings = 0;
const timer = Timer.create(GATE, () => rings++);

const ofSignal = (pace) => {
  const [input, set] = S.create(0);
  return { set, output: pace(input) };
};
const ofEvent = (pace) => {
  const [input, set] = E.create();
  return { set, output: pace(input) };
};
const sum = (slices) => slices.reduce((total, slice) => total + (slice ?? 0), 0);
const shared = {
  limit: ofSignal((input) => S.limit(GATE, input)),
  gate: ofSignal((input) => S.limit(() => Lwt.join([Lwt.map(() => {}, Lwt.sleep(GATE))]), input)),
  frame: ofSignal((input) => S.limit(animationFrame, input)),
  event: ofEvent((input) => S.hold(0, E.limit(GATE, input))),
  batch: ofEvent((input) => S.hold([], E.batch(GATE, input))),
  debounce: ofSignal((input) => S.debounce(GATE, input)),
  maxWait: ofSignal((input) => S.debounce(3_600_000, input, { maxWait: GATE })),
  window: ofEvent((input) =>
    S.window({ span: GATE, step: GATE, create: () => 0, add: (a, b) => a + b, view: sum }, input),
  ),
};

const early = [
  ofSignal((input) => S.limit(GATE, input)),
  ofSignal((input) => S.debounce(GATE, input, { maxWait: GATE })),
];
for (const { set } of early) [1, 2].forEach(set);
shared.window.set(0);

/** Has each request run under a store of its own, where the host has them. */
const stores = globalThis.process?.getBuiltinModule("node:async_hooks").AsyncLocalStorage;
const store = stores ? new stores() : { run: (_value, f) => f() };

const waits = {
  sleep: (ms) => Lwt.sleep(ms),
  timeout: (ms) => Lwt.catch(() => Lwt.withTimeout(ms, () => Lwt.task()[0]), Lwt.return),
  pause: Lwt.fn(function* (ms) {
    for (let turn = 0; turn < ms / 4; turn++) yield* Lwt.pause();
  }),
  timer(ms) {
    const [thread, wakener] = Lwt.task();
    Timer.start(Timer.create(ms, () => Lwt.wakeup(wakener)));
    return thread;
  },
  throttle: () => Lwt.map(() => void passes.push(Clock.now()), Throttle.wait(throttle)),
  limit(ms) {
    const [input, set] = S.create(0);
    const view = scope(() => E.next(S.changes(S.limit(ms, input))));
    set(1);
    return Lwt.map(view.dispose, view.value);
  },
};

const routes = {
  // Only its own request may read a body, so this fails if the thread is woken by another's timer.
  wait: (request, how, ms) => Lwt.bind(waits[how](+ms), () => request.text()),
  leave: (_request, how, ms) => (void waits[how](+ms), "left"),
  passes: () => passes,
  early: () => early.map(({ output }) => output.value),
  /** Sets each value, stays for `ms`, and gives the output. */
  async set(_request, name, ms, ...values) {
    for (const value of values) shared[name].set(+value);
    if (+ms > 0) await native(+ms);
    return shared[name].output.value;
  },
  async timer(_request, ms) {
    rings = 0;
    Timer.start(timer);
    if (+ms > 0) await native(+ms);
    return rings;
  },
  full() {
    const threads = [1, 2, 3].map(() => Throttle.wait(strict));
    const states = threads.map((thread) => Lwt.state(thread).kind);
    Lwt.cancel(threads[1]);
    return [...states, Lwt.state(Throttle.wait(strict)).kind, Lwt.state(Throttle.wait(strict, "other")).kind];
  },
  hook: () => renderToString(createElement(() => useValue(S.const("seven")))),
  reports: () => reports,
};

export default {
  async fetch(request) {
    const [, name, ...args] = new URL(request.url).pathname.split("/");
    return Response.json(await store.run(request.url, () => routes[name](request, ...args)));
  },
};
