/*
 * The meaning of each combinator, on arrays. A history has one entry a step: for an event the occurrence or `undefined`,
 * for a signal the value. Random histories go through the library and through the law, and must come out the same.
 */
import fc from "fast-check";
import { Clock, Lwt } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { describe, expect, test } from "vitest";
import { assertInvariants, presentScope } from "../support/invariants.js";
import { isEven, timeline } from "../support/react.js";
import { seedOr } from "../support/seed.js";

const maybe = fc.option(fc.nat(3), { nil: undefined, freq: 2 });
const histories = fc.array(fc.record({ a: maybe, b: maybe, s: fc.nat(3), t: fc.nat(3) }), { maxLength: 20 });
const has = (value) => value !== undefined;
const pair = (x, y) => x * 10 + y;
const digits = (...values) => values.join("");
const half = (n) => (isEven(n) ? n / 2 : undefined);
const when = (condition, value) => (condition ? value : undefined);
/** The last occurrence of `name` before this step. */
const lastOf = (past, name) => past.findLast((moment) => has(moment[name]))?.[name];

// A law gets the present moment, its own last result, and the moments before, which start with all signals at 0.
const eventLaws = {
  never: [() => E.never, () => undefined],
  map: [({ a }) => E.map(String, a), ({ a }) => when(has(a), String(a))],
  stamp: [({ a }) => E.stamp(a, "x"), ({ a }) => when(has(a), "x")],
  filter: [({ a }) => E.filter(isEven, a), ({ a }) => when(isEven(a), a)],
  fmap: [({ a }) => E.fmap(half, a), ({ a }) => half(a)],
  once: [({ a }) => E.once(a), ({ a }, _, past) => when(!has(lastOf(past, "a")), a)],
  dropOnce: [({ a }) => E.dropOnce(a), ({ a }, _, past) => when(has(lastOf(past, "a")), a)],
  diff: [
    ({ a }) => E.diff(pair, a),
    ({ a }, _, past) => when(has(a) && has(lastOf(past, "a")), pair(a, lastOf(past, "a"))),
  ],
  changes: [({ a }) => E.changes(a), ({ a }, _, past) => when(a !== lastOf(past, "a"), a)],
  "changes with eq": [
    ({ a }) => E.changes(a, { eq: (x: number, y: number) => isEven(x - y) }),
    ({ a }, _, past) => when(!isEven(a - lastOf(past, "a")), a),
  ],
  on: [({ a, s }) => E.on(S.map(isEven, s), a), ({ a, s }) => when(isEven(s), a)],
  dismiss: [({ a, b }) => E.dismiss(b, a), ({ a, b }) => when(!has(b), a)],
  until: [({ a, b }) => E.until(b, a), ({ a, b }, _, past) => when(!has(b ?? lastOf(past, "b")), a)],
  fold: [({ a }) => E.fold(digits, "", a), ({ a }, last = "") => when(has(a), last + a)],
  accum: [
    ({ a }) =>
      E.accum(
        E.map((v: number) => (text) => text + v, a),
        "",
      ),
    ({ a }, last = "") => when(has(a), last + a),
  ],
  select: [({ a, b }) => E.select([a, b]), ({ a, b }) => a ?? b],
  merge: [({ a, b }) => E.merge(digits, "m", [a, b]), ({ a, b }) => when(has(a ?? b), digits("m", a, b))],
  app: [
    ({ a, b }) =>
      E.app(
        E.map((x) => (y) => pair(x, y), a),
        b,
      ),
    ({ a, b }) => when(has(a) && has(b), pair(a, b)),
  ],
  switch: [
    ({ a, b, s }) =>
      E.switch(
        a,
        E.map((v: number) => (isEven(v) ? a : b), S.changes(s)),
      ),
    ({ a, b, s }) => (isEven(s) ? a : b),
  ],
  "S.changes": [({ s }) => S.changes(s), ({ s }, _, past) => when(s !== past.at(-1).s, s)],
  "S.diff": [({ s }) => S.diff(pair, s), ({ s }, _, past) => when(s !== past.at(-1).s, pair(s, past.at(-1).s))],
  "S.sample": [({ a, s }) => S.sample(pair, a, s), ({ a, s }) => when(has(a), pair(a, s))],
  "S.edge": [({ s }) => S.edge(S.map(isEven, s)), ({ s }, _, past) => when(!isEven(s - past.at(-1).s), isEven(s))],
  "S.rise": [
    ({ s }) => E.stamp(S.rise(S.map(isEven, s)), 1),
    ({ s }, _, past) => when(isEven(s) && !isEven(past.at(-1).s), 1),
  ],
  "S.fall": [
    ({ s }) => E.stamp(S.fall(S.map(isEven, s)), 1),
    ({ s }, _, past) => when(!isEven(s) && isEven(past.at(-1).s), 1),
  ],
};

const signalLaws = {
  const: [() => S.const(7), () => 7],
  map: [({ s }) => S.map(String, s), ({ s }) => String(s)],
  "map with eq": [
    ({ s }) => S.map(Number, s, { eq: (x, y) => isEven(x - y) }),
    ({ s }, last = 0) => (isEven(s - last) ? last : s),
  ],
  hold: [({ a }) => S.hold(9, a), ({ a }, last = 9) => a ?? last],
  filter: [({ s }) => S.filter(Boolean, 9, s), ({ s }, last = 9) => s || last],
  fmap: [({ s }) => S.fmap(half, 9, s), ({ s }, last = 9) => half(s) ?? last],
  on: [({ s, t }) => S.on(S.map(Boolean, t), 9, s), ({ s, t }, last = 9) => (t ? s : last)],
  dismiss: [
    ({ a, s }) => S.dismiss(a, 9, s),
    ({ a, s }, last = 0, past) => (has(a) || s === past.at(-1)?.s ? last : s),
  ],
  fold: [({ a }) => S.fold(digits, "", a), ({ a }, last = "") => digits(last, a)],
  accum: [
    ({ a }) =>
      S.accum(
        E.map((v: number) => (text) => text + v, a),
        "",
      ),
    ({ a }, last = "") => digits(last, a),
  ],
  flip: [({ a }) => S.flip(true, a), ({ a }, last = true) => last !== has(a)],
  merge: [({ s, t }) => S.merge(digits, "m", [s, t]), ({ s, t }) => digits("m", s, t)],
  app: [
    ({ s, t }) =>
      S.app(
        S.map((x) => (y) => pair(x, y), s),
        t,
      ),
    ({ s, t }) => pair(s, t),
  ],
  switch: [({ s, t }) => S.switch(S.map((v) => (v ? s : t), s)), ({ s, t }) => s || t],
  bind: [({ s, t }) => S.bind(s, (x) => S.map((y) => pair(x, y), t)), ({ s, t }) => pair(s, t)],
  "bind, whose new fold sees the step that makes it": [
    ({ a, s }) => S.bind(s, () => S.fold(digits, "", a)),
    ({ a, s }, last = "", past) => digits(s === past.at(-1)?.s ? last : "", a),
  ],
};

for (const [count, name] of [2, 3, 4, 5, 6].map((n) => [n, `l${n}`] as const).concat([[7, "lift"] as never])) {
  const alternate = (x, y) => Array.from({ length: count }, (_, i) => (isEven(i) ? x : y));
  eventLaws[name] = [
    ({ a, b }) => E[name](digits, ...alternate(a, b)),
    ({ a, b }) => when(has(a) && has(b), digits(...alternate(a, b))),
  ];
  signalLaws[name] = [
    ({ s, t }) => S[name](digits, ...alternate(s, t), { eq: Object.is }),
    ({ s, t }) => digits(...alternate(s, t)),
  ];
}

describe.each([
  ["events", E, eventLaws],
  ["signals", S, signalLaws],
])("%s", (_kind, module, laws) => {
  test.each(Object.entries<any>(laws))(
    "%s obeys its law, with one call of an observer a step",
    (_name, [define, law]) => {
      const property = fc.property(histories, (history) => {
        const [[a, sendA], [b, sendB], [s, setS], [t, setT]] = [
          E.create<any>(),
          E.create<any>(),
          S.create(0),
          S.create(0),
        ];
        const heard: unknown[] = [];
        using graph = scope(
          () => (module.notify((value) => heard.push(value), define({ a, b, s, t })), presentScope()),
        );
        const past: object[] = [];
        let last;
        for (const moment of [{ a: undefined, b: undefined, s: 0, t: 0 }, ...history]) {
          step(() => [
            has(moment.a) && sendA(moment.a),
            has(moment.b) && sendB(moment.b),
            setS(moment.s),
            setT(moment.t),
          ]);
          assertInvariants([a, b, graph.value]);
          const result = module === E && past.length === 0 ? undefined : law(moment, last, past);
          expect(heard.splice(0)).toEqual((module === E ? has(result) : result !== last) ? [result] : []);
          last = result ?? last;
          past.push(moment);
        }
      });
      fc.assert(property, { seed: seedOr(5), numRuns: 60 });
    },
  );
});

describe("in time", () => {
  /** Sends 1, 2, 3... after the given gaps, and checks the inputs against the outputs, as [value, time] pairs. */
  function check(shape, verify) {
    const property = fc.property(
      fc.array(fc.nat(30), { minLength: 1 }),
      fc.integer({ min: 1, max: 25 }),
      (gaps, ms) => {
        using clock = Clock.virtual();
        const [event, send] = E.create<number>();
        const paced = shape(() => Lwt.sleep(ms), event);
        const seen = timeline(paced);
        const inputs = gaps.map((gap, index) => {
          clock.advance(gap);
          assertInvariants([event, paced]);
          send(index + 1);
          assertInvariants([event, paced]);
          return [index + 1, Clock.now()];
        });
        clock.advance(1000);
        assertInvariants([event, paced]);
        expect(clock.pending()).toBe(0);
        verify(
          inputs,
          seen.map((entry) => String(entry).split("@").map(Number)),
          ms,
        );
      },
    );
    fc.assert(property, { seed: seedOr(6), numRuns: 300 });
  }

  test.each([
    ["E.limit", E.limit],
    ["S.limit", (gate, event) => S.limit(gate, S.hold(0, event))],
  ])("%s keeps its spacing and order, is never late or stale, and ends on the last value", (_name, limit) =>
    check(limit, (inputs, outputs, ms) => {
      outputs.slice(1).forEach(([value, time], index) => {
        const [previous, previousTime] = outputs[index];
        expect(value).toBeGreaterThan(previous);
        expect(time).toBe(Math.max(previousTime + ms, inputs[previous][1]));
        expect(inputs[value]?.[1] ?? Infinity).toBeGreaterThanOrEqual(time);
      });
      expect(outputs.at(-1)[0]).toBe(inputs.length);
    }),
  );

  test.each([
    ["E.debounce", E.debounce],
    ["S.debounce", (gate, event) => S.changes(S.debounce(gate, S.hold(0, event)))],
    ["E.mapLatest", (gate, event) => E.mapLatest((value) => Lwt.map(() => value, gate()), event)],
  ])("%s gives just the values that a whole quiet gate follows", (_name, debounce) =>
    check(debounce, (inputs, outputs, ms) => {
      const quiet = inputs.filter(([value, time]) => (inputs[value]?.[1] ?? Infinity) >= time + ms);
      expect(outputs).toEqual(quiet.map(([value, time]) => [value, time + ms]));
    }),
  );
});
