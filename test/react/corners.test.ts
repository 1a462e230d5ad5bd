// Nodes that are made, stopped or read at awkward moments.
import { batch, computed } from "@preact/signals-core";
import { Lwt } from "lwt-ts";
import { E, S, scope, spawn, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { collect } from "../support/memory.js";
import { add, counted, record } from "../support/react.js";
import { places, useWorld } from "../support/steps.js";

const world = useWorld();

test.each(Object.entries(places))("a read that makes a node, %s, leaves each later set a step", (_where, from) => {
  const [title, setTitle] = S.create("a");
  const heard = record(title);
  const rows = S.map(() => S.fold(add, 0, E.create<number>()[0]), S.const(0));
  from(() => rows.value);
  setTitle("b");
  expect(heard).toEqual(["a", "b"]);
});

describe.each([step, batch])("S.collect that is stopped after a write, %$,", (merge) => {
  test.each([false, true])("has what a fold has; read before: %s", (isRead) => {
    const [x, setX] = S.create(0);
    const changes = S.changes(x);
    const make = () => S.collect((all: number[], n) => void all.push(n), [], String, changes);
    const [stopped, page] = [make(), scope(make)];
    merge(() => {
      setX(1);
      if (isRead) [stopped, page.value].forEach(S.value);
      S.stop(stopped);
      page.dispose();
      setX(2);
    });
    expect([stopped.value, page.value.value]).toEqual(["1", "1"]);
  });
});

test.each([S.debounce, S.limit])("the input of a gate may read whether that is pending: %$", (pace) => {
  const [text, setText] = S.create("a");
  const model = computed(() => ({ text: text.value, isSaving: holder.pending?.value }));
  const holder: any = {};
  const saved = pace(
    100,
    S.map(({ text }) => text, model),
  );
  holder.pending = S.isPending(saved);
  for (const next of "bc") {
    setText(next);
    world.clock.advance(300);
  }
  expect([saved.value, model.value]).toEqual(["c", { text: "c", isSaving: false }]);
});

test("an E.switch that its new input stops has ended", () => {
  const [event, send] = E.create();
  const inner = E.map(() => E.stop(switching), event);
  const switching: E.Event<void> = E.switch(E.never, E.stamp(event, inner));
  send();
  expect(Lwt.state(E.next(switching)).kind).toBe("Fail");
});

describe("under spawn", () => {
  const subject = new Subject<number>();
  const pure: Record<string, (event, signal) => object> = {
    "E.filter": (event) => E.filter(Boolean, event),
    "E.create": () => E.create()[0],
    "an operator in a foreign pipe": () => subject.pipe(E.filter(Boolean)),
    "S.map": (_event, signal) => S.map(String, signal),
    "S.create": () => S.create(0)[0],
  };

  test.each(Object.entries(pure))("a dropped %s is collected", async (_name, make) => {
    const [[event, send], [signal]] = [E.create<number>(), S.create(0)];
    const made: WeakRef<object>[] = [];
    const loop = Lwt.fn(function* () {
      for (;;) {
        yield* E.next(event);
        const result: any = make(event, signal);
        ("peek" in result ? S : E).keep(result).disable();
        made.push(new WeakRef(result.node ?? result));
      }
    });
    using _page = scope(() => spawn(loop));
    for (let n = 0; n < 100; n++) send(n);
    await collect(3);
    expect(made.filter((reference) => reference.deref()).length).toBeLessThan(5);
  });

  test("pure nodes that are kept still stop with the scope", async () => {
    const [[event], [count, set]] = [E.create(), S.create(1)];
    const page = scope(() =>
      spawn(() => Lwt.map(() => [E.map(String, event), S.map(Number, count)] as const, Lwt.sleep(1))),
    );
    world.clock.advance(1);
    const [mapped, view] = await page.value;
    await collect(2);
    page.dispose();
    set(2);
    expect([Lwt.state(E.next(mapped)).kind, view.value]).toEqual(["Fail", 1]);
  });
});

describe("S.fromStore", () => {
  function makeStore() {
    const listeners = new Set<() => void>();
    let state = 0;
    return {
      getState: counted(() => state),
      subscribe: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
      set: (next: number) => ((state = next), new Set(listeners).forEach((listener) => listener())),
    };
  }

  test("is asked once a read, under any diamonds, and is fresh at the next", () => {
    const store = makeStore();
    let top = S.fromStore(store);
    for (let i = 0; i < 20; i++) top = S.l2(Math.max, S.map(Math.abs, top), S.map(Math.sign, top));
    const outer = computed(() => top.value);
    expect([1, 2, 3].map((n) => (store.set(n), top.value))).toEqual([1, 2, 3]);
    expect(store.getState.calls).toBe(3);
    expect([4, 5].map((n) => (store.set(n), outer.value))).toEqual([4, 5]);
    expect(store.getState.calls).toBeLessThan(10);
  });

  test("is asked a few times under diamonds of plain computeds, as a notifier starts", () => {
    const store = makeStore();
    let top = S.fromStore(store);
    for (let i = 0; i < 20; i++) {
      const [left, right] = [top, top].map((input) => computed(() => input.value));
      top = computed(() => Math.max(left!.value, right!.value));
    }
    expect([record(top), store.getState.calls < 5]).toEqual([[0], true]);
  });

  test("works under 1,000 derived signals", () => {
    const store = makeStore();
    let top = S.fromStore(store);
    for (let i = 1; i < 1000; i++) top = S.map(Number, top);
    const seen = record(top);
    store.set(1);
    expect(seen).toEqual([0, 1]);
  });

  test("twice on one store changes in one step", () => {
    const store = makeStore();
    const seen = record(S.l2((a, b) => `${a}/${b}`, S.fromStore(store), S.fromStore(store)));
    store.set(5);
    expect(seen).toEqual(["0/0", "5/5"]);
  });
});

test("a combinator of signals with one input gives an operator without it", () => {
  const [functions, send] = E.create<(n: number) => number>();
  const [flag, setFlag] = S.create(false);
  const seen = [
    functions.pipe(S.accum(1)),
    functions.pipe(S.accum(1, { eq: () => true })),
    E.map((f) => (n: number) => Lwt.return(f(n)), functions).pipe(S.accum_s(1)),
    (Lwt.state(S.run_s<boolean>()(S.map(Lwt.return, flag))) as any).value,
    S.bind(S.const<boolean>)(flag),
    (Lwt.state(S.bind_s((on: boolean) => Lwt.return(S.const(on)))(flag)) as any).value,
    ...[S.edge(), S.rise(), S.fall()].map((operator) => operator(flag)),
  ].map(record);
  send((n) => n + 1);
  setFlag(true);
  const changed = [false, true];
  expect(seen).toEqual([[1, 2], [1], [1, 2], changed, changed, changed, [true], [undefined], []]);
});
