import { signal } from "@preact/signals-core";
import { Clock, Lwt } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { counted, record, timeline } from "../support/react.js";
import { boom, captureReports, manual } from "../support/threads.js";

const gate = () => Lwt.sleep(100);

describe("S.limit", () => {
  test("the manual's example: 1,000 changes a second draw at most 10 frames a second, and end on the last", () => {
    using clock = Clock.virtual();
    const [count, setCount] = S.create(0);
    const frames: [value: number, time: number][] = [];
    const draw = (value) => Lwt.return(frames.push([value, Clock.now()]));
    using _screen = S.notify_p(draw, S.limit(gate, count));
    for (let change = 1; change <= 3000; change++) {
      clock.advance(1);
      setCount(change);
    }
    clock.advance(1000);
    expect(frames.map(([, time]) => time)).toEqual(Array.from({ length: 32 }, (_, i) => i * 100));
    expect(frames.at(-1)![0]).toBe(3000);
    expect(clock.pending()).toBe(0);
  });

  test("counts its initial value as an output, and lets a change through an open gate at once", () => {
    using clock = Clock.virtual();
    const [source, set] = S.create("a");
    const seen = timeline(S.limit(gate, source));
    set("b");
    clock.advance(250);
    set("c");
    expect(seen).toEqual(["a@0", "b@100", "c@250"]);
  });

  test("starts no new window when the input has come back to the shown value", () => {
    using clock = Clock.virtual();
    const [source, set] = S.create("a");
    const seen = timeline(S.limit(gate, source));
    set("b");
    set("a");
    clock.advance(110);
    set("c");
    expect(seen).toEqual(["a@0", "c@110"]);
  });

  test("computes nothing above a shut gate", () => {
    using clock = Clock.virtual();
    const [source, set] = S.create(0);
    const double = counted((n: number) => n * 2);
    const seen = record(S.limit(gate, S.map(double, source)));
    for (let frame = 0; frame < 5; frame++) {
      for (let i = 1; i <= 1000; i++) set(frame * 1000 + i);
      clock.advance(100);
    }
    expect(seen).toEqual([0, 2000, 4000, 6000, 8000, 10000]);
    expect(double.calls).toBe(6);
  });

  test("lets no second value through when an earlier observer sets the input again", () => {
    using clock = Clock.virtual();
    const [source, set] = S.create(0);
    using _eager = S.notify((n) => n === 1 && set(2), source);
    const seen = timeline(S.limit(gate, source));
    clock.advance(150);
    set(1);
    clock.advance(100);
    expect(seen).toEqual(["0@0", "1@150", "2@250"]);
  });

  test.each([
    [false, ["watched", "unwatched"]],
    [true, ["watched"]],
  ])("with eager: %s, an input sees %j over one output", (eager, expected) => {
    using clock = Clock.virtual();
    const log: string[] = [];
    const source = signal(0, { watched: () => log.push("watched"), unwatched: () => log.push("unwatched") });
    record(S.limit(gate, source, { eager }));
    clock.advance(100);
    source.value = 1;
    expect(log).toEqual(expected);
  });

  test("takes an async function for a gate", async () => {
    const [source, set] = S.create(0);
    const calm = S.limit(async () => {}, source);
    set(1);
    set(2);
    expect(await E.next(S.changes(calm))).toBe(2);
  });
});

describe("E.limit", () => {
  test.each(["complete", "error"])("gives the first value at once, the newest later, and then the %s", (ending) => {
    using clock = Clock.virtual();
    const source = new Subject<string>();
    const seen: string[] = [];
    const note = (what) => seen.push(`${what}@${Clock.now()}`);
    E.limit(gate, source).subscribe({ next: note, complete: () => note("complete"), error: note });
    for (const [value, wait] of Object.entries({ a: 0, b: 30, c: 30, d: 50 })) {
      clock.advance(wait);
      source.next(value);
    }
    source[ending]("error");
    clock.advance(1000);
    expect(seen).toEqual(["a@0", "c@100", "d@200", `${ending}@200`]);
  });

  test("holds undefined like any other value", () => {
    using clock = Clock.virtual();
    const [event, send] = E.create();
    const seen = timeline(E.limit(gate, event));
    send();
    send();
    clock.advance(1000);
    expect(seen).toEqual(["undefined@0", "undefined@100"]);
  });

  test("passes everything through a gate that has always finished", () => {
    const [event, send] = E.create<number>();
    const seen = record(E.limit(() => Lwt.return(), event));
    [1, 2, 3].forEach(send);
    expect(seen).toEqual([1, 2, 3]);
  });
});

test("a gate that fails is reported, and the held value still arrives", () => {
  using reports = captureReports();
  const [event, send] = E.create<number>();
  const byHand = manual();
  const seen = [record(E.limit(byHand, event)), record(S.limit(byHand, S.hold(0, event)))];
  [1, 2].forEach(send);
  byHand.calls.slice(0, 2).forEach((call) => call.fail(boom));
  expect(seen).toEqual([
    [1, 2],
    [0, 2],
  ]);
  expect(reports.errors).toEqual([boom, boom]);
});
