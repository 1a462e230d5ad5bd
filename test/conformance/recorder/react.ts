// Draws a program of events and signals. players/react.ts and oracle.ml say what each operation means.
import { times, type Draws } from "./draws.js";

export function drawReact({ below, oneOf, late, weighted, shuffled }: Draws): unknown[][] {
  const ops: unknown[][] = [];
  const list = (): number[] => [];
  // Nodes, by their numbers. What a thread sends starts a step of its own, so gated nodes are inputs of no other.
  const [events, signals, sources] = [list(), list(), list()];
  const [gated, gatedEvents, readable] = [list(), list(), list()];
  const observed = new Set<number>();
  let nodes = 0;
  let waits = 0;

  const perform = (...op: unknown[]) => void ops.push(op);
  function define(lists: number[][], ...definition: unknown[]) {
    perform("let", ...definition);
    for (const ids of lists) ids.push(nodes);
    nodes++;
  }
  const defineEvent = (...definition: unknown[]) => define([events], ...definition);
  const defineSignal = (...definition: unknown[]) => define([signals, readable], ...definition);

  const recent = (ids: number[]) => ids[late(ids.length)]!;
  const input = (ids: number[]) => () => (below(2) ? recent(ids) : oneOf(ids));
  const [event, signal] = [input(events), input(signals)];
  const value = () => below(7);
  const few = (draw: () => number) => times(2 + below(2), draw);

  const definePlain = () =>
    weighted(
      [1, () => defineEvent(oneOf(["E.map", "E.map", "E.filter", "E.fmap", "E.fold", "E.accum"]), value(), event())],
      [1, () => defineEvent(oneOf(["E.map", "E.fold"]), value(), event())],
      [1, () => defineEvent(oneOf(["E.once", "E.dropOnce", "E.diff", "E.changes"]), event())],
      [1, () => defineEvent("E.on", signal(), event())],
      [1, () => defineEvent(oneOf(["E.dismiss", "E.until", "E.l2"]), event(), event())],
      [1, () => defineEvent(oneOf(["E.select", "E.merge"]), ...few(event))],
      [1, () => defineEvent("E.switch", event(), event(), ...few(event))],
      [1, () => defineEvent(oneOf(["S.changes", "S.diff"]), signal())],
      [1, () => defineEvent("S.sample", event(), signal())],
      [2, () => defineSignal(oneOf(["S.hold", "S.fold"]), value(), event())],
      [1, () => defineSignal(oneOf(["S.map", "S.filter", "S.fmap"]), value(), signal())],
      [1, () => defineSignal("S.on", value(), signal(), signal())],
      [1, () => defineSignal("S.dismiss", value(), event(), signal())],
      [1, () => defineSignal("S.l2", signal(), signal())],
      [1, () => defineSignal("S.merge", ...few(signal))],
      [1, () => defineSignal(oneOf(["S.switch", "S.bind"]), signal(), ...few(signal))],
    );

  function observe(id: number) {
    if (!observed.has(id)) perform("notify", id);
    observed.add(id);
  }

  function defineGated() {
    const threaded = ["E.map_s", "E.map_p", "E.filter_s", "E.fmap_p"];
    weighted(
      [2, () => define([gated, gatedEvents], oneOf(["E.limit", "E.diff_s"]), event())],
      [1, () => define([gated, gatedEvents], oneOf(threaded), value(), event())],
      [2, () => define([gated, readable], "S.limit", signal())],
    );
    observe(nodes - 1);
  }

  function step() {
    const written = shuffled(sources).slice(0, 2 + below(2));
    perform("step", ...written.map((id) => [id, value()]));
  }

  function release() {
    if (gated.length > 0) perform("release", oneOf(gated), oneOf(["oldest", "oldest", "newest"]));
  }

  function waitOrCancel() {
    if (waits > 0 && below(4) === 0) perform("cancel", below(waits));
    else perform("next", waits++, recent([...events, ...gatedEvents]));
  }

  times(1 + below(3), () => define([events, sources], "E.create"));
  times(1 + below(2), () => define([signals, readable, sources], "S.create", value()));
  if (below(8) === 0) defineSignal("S.const", value());
  times(3 + below(9), definePlain);
  times(below(3), defineGated);
  times(2 + below(3), () => observe(late(nodes)));
  times(12 + below(14), () =>
    weighted(
      [7, () => perform("send", oneOf(sources), value())],
      [2, step],
      [4, release],
      [1, definePlain],
      [1, () => observe(below(nodes))],
      [1, () => perform("value", recent(readable))],
      [1, waitOrCancel],
    ),
  );
  perform("value", signals.at(-1));
  return ops;
}
