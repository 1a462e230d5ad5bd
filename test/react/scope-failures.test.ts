import { computed, signal } from "@preact/signals-core";
import { Lwt, Switch } from "lwt-ts";
import { E, S, scope, spawn } from "lwt-ts/react";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { places, useWorld } from "../support/steps.js";
import { boom, misuse, raise, Return, Sleep, turn } from "../support/threads.js";

const world = useWorld();

const failing = (n: number) => (n ? raise() : n);
const failingLater = (n: number) => Lwt.map(() => failing(n), Lwt.sleep(1));
const cleanUpBadly = () => Lwt.finalize(() => Lwt.sleep(1000), raise);

/** Each makes something that fails once `input` is 1. */
const makers: Record<string, (input, changes) => unknown> = {
  "a function of E.map": (_input, changes) => E.keep(E.map(failing, changes)),
  "a function of E.merge": (_input, changes) => E.keep(E.merge((_total, n: number) => failing(n), 0, [changes])),
  "a function of S.map": (input) => S.keep(S.map(failing, input)),
  "a function of S.fold": (_input, changes) => S.fold((_total, n: number) => failing(n), 0, changes),
  "a computed that it watches": (input) => S.keep(computed(() => failing(input.value))),
  "a gate": (_input, changes) => E.limit(() => failingLater(1), changes),
  "a notifier": (input) => S.notify(failing, input),
  "a notifier's promise": (input) => S.notify((n: number) => Lwt.map(failing, Lwt.return(n)) as never, input),
  "a notifier's thread": (input) => S.notify_s(failingLater, input),
  "a notifier's onError": (input) => S.notify_p(failingLater, input, { onError: raise }),
  "a thread of E.map_s": (_input, changes) => E.map_s(failingLater, changes),
  "a thread of S.map_s": (input) => S.map_s((n: number) => Lwt.return(failing(n)), input),
  "a trace": (input) => S.trace(failing, input),
  "a spawned thread": (_input, changes) => spawn(() => Lwt.map(failing, E.next<number>(changes))),
  "a callback of a spawned thread": (_input, changes) =>
    spawn(() => Lwt.return(Lwt.async(() => Lwt.map(failing, E.next<number>(changes))))),
  "what a spawned thread makes later": (_input, changes) =>
    spawn(() => Lwt.map(() => S.notify(failing, S.const(1)), E.next(changes))),
  "the function of S.bind": (input) => S.bind(input, (n: number) => S.const(failing(n))),
  "a panel of S.bind": (input) => S.bind(input, (n) => (S.notify(failing, S.const(n as number)), S.const(0))),
  "the cleanup of a panel's thread": (input) => S.bind(input, (n) => (n || void spawn(cleanUpBadly), S.const(0))),
  "an event that its function makes": (_input, changes) =>
    E.keep(
      E.switch(
        E.never,
        E.map(() => E.map(failing, changes), changes),
      ),
    ),
  "a thread that its notifier starts": (input) => S.notify((n: number) => Lwt.async(() => failingLater(n)), input),
  "a gate's onCancel": (input) =>
    S.bind(input, (n) => {
      const gate = (sleep = Lwt.sleep(1000)) => (Lwt.onCancel(sleep, () => raise()), sleep);
      return n ? S.const(0) : S.limit(() => gate(), S.const(0));
    }),
  "the teardown of an Observable": (input) =>
    S.bind(input, (n) => (n ? S.const(0) : S.hold(0, { subscribe: () => ({ unsubscribe: () => raise() }) }))),
  "the thread of a notifier's onError": (input) =>
    S.notify(failing, input, { onError: (error) => Lwt.fail(error) as never }),
  "a scope inside it": (input) => scope(() => S.notify(failing, input)),
  "a function in a foreign pipe": (input) => S.toObservable<number>(input).pipe(E.map(failing)).subscribe(),
};

describe.each(Object.entries(makers))("the failure of %s", (_what, make) => {
  test.each(Object.entries(places))("goes to the scope that it was made in, set off by another %s", (_where, from) => {
    const [input, set] = S.create(0);
    const changes = S.changes(input);
    const errors = { maker: [] as unknown[], sender: [] as unknown[] };
    using _maker = scope(() => make(input, changes), {
      // RxJS wraps the throw of a teardown.
      onError: (error: any) => errors.maker.push(...(error.errors ?? [error])),
    });
    const send = () => Lwt.map(() => from(() => set(1)), Lwt.sleep(1));
    using _sender = scope(() => spawn(send), { onError: (error) => errors.sender.push(error) });
    world.clock.advance(10);
    expect(errors).toEqual({ maker: [boom], sender: [] });
  });
});

test("each scope hears of one error that reaches them all in a step", () => {
  const source = new Subject<number>();
  const heard: string[] = [];
  for (const name of "ab") scope(() => [S.hold(0, source), S.hold(0, source)], { onError: () => heard.push(name) });
  source.error(boom);
  expect(heard).toEqual(["a", "b"]);
});

test("a notifier's own onError comes first", () => {
  const [event, send] = E.create<number>();
  const heard: string[] = [];
  scope(() => E.notify(failing, event, { onError: () => heard.push("own") }), { onError: () => heard.push("scope") });
  send(1);
  expect(heard).toEqual(["own"]);
});

test.each([
  ["throws", () => raise()],
  ["gives a thread that fails", () => Lwt.fail(boom)],
])("if a handler %s, the next one out gets that, and at last the hook", (_how, fail) => {
  const [event, send] = E.create();
  const heard: unknown[] = [];
  const inner = () => scope(() => E.notify(() => JSON.parse("{"), event), { onError: fail });
  scope(inner, { onError: (error) => (heard.push(error), fail()) });
  send();
  expect([heard, world.takeReports()]).toEqual([[boom], [boom]]);
});

test("a handler may dispose of its scope, even for a failure that came while that was being made", async () => {
  const source = signal(1);
  const seen: number[] = [];
  const viewer = scope(() => S.notify((n) => (seen.push(n), raise()), source), { onError: () => viewer.dispose() });
  await turn();
  source.value = 2;
  expect(seen).toEqual([1]);
});

test("what make throws goes to the caller alone", async () => {
  const errors: unknown[] = [];
  expect(() => scope(raise, { onError: (error) => errors.push(error) })).toThrow(boom);
  await turn();
  expect(errors).toEqual([]);
});

describe("close", () => {
  const slowCleanup = () =>
    Lwt.finalize(
      () => Lwt.sleep(1000),
      () => Lwt.sleep(10),
    );
  const owners: Record<string, () => unknown> = {
    "a spawned thread": () => spawn(slowCleanup),
    "a notifier's thread": () => S.notify_p(slowCleanup, S.const(0)),
    "a gate": () => S.limit(slowCleanup, S.const(0)),
    "the thread of E.ofThread": () => E.keep(E.ofThread(slowCleanup)),
    "a resource": () => S.resource(slowCleanup, S.const(0)),
    "a thread of a scope inside it": () => scope(() => spawn(slowCleanup)),
    "a thread of a panel": () => S.bind(S.const(0), () => (void spawn(slowCleanup), S.const(0))),
    "a Switch": () => spawn(() => Switch.withSwitch((owner) => Switch.spawn(owner, slowCleanup))),
  };

  describe.each(Object.entries(owners))("waits for the cleanup of %s", (_what, make) => {
    test.each(Object.entries(places))("%s", (_where, from) => {
      const page = scope(make);
      let closing;
      from(() => void (closing = page.close()));
      world.clock.advance(9);
      expect([closing, page.close()].map(Lwt.state)).toEqual([Sleep, Sleep]);
      world.clock.advance(1);
      expect([closing, page.close()].map(Lwt.state)).toEqual([Return(), Return()]);
    });
  });

  test("does not wait for a gate that cannot be canceled", () => {
    expect(Lwt.state(scope(() => S.limit(() => Lwt.wait()[0], S.const(0))).close())).toEqual(Return());
  });

  test("may be awaited by an async notifier of the scope", async () => {
    const [event, send] = E.create();
    const [closed, wakener] = Lwt.wait();
    const page = scope(() => E.notify_s(async () => (await turn(), await page.close(), Lwt.wakeup(wakener)), event));
    send();
    await expect(closed).resolves.toBeUndefined();
  });

  test("returns though a cleanup fails, which onError gets", () => {
    const errors: unknown[] = [];
    const closing = scope(() => spawn(cleanUpBadly), { onError: (error) => errors.push(error) }).close();
    expect([Lwt.state(closing), errors]).toEqual([Return(), [boom]]);
  });

  test("is what await using waits for", async () => {
    const log: string[] = [];
    const cleanUp = async () => void (await turn(), log.push("cleaned"));
    {
      await using _page = scope(() => spawn(() => Lwt.finalize(() => Lwt.sleep(1), cleanUp)));
    }
    expect(log).toEqual(["cleaned"]);
  });
});

test.each<[() => unknown, RegExp]>([
  [() => scope(() => {}, { onError: 1 as never }), /^scope \(onError\): expected a function/],
  [() => scope(() => {}, { flush: 1 as never }), /^scope: expected flush to be true or false/],
  [() => S.map(S.const(1) as never, S.const(1)), /^S.map: expected a function, got a signal$/],
  [() => Lwt.sleep(signal(1) as never), /got a signal$/],
])("a wrong argument names the function, and what it got: %$", (attempt, message) => {
  expect(attempt).toThrow(misuse(message));
});
