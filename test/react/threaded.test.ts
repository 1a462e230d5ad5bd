import { Clock, Lwt } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { add, isEven, record, timeline } from "../support/react.js";
import { boom, Canceled, captureReports, Fail, manual, raise, Return, Sleep, turn } from "../support/threads.js";

/** `f`, taking as many milliseconds as its last argument says. */
const slow =
  (f) =>
  (...args) =>
    Lwt.map(() => f(...args), Lwt.sleep(args.at(-1)));
const same = (n) => n;
const half = (n) => (isEven(n) ? n / 2 : undefined);
const functions = (source, module) => module.map(() => slow(same), source);

// Each is sent 30, 11 and 20 at time 0.
describe.each<[string, (event) => any, string]>([
  ["map_s", E.map_s(slow(same)), "30@30 11@41 20@61"],
  ["map_p", E.map_p(slow(same)), "11@11 20@20 30@30"],
  ["mapLatest", E.mapLatest(slow(same)), "20@20"],
  ["filter_s", E.filter_s(slow(isEven)), "30@30 20@61"],
  ["filter_p", E.filter_p(slow(isEven)), "20@20 30@30"],
  ["fmap_s", E.fmap_s(slow(half)), "15@30 10@61"],
  ["fmap_p", E.fmap_p(slow(half)), "10@20 15@30"],
  ["app_s", (e) => E.app_s(functions(e, E), e), "30@30 11@41 20@61"],
  ["app_p", (e) => E.app_p(functions(e, E), e), "11@11 20@20 30@30"],
  ["run_s", (e) => E.run_s(E.map(slow(same), e)), "30@30 11@30 20@30"],
  ["run_p", (e) => E.run_p(E.map(slow(same), e)), "11@11 20@20 30@30"],
  ["diff_s", E.diff_s(slow((a, b) => a - b)), "-19@30 9@41"],
  ["fold_s", E.fold_s(slow(add), 100), "130@30 141@41 161@61"],
  [
    "accum_s",
    (e) =>
      E.accum_s(
        E.map((n) => (total) => slow(add)(total, n), e),
        100,
      ),
    "130@30 141@41 161@61",
  ],
  ["merge_s", (e) => E.merge_s(slow(add), 1, [e, e]), "61@60 23@82 41@122"],
  ["debounce", E.debounce(() => Lwt.sleep(10)), "20@10"],
  ["S.sample_s", (e) => S.sample_s((n, k) => slow(add)(k, n), e, S.const(1)), "31@30 12@41 21@61"],
])("%s", (_name, define, expected) => {
  test("gives its results on time, and then the end of its input", () => {
    using clock = Clock.virtual();
    const source = new Subject<number>();
    const seen: string[] = [];
    define(source).subscribe({ next: (v) => seen.push(`${v}@${Clock.now()}`), complete: () => seen.push("end") });
    [30, 11, 20].forEach((n) => source.next(n));
    source.complete();
    clock.advance(1000);
    expect(seen.join(" ")).toBe(`${expected} end`);
  });

  test("cancels its threads when it is stopped", () => {
    using clock = Clock.virtual();
    using reports = captureReports();
    const source = new Subject<number>();
    const result = define(source);
    const seen = record(result);
    [30, 11, 20].forEach((n) => source.next(n));
    E.stop(result);
    expect([clock.pending(), source.observed, seen, reports.errors]).toEqual([0, false, [], []]);
  });
});

// Each input is 30, and is set to 11 and 20 at time 0.
describe.each<[string, (signal) => any, string]>([
  ["map_s", S.map_s(slow(same)), "30@30 11@41 20@61"],
  [
    "filter_s",
    S.filter_s(
      slow((n) => n < 15),
      0,
    ),
    "0@30 11@41",
  ],
  ["fmap_s", S.fmap_s(slow(half), 0), "15@30 10@61"],
  ["app_s", (s) => S.app_s(S.const(slow(same)), s), "30@30 11@41 20@61"],
  ["merge_s", (s) => S.merge_s(slow(add), 1, [s, s]), "61@60 23@82 41@122"],
  ["run_s", (s) => S.run_s(S.map(slow(same), s)), "30@30 11@30 20@30"],
  ["bind_s", (s) => S.bind_s(s, slow(S.const)), "30@30 11@41 20@61"],
  ["fold_s", (s) => Lwt.return(S.fold_s(slow(add), 100, S.changes(s))), "100@0 111@11 131@31"],
  [
    "accum_s",
    (s) =>
      Lwt.return(
        S.accum_s(
          E.map((n) => () => slow(same)(n), S.changes(s)),
          0,
        ),
      ),
    "0@0 11@11 20@31",
  ],
  [
    "diff_s",
    (s) =>
      Lwt.return(
        S.hold(
          0,
          S.diff_s(
            slow((a, b) => a - b),
            s,
          ),
        ),
      ),
    "0@0 -19@30 9@41",
  ],
  ...[2, 3, 4, 5, 6].map((n): any => [
    `l${n}_s`,
    (s) =>
      S[`l${n}_s`](
        slow((...values) => values.reduce(add)),
        ...Array(n).fill(s),
      ),
    `${30 * n}@30 ${11 * n}@41 ${20 * n}@61`,
  ]),
])("S.%s", (_name, define, expected) => {
  test("gives its values on time", () => {
    using clock = Clock.virtual();
    const [source, set] = S.create(30);
    let seen;
    Lwt.onSuccess(define(source), (signal) => (seen = timeline(signal)));
    [11, 20].forEach(set);
    clock.advance(1000);
    expect(seen.join(" ")).toBe(expected);
  });

  test("cancels its threads when its scope ends", () => {
    using clock = Clock.virtual();
    const [source, set] = S.create(30);
    const made = scope(() => define(source));
    set(11);
    made.dispose();
    set(20);
    expect([clock.pending(), Lwt.isSleeping(made.value)]).toEqual([0, false]);
  });
});

test("a thread that fails is reported once, and later occurrences go on", () => {
  using reports = captureReports();
  const [event, send] = E.create<number>();
  const f = (n) => (n === 2 ? Lwt.fail(boom) : Lwt.return(n));
  const seen = [
    E.map_s(f, event),
    E.run_s(E.map(f, event)),
    E.fold_s((total, n) => Lwt.map((v: number) => total + v, f(n)), 0, event),
  ].map(record);
  [1, 2, 3].forEach(send);
  expect([seen, reports.errors]).toEqual([
    [
      [1, 3],
      [1, 3],
      [1, 4],
    ],
    [boom, boom, boom],
  ]);
});

test("S.map_s fails if its first call does, reports later failures, and stops with its signal", () => {
  using reports = captureReports();
  const [source, set] = S.create(1);
  const [doomed, f] = [manual(), manual()];
  const threads = [S.map_s(doomed, source), S.map_s(f, source)];
  doomed.calls[0]!.fail("first");
  f.calls[0]!.finish("a");
  [2, 3].forEach(set);
  f.calls[1]!.fail(boom);
  Lwt.onSuccess(threads[1]!, S.stop);
  expect([Lwt.state(threads[0]!), doomed.inputs()]).toEqual([Fail("first"), [1]]);
  expect([reports.errors, Lwt.state(f.calls[2]!.thread)]).toEqual([[boom], Canceled]);
});

test("S.bind_s follows the inner signal, and ends what a call made once the next has returned", async () => {
  const [panel, setPanel] = S.create(1);
  const [ticks, tick] = E.create<number>();
  const totals: any[] = [];
  const seen = record(await S.bind_s(panel, (n) => Lwt.return((totals[n] = S.fold(add, n * 10, ticks)))));
  tick(1);
  setPanel(2);
  tick(1);
  expect([seen, totals[1].value]).toEqual([[10, 11, 20, 21], 11]);
});

test("mapLatest drops the result of a stale async function", async () => {
  const [event, send] = E.create<number>();
  const seen = record(E.mapLatest(async (n) => (n === 1 ? raise() : n), event));
  [1, 2, 3].forEach(send);
  await turn();
  expect(seen).toEqual([3]);
});

describe("S.resource", () => {
  const state = (pending, value?, error?) => ({ pending, value, error });

  test("cancels a slow query when a fast one comes, and never publishes it", () => {
    using clock = Clock.virtual();
    const [query, setQuery] = S.create(500);
    const seen = record(S.resource(slow(String), query));
    setQuery(10);
    expect(clock.pending()).toBe(1);
    clock.advance(1000);
    expect(seen).toEqual([state(true), state(false, "10")]);
  });

  test("keeps its value through a wait and a failure, and turns pending in the step of the change", () => {
    const [query, setQuery] = S.create("a");
    const load = manual();
    const seen = record(S.l2((input, result) => [input, result], query, S.resource(load, query)));
    load.calls[0]!.finish("A");
    setQuery("b");
    load.calls[1]!.fail(boom);
    setQuery("a");
    expect(seen.slice(1)).toEqual([
      ["a", state(false, "A")],
      ["b", state(true, "A")],
      ["b", state(false, "A", boom)],
      ["a", state(true, "A")],
    ]);
  });

  test("does not publish a result that comes in the same step as a new input", () => {
    const [query, setQuery] = S.create("a");
    const load = manual();
    const result = S.resource(load, query);
    step(() => [setQuery("b"), load.calls[0]!.finish("stale")]);
    expect(result.value).toEqual(state(true));
    S.stop(result);
    expect(Lwt.state(load.calls[1]!.thread)).toEqual(Canceled);
  });
});

test("S.waitFor returns the first value that passes, the present one included", () => {
  const [source, set] = S.create(1);
  const threads = [Boolean, isEven, (n) => n > 1 && raise(), (n) => n > 9].map((check) => S.waitFor(check, source));
  expect(threads.map(Lwt.state)).toEqual([Return(1), Sleep, Sleep, Sleep]);
  [3, 4, 6].forEach(set);
  Lwt.cancel(threads[3]!);
  expect(threads.map(Lwt.state)).toEqual([Return(1), Return(4), Fail(boom), Canceled]);
});
