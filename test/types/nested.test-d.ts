// A callback has no annotation and uses its argument, so each line fails to compile if the type is lost on the way.
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, Stream, type Thread } from "lwt-ts";
import { E, S, type Gate } from "lwt-ts/react";
import { filter, map, Subject, type Observable } from "rxjs";
import { expectTypeOf, test } from "vitest";

const [e] = E.create<number>();
const [s] = S.create(0);
const [flag] = S.create(true);
const [steps] = E.create<(n: number) => number>();
const [slowSteps] = E.create<(n: number) => Thread<number>>();
const [threads] = E.create<Thread<number>>();
const subject = new Subject<number>();
const gate = () => Lwt.sleep(100);

/** Refuses `any` as well as `unknown`. */
declare function num<T extends number>(value: T & (0 extends 1 & T ? never : unknown)): number;

test("every event that has an operator form keeps its type inside a call", () => {
  E.notify(
    (n) => num(n),
    E.map((n) => num(n), e),
  );
  E.notify(
    (n) => num(n),
    E.filter((n) => num(n) > 0, e),
  );
  E.notify(
    (n) => num(n),
    E.fmap((n) => num(n) + 1, e),
  );
  E.notify((n) => num(n), E.stamp(e, 1 as number));
  E.notify((n) => num(n), E.on(flag, e));
  E.notify(
    (n) => num(n),
    E.fold((sum, n) => sum + num(n), 0, e),
  );
  E.notify((n) => num(n), E.changes(e));
  E.notify((n) => num(n), E.accum(steps, 0));
  E.notify(
    (n) => num(n),
    E.diff((a, b) => num(a) - b, e),
  );
  E.notify((n) => num(n), E.once(e));
  E.notify((n) => num(n), E.dropOnce(e));
  E.notify((n) => num(n), E.dismiss(steps, e));
  E.notify((n) => num(n), E.until(steps, e));
  E.notify((n) => num(n), E.limit(gate, e));
  E.notify((n) => num(n), E.debounce(100, e));
  E.notify(
    (n) => num(n),
    E.trace((n) => num(n), e),
  );
  E.notify(
    (n) => num(n),
    E.withFinaliser(() => {}, e),
  );
  E.notify((n) => num(n), E.run_s(threads));
  E.notify((n) => num(n), E.run_p(threads));
  E.notify(
    (n) => num(n),
    E.diff_s(async (a, b) => num(a) - b, e),
  );
  E.notify(
    (n) => num(n),
    E.fold_s(async (sum, n) => sum + num(n), 0, e),
  );
  E.notify((n) => num(n), E.accum_s(slowSteps, 0));
  E.notify((n) => num(n), S.changes(s));
  E.notify(
    (n) => num(n),
    S.diff((a, b) => num(a) - b, s),
  );
  E.notify(
    (n) => num(n),
    S.diff_s(async (a, b) => num(a) - b, s),
  );
  E.notify((n) => num(n), E.select([E.once(e), E.limit(gate, subject)]));
  E.notify(
    (n) => num(n),
    E.map_s(async (n) => num(n), e),
  );
  E.notify(
    (n) => num(n),
    E.map_p(async (n) => num(n), e),
  );
  E.notify(
    (n) => num(n),
    E.mapLatest(async (n) => num(n), e),
  );
  E.notify(
    (n) => num(n),
    E.fmap_s(async (n) => num(n), e),
  );
  E.notify(
    (n) => num(n),
    E.fmap_p(async (n) => num(n), e),
  );
  E.notify(
    (n) => num(n),
    E.filter_s(async (n) => num(n) > 0, e),
  );
  E.notify(
    (n) => num(n),
    E.filter_p(async (n) => num(n) > 0, e),
  );
  expectTypeOf(E.map((all) => num(all[0]!), E.batch(100, e, { max: 2 }))).toEqualTypeOf<E.Event<number>>();
});

test("every signal that has an operator form keeps its type inside a call", () => {
  S.notify(
    (n) => num(n),
    S.map((n) => num(n), s),
  );
  S.notify(
    (n) => num(n),
    S.filter((n) => num(n) > 0, 0, s),
  );
  S.notify(
    (n) => num(n),
    S.fmap((n) => num(n), 0, s),
  );
  S.notify((n) => num(n), S.on(flag, 0, s));
  S.notify((n) => num(n), S.hold(0, e));
  S.notify(
    (n) => num(n),
    S.fold((sum, n) => sum + num(n), 0, e),
  );
  S.notify(
    (n) => num(n),
    S.fold_s(async (sum, n) => sum + num(n), 0, e),
  );
  S.notify((n) => num(n), S.dismiss(e, 0, s));
  S.notify((n) => num(n), S.limit(gate, s));
  S.notify((n) => num(n), S.debounce(100, s));
  S.notify(
    (n) => num(n),
    S.trace((n) => num(n), s),
  );
  S.notify(
    (n) => num(n),
    S.withFinaliser(() => {}, s),
  );
  S.notify((n) => num(n), S.switch(S.const(s)));
  S.notify(
    (n) => num(n),
    S.collect(
      (all, n) => all.add(num(n)),
      new Set<number>(),
      (all) => all.size,
      e,
    ),
  );
  S.notify((on) => on.valueOf(), S.flip(true, e));
  S.notify(
    ({ value }) => num(value!),
    S.resource(async (n) => num(n), s),
  );
  void Lwt.map(
    ({ value }) => num(value),
    S.map_s(async (n) => num(n), s),
  );
  void Lwt.map(
    ({ value }) => num(value),
    S.filter_s(async (n) => num(n) > 0, 0, s),
  );
  void Lwt.map(
    ({ value }) => num(value),
    S.fmap_s(async (n) => num(n), 0, s),
  );
  expectTypeOf(
    S.map(
      (n) => [n],
      S.limit(
        gate,
        S.hold(
          0,
          E.map((n) => num(n), E.once(e)),
        ),
      ),
    ),
  ).toEqualTypeOf<ReadonlySignal<number[]>>();
});

test("every combinator of events types its callback from a nested input", () => {
  E.map((n) => num(n), E.once(e));
  E.filter((n) => num(n) > 0, E.once(e));
  E.fmap((n) => num(n) + 1, E.once(e));
  E.fold((sum, n) => sum + num(n), 0, E.once(e));
  E.diff((a, b) => num(a) - b, E.once(e));
  E.trace((n) => num(n), E.once(e));
  E.diff_s(async (a, b) => num(a) - b, E.once(e));
  E.fold_s(async (sum, n) => sum + num(n), 0, E.once(e));
  E.map_s(async (n) => num(n), E.once(e));
  E.map_p(async (n) => num(n), E.once(e));
  E.mapLatest(async (n) => num(n), E.once(e));
  E.fmap_s(async (n) => num(n), E.once(e));
  E.fmap_p(async (n) => num(n), E.once(e));
  E.filter_s(async (n) => num(n) > 0, E.once(e));
  E.filter_p(async (n) => num(n) > 0, E.once(e));
  E.notify_s(async (n) => num(n), E.once(e));
  E.notify_p(async (n) => num(n), E.once(e));
  E.merge((sum, n) => sum + num(n), 0, [E.once(e), E.once(e)]);
  E.merge_s(async (sum, n) => sum + num(n), 0, [E.once(e), E.once(e)]);
  E.lift((a, b) => num(a) + num(b), E.once(e), E.once(e));
  E.l2((a, b) => num(a) + num(b), E.once(e), E.once(e));
  E.l3((a, b, c) => num(a) + num(b) + num(c), E.once(e), E.once(e), E.once(e));
  E.l4((a, b, c, d) => num(a) + num(b) + num(c) + num(d), E.once(e), E.once(e), E.once(e), E.once(e));
  E.l5(
    (a, b, c, d, f) => num(a) + num(b) + num(c) + num(d) + num(f),
    E.once(e),
    E.once(e),
    E.once(e),
    E.once(e),
    E.once(e),
  );
  E.l6(
    (a, b, c, d, f, g) => num(a) + num(b) + num(c) + num(d) + num(f) + num(g),
    E.once(e),
    E.once(e),
    E.once(e),
    E.once(e),
    E.once(e),
    E.once(e),
  );
});

test("every combinator of signals types its callback from a nested input", () => {
  S.map((n) => num(n), S.limit(1, s));
  S.filter((n) => num(n) > 0, 0, S.limit(1, s));
  S.fmap((n) => num(n), 0, S.limit(1, s));
  S.fold((sum, n) => sum + num(n), 0, E.once(e));
  S.fold_s(async (sum, n) => sum + num(n), 0, E.once(e));
  S.trace((n) => num(n), S.limit(1, s));
  S.collect(
    (all, n) => all.add(num(n)),
    new Set<number>(),
    (all) => all.size,
    E.once(e),
  );
  S.diff((a, b) => num(a) - b, S.limit(1, s));
  S.diff_s(async (a, b) => num(a) - b, S.limit(1, s));
  S.notify_s(async (n) => num(n), S.limit(1, s));
  S.notify_p(async (n) => num(n), S.limit(1, s));
  S.notifyLatest(async (n) => num(n), S.limit(1, s));
  S.resource(async (n) => num(n), S.limit(1, s));
  void S.map_s(async (n) => num(n), S.limit(1, s));
  void S.filter_s(async (n) => num(n) > 0, 0, S.limit(1, s));
  void S.fmap_s(async (n) => num(n), 0, S.limit(1, s));
  void S.waitFor((n) => num(n) > 0, S.limit(1, s));
  void S.merge_s(async (sum, n) => sum + num(n), 0, [S.limit(1, s)]);
  void S.bind_s(S.limit(1, s), async (n) => S.const(num(n)));
  void S.l2_s(async (a, b) => num(a) + num(b), S.limit(1, s), S.limit(1, s));
  void S.l3_s(async (a, b, c) => num(a) + num(b) + num(c), S.limit(1, s), S.limit(1, s), S.limit(1, s));
  void S.l4_s(
    async (a, b, c, d) => num(a) + num(b) + num(c) + num(d),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
  );
  void S.l5_s(
    async (a, b, c, d, f) => num(a) + num(b) + num(c) + num(d) + num(f),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
  );
  void S.l6_s(
    async (a, b, c, d, f, g) => num(a) + num(b) + num(c) + num(d) + num(f) + num(g),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
  );
  S.bind(S.limit(1, s), (n) => S.const(num(n)));
  S.merge((sum, n) => sum + num(n), 0, [S.limit(1, s)]);
  S.sample((a, b) => num(a) + num(b), E.once(e), S.limit(1, s));
  S.sample_s(async (a, b) => num(a) + num(b), E.once(e), S.limit(1, s));
  S.lift((a, b) => num(a) + num(b), S.limit(1, s), S.limit(1, s));
  S.lift((a, b) => num(a) + num(b), S.limit(1, s), S.limit(1, s), { eq: Object.is });
  S.map((n) => num(n), S.limit(1, s), { eq: (a, b) => num(a) === b });
  S.l2((a, b) => num(a) + num(b), S.limit(1, s), S.limit(1, s));
  S.l3((a, b, c) => num(a) + num(b) + num(c), S.limit(1, s), S.limit(1, s), S.limit(1, s));
  S.l4((a, b, c, d) => num(a) + num(b) + num(c) + num(d), S.limit(1, s), S.limit(1, s), S.limit(1, s), S.limit(1, s));
  S.l5(
    (a, b, c, d, f) => num(a) + num(b) + num(c) + num(d) + num(f),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
  );
  S.l6(
    (a, b, c, d, f, g) => num(a) + num(b) + num(c) + num(d) + num(f) + num(g),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
    S.limit(1, s),
  );
});

test("a pipe infers through operators of every kind, in any order", () => {
  expectTypeOf(
    e.pipe(
      E.map((n) => num(n)),
      map((n) => num(n)),
      E.batch(100),
      S.collect(
        (all, batch) => all.push(...batch),
        [] as number[],
        (all) => all.length,
      ),
      S.limit(gate),
      S.changes(),
      S.hold(0),
      S.map((n) => num(n)),
      S.map_s(async (n) => [num(n)]),
    ),
  ).toEqualTypeOf<Thread<ReadonlySignal<number[]>>>();
  expectTypeOf(
    subject.pipe(
      E.limit(gate),
      filter((n) => num(n) > 0),
      E.map((n) => num(n)),
      (same) => same,
      E.map((n) => [num(n)]),
    ),
  ).toEqualTypeOf<Observable<number[]>>();
});

test("a callback still learns from its context, and teaches its input", () => {
  const emitter = { on() {}, off() {} };
  E.notify((line: string) => line, E.fromEmitter(emitter, "line"));
  E.map_s(
    Lwt.fn(function* (n) {
      return yield* Lwt.return(num(n));
    }),
    e,
  );
  const sets: E.Event<Set<number>> = E.fold((all, n) => all.add(n), new Set(), e);
  E.fold((all: Set<number>, n: number) => all.add(n), new Set(), e);
  const words: E.Event<"yes" | "no"> = E.map((n) => (n ? "yes" : "no"), e);
  const operator: E.Operator<number, number> = (input) => E.once(input.pipe(map(num)));
  expectTypeOf(E.map<number, string>(String, e)).toEqualTypeOf<E.Event<string>>();
  expectTypeOf(E.filter((value) => value instanceof Set, E.select([sets, words, operator(e)]))).toExtend<
    E.Event<unknown>
  >();
});

test("a Gate is a function", () => {
  expectTypeOf<Gate>().toEqualTypeOf<() => Lwt.Awaitable<unknown>>();
});

test("an input may be an Observable of any make, but not a signal", () => {
  type Listener<T> = ((value: T) => void) | { next?: (value: T) => void; complete?: () => void };
  const platform = {} as { subscribe(observer?: Listener<number>, options?: { signal?: AbortSignal }): void };
  const interop = { "@@observable": () => subject };
  expectTypeOf(E.map((n) => num(n), platform)).toEqualTypeOf<E.Event<number>>();
  expectTypeOf(S.hold(0, interop)).toEqualTypeOf<ReadonlySignal<number>>();
  expectTypeOf(E.select([platform, interop, e])).toEqualTypeOf<E.Event<number>>();
  expectTypeOf(E.lift((a, b) => num(a) + num(b), platform, interop)).toEqualTypeOf<E.Event<number>>();
  // @ts-expect-error: a signal is not an event
  E.map(String, s);
});

test("windows and streams of signals keep their types inside a call", () => {
  const rows = S.windowBy(
    (n) => `${num(n)}`,
    { span: 60, create: () => 0, add: (sum, n) => sum + num(n), view: (sums, key) => key.length + (sums[0] ?? 0) },
    E.filter((n) => n > 0, e),
  );
  expectTypeOf(rows).toEqualTypeOf<ReadonlySignal<ReadonlyMap<string, number>>>();
  S.window({ span: 60, create: () => 0, add: (sum, n) => sum + num(n), view: String }, E.limit(1, e));
  void Stream.iter((n) => num(n), S.toStream(S.limit(gate, s)));
});
