import { batch, computed, effect, signal } from "@preact/signals-core";
import { Lwt } from "lwt-ts";
import { E, S, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { add, counted, record } from "../support/react.js";
import { boom, captureReports, misuse, raise } from "../support/threads.js";

describe("a step", () => {
  test("shows a diamond one consistent update, through a user's computed, to every kind of observer", () => {
    //     source
    //     /    \
    //  S.map  computed
    //     \    /
    //      S.l2 -> effect, notifier, RxJS subscriber
    const [source, set] = S.create(1);
    const pair = counted((a, b) => `${a},${b}`);
    const both = S.l2(
      pair,
      S.map((n) => n * 2, source),
      computed(() => source.value * 3),
    );
    const byEffect: string[] = [];
    const bySubscriber: string[] = [];
    using _effect = effect(() => void byEffect.push(both.value));
    S.changes(both).subscribe((value) => bySubscriber.push(value));
    const byNotifier = record(both);
    set(2);
    set(3);
    expect(byEffect).toEqual(["2,3", "4,6", "6,9"]);
    expect(byNotifier).toEqual(byEffect);
    expect(bySubscriber).toEqual(byEffect.slice(1));
    expect(pair.calls).toBe(3);
  });

  test("makes sends, sets, plain writes and subjects simultaneous", () => {
    const [event, send] = E.create<number>();
    const [ours, set] = S.create(0);
    const plain = signal(0);
    const subject = new Subject<number>();
    const held = [S.hold(0, event), ours, plain, S.hold(0, subject)];
    const seen = record(computed(() => held.map(({ value }) => value).join("")));
    step(() => {
      send(1);
      set(2);
      step(() => void (plain.value = 3));
      subject.next(4);
    });
    expect(seen).toEqual(["0000", "1234"]);
  });

  test("moves a second send to one event into the next step", () => {
    const [event, send] = E.create<number>();
    const seen = record(S.fold(add, 0, event));
    step(() => [1, 2, 3].forEach(send));
    expect(seen).toEqual([0, 1, 3, 6]);
  });

  test("keeps what was sent before its function threw", () => {
    const [event, send] = E.create<number>();
    const seen = record(event);
    expect(() => step(() => (send(1), raise()))).toThrow(boom);
    send(2);
    expect(seen).toEqual([1, 2]);
  });
});

describe.each([
  ["batch", batch],
  ["effect", (run) => effect(run)()],
])("inside a Preact %s", (_name, within) => {
  test("each send is a whole step", () => {
    const [event, send] = E.create<number>();
    const total = S.fold(add, 0, event);
    const seen = [record(event), record(total), record(S.changes(S.map((n) => -n, total)))];
    within(() => {
      for (const n of [1, 1, 1]) send(n);
      expect(total.peek()).toBe(3);
    });
    expect(seen).toEqual([
      [1, 1, 1],
      [0, 1, 2, 3],
      [-1, -2, -3],
    ]);
  });

  test("more sends than Preact has waves all arrive", () => {
    const [event, send] = E.create<number>();
    const total = S.fold(add, 0, event);
    within(() => {
      for (let i = 0; i < 1000; i++) send(1);
    });
    expect(total.value).toBe(1000);
  });

  test("sets merge, even if a fold of their changes is read between them", () => {
    const [source, set] = S.create(0);
    const changes = S.changes(source);
    const sum = S.hold(0, E.fold(add, 0, changes));
    const seen = record(changes);
    within(() => {
      set(1);
      expect(sum.peek()).toBe(1);
      set(5);
    });
    within(() => {
      set(7);
      expect(sum.peek()).toBe(12);
      set(5);
    });
    expect([seen, sum.value]).toEqual([[5], 5]);
  });

  test("a node misses nothing that comes right after it is made", () => {
    const subject = new Subject<number>();
    let total;
    within(() => {
      total = S.fold(add, 0, subject);
      subject.next(1);
      subject.next(2);
    });
    expect(total.value).toBe(3);
  });
});

test("an effect that sends does not come to depend on what observers and combinators read", () => {
  const [event, send] = E.create();
  const other = signal(0);
  using _notifier = E.notify(
    () => other.value,
    E.map(() => other.value, event),
  );
  const run = counted(() => send());
  using _effect = effect(run);
  other.value++;
  expect(run.calls).toBe(1);
});

describe("observers", () => {
  test("hear of a step in the order they were made, whatever they observe", () => {
    const [event, send] = E.create<number>();
    const held = S.hold(0, event);
    const changes = S.changes(held);
    const order: number[] = [];
    const notifiers = Array.from({ length: 90 }, (_, i) => {
      const note = (value) => value && order.push(i);
      return i % 3 === 0 ? S.notify(note, held) : E.notify(note, i % 3 === 1 ? event : changes);
    });
    send(1);
    expect(order).toEqual(notifiers.map((_, i) => i));
  });

  test.each(["a notifier", "a thread woken by E.next"])("all see 1 then 2 when %s sends 2 on seeing 1", (who) => {
    const [event, send] = E.create<number>();
    const first: number[] = [];
    const react = (value) => first.push(value) === 1 && send(2);
    if (who === "a notifier") E.notify(react, event);
    else
      void Lwt.gen(function* () {
        for (;;) react(yield* E.next(event));
      });
    const second = record(event);
    send(1);
    expect([first, second]).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });

  test("read their own writes", () => {
    const [clicks, click] = E.create();
    const [count, setCount] = S.create(0);
    const seen = record(count);
    E.notify(() => [1, 2].forEach(() => setCount(count.value + 1)), clicks);
    click();
    expect(seen).toEqual([0, 1, 2]);
  });

  test("run with the thread storage of their maker", () => {
    const key = Lwt.newKey<string>();
    const [event, send] = E.create();
    let seen;
    Lwt.withValue(key, "maker", () => E.notify(() => (seen = Lwt.get(key)), event));
    expect(Lwt.withValue(key, "sender", () => (send(), Lwt.get(key)))).toBe("sender");
    expect(seen).toBe("maker");
  });
});

describe("a send or a set from a combinator's function becomes the next step", () => {
  test("from E.map", () => {
    const [event, send] = E.create<number>();
    const [flag, setFlag] = S.create(false);
    const seen = record(
      E.map((n) => {
        if (n === 1) {
          send(2);
          setFlag(true);
        }
        return `${n} ${flag.value}`;
      }, event),
    );
    send(1);
    expect([seen, flag.value]).toEqual([["1 false", "2 false"], true]);
  });

  test.each(["read", "observed", "in an effect"])("from an S.map that is %s", (how) => {
    const [source, set] = S.create(1);
    const [echoes, echo] = E.create<number>();
    const total = S.fold(add, 0, echoes);
    const noisy = S.map((n) => (echo(n), n), source);
    using _effect = effect(() => {
      if (how === "in an effect") expect(noisy.value).toBe(source.value);
    });
    if (how === "observed") record(noisy);
    expect(noisy.value).toBe(1);
    set(2);
    expect([noisy.value, total.value]).toEqual([2, 3]);
  });
});

describe("a throwing function is reported once, and everything else goes on", () => {
  const picky = (n) => (n === 2 ? raise() : n);

  test("E.map", () => {
    using reports = captureReports();
    const [event, send] = E.create<number>();
    const mapped = E.map(picky, event);
    const seen = [record(mapped), record(S.hold(0, mapped)), record(event)];
    [1, 2, 3].forEach(send);
    expect(seen).toEqual([
      [1, 3],
      [0, 1, 3],
      [1, 2, 3],
    ]);
    expect(reports.errors).toEqual([boom]);
  });

  test.each([
    ["S.map", (source) => S.map(picky, source)],
    ["a user's computed", (source) => computed(() => picky(source.value))],
  ])("%s", (_name, derive) => {
    using reports = captureReports();
    const [source, set] = S.create(1);
    const derived = derive(source);
    const seen = [record(derived), record(S.map((n: number) => -n, derived)), record(S.changes(derived))];
    [2, 3].forEach(set);
    expect(seen).toEqual([[1, 3], [-1, -3], [3]]);
    expect(reports.errors).toEqual([boom]);
  });
});

describe("feedback", () => {
  test("between two signals bound both ways settles", () => {
    const [celsius, setCelsius] = S.create(0);
    const [fahrenheit, setFahrenheit] = S.create(32);
    using _up = S.notify((c) => setFahrenheit((c * 9) / 5 + 32), celsius);
    using _down = S.notify((f) => setCelsius(((f - 32) * 5) / 9), fahrenheit);
    setCelsius(100);
    expect(fahrenheit.value).toBe(212);
    setFahrenheit(50);
    expect(celsius.value).toBe(10);
  });

  test("may go on for far more rounds than Preact's own bound", () => {
    const plain = signal(0);
    using _notifier = S.notify((n) => n > 0 && plain.value--, plain);
    plain.value = 5000;
    expect(plain.value).toBe(0);
  });

  test.each([
    ["an observer", (event, send) => E.notify(send, event)],
    ["an observer that sends twice", (event, send) => E.notify(() => [1, 2].forEach(send), event)],
    ["a combinator's function", (event, send) => E.notify(() => {}, E.map(send, event))],
    ["a signal", (event, send) => S.notify((n) => n && send(1), S.fold(add, 0, event))],
  ])("without end, through %s, is a clear error that leaves the graph working", (_name, tie) => {
    const [event, send] = E.create<number>();
    const loop = tie(event, send);
    expect(() => send(1)).toThrow(misuse(/^Endless feedback/));
    loop.disable();
    const seen = record(event);
    send(7);
    expect(seen).toEqual([7]);
  });
});

test("setting NaN again is no change", () => {
  const [source, set] = S.create(NaN);
  const read = counted(() => void Number(source.value));
  using _effect = effect(read);
  set(NaN);
  expect(read.calls).toBe(1);
});
