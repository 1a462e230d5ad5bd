import { effect, signal } from "@preact/signals-core";
import fc from "fast-check";
import { Clock, Lwt } from "lwt-ts";
import { E, S, scope, spawn } from "lwt-ts/react";
import { Subject } from "rxjs";
import { expect, test } from "vitest";
import { bytesLeftPerRound } from "../support/memory.js";
import { counted } from "../support/react.js";
import { seedOr } from "../support/seed.js";
import { useWorld } from "../support/steps.js";
import { boom, Canceled, Fail, misuse, Return } from "../support/threads.js";

const world = useWorld();
fc.configureGlobal({ seed: seedOr(1), numRuns: 300 });

test("whenever its scope ends, a thread has cleaned up, and nothing that it made is left", () => {
  const makers = fc.array(fc.constantFrom("notify", "hold", "limit", "next", "spawn", "bind"), { maxLength: 8 });
  fc.assert(
    fc.property(makers, fc.nat(100), (script, endAt) => {
      using clock = Clock.virtual();
      const source = new Subject<number>();
      const make = {
        notify: () => E.keep(source),
        hold: () => S.keep(S.hold(0, source)),
        limit: () => S.keep(S.limit(() => Lwt.sleep(1000), S.const(0))),
        next: () => E.next(source),
        spawn: () => spawn(() => Lwt.sleep(1000)),
        bind: () => Lwt.map(() => E.keep(source), Lwt.sleep(5)),
      };
      const cleanUp = counted(() => {});
      const body = Lwt.fn(function* () {
        try {
          for (const name of script) {
            yield* Lwt.sleep(10);
            make[name]();
          }
        } finally {
          cleanUp();
        }
      });
      const page = scope(() => spawn(body));
      clock.advance(endAt);
      page.dispose();
      clock.advance(5);
      expect([source.observed, clock.pending(), cleanUp.calls]).toEqual([false, 0, 1]);
      expect(Lwt.state(page.value)).toEqual(endAt >= script.length * 10 ? Return() : Canceled);
    }),
  );
});

test("a panel of S.bind cancels its thread at the switch", () => {
  const [tab, setTab] = S.create("a");
  const threads: Lwt.Thread<void>[] = [];
  S.keep(S.bind(tab, (name) => (threads.push(spawn(() => Lwt.sleep(10))), S.const(name))));
  setTab("b");
  world.clock.advance(10);
  expect(threads.map(Lwt.state)).toEqual([Canceled, Return()]);
});

test("a scope does not own what is made by a thread that its own wakes", () => {
  const [event, send] = E.create<number>();
  const [gate, open] = Lwt.wait();
  const other = Lwt.bind(gate, () => E.next(event));
  const page = scope(() => spawn(() => Lwt.map(() => Lwt.wakeup(open), Lwt.sleep(1))));
  world.clock.advance(1);
  page.dispose();
  send(1);
  expect(Lwt.state(other)).toEqual(Return(1));
});

test("a failure is reported once, in a scope or not, and is still the thread's", () => {
  const threads = [spawn(() => Lwt.fail(boom)), scope(() => spawn(() => Lwt.fail(boom))).value];
  expect([threads.map(Lwt.state), world.takeReports()]).toEqual([
    [Fail(boom), Fail(boom)],
    [boom, boom],
  ]);
});

test("in a scope that has ended, nothing is started", () => {
  const body = counted(Lwt.return);
  let late;
  scope(() =>
    spawn(() =>
      Lwt.finalize(
        () => Lwt.sleep(1),
        () => Lwt.return(void (late = spawn(body))),
      ),
    ),
  ).dispose();
  expect([body.calls, Lwt.state(late)]).toEqual([0, Canceled]);
});

test("an effect that spawns does not depend on what the thread reads", () => {
  const other = signal(0);
  const run = counted(() => void spawn(() => Lwt.return(other.value)));
  using _effect = effect(run);
  other.value++;
  expect(run.calls).toBe(1);
});

test("threads that have ended leave nothing in their scope", () => {
  const left = scope(() => bytesLeftPerRound(100_000, () => Lwt.cancel(spawn(() => Lwt.sleep(1))))).value;
  expect(left).toBeLessThan(8);
});

test("a wrong argument names the function", () => {
  expect(() => spawn(Lwt.return() as never)).toThrow(misuse(/^spawn: expected a function/));
});
