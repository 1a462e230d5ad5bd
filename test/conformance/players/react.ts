import { batch, effect, signal, untracked } from "@preact/signals-core";
import { Lwt, Stream } from "lwt-ts";
import { E, S, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { manual } from "../../support/callbacks.js";
import type { Player } from "../scenarios.js";

/** The arithmetic that the recording used to make values depend on their inputs. */
const mix = (a, b) => (a * 3 + b) % 7;
const isOdd = (value) => value % 2 === 1;
const oddWith = (k) => (value) => isOdd(value + k);
const mixIfOdd = (k) => (value) => (isOdd(value + k) ? mix(value, k) : undefined);
const among = (nodes) => (value) => nodes[value % nodes.length];

const machine = (sources) => (note) => {
  const nodes: any[] = [];
  const writers: any[] = [];
  const gates: Record<number, { finish(): void }[]> = {};
  const waits = {};

  /** Makes `f` a function whose thread returns when a "release" names the node that is being defined. */
  const gated = (f: any = () => {}) => {
    const id = nodes.length;
    const start = manual();
    gates[id] = start.calls;
    return (...args) => (note(`call${id}`, 1), Lwt.map(() => f(...args), start()));
  };
  const source = (create) => (initial) => ([, writers[nodes.length]] = create(initial))[0];
  const onNodes =
    (define) =>
    (...ids) =>
      define(...ids.map((id) => nodes[id]));
  const withConstant =
    (define) =>
    (k, ...ids) =>
      define(k, ...ids.map((id) => nodes[id]));

  const definitions = {
    "E.create": source(sources.event),
    "S.create": source(sources.signal),
    "S.const": S.const,
    "E.map": withConstant((k, e) => E.map((v) => mix(k, v), e)),
    "E.filter": withConstant((k, e) => E.filter(oddWith(k), e)),
    "E.fmap": withConstant((k, e) => E.fmap(mixIfOdd(k), e)),
    "E.once": onNodes(E.once),
    "E.dropOnce": onNodes(E.dropOnce),
    "E.changes": onNodes(E.changes),
    "E.diff": onNodes((e) => E.diff(mix, e)),
    "E.on": onNodes((s, e) => E.on(S.map(isOdd, s), e)),
    "E.dismiss": onNodes(E.dismiss),
    "E.until": onNodes(E.until),
    "E.fold": withConstant((k, e) => E.fold(mix, k, e)),
    "E.accum": withConstant((k, e) =>
      E.accum(
        E.map((v) => (total) => mix(v, total), e),
        k,
      ),
    ),
    "E.l2": onNodes((a, b) => E.l2(mix, a, b)),
    "E.select": onNodes((...events) => E.select(events)),
    "E.merge": onNodes((...events) => E.merge(mix, 1, events)),
    "E.switch": onNodes((first, e, ...events) => E.switch(first, E.map(among(events), e))),
    "E.limit": onNodes((e) => E.limit(gated(), e)),
    "E.map_s": withConstant((k, e) =>
      E.map_s(
        gated((v) => mix(k, v)),
        e,
      ),
    ),
    "E.map_p": withConstant((k, e) =>
      E.map_p(
        gated((v) => mix(k, v)),
        e,
      ),
    ),
    "E.filter_s": withConstant((k, e) => E.filter_s(gated(oddWith(k)), e)),
    "E.fmap_p": withConstant((k, e) => E.fmap_p(gated(mixIfOdd(k)), e)),
    "E.diff_s": onNodes((e) => E.diff_s(gated(mix), e)),
    "S.hold": withConstant(S.hold),
    "S.map": withConstant((k, s) => S.map((v: number) => (v + k) >> 1, s)),
    "S.filter": withConstant((k, s) => S.filter(oddWith(k), k, s)),
    "S.fmap": withConstant((k, s) => S.fmap(mixIfOdd(k), k, s)),
    "S.changes": onNodes(S.changes),
    "S.diff": onNodes(S.diff(mix)),
    "S.sample": onNodes((e, s) => S.sample(mix, e, s)),
    "S.on": withConstant((k, c, s) => S.on(S.map(isOdd, c), k, s)),
    "S.dismiss": withConstant((k, e, s) => S.dismiss(e, k, s)),
    "S.fold": withConstant((k, e) => S.fold(mix, k, e)),
    "S.l2": onNodes((a, b) => S.l2(mix, a, b)),
    "S.merge": onNodes((...signals) => S.merge(mix, 1, signals)),
    "S.switch": onNodes((s, ...signals) => S.switch(S.map(among(signals), s))),
    "S.bind": onNodes((s, ...signals) => S.bind(s, (v) => S.map((w) => mix(v, w), among(signals)(v)))),
    "S.limit": onNodes((s) => S.limit(gated(), s)),
  };

  const send = ([id, value]) => writers[id](value);
  const operations = {
    let: (name, ...args) => nodes.push(definitions[name](...args)),
    send: (id, value) => send([id, value]),
    step: (...writes) => step(() => writes.forEach(send)),
    notify: (id) => ("peek" in nodes[id] ? S : E).notify((value) => note(`n${id}`, value), nodes[id]),
    value: (id) => note(`v${id}`, S.value(nodes[id])),
    next: (name, id) => Lwt.onAny((waits[name] = E.next(nodes[id])), (value) => note(`t${name}`, value), endUnanswered),
    cancel: (name) => Lwt.cancel(waits[name]),
    release: (id, which) => gates[id]?.[which === "newest" ? "pop" : "shift"]()?.finish(),
  };
  return ([name, ...args]) => operations[name](...args);
};

/** In OCaml, a wait for an event that has ended sleeps for ever. Ours fails. */
function endUnanswered(error) {
  if (!(error instanceof Lwt.Canceled || error instanceof Stream.Empty)) throw error;
}

function plainSignal(initial) {
  const cell = signal(initial);
  return [cell, (value) => (cell.value = value)];
}

function subject() {
  const source = new Subject();
  // Unless it is needed it is not subscribed, and E.switch would miss it in the step where it switches to it.
  E.keep(source);
  return [source, (value) => source.next(value)];
}

const onOurs = machine({ event: E.create, signal: S.create });

/** A player for each kind of source. */
export const onSources: Record<string, Player> = {
  "our own sources": onOurs,
  "plain Preact signals": machine({ event: E.create, signal: plainSignal }),
  "plain Preact signals and RxJS subjects": machine({ event: subject, signal: plainSignal }),
};

/** Calls `perform` from the observer of a node that `create` makes, which `write` sets off. */
function fromObserver(module, [node, write]) {
  let pending;
  module.notify(() => pending?.(), node);
  return (perform) => write((pending = perform));
}

const inside =
  (within): Player =>
  (note) => {
    const perform = onOurs(note);
    return (operation) => within(() => void perform(operation));
  };

/** A player for each place that an operation can come from. */
export const fromPlaces: Record<string, Player> = {
  "a batch": inside(batch),
  "an effect": inside((perform) => effect(() => void untracked(perform))()),
  "an observer of an event": inside(fromObserver(E, E.create())),
  "an observer of a plain signal": inside(fromObserver(S, plainSignal(undefined) as never)),
  "a thread's callback": inside((perform) => Lwt.bind(Lwt.return(), () => Lwt.return(perform()))),
};
