import { batch as preactBatch, signal } from "@preact/signals-core";
import fc from "fast-check";
import { Clock, Lwt } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { collect } from "../support/memory.js";
import { runProgram } from "../support/program.js";
import { counted, record, timeline } from "../support/react.js";
import { seedOr } from "../support/seed.js";
import { places, useWorld } from "../support/steps.js";
import { boom, Canceled, manual, misuse, raise } from "../support/threads.js";

const world = useWorld();
fc.configureGlobal({ seed: seedOr(1), numRuns: 300 });

/** Each gives a paced node, the write to its input, and its module. All that come out are numbers or arrays of them. */
const pacers = {
  "E.limit": (gate) => over(E.create<number>(), (e) => E.limit(gate, e), E),
  "E.debounce": (gate) => over(E.create<number>(), (e) => E.debounce(gate, e), E),
  "E.batch": (gate) => over(E.create<number>(), (e) => E.batch(gate, e), E),
  "S.limit": (gate) => over(S.create(0), (s) => S.limit(gate, s), S),
  "an eager S.limit": (gate) => over(S.create(0), (s) => S.limit(gate, s, { eager: true }), S),
  "S.debounce": (gate) => over(S.create(0), (s) => S.debounce(gate, s), S),
};

function over([input, write], pace, module) {
  return { paced: pace(input), write, flush: module.flush, stop: module.stop };
}

const actions = fc.array(fc.oneof(fc.constantFrom("write", "write", "flush", "cancel"), fc.nat(150)), {
  maxLength: 40,
});

describe.each(Object.entries(pacers))("%s", (_name, make) => {
  test("does with a number what it does with that sleep", () => {
    const play = (gate, script) => {
      using clock = Clock.virtual();
      const { paced, write, flush } = make(gate);
      const seen = timeline(paced);
      script.forEach((action, i) => {
        if (action === "flush") flush(paced);
        else if (typeof action === "number") clock.advance(action);
        else write(i + 1);
      });
      clock.advance(1000);
      return seen;
    };
    fc.assert(
      fc.property(actions, (script) => {
        expect(play(100, script)).toEqual(play(() => Lwt.sleep(100), script));
      }),
    );
  });

  test("is pending exactly while its last input has yet to come out, however its gate is canceled or flushed", () => {
    fc.assert(
      fc.property(actions, fc.nat(5), (script, askedAt) => {
        using clock = Clock.virtual();
        let sleep = Lwt.return();
        const made = scope(() => make(() => (sleep = Lwt.sleep(100))));
        const { paced, write, flush } = made.value;
        const seen = record(paced);
        let [last, pending] = [0, undefined];
        script.forEach((action, i) => {
          if (i === askedAt) pending = S.isPending(paced) as never;
          if (action === "write") write((last = i + 1));
          else if (action === "flush") flush(paced);
          else if (action === "cancel") Lwt.cancel(sleep);
          else clock.advance(action as number);
          const isOut = (seen.flat().at(-1) ?? 0) === last;
          if (pending) expect(S.value(pending)).toBe(!isOut);
          if (action === "flush") expect(isOut).toBe(true);
        });
        made.dispose();
        expect(clock.pending()).toBe(0);
      }),
    );
  });

  test.each(Object.entries(places))("gives up what it holds to a flush %s, and cancels its gate", (_where, from) => {
    const gate = manual();
    const { paced, write, flush } = make(gate);
    const seen = record(paced);
    write(1);
    from(() => (write(2), flush(paced)));
    expect(seen.flat().at(-1)).toBe(2);
    expect(Lwt.state(gate.calls[0]!.thread)).toEqual(Canceled);
  });

  test("is not pending once stopped, and a flush then does nothing", () => {
    const { paced, write, flush, stop } = make(100);
    const [seen, pending] = [record(paced), record(S.isPending(paced))];
    [1, 2].forEach(write);
    stop(paced);
    flush(paced);
    expect([seen.flat().includes(2), pending]).toEqual([false, [false, true, false]]);
  });

  test("lives on for as long as its isPending is watched", async () => {
    const [pending, write] = (({ paced, write }) => [record(S.isPending(paced)), write])(make(100));
    await collect();
    [1, 2].forEach(write);
    world.clock.advance(1000);
    expect(pending).toEqual([false, true, false]);
  });
});

test("isPending changes in the same step as its limit, and computes no view", () => {
  const [count, set] = S.create(0);
  const view = counted(String);
  const calm = S.limit(100, S.map(view, count));
  const both = record(S.l2((text, isPending) => `${text} ${isPending}`, calm, S.isPending(calm)));
  [1, 2, 3].forEach(set);
  world.clock.advance(100);
  expect([both, view.calls]).toEqual([["0 false", "0 true", "3 false"], 2]);
});

test("a flush with nothing held opens the gate for the next value", () => {
  const [source, set] = S.create("a");
  const calm = S.limit(100, source);
  const seen = timeline(calm);
  S.flush(calm);
  ["b", "c"].forEach(set);
  world.clock.advance(100);
  expect(seen).toEqual(["a@0", "b@0", "c@100"]);
});

test("in a foreign pipe, flush and isPending reach every subscriber", () => {
  const source = new Subject<number>();
  const batches = source.pipe(E.batch(100)) as E.Event<number[]>;
  const pending = record(S.isPending(batches));
  const logs = [[], []].map((log: number[][]) => (batches.subscribe((items) => log.push(items)), log));
  [1, 2, 3].forEach((n) => source.next(n));
  E.flush(batches);
  expect(logs[0]).toEqual([[1], [2, 3]]);
  expect([logs[1], pending]).toEqual([logs[0], [false, true, false]]);
});

test.each([
  ["nothing is held", "S.notify(console.log, S.limit(600_000, s))", "0\n"],
  ["a send went straight through", "E.notify(console.log, E.limit(600_000, e)); send(1)", "1\n"],
  ["a set is held", "S.notify(console.log, S.limit(50, S.map(Number, s))); set(1); set(2)", "0\n2\n"],
  ["a fold is held", "S.notify(console.log, S.limit(50, S.hold(0, e))); setTimeout(send, 1, 3)", "0\n3\n"],
  ["a batch is held", "E.notify(console.log, E.batch(50, e)); [1, 2, 3].forEach(send)", "[ 1 ]\n[ 2, 3 ]\n"],
  ["a debounce waits", "S.notify(console.log, S.debounce(50, s)); set(1)", "0\n1\n"],
])("a number gate keeps a process alive only for what it holds: %s", async (_case, code, stdout) => {
  const program = `import { E, S } from "lwt-ts/react"; const [s, set] = S.create(0), [e, send] = E.create(); ${code}`;
  expect(await runProgram(["--input-type=module", "--eval", program])).toMatchObject({ status: 0, stdout, stderr: "" });
});

describe("E.batch", () => {
  test.each(["complete", "error"])("gives the first at once, the rest together, and then the %s", (ending) => {
    const source = new Subject<string>();
    const seen: string[] = [];
    const note = (what) => seen.push(`${what}@${Clock.now()}`);
    E.batch(100, source).subscribe({ next: note, complete: () => note("complete"), error: note });
    for (const value of "abc") source.next(value);
    source[ending]("error");
    world.clock.advance(1000);
    expect(seen).toEqual(["a@0", "b,c@100", `${ending}@100`]);
  });

  test("loses nothing, keeps order, and keeps to max, however its gate is canceled or flushed", () => {
    fc.assert(
      fc.property(actions, fc.integer({ min: 1, max: 5 }), (script, max) => {
        using clock = Clock.virtual();
        let sleep = Lwt.return();
        const [event, send] = E.create<number>();
        const batches = E.batch(() => (sleep = Lwt.sleep(100)), event, { max });
        const [seen, sent] = [record(batches) as number[][], record(event)];
        script.forEach((action, i) => {
          if (action === "write") send(i);
          else if (action === "flush") E.flush(batches);
          else if (action === "cancel") Lwt.cancel(sleep);
          else clock.advance(action as number);
          expect(sent.length - seen.flat().length).toBeLessThan(max);
        });
        clock.advance(100);
        expect(seen.flat()).toEqual(sent);
        expect(seen.filter(({ length }) => length === 0 || length > max)).toEqual([]);
      }),
    );
  });

  test("takes back a change that a read has seen and the step has undone", () => {
    const [source, set] = S.create(0);
    const last = S.hold([], E.batch(100, S.changes(source)));
    set(1);
    step(() => (set(2), last.peek(), set(3)));
    world.clock.advance(100);
    expect(last.value).toEqual([3]);
  });
});

describe("S.collect", () => {
  const push = (items: number[], item: number) => void items.push(item);

  test("adds every occurrence, and computes its view once a frame", () => {
    const [event, send] = E.create<number>();
    const view = counted((items: number[]) => items.length);
    const screen = scope(() => record(S.limit(100, S.collect(push, [], view, event))));
    for (let n = 0; n < 3000; n++) {
      send(n);
      if (n % 1000 === 999) world.clock.advance(100);
    }
    send(0);
    screen.dispose();
    expect([screen.value, view.calls]).toEqual([[0, 1000, 2000, 3000], 4]);
  });

  test("is the view of a fold that copies, whenever it is read and however steps merge", () => {
    const writes = fc.array(fc.tuple(fc.nat(3), fc.boolean()), { maxLength: 4 });
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.constantFrom(step, preactBatch), writes)), (script) => {
        const source = signal(0);
        const changes = S.changes(source);
        const collected = S.collect(push, [], String, changes);
        const folded = S.fold((items: number[], n) => [...items, n], [], changes);
        for (const [merge, sets] of script) {
          merge(() => sets.forEach(([value, isRead]) => ((source.value = value), isRead && collected.peek())));
          expect(collected.value).toBe(String(folded.value));
        }
        expect(collected.value).toBe(String(folded.value));
      }),
    );
  });

  test("has this step's occurrence when a function reads it", () => {
    const [event, send] = E.create<number>();
    const seen = record(E.map(() => count.value, event));
    const count = event.pipe(S.collect(push, [], ({ length }) => length));
    [7, 8].forEach(send);
    expect(seen).toEqual([1, 2]);
  });

  test("reports a throw, and shows what was changed before it", () => {
    const [event, send] = E.create<number>();
    const seen = record(S.collect((items: number[], n) => items.push(n) === 1 && raise(), [], String, event));
    [1, 2].forEach(send);
    expect([seen, world.takeReports()]).toEqual([["", "1", "1,2"], [boom]]);
  });
});

const [event] = E.create();

test.each<[() => unknown, RegExp]>([
  [() => E.limit(NaN, event), /^E.limit: expected milliseconds, or a function/],
  [() => S.debounce(undefined as never, S.const(1)), /^S.debounce: expected milliseconds, or a function/],
  [() => E.batch(1, event, { max: 0 }), /^E.batch: expected max to be a whole number of at least 1/],
  [() => E.flush(event), /^E.flush: expected the very result of E.limit, E.debounce or E.batch/],
  [() => S.flush(S.map(String, S.limit(1, S.const(1)))), /^S.flush: expected the very result of S.limit or S.debounce/],
  [() => S.flush(E.limit(1, event) as never), /^S.flush: expected/],
  [() => S.isPending(null as never), /^S.isPending: expected .* got null/],
  [() => S.collect(String, [], 1 as never, event), /^S.collect \(view\): expected a function/],
])("a wrong argument names the function: %$", (attempt, message) => {
  expect(attempt).toThrow(misuse(message));
});
