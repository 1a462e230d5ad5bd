// Functions that send, throw, stop and observe in the middle of a push.
import { signal } from "@preact/signals-core";
import fc from "fast-check";
import { Lwt } from "lwt-ts";
import { E, S, scope, step, type Notifier } from "lwt-ts/react";
import { expect, test } from "vitest";
import { assertInvariants } from "../support/invariants.js";
import { add, record } from "../support/react.js";
import { seedOr } from "../support/seed.js";

const MISCHIEF = ["none", "throw", "send", "set", "write", "next", "observe", "disable", "stop", "join"] as const;
const mischief = fc.record({ does: fc.constantFrom(...MISCHIEF), at: fc.nat(5) });
const links = fc.array(fc.tuple(fc.constantFrom("map", "filter", "fold", "once", "dropOnce"), mischief), {
  maxLength: 5,
});

function play(
  chain: typeof links extends fc.Arbitrary<infer T> ? T : never,
  inObserver: typeof mischief extends fc.Arbitrary<infer T> ? T : never,
  wrap: (send: () => void) => void,
) {
  const log: unknown[] = [];
  const hook = Lwt.setAsyncExceptionHook((error) => log.push(["reported", error]));
  const [source, send] = E.create<number>();
  const [mirror, set] = S.create(-1);
  const plain = signal(-1);
  const [ended] = E.create();
  E.stop(ended);
  S.notify((value) => log.push(["plain", value]), plain);
  const events = [source];
  const observe = (name: string, event: typeof source) => E.notify((value) => log.push([name, value]), event);
  S.notify((value) => log.push(["signal", value]), mirror);

  const acting = (name: string, { does, at }: typeof inObserver) => {
    let calls = 0;
    return (value: number) => {
      log.push([name, value]);
      if (calls++ !== at) return value;
      if (does === "throw") throw name;
      if (does === "send") send(100);
      if (does === "set") set(value);
      if (does === "write") plain.value = value;
      if (does === "next") Lwt.onFailure(E.next(ended), () => log.push("ended"));
      if (does === "observe") observe("late", events.at(-1)!);
      if (does === "disable") notifier.disable();
      if (does === "stop") E.stop(events[at % events.length]!);
      if (does === "join") observe("join", E.select([events.at(-1)!, E.never]));
      return value;
    };
  };
  chain.forEach(([kind, trick], i) => {
    const [f, input] = [acting(kind + i, trick), events.at(-1)!];
    if (kind === "map") events.push(E.map((n) => f(n) + 1, input));
    else if (kind === "filter") events.push(E.filter((n) => f(n) % 3 > 0, input));
    else if (kind === "fold") events.push(E.fold((total, n: number) => total + f(n), 0, input));
    else events.push(E[kind](input));
  });
  const notifier: Notifier = E.notify(acting("observer", inObserver), events.at(-1)!);

  for (let n = 0; n < 8; n++) {
    wrap(() => send(n));
    assertInvariants(events);
    log.push("sent");
  }
  Lwt.setAsyncExceptionHook(hook);
  return log;
}

test("a bare send does what one inside a scope or a step does, whatever the functions on its way get up to", () => {
  fc.assert(
    fc.property(links, mischief, (chain, inObserver) => {
      const bare = play(chain, inObserver, (send) => send());
      expect(bare).toEqual(play(chain, inObserver, scope));
      // A step is a batch, which holds back what a function writes to a plain signal.
      if (chain.every(([, { does }]) => does !== "write")) expect(bare).toEqual(play(chain, inObserver, step));
    }),
    { seed: seedOr(1), numRuns: 2000 },
  );
});

test.each([(send) => send(), step])("a function that starts to observe further down loses no occurrence", (wrap) => {
  const [source, send] = E.create<number>();
  const late: number[] = [];
  const noted = E.map((n) => (n === 1 && E.notify((total) => late.push(total), totals), n), source);
  const totals = E.fold(add, 0, noted);
  const seen = record(totals);
  for (const n of [1, 2]) wrap(() => send(n));
  expect([seen, late]).toEqual([
    [1, 3],
    [1, 3],
  ]);
});

test("a link that a function above it has glanced at still passes its end down", () => {
  const [source, send] = E.create<number>();
  const glancing = E.filter(() => (middle.subscribe().unsubscribe(), false), source);
  const middle = E.map(Number, glancing);
  const last = E.map(Number, middle);
  record(glancing);
  send(1);
  E.stop(middle);
  expect(Lwt.state(E.next(last)).kind).toBe("Fail");
});
