import { computed, signal } from "@preact/signals-core";
import { Clock, Lwt, Stream } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { bytesLeftPerRound, collect } from "../support/memory.js";
import { add, counted, record } from "../support/react.js";
import { boom, Canceled, captureReports, manual, misuse, raise, Return } from "../support/threads.js";

const gate = () => Lwt.return();

test("pure nodes do nothing until observed, and stateful ones miss nothing", () => {
  const [event, send] = E.create<number>();
  const f = counted((n: number) => n);
  const total = E.fold(add, 0, event);
  const lazy = [E.map(f, event), S.map(f, S.hold(0, event))];
  [1, 2].forEach(send);
  expect(f.calls).toBe(0);
  const seen = [record(total), record(lazy[0]), record(lazy[0])];
  send(3);
  expect([seen, f.calls]).toEqual([[[6], [3], [3]], 1]);
});

describe("stop", () => {
  test("ends an event and what derives from it, and leaves its input going", () => {
    const [event, send] = E.create<number>();
    const mapped = E.map(String, event);
    const log: unknown[] = [];
    E.select([mapped]).subscribe({ next: (value) => log.push(value), complete: () => log.push("end") });
    const seen = record(event);
    send(1);
    E.stop(mapped);
    send(2);
    step(() => [send(3), E.stop(event)]);
    send(4);
    expect([log, seen]).toEqual([
      ["1", "end"],
      [1, 2, 3],
    ]);
  });

  test("holds a signal at its present value, even one that no one has read", () => {
    const [source, set] = S.create(1);
    const signals = [S.map(Number, source), S.hold(0, S.changes(source)), S.limit(gate, source), source];
    set(2);
    signals.slice(0, 3).forEach(S.stop);
    set(3);
    S.stop(source);
    set(4);
    expect(signals.map(S.value)).toEqual([2, 2, 2, 3]);
  });

  test("cancels the gate of a limit", () => {
    using clock = Clock.virtual();
    const [event, send] = E.create();
    const limited = [E.limit(() => Lwt.sleep(9), event), S.limit(() => Lwt.sleep(9), S.const(0))] as const;
    send();
    E.stop(limited[0]);
    S.stop(limited[1]);
    expect(clock.pending()).toBe(0);
  });
});

describe("scope", () => {
  test("ends all that its function made, in nested scopes too, and nothing else", () => {
    const source = new Subject<number>();
    const [ticks, tick] = E.create<number>();
    const work = manual();
    const outside = S.fold(add, 0, ticks);
    const made = scope(() => ({
      total: scope(() => S.fold(add, 0, source)).value,
      notifier: E.notify_p(work, source),
      waits: [E.next(E.never), S.waitFor(() => false, outside)],
      items: Stream.toArray(E.toStream(source)),
    }));
    source.next(1);
    made[Symbol.dispose]();
    tick(5);
    expect([source.observed, made.value.total.value, outside.value]).toEqual([false, 1, 5]);
    expect([...made.value.waits, work.calls[0]!.thread].map(Lwt.state<unknown>)).toEqual([
      Canceled,
      Canceled,
      Canceled,
    ]);
    expect(Lwt.state(made.value.items)).toEqual(Return([1]));
  });

  test("ends what was made before a throw", () => {
    const source = new Subject();
    expect(() => scope(() => raise((S.hold(0, source), boom)))).toThrow(boom);
    expect(source.observed).toBe(false);
  });

  test("does not own what others' observers make when it sends", () => {
    const [opens, open] = E.create();
    const [ticks, tick] = E.create<number>();
    let total;
    E.notify(() => (total = S.fold(add, 0, ticks)), opens);
    scope(open).dispose();
    tick(1);
    expect(total.value).toBe(1);
  });
});

describe("S.bind", () => {
  test("after 10,000 switches only the current panel computes, and the heap is flat", () => {
    const [clock, tick] = E.create<number>();
    const [panel, setPanel] = S.create(-1);
    const count = counted(add);
    const shown = S.bind(panel, () => S.map(String, S.fold(count, 0, E.map(Number, clock))));
    using _screen = S.keep(shown);
    bytesLeftPerRound(10_000, (n) => [setPanel(n), tick(1)]);
    expect(bytesLeftPerRound(10_000, (n) => [setPanel(n), tick(1)])).toBeLessThan(32);
    count.calls = 0;
    tick(1);
    expect([count.calls, shown.value]).toEqual([1, "2"]);
  });

  test("a signal that is derived, read and limited inside has this step's value", () => {
    const [source, set] = S.create(1);
    const read: number[] = [];
    const seen = record(
      S.bind(source, () => {
        const double = S.map((n) => n * 2, source);
        read.push(double.value);
        return S.limit(manual(), double);
      }),
    );
    set(2);
    expect([read, seen]).toEqual([
      [2, 4],
      [2, 4],
    ]);
  });

  test("a panel never sees the step that ends it", () => {
    using reports = captureReports();
    const [user, setUser] = S.create<{ name: string } | undefined>({ name: "a" });
    // Observers of the input come and go, so that the panel's are marked before the bind's own.
    const earlier = scope(() => [1, 2, 3, 4].map(() => S.keep(user)));
    const names: string[] = [];
    const shown = S.bind(S.map(Boolean, user), (isKnown) => {
      if (!isKnown) return S.const("nobody");
      earlier.dispose();
      const name = S.map((known) => known!.name, user);
      S.notify((value) => names.push(value), name);
      return S.filter(Boolean, "", name);
    });
    [{ name: "b" }, undefined].forEach(setUser);
    expect([shown.value, names, reports.errors]).toEqual(["nobody", ["a", "b"], []]);
  });

  test("what the function reads is no dependency, and its throw leaves the previous panel", () => {
    using reports = captureReports();
    const [[panel, setPanel], [other, setOther]] = [S.create(1), S.create(1)];
    const f = counted((n: number) => (n === 2 ? raise() : (S.value(other), other.value, S.map(String, other))));
    const shown = S.bind(panel, f);
    setOther(2);
    setPanel(2);
    setOther(3);
    expect([shown.value, f.calls, reports.errors]).toEqual(["3", 2, [boom]]);
  });
});

describe("after a collection", () => {
  test.each<[string, (event) => unknown]>([
    ["S.fold", (e) => S.fold(add, 0, e)],
    ["a chain of stateful nodes", (e) => E.changes(S.changes(S.map(String, S.hold(0, E.diff(add, e)))))],
    ["E.limit", (e) => E.limit(gate, e)],
    ["S.limit", (e) => S.limit(gate, S.hold(0, e))],
    ["E.map_s", (e) => E.map_s(gate, e)],
    ["E.switch", (e) => E.switch(e, E.never)],
    ["S.bind", (e) => S.bind(S.hold(0, e), () => S.hold(0, e))],
    ["S.map_s", (e) => S.map_s(gate, S.hold(0, e))],
    ["S.resource", (e) => S.resource(gate, S.hold(0, e))],
    ["S.debounce", (e) => S.debounce(gate, S.hold(0, e))],
    ["E.toStream", (e) => E.toStream(e)],
    ["a disabled notifier's graph", (e) => S.keep(S.hold(0, e)).disable()],
  ])("a dropped %s has let go of its source", async (_name, make) => {
    const source = new Subject();
    make(source);
    source.next(1);
    expect(source.observed).toBe(true);
    await collect(10);
    expect(source.observed).toBe(false);
  });

  test("what is watched, kept, awaited or observed inside a bind goes on", async () => {
    const [event, send] = E.create<number>();
    const log: unknown[] = [];
    const watch = (total) => total.subscribe((value) => value && log.push("effect"));
    watch(S.fold(add, 0, event));
    E.keep(E.map(() => log.push("E.keep"), E.once(event)));
    S.keep(S.fold(() => log.push("S.keep"), 0, event));
    S.bind(S.const(0), () => (E.notify(() => log.push("bind"), event), S.const(0)));
    Lwt.onSuccess(Stream.next(E.toStream(event)), () => log.push("stream"));
    Lwt.onSuccess(S.waitFor(Boolean, S.hold(0, event)), () => log.push("waitFor"));
    await collect();
    send(1);
    expect(log.map(String).toSorted()).toEqual(["E.keep", "S.keep", "bind", "effect", "stream", "waitFor"]);
  });

  test("a thread that a dropped node had started is left to finish", async () => {
    const [event, send] = E.create();
    const save = manual();
    E.map_s(save, event);
    send();
    await collect();
    expect(Lwt.isSleeping(save.calls[0]!.thread)).toBe(true);
  });

  test("a finaliser has run once, for a dropped node as for a stopped one", async () => {
    const [event] = E.create();
    const f = counted(() => {});
    const kept = S.withFinaliser(f, S.const(1));
    E.withFinaliser(f, event);
    S.withFinaliser(f, S.const(1));
    await collect();
    expect([f.calls, kept.value]).toEqual([2, 1]);
    [kept, kept].forEach(S.stop);
    expect(f.calls).toBe(3);
  });
});

test("observers that come and go leave nothing behind", () => {
  const [event, send] = E.create<number>();
  const held = S.hold(0, event);
  const left = bytesLeftPerRound(200_000, (n) => {
    Lwt.cancel(E.next(event));
    void E.next(event);
    S.keep(held).disable();
    send(n);
  });
  expect(left).toBeLessThan(8);
});

test("folds that are read and disposed leave nothing on an event that never occurs", () => {
  const [event] = E.create<number>();
  const left = bytesLeftPerRound(50_000, () => scope(() => S.fold(add, 0, E.map(Number, event)).value).dispose());
  expect(left).toBeLessThan(8);
});

describe("a chain of derived nodes", () => {
  test.each<[string, (node) => any, any]>([
    ["S.map", S.map(Number), S],
    ["S.filter", S.filter(Boolean, 0), S],
    ["S.lift", (s) => S.lift(Number, s), S],
    ["E.map", E.map(Number), E],
    ["E.changes", E.changes(), E],
    ["E.select", (e) => E.select([e]), E],
  ])("works 1,000 deep in %s, and refuses more", (_name, derive, module) => {
    using reports = captureReports();
    const [source, write] = module.create(0);
    let node = source;
    for (let depth = 0; depth < 1000; depth++) node = derive(node);
    const seen = record(node);
    write(1);
    expect([seen.at(-1), reports.errors]).toEqual([1, []]);
    expect(() => derive(node)).toThrow(misuse(/more than 1000 derived/));
  });
});

test("a stateful node may be made inside a user's computed", () => {
  const [event, send] = E.create<number>();
  const base = signal(10);
  const seen = record(S.switch(computed(() => S.fold(add, base.value, event))));
  send(1);
  base.value = 20;
  send(2);
  expect(seen).toEqual([10, 11, 20, 22]);
});

test("fix feeds a result back one step later", () => {
  const [starts, start] = E.create<number>();
  const countdown = E.fix<number, unknown>((delayed) => {
    const next = E.select([starts, E.fmap((n) => (n > 0 ? n - 1 : undefined), delayed)]);
    return [next, next];
  });
  const seen = record(countdown);
  start(3);
  expect(seen).toEqual([3, 2, 1, 0]);

  const [target, setTarget] = S.create(2);
  const position = record(S.fix(0, (now) => [S.l2((x, to) => x + Math.sign(to - x), now, target), now]));
  setTarget(-1);
  expect(position).toEqual([2, 1, 0, -1]);
});

test("trace tells of values while its condition holds", () => {
  const [source, set] = S.create(0);
  const log: string[] = [];
  const iff = S.map((n) => n !== 1, source);
  const traced = [
    S.trace((n) => log.push(`s${n}`), source, { iff }),
    E.trace((n) => log.push(`e${n}`), S.changes(source), { iff }),
  ];
  const seen = traced.map(record);
  [1, 2].forEach(set);
  expect([log, seen]).toEqual([
    ["s0", "s2", "e2"],
    [
      [0, 1, 2],
      [1, 2],
    ],
  ]);
});

test("busy observers among idle ones miss nothing and never unwatch their inputs", () => {
  const unwatched = counted(() => {});
  const sources = Array.from({ length: 40 }, () => signal(0, { unwatched }));
  const seen = sources.map((source) => record(S.map(Number, source)));
  const busy = (index) => index % 4 === 0;
  for (let n = 1; n <= 1000; n++) sources.forEach((source, index) => busy(index) && (source.value = n));
  for (let n = 1001; n <= 2000; n++) step(() => sources.forEach((source) => (source.value = n)));
  expect(seen.map(({ length }) => length)).toEqual(sources.map((_, index) => (busy(index) ? 2001 : 1001)));
  expect(unwatched.calls).toBe(0);
});
