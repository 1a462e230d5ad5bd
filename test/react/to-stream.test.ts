import { computed, signal } from "@preact/signals-core";
import fc from "fast-check";
import { Clock, Lwt, Stream } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { expect, test } from "vitest";
import { assertInvariants } from "../support/invariants.js";
import { counted } from "../support/react.js";
import { seedOr } from "../support/seed.js";
import { places, sources, starts, useWorld } from "../support/steps.js";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep } from "../support/threads.js";

const world = useWorld();

const actions = fc.array(
  fc.oneof(fc.constantFrom("read", "read", "cancel"), fc.record({ set: fc.nat(2) }), fc.record({ wait: fc.nat(150) })),
  { maxLength: 40 },
);

test.each(Object.entries(sources))(
  "after %s, reads give what the model says, and nothing else is computed",
  (_, source) => {
    fc.assert(
      fc.property(
        actions,
        fc.constantFrom(undefined, 100, () => Lwt.sleep(100)),
        (script, gate) => {
          using clock = Clock.virtual();
          let isWatched = false;
          const [input, write] = source(0);
          const view = counted(() => input.value);
          const hooks = { watched: () => (isWatched = true), unwatched: () => (isWatched = false) };
          using stream = S.toStream(computed(view, hooks), { gate });
          const [seen, expected]: string[][] = [[], []];
          const model = { value: 0, last: -1, opensAt: 0, isReading: false };
          const serve = (now: number) => {
            if (!model.isReading || now < model.opensAt || model.value === model.last) return;
            expected!.push(`${model.value}@${now}`);
            Object.assign(model, { last: model.value, opensAt: now + (gate ? 100 : 0), isReading: false });
          };
          let read = Lwt.return<unknown>(0);
          for (const action of script as any[]) {
            const [before, calls, wasReading] = [clock.now(), view.calls, model.isReading];
            if (action === "cancel") {
              Lwt.cancel(read);
              model.isReading = false;
            } else if (action === "read" && !model.isReading) {
              model.isReading = true;
              read = Lwt.map((n) => seen!.push(`${n}@${clock.now()}`), Stream.next(stream));
            } else if (action.set !== undefined) write((model.value = action.set));
            else clock.advance(action.wait ?? 0);
            serve(Math.min(Math.max(before, model.opensAt), clock.now()));
            expect([seen, isWatched]).toEqual([expected, model.isReading && clock.now() >= model.opensAt]);
            if (!wasReading && action !== "read") expect(view.calls).toBe(calls);
            assertInvariants();
          }
        },
      ),
      { seed: seedOr(1), numRuns: 100 },
    );
  },
);

test.each(starts)("a waiting read resumes just where a notifier would be called, after %s", (_how, source, from) => {
  function play(listen) {
    const [input, write] = source(0);
    const total = S.fold((sum, n: number) => sum + n, 0, S.changes(input));
    const log: string[] = [];
    S.notify((n) => n && log.push("older"), input);
    listen((n) => n && log.push(`${n} ${total.value}`), input);
    S.notify((n) => n && log.push("younger"), input);
    from(() => write(5));
    return log;
  }
  expect(play((f, input) => Stream.iter(f, S.toStream(input)))).toEqual(play(S.notify));
});

test("a read in the middle of a step gets the value that the step ends with", () => {
  const [count, set] = S.create(0);
  let read;
  step(() => (set(1), (read = Stream.next(S.toStream(count))), set(2)));
  expect(Lwt.state(read)).toEqual(Return(2));
});

test("the gate is called before the reader has the value, so an acknowledgement at once is not missed", () => {
  const [[count, set], [acks, ack]] = [S.create(0), E.create()];
  const seen: number[] = [];
  void Stream.iter((n) => (seen.push(n), ack()), S.toStream(count, { gate: () => E.next(acks) }));
  [1, 2].forEach(set);
  expect(seen).toEqual([0, 1, 2]);
});

test.each([raise, () => Lwt.map(() => raise(), Lwt.sleep(1))])("a gate's failure comes after its value: %$", (gate) => {
  const stream = S.toStream(S.const(0), { gate: () => gate() });
  const reads = [Stream.next(stream), Stream.next(stream)];
  world.clock.advance(1);
  expect(reads.map(Lwt.state)).toEqual([Return(0), Fail(boom)]);
});

test("a throw of the signal fails the stream, and is not reported", () => {
  const input = signal(0);
  const stream = S.toStream(computed(() => (input.value ? raise() : 0)));
  const reads = [Stream.next(stream), Stream.next(stream)];
  input.value = 1;
  expect(reads.map(Lwt.state)).toEqual([Return(0), Fail(boom)]);
});

test.each(Object.entries(places))("it ends with its scope, and cancels its gate, %s", (_where, from) => {
  const gate = manual();
  const page = scope(() => S.toStream(S.const(0), { gate }));
  const all = Stream.toArray(page.value);
  expect(Lwt.state(all)).toEqual(Sleep);
  from(page.dispose);
  expect([all, gate.calls[0]!.thread].map(Lwt.state<unknown>)).toEqual([Return([0]), Canceled]);
});

test("a canceled read through Stream.map leaves no stale value behind", () => {
  const [count, set] = S.create(0);
  const stream = Stream.map(String, S.toStream(count));
  void Stream.next(stream);
  Lwt.cancel(Stream.next(stream));
  [1, 2].forEach(set);
  expect(Lwt.state(Stream.next(stream))).toEqual(Return("2"));
});

test("leaving a for await stops the watching", async () => {
  const unwatched = counted(() => {});
  const input = signal(0, { unwatched });
  setImmediate(() => (input.value = 1));
  for await (const n of S.toStream(input)) if (n === 1) break;
  expect(unwatched.calls).toBe(1);
});

test.each<[() => unknown, RegExp]>([
  [() => S.toStream(E.never as never), /^S.toStream: expected a Preact signal/],
  [() => S.toStream(S.const(0), { gate: "1" as never }), /^S.toStream: expected milliseconds, or a function/],
])("a wrong argument names the function: %$", (attempt, message) => {
  expect(attempt).toThrow(misuse(message));
});
