import { Clock, Lwt } from "lwt-ts";
import { describe, expect, test } from "vitest";
import { bytesLeftPerRound } from "../support/memory.js";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep } from "../support/threads.js";

test("a generator starts at once, and wakes before wakeup returns", () => {
  const read = manual<void, number>();
  const thread = Lwt.gen(function* () {
    return (yield* Lwt.return(1)) + (yield* read()) + (yield* read());
  });
  read.calls[0]!.finish(10);
  read.calls[1]!.finish(100);
  expect(Lwt.state(thread)).toEqual(Return(111));
});

test("a failure is thrown at the yield*, and a throw fails the thread", () => {
  const read = manual();
  const caught: unknown[] = [];
  const thread = Lwt.gen(function* () {
    for (const attempt of [() => Lwt.fail("early"), read]) {
      try {
        yield* attempt();
      } catch (error) {
        caught.push(error);
      }
    }
    raise();
  });
  read.calls[0]!.fail("late");
  expect([caught, Lwt.state(thread)]).toEqual([["early", "late"], Fail(boom)]);
});

test("fn passes arguments and this, and recurses in constant stack", () => {
  const counter = {
    step: 2,
    count: Lwt.fn(function* (this, n: number) {
      return n === 0 ? 0 : this.step + (yield* this.count(n - 1));
    }),
  };
  expect(Lwt.state(counter.count(100_000))).toEqual(Return(200_000));
});

test("an endless loop keeps nothing from past turns", () => {
  let wakener;
  void Lwt.gen(function* () {
    for (;;) yield* ([, wakener] = Lwt.task())[0];
  });
  expect(bytesLeftPerRound(500_000, () => Lwt.wakeup(wakener))).toBeLessThan(4);
});

describe("misuse names the mend", () => {
  test("yield for yield*", () => {
    const thread = Lwt.gen(function* () {
      yield Lwt.return(1) as never;
    });
    expect(Lwt.state(thread)).toEqual(Fail(misuse(/^Lwt.gen: .*yield\*, not yield/)));
  });

  test("an async generator", () => {
    const thread = Lwt.gen(async function* () {} as never);
    expect(Lwt.state(thread)).toEqual(Fail(misuse(/^Lwt.gen: .*without async/)));
  });

  test("a generator function as a callback", () => {
    const thread = Lwt.bind(Lwt.return(), function* () {} as never);
    expect(Lwt.state(thread)).toEqual(Fail(misuse(/Wrap a generator function in Lwt.fn/)));
  });

  test("spreading a sleeping thread", () => {
    expect(() => [...Lwt.wait()[0]]).toThrow(misuse(/not a collection/));
  });
});

describe("cancellation sticks", () => {
  test.each(["A first", "B first"])("the loser of a pick on one gate writes nothing: %s", (order) => {
    using clock = Clock.virtual();
    const [gate, open] = Lwt.wait();
    let written = false;
    const startA = Lwt.fn(function* () {
      yield* gate;
    });
    const startB = Lwt.fn(function* () {
      yield* gate;
      yield* Lwt.sleep(10);
      written = true;
    });
    const [a, b] = order === "A first" ? [startA(), startB()] : [startB(), startA()].reverse();
    void Lwt.pick([a!, b!]);
    Lwt.wakeup(open);
    clock.advance(100);
    expect([Lwt.state(b!), written]).toEqual([Canceled, false]);
  });

  test("a generator that cancels itself on its third turn has no fourth", () => {
    using clock = Clock.virtual();
    let turns = 0;
    const poller = Lwt.gen(function* () {
      for (;;) {
        yield* Lwt.sleep(10);
        if (++turns === 3) Lwt.cancel(poller);
      }
    });
    clock.advance(1000);
    expect([turns, Lwt.state(poller)]).toEqual([3, Canceled]);
  });

  test.each([
    ["a plain generator", (body) => body],
    ["a thread", Lwt.fn],
  ])("a finally that sleeps, in a helper that is %s, finishes once before the thread ends", (_name, wrap) => {
    using clock = Clock.virtual();
    const log: string[] = [];
    const helper = wrap(function* () {
      try {
        yield* Lwt.sleep(1000);
      } finally {
        yield* Lwt.sleep(50);
        log.push("cleaned");
      }
    });
    const thread = Lwt.gen(function* () {
      yield* helper();
      log.push("after");
    });
    Lwt.cancel(thread);
    clock.advance(49);
    expect(Lwt.state(thread)).toEqual(Sleep);
    clock.advance(2000);
    expect([log, Lwt.state(thread)]).toEqual([["cleaned"], Canceled]);
  });

  test("a request waits out any number of waits that cannot take it, in nested generators too", () => {
    const work = manual();
    const stubborn = Lwt.fn(function* () {
      yield* Lwt.noCancel(work());
      yield* Lwt.noCancel(work());
    });
    const thread = Lwt.gen(function* () {
      yield* stubborn();
      yield* work();
    });
    Lwt.cancel(thread);
    work.calls[0]!.finish();
    expect(Lwt.state(thread)).toEqual(Sleep);
    work.calls[1]!.finish();
    expect([thread, work.calls[2]!.thread].map(Lwt.state<unknown>)).toEqual([Canceled, Canceled]);
  });

  test("a request is spent once a wait has taken it, however deep", () => {
    const work = manual();
    const forgiving = Lwt.fn(function* () {
      yield* Lwt.noCancel(work());
      yield* Lwt.catch(work, Lwt.return);
    });
    const thread = Lwt.gen(function* () {
      yield* forgiving();
      return yield* work();
    });
    Lwt.cancel(thread);
    work.calls[0]!.finish();
    work.calls[2]!.finish("went on");
    expect(Lwt.state(thread)).toEqual(Return("went on"));
  });

  test("two generators on one task both get to clean up", () => {
    const [shared] = Lwt.task();
    const cleanup = manual();
    const worker = Lwt.fn(function* () {
      try {
        yield* shared;
      } finally {
        yield* cleanup();
      }
    });
    Lwt.cancel(Lwt.join([worker(), worker()]));
    expect(cleanup.calls.map(({ thread }) => Lwt.state(thread))).toEqual([Sleep, Sleep]);
  });
});
