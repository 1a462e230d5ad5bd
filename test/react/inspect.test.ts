import { computed } from "@preact/signals-core";
import { Lwt } from "lwt-ts";
import { E, inspect, S, scope, spawn } from "lwt-ts/react";
import { Subject } from "rxjs";
import { beforeEach, expect, test } from "vitest";
import { collect } from "../support/memory.js";
import { add, counted } from "../support/react.js";
import { useWorld } from "../support/steps.js";
import { misuse } from "../support/threads.js";

const world = useWorld();
let earlier: Set<string>;

beforeEach(() => {
  Lwt.setDebug(true);
  earlier = new Set(inspect().map(({ place }) => place));
  return () => Lwt.setDebug(false);
});

const rows = () => inspect().filter(({ place }) => !earlier.has(place));
const row = (what: string) => rows().find((found) => found.what === what);

test("with debug mode off it throws, and says how to turn that on", () => {
  Lwt.setDebug(false);
  expect(inspect).toThrow(misuse(/LWT_DEBUG=1/));
});

test("there is a row for each call in the user's code, and none for what a combinator is made of", () => {
  using _page = scope(() => {
    const [text] = S.create("");
    const source = new Subject<number>();
    const quiet = S.debounce(100, text);
    return [
      S.resource(Lwt.return, quiet),
      S.notify(
        () => {},
        S.bind(text, () => S.map(String, text)),
      ),
      source.pipe(E.fold(add, 0), E.batch(10)).subscribe(),
      spawn(() => E.next(source)),
    ];
  });
  const whats = "scope S.create S.debounce S.resource S.bind S.map S.notify E.fold E.batch spawn E.next".split(" ");
  expect(
    rows()
      .map(({ what, live }) => `${what} ${live}`)
      .sort(),
  ).toEqual(whats.map((what) => `${what} 1`).sort());
  for (const { place } of rows()) expect(place).toMatch(/inspect\.test\.ts:\d+:\d+$/);
  expect(new Set(rows().map(({ place }) => place)).size).toBe(whats.length);
});

test("live and unowned count what has yet to end, and runs the calls of its functions", () => {
  const [event, send] = E.create();
  const listen = () => E.notify(() => {}, event);
  const [owned, loose] = [scope(listen), listen()];
  send();
  expect(row("E.notify")).toMatchObject({ live: 2, unowned: 1, runs: 2 });
  loose.disable();
  expect(row("E.notify")).toMatchObject({ live: 1, unowned: 0 });
  owned.dispose();
  expect(row("E.notify")).toBeUndefined();
});

test("what has ended by itself has no row", () => {
  const [event, send] = E.create();
  const kept = [E.once(event), E.next(event), spawn(Lwt.return)];
  E.keep(kept[0] as E.Event<void>);
  send();
  expect(rows().map(({ what }) => what)).toEqual(["E.create"]);
});

test("shutFor is the longest that a gate has now been shut", () => {
  const source = new Subject<number>();
  const limited = source.pipe(E.limit(100));
  using _page = scope(() => {
    for (const ms of [30, 40]) {
      E.keep(limited);
      source.next(1);
      world.clock.advance(ms);
    }
  });
  expect(row("E.limit")!.shutFor).toBe(70);
  world.clock.advance(500);
  expect(row("E.limit")!.shutFor).toBe(0);
});

test.each<[string, (view) => unknown]>([
  ["S.filter", (view) => S.filter(Boolean, 0, view)],
  ["S.trace", (view) => S.trace(() => {}, view)],
  ["S.debounce", (view) => S.debounce(1, view)],
  ["S.notify", (view) => S.notify(() => {}, view)],
  ["S.limit", (view) => S.limit(1, view, { eager: true })],
])("keptBy names the %s that has a view computed, through a plain computed too", (what, keep) => {
  using _page = scope(() => {
    const view = S.map(Number, S.create(0)[0]);
    return keep(computed(() => view.value));
  });
  expect(row("S.map")!.keptBy).toBe(row(what)!.place);
});

test("a view behind a limit is kept by nothing, and looking does not compute it", () => {
  const [count, set] = S.create(0);
  const view = counted(String);
  using _page = scope(() => S.keep(S.limit(100, S.map(view, count))));
  expect(row("S.map")!.keptBy).toBeUndefined();
  set(1);
  expect([row("S.map")!.runs, view.calls]).toEqual([1, 1]);
});

test("looking keeps nothing alive", async () => {
  const source = new Subject<number>();
  (() => [S.map(String, S.hold(0, source)), E.map(String, source)])();
  expect(rows()).toHaveLength(3);
  await collect(10);
  expect([rows(), source.observed]).toEqual([[], false]);
});
