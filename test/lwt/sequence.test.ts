import { Lwt } from "lwt-ts";
import { describe, expect, test } from "vitest";
import { bytesLeftPerRound } from "../support/memory.js";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep, turn } from "../support/threads.js";

const other = new Error("other");

// Each combinator is tested as a grid: how its input ends, and when, by what its callback does.
const callbacks = {
  returns: [() => Lwt.return("new"), Return("new")],
  fails: [() => Lwt.fail(other), Fail(other)],
  throws: [() => raise(other), Fail(other)],
  sleeps: [() => Lwt.wait()[0], Sleep],
};
const inputs = {
  returns: [(wakener) => Lwt.wakeup(wakener, "old"), Return("old"), "old"],
  fails: [(wakener) => Lwt.wakeupExn(wakener, boom), Fail(boom), boom],
};
const combinators = {
  bind: [(input, f) => Lwt.bind(input, f), "returns"],
  catch: [(input, f) => Lwt.catch(() => input, f), "fails"],
  "tryBind's onValue": [(input, f) => Lwt.tryBind(() => input, f, Lwt.fail), "returns"],
  "tryBind's onError": [(input, f) => Lwt.tryBind(() => input, Lwt.return, f), "fails"],
};

describe.each(["already", "later"])("an input that %s", (when) => {
  function apply(wake, combine) {
    const [input, wakener] = Lwt.wait();
    if (when === "already") wake(wakener);
    const result = combine(input);
    if (when === "later") wake(wakener);
    return Lwt.state(result);
  }

  for (const [ending, [wake, inputState, payload]] of Object.entries(inputs))
    for (const [outcome, [callback, callbackState]] of Object.entries<any>(callbacks)) {
      for (const [name, [combine, runsOn]] of Object.entries<any>(combinators))
        test(`${ending}, into ${name} that ${outcome}`, () => {
          const seen: unknown[] = [];
          const state = apply(wake, (input) => combine(input, (value) => (seen.push(value), callback())));
          expect([state, seen]).toEqual(ending === runsOn ? [callbackState, [payload]] : [inputState, []]);
        });

      test(`${ending}, into a finalize whose cleanup ${outcome}`, () => {
        let runs = 0;
        const cleanup = () => (runs++, callback());
        const state = apply(wake, (input) => Lwt.finalize(() => input, cleanup));
        expect([state, runs]).toEqual([outcome === "returns" ? inputState : callbackState, 1]);
      });
    }

  test("returns or fails, into map", () => {
    const [returns, fails] = [inputs.returns[0], inputs.fails[0]];
    expect(apply(returns, (input) => Lwt.map((value: string) => value.length, input))).toEqual(Return(3));
    expect(apply(returns, (input) => Lwt.map(() => raise(other), input))).toEqual(Fail(other));
    expect(apply(fails, (input) => Lwt.map(() => 0, input))).toEqual(Fail(boom));
  });

  test("returns, into a callback that gives no thread: the failure names the function and the mend", () => {
    const state = apply(inputs.returns[0], (input) => Lwt.bind(input, () => 42 as never));
    expect(state).toEqual(Fail(misuse(/^Lwt.bind: .* got 42\. Wrap a plain value in Lwt.return/)));
  });
});

test("catch and tryBind catch a throw from the body", () => {
  expect(Lwt.state(Lwt.catch(raise, Lwt.return))).toEqual(Return(boom));
  expect(Lwt.state(Lwt.tryBind(raise, Lwt.fail, Lwt.return))).toEqual(Return(boom));
});

test("a callback may be an async function", async () => {
  expect(await Lwt.bind(Lwt.return(1), async (value) => value + 1)).toBe(2);
  await expect(Lwt.bind(Lwt.pause(), async () => raise())).rejects.toBe(boom);
});

test("the cleanup of an async body waits for its real end, canceled or not", async () => {
  let finish;
  const cleanup = manual();
  const thread = Lwt.finalize(() => new Promise((resolve) => (finish = resolve)), cleanup);
  Lwt.cancel(thread);
  expect(cleanup.calls).toHaveLength(0);
  finish(1);
  await turn();
  expect(cleanup.calls).toHaveLength(1);
});

test("a callback that gives the thread waiting for it fails, and does not hang", () => {
  const [input, wakener] = Lwt.wait();
  const thread = Lwt.bind(input, () => thread);
  Lwt.wakeup(wakener);
  expect(Lwt.state(thread)).toEqual(Fail(misuse(/waits for it/)));
});

describe("constant stack and memory", () => {
  test("a million-step recursive bind on finished threads", () => {
    const loop = (n) => (n === 0 ? Lwt.return("done") : Lwt.bind(Lwt.return(n - 1), loop));
    expect(Lwt.state(loop(1_000_000))).toEqual(Return("done"));
  });

  test("recursion that is not a tail call, through catch", () => {
    const count = (n) =>
      n === 0
        ? Lwt.return(0)
        : Lwt.map(
            (total: number) => total + 1,
            Lwt.catch(() => count(n - 1), Lwt.fail),
          );
    expect(Lwt.state(count(100_000))).toEqual(Return(100_000));
  });

  test.each(["woken", "canceled"])("a chain 100,000 deep is %s", (how) => {
    const [first, wakener] = Lwt.task<number>();
    let last = first;
    for (let i = 0; i < 100_000; i++) last = Lwt.bind(last, (value) => Lwt.return(value + 1));
    if (how === "woken") Lwt.wakeup(wakener, 0);
    else Lwt.cancel(last);
    expect(Lwt.state(last)).toEqual(how === "woken" ? Return(100_000) : Canceled);
  });

  test("an endless bind loop keeps nothing from past turns, and stays cancelable", () => {
    let wakener;
    const loop = () => {
      const [tick, next] = Lwt.task();
      wakener = next;
      return Lwt.bind(tick, loop);
    };
    const thread = loop();
    expect(bytesLeftPerRound(500_000, () => Lwt.wakeup(wakener))).toBeLessThan(4);
    Lwt.cancel(thread);
    expect(Lwt.state(thread)).toEqual(Canceled);
  });
});
