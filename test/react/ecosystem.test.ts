import { EventEmitter, getEventListeners } from "node:events";
import { createRequire } from "node:module";
import { signal } from "@preact/signals";
import { parseHTML } from "linkedom";
import { Clock, Lwt, Stream } from "lwt-ts";
import { animationFrame, E, S, scope } from "lwt-ts/react";
import { h, render } from "preact";
import * as Rx from "rxjs";
import { afterEach, describe, expect, test, vi } from "vitest";
import { add, counted, isEven, record, timeline } from "../support/react.js";
import { boom, Canceled, captureReports, Fail, manual, misuse, Return, turn } from "../support/threads.js";

afterEach(() => vi.unstubAllGlobals());

/** All that an RxJS subscriber is told. */
function notifications(observable) {
  const log: unknown[] = [];
  observable.subscribe({ next: (v) => log.push(v), error: (e) => log.push(e), complete: () => log.push("end") });
  return log;
}

describe("RxJS", () => {
  test("our operators and theirs mix in one pipe", async () => {
    using clock = Clock.virtual();
    const [clicks, click] = E.create<number>();
    const piped = clicks.pipe(
      Rx.map((n) => n * 2),
      E.limit(() => Lwt.sleep(10)),
      E.fold(add, 0),
      Rx.take(2),
      Rx.toArray(),
    );
    const result = Rx.firstValueFrom(piped);
    [1, 2, 3].forEach(click);
    clock.advance(10);
    expect(clicks).toBeInstanceOf(Rx.Observable);
    expect(await result).toEqual([2, 8]);
  });

  test("in a foreign pipe, a stateful operator starts with its subscriber and ends with it", () => {
    using clock = Clock.virtual();
    const totals = Rx.of(1, 2, 3).pipe(E.map(Number), E.fold(add, 0), E.dropOnce());
    expect([notifications(totals), notifications(totals)]).toEqual([
      [3, 6, "end"],
      [3, 6, "end"],
    ]);

    const source = new Rx.Subject();
    const limited = source.pipe(E.limit(() => Lwt.sleep(10)));
    expect(source.observed).toBe(false);
    const subscription = limited.subscribe();
    source.next(1);
    subscription.unsubscribe();
    expect([source.observed, clock.pending()]).toEqual([false, 0]);
  });

  test("in the pipe of one of our events, it is eager as ever", () => {
    const [event, send] = E.create<number>();
    const totals = event.pipe(E.fold(add, 0));
    send(1);
    const seen = record(totals);
    send(2);
    expect(seen).toEqual([3]);
  });

  test("signal operators work in its pipe function", () => {
    const label = Rx.pipe(E.filter(isEven), S.hold(0), S.map(String, { eq: Object.is }));
    expect(label(Rx.of(1, 10, 12, 13)).value).toBe("12");
  });

  test("a foreign Observable is subscribed once, when first needed, and left when no longer needed", () => {
    const subject = new Rx.Subject<number>();
    const subscribe = counted(() => subject);
    const source = Rx.defer(subscribe);
    const diamond = E.l2(add, E.map(Number, source), E.map(Number, source));
    expect(subscribe.calls).toBe(0);
    const seen: number[] = [];
    const notifiers = [diamond, source].map((event) => E.notify((n) => seen.push(n), event));
    subject.next(1);
    notifiers[0]!.disable();
    expect([seen, subscribe.calls, subject.observed]).toEqual([[2, 1], 1, true]);
    notifiers[1]!.disable();
    expect(subject.observed).toBe(false);
  });

  test("what it emits while being subscribed is delivered, and a cold one starts afresh when needed again", () => {
    const doubled = E.map((n) => n * 2, Rx.of(1, 2));
    expect(notifications(doubled.pipe(Rx.repeat(2)))).toEqual([2, 4, 2, 4, "end"]);
    expect(S.fold(add, 0, doubled).value).toBe(6);
    expect(S.hold(0, new Rx.BehaviorSubject(5)).value).toBe(5);
  });

  test.each<[string, (a, b) => unknown, unknown[]]>([
    ["select ends with the last", (a, b) => E.select([a, b]), [1, 2, "end"]],
    ["l2 ends with the first", (a, b) => E.l2(add, a, b), ["end"]],
    ["until ends with its limit", (a, b) => E.until(a, b), ["end"]],
    ["dismiss ends with its event", (a, b) => E.dismiss(a, b), [2, "end"]],
    ["once ends of itself", (a) => E.once(a), [1, "end"]],
    ["switch ends with the inner", (a, b) => E.switch(E.never, E.stamp(a, b)), [2, "end"]],
  ])("%s, and an error travels down", (_name, define, expected) => {
    const [a, b, broken] = [new Rx.Subject(), new Rx.Subject(), new Rx.Subject()];
    const logs = [notifications(define(a, b)), notifications(define(broken, E.never))];
    [a, b].forEach((subject, index) => [subject.next(index + 1), subject.complete()]);
    broken.error(boom);
    expect([logs, a.observed, b.observed]).toEqual([[expected, [boom]], false, false]);
  });

  test("a signal keeps its value when its event fails, and the error is reported once", () => {
    using reports = captureReports();
    const source = new Rx.Subject<number>();
    const held = [S.hold(0, source), S.fold(add, 0, source)];
    source.next(1);
    source.error(boom);
    expect([held.map(S.value), reports.errors]).toEqual([[1, 1], [boom]]);
  });

  test("a thread becomes an Observable whose unsubscription cancels it", () => {
    const queries = new Rx.Subject();
    const search = manual();
    const log = notifications(queries.pipe(Rx.switchMap((query) => E.ofThread(search(query)))));
    ["a", "b"].forEach((query) => queries.next(query));
    search.calls[1]!.finish("B");
    expect([Lwt.state(search.calls[0]!.thread), log]).toEqual([Canceled, ["B"]]);
    expect([Lwt.return(1), () => Lwt.fail(boom)].map((thread) => notifications(E.ofThread(thread)))).toEqual([
      [1, "end"],
      [boom],
    ]);
  });
});

test("Preact renders our signals, and updates their text without running the component again", async () => {
  using clock = Clock.virtual();
  const { document } = parseHTML("<main></main>");
  vi.stubGlobal("document", document);
  const count = signal(0);
  const label = S.limit(
    () => Lwt.sleep(100),
    S.map((n) => `count ${n}`, count),
  );
  const Counter = counted(() => h("p", null, label));
  const main = document.querySelector("main")!;
  render(h(Counter, null), main);
  count.value = 1;
  count.value = 2;
  expect(main.textContent).toBe("count 0");
  clock.advance(100);
  await vi.waitFor(() => expect(main.textContent).toBe("count 2"), 30_000);
  expect(Counter.calls).toBe(1);
});

describe("streams", () => {
  test("toStream gives the occurrences, then the end or the error", () => {
    expect(Lwt.state(Stream.toArray(E.toStream(Rx.of(1, undefined))))).toEqual(Return([1, undefined]));
    const broken = E.toStream(
      Rx.concat(
        Rx.of(1),
        Rx.throwError(() => boom),
      ),
    );
    expect([Stream.next(broken), Stream.next(broken)].map(Lwt.state)).toEqual([Return(1), Fail(boom)]);
  });

  test.each([
    ["dropOldest", [99_998, 99_999], true],
    ["dropNewest", [1, 2], true],
    ["fail", [1, 2], false],
  ] as const)("a slow reader under %s gets %j, in bounded memory", (overflow, expected, goesOn) => {
    const [event, send] = E.create<number>();
    const stream = E.toStream(event, { capacity: 2, overflow });
    Lwt.cancel(Stream.next(stream));
    const first = Stream.next(stream);
    for (let n = 0; n < 100_000; n++) send(n);
    expect([Lwt.state(first), Stream.getAvailable(stream)]).toEqual([Return(0), expected]);
    send(-1);
    expect(Lwt.state(Stream.next(stream))).toEqual(goesOn ? Return(-1) : Fail(expect.any(E.Overflow)));
  });

  test("for await misses nothing, and leaving it stops the observing", async () => {
    const source = new Rx.Subject<number>();
    const seen: number[] = [];
    const loop = (async () => {
      for await (const value of E.map(Number, source)) if (seen.push(value) === 3) break;
    })();
    [1, 2, 3, 4].forEach((n) => source.next(n));
    await loop;
    expect([seen, source.observed]).toEqual([[1, 2, 3], false]);
  });

  test("for await reads an event that ends before the loop has begun to wait", async () => {
    const read = (event) => Stream.toArray(Stream.ofAsyncIterable(event));
    const [stopped] = E.create();
    E.stop(stopped);
    expect(await read(stopped)).toEqual([]);
    expect(await read(E.ofThread(Lwt.return(1)))).toEqual([1]);
    expect(await read(E.map(Number, Rx.of(1, 2, 3)))).toEqual([1, 2, 3]);
    await expect(read(E.ofThread(Lwt.fail(boom))).then()).rejects.toBe(boom);
  });

  test.each(["completes", "fails", "is left", "is in a scope that ends"])(
    "an iterator gives what came first, in order, and then answers every ask when its event %s",
    async (fate) => {
      const source = new Rx.Subject<number>();
      const made = scope(() => E.map(Number, source)[Symbol.asyncIterator]());
      const early = made.value.next();
      [1, 2].forEach((n) => source.next(n));
      const asks = [early, made.value.next(), made.value.next()];
      if (fate === "completes") source.complete();
      else if (fate === "fails") source.error(boom);
      else if (fate === "is left") void made.value.return!();
      else made.dispose();
      source.next(3);
      const results = await Promise.all([...asks, made.value.next()].map((ask) => ask.catch((error) => error)));
      const end = fate === "fails" ? boom : { done: true, value: undefined };
      expect([results, source.observed]).toEqual([[{ value: 1 }, { value: 2 }, end, end], false]);
    },
  );

  test("ofStream takes items only while observed, and gives queued ones to all its observers", async () => {
    const [stream, push, end] = Stream.create<number>();
    const event = E.ofStream(stream);
    const first = E.next(event);
    [1, 2, 3].forEach(push);
    expect(Lwt.state(first)).toEqual(Return(1));
    const logs = [notifications(event), notifications(event)];
    await turn();
    push(4);
    end(boom);
    expect(logs).toEqual([
      [2, 3, 4, boom],
      [2, 3, 4, boom],
    ]);
  });
});

test("from calls its function for as long as it is observed", async () => {
  let count = 0;
  expect(await Rx.lastValueFrom(E.from(() => Lwt.return(++count)).pipe(Rx.take(3)))).toBe(3);
  using clock = Clock.virtual();
  const ticks = E.from(() => Lwt.map(() => "tick", Lwt.sleep(10)));
  const seen = timeline(ticks);
  clock.advance(25);
  E.stop(ticks);
  expect([seen, clock.pending(), count]).toEqual([["tick@10", "tick@20"], 0, 3]);
});

test("delay follows the event that its thread gives", () => {
  const [event, send] = E.create<number>();
  const open = manual<void, any>();
  const seen = record(E.delay(open()));
  send(1);
  open.calls[0]!.finish(event);
  send(2);
  E.stop(E.delay(open()));
  expect([seen, Lwt.state(open.calls[1]!.thread)]).toEqual([[2], Canceled]);
});

test("fromEventTarget and fromEmitter listen only while observed", () => {
  const [target, emitter] = [new EventTarget(), new EventEmitter()];
  const events = [E.map(({ type }) => type, E.fromEventTarget(target, "ping")), E.fromEmitter(emitter, "ping")];
  const listeners = () => [target, emitter].map((source) => getEventListeners(source, "ping").length);
  expect(listeners()).toEqual([0, 0]);
  const threads = events.map((event) => E.next(event));
  expect(listeners()).toEqual([1, 1]);
  target.dispatchEvent(new Event("ping"));
  emitter.emit("ping", 7);
  expect([threads.map(Lwt.state), listeners()]).toEqual([
    [Return("ping"), Return(7)],
    [0, 0],
  ]);
});

test("animationFrame waits for a frame where there are any, and for 1/60 s elsewhere", () => {
  using clock = Clock.virtual();
  const fallback = animationFrame();
  clock.advance(17);
  const requests = new Set<() => void>();
  vi.stubGlobal("requestAnimationFrame", (f) => (requests.add(f), f));
  vi.stubGlobal("cancelAnimationFrame", (f) => requests.delete(f));
  const threads = [fallback, animationFrame(), animationFrame()];
  Lwt.cancel(threads[2]!);
  expect(requests.size).toBe(1);
  requests.forEach((f) => f());
  expect(threads.map(Lwt.state)).toEqual([Return(), Return(), Canceled]);
});

const [event] = E.create();
const secondCopy = createRequire(import.meta.url)("@preact/signals-core");

test.each<[() => unknown, RegExp]>([
  [() => E.map(String, S.const(1) as never), /^E.map: expected an event .*That is a signal: use S.changes/],
  [() => E.map(String, undefined as never), /^E.map: expected an event .*got undefined/],
  [() => E.map(event as never, String as never), /^E.map: expected a function, got an instance of Event/],
  [() => E.select(event as never), /^E.select: expected an array/],
  [() => E.next(Promise.resolve() as never), /^E.next: expected an event/],
  [() => E.stop(new Rx.Subject() as never), /^E.stop: expected an event made by/],
  [() => E.toStream(event, { overflow: "drop" as never }), /^E.toStream: expected overflow to be "fail"/],
  [() => E.ofStream([] as never), /^E.ofStream: expected a stream/],
  [() => E.fix(() => event as never), /^E.fix: expected the function to give \[next, result\]/],
  [() => S.map(String, event as never), /^S.map: expected a Preact signal.*That is an event: use S.hold/],
  [() => S.map(String, secondCopy.signal(1)), /^S.map: .*a second copy of @preact\/signals-core/],
  [() => S.limit("100" as never, S.const(1)), /^S.limit: expected milliseconds, or a function .*got "100"/],
  [() => S.create(1, { eq: true as never }), /^S.create \(eq\): expected a function/],
  [() => S.bind(S.const(1), (n) => n as never), /^S.bind \(the function's result\): expected a Preact signal, got 1/],
  [() => S.stop(signal(1)), /^S.stop: expected a signal made by S/],
])("a wrong argument says what was expected: %$", (attempt, message) => {
  expect(attempt).toThrow(misuse(message));
});
