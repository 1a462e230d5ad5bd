// What a limit, a debounce or a batch holds is not lost to the end of its scope, or held without bound.
import fc from "fast-check";
import { Clock, Lwt } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import { map, Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { add, record, timeline } from "../support/react.js";
import { seedOr } from "../support/seed.js";
import { places, useWorld } from "../support/steps.js";
import { misuse, Return, Sleep } from "../support/threads.js";
import { places as lawPlaces } from "./law/places.js";

const world = useWorld();
const everywhere = [
  ...Object.entries(places),
  ...Object.entries(lawPlaces).map(([name, place]) => [name, (act) => place.enter(act)]),
] as [string, (act: () => void) => void][];

const pacers: Record<string, (edits: Subject<number>) => any> = {
  "E.batch": (edits) => E.batch(1000, edits),
  "E.batch in a foreign pipe": (edits) => edits.pipe(E.batch(1000)),
  "E.limit": (edits) => E.limit(1000, edits),
  "S.limit": (edits) => S.limit(() => Lwt.sleep(1000), S.map(Number, S.hold(0, edits))),
  "S.debounce": (edits) => S.debounce(1000, S.hold(0, edits)),
};

describe.each(Object.entries(pacers))("what %s holds is heard", (_name, pace) => {
  function setUp(options?) {
    const edits = new Subject<number>();
    const heard: number[] = [];
    const page = scope(() => {
      const paced = pace(edits);
      const module: any = "peek" in paced ? S : E;
      return { flush: () => module.flush(paced), notifier: module.notify((n) => heard.push(n), paced) };
    }, options);
    [1, 2, 3].forEach((n) => edits.next(n));
    return { page, last: () => (edits.next(4), world.clock.advance(5000), heard.flat().at(-1)) };
  }

  test.each(everywhere)("by a scope that is flushed and then disposed of %s", (_where, from) => {
    const { page, last } = setUp();
    from(() => (page.value.flush(), page.dispose()));
    expect(last()).toBe(3);
  });

  test.each(everywhere)("by a scope with flush that is disposed of %s", (_where, from) => {
    const { page, last } = setUp({ flush: true });
    from(page.dispose);
    expect(last()).toBe(3);
  });

  test("by a scope with flush that the one around it ends", () => {
    const outer = scope(() => setUp({ flush: true }));
    outer.dispose();
    expect(outer.value.last()).toBe(3);
  });

  test("by a notifier that an observer disables after a flush", () => {
    const { page, last } = setUp();
    places["in an observer"]!(() => (page.value.flush(), page.value.notifier.disable()));
    expect(last()).toBe(3);
  });
});

describe("a scope with flush", () => {
  test.each(everywhere)("is heard through an operator of RxJS, %s", (_where, from) => {
    const [edits, edit] = E.create<number>();
    const page = scope(() => record(E.debounce(100, edits).pipe(map(String))), { flush: true });
    edit(1);
    from(page.dispose);
    expect(page.value).toEqual(["1"]);
  });

  test.each(everywhere)("lets the upper gates out first, also where an observer feeds an older one, %s", (_, from) => {
    const [edits, edit] = E.create<number>();
    const totals: number[] = [];
    const page = scope(
      () => {
        const [relayed, relay] = E.create<number[]>();
        const sums = S.fold((sum, batches: number[][]) => batches.flat().reduce(add, sum), 0, E.batch(1000, relayed));
        S.notify((total) => totals.push(total), S.limit(1000, sums));
        E.notify(relay, E.batch(1000, E.debounce(10, edits)));
      },
      { flush: true },
    );
    for (const n of [1, 2, 4, 8]) {
      world.clock.advance(10);
      edit(n);
    }
    from(page.dispose);
    expect([totals.at(-1), world.clock.pending()]).toEqual([15, 0]);
  });

  test("leaves its saves to finish, in turn, and close waits for them", () => {
    const [edits, edit] = E.create<number>();
    const saved: number[][] = [];
    const save = (batch: number[]) => Lwt.map(() => saved.push(batch), Lwt.sleep(10));
    const page = scope(() => E.notify_s(save, E.batch(1000, edits)), { flush: true });
    [1, 2, 3].forEach(edit);
    const closing = page.close();
    world.clock.advance(19);
    expect(Lwt.state(closing)).toEqual(Sleep);
    world.clock.advance(1);
    expect([saved, Lwt.state(closing)]).toEqual([[[1], [2, 3]], Return()]);
  });

  test("leaves a save that is running to finish, also inside another such scope, but cancels a resource", () => {
    const [edits, edit] = E.create<number>();
    const saved: number[] = [];
    const editor = () => {
      E.notify_s((n) => Lwt.map(() => saved.push(n), Lwt.sleep(10)), edits);
      S.resource(() => Lwt.sleep(1000), S.const(0));
    };
    const page = scope(() => scope(editor, { flush: true }), { flush: true });
    edit(1);
    page.dispose();
    world.clock.advance(10);
    expect([saved, world.clock.pending()]).toEqual([[1], 0]);
  });

  test.each(everywhere)("is heard in the scope around it, when that is what ends, %s", (_where, from) => {
    const [edits, edit] = E.create<number>();
    const outer = scope(() => {
      const [relayed, relay] = E.create<number>();
      scope(() => E.notify(relay, E.debounce(100, edits)), { flush: true });
      return record(relayed);
    });
    edit(1);
    from(outer.dispose);
    expect(outer.value).toEqual([1]);
  });

  test("ends though a gate feeds itself", () => {
    const [items, send] = E.create<number>();
    const page = scope(() => E.notify((n) => send(n + 1), E.limit(1000, items)), { flush: true });
    send(0);
    page.dispose();
    expect(world.clock.pending()).toBe(0);
  });

  test("in a panel saves its own text at the switch, and not the next panel's", () => {
    const [page, setPage] = S.create({ name: "a", text: "" });
    const saved: string[] = [];
    const text = S.map(({ text }) => text, page);
    const editor = (name: string) => {
      scope(() => E.notify((text) => saved.push(`${name}: ${text}`), E.debounce(1000, S.changes(text))), {
        flush: true,
      });
      return S.const(0);
    };
    S.keep(
      S.bind(
        S.map(({ name }) => name, page),
        editor,
      ),
    );
    setPage({ name: "a", text: "first" });
    setPage({ name: "b", text: "second" });
    expect(saved).toEqual(["a: first"]);
  });
});

describe("maxWait", () => {
  const debouncers = {
    "E.debounce": (edits, options) => E.debounce(100, edits, options),
    "E.debounce in a foreign pipe": (edits, options) => edits.pipe(E.debounce(() => Lwt.sleep(100), options)),
    "S.debounce": (edits, options) => S.changes(S.debounce(100, S.hold(0, edits), options)),
  };

  test.each(Object.entries(debouncers))("of %s counts from the first value that is held back", (_name, debounce) => {
    const gaps = fc.array(fc.integer({ min: 1, max: 150 }), { maxLength: 30 });
    fc.assert(
      fc.property(gaps, fc.integer({ min: 50, max: 400 }), (script, maxWait) => {
        using clock = Clock.virtual();
        const edits = new Subject<number>();
        using page = scope(() => timeline(debounce(edits, { maxWait })));
        const expected: string[] = [];
        let heldSince: number | undefined;
        script.forEach((gap, i) => {
          const now = clock.now();
          edits.next(i + 1);
          const due = Math.min(now + 100, (heldSince ??= now) + maxWait);
          clock.advance(i === script.length - 1 ? 1000 : gap);
          if (due > clock.now()) return;
          expected.push(`${i + 1}@${due}`);
          heldSince = undefined;
        });
        expect([page.value, clock.pending()]).toEqual([expected, 0]);
      }),
      { seed: seedOr(1), numRuns: 100 },
    );
  });

  test("leaves no timer after a flush or a stop", () => {
    const [edits, edit] = E.create<number>();
    const quiet = E.debounce(100, edits, { maxWait: 500 });
    const pending = [E.flush, E.stop].map((end) => (edit(1), end(quiet), world.clock.pending()));
    expect(pending).toEqual([0, 0]);
  });

  test.each([-1, NaN, "1"])("of %s is refused", (maxWait) => {
    expect(() => S.debounce(1, S.const(0), { maxWait } as never)).toThrow(misuse(/^S.debounce: expected maxWait/));
  });
});

describe("in a foreign pipe", () => {
  test.each([E.debounce(100), E.limit(100), E.batch(100)])("isPending falls in the step of the value: %$", (pace) => {
    const history = (apply) => {
      const edits = new Subject<string>();
      const paced = apply(edits);
      const seen = record(S.l2((text, isPending) => `${text} ${isPending}`, S.hold("", paced), S.isPending(paced)));
      for (const text of "ab") edits.next(text);
      world.clock.advance(200);
      return seen;
    };
    expect(history((edits) => edits.pipe(pace))).toEqual(history((edits) => pace(S.changes(S.hold("", edits)))));
  });

  test("flush and isPending reach a gate that has more of our operators after it", () => {
    const edits = new Subject<number>();
    const quiet = edits.pipe(E.debounce(100)) as E.Event<number>;
    const pending = record(S.isPending(quiet));
    const totals = record(quiet.pipe(E.fold(add, 10)));
    edits.next(1);
    E.flush(quiet);
    expect([totals, pending]).toEqual([[11], [false, true, false]]);
  });

  test("a subscriber that leaves holds nothing any more", () => {
    const edits = new Subject<number>();
    const quiet = edits.pipe(E.debounce(100)) as E.Event<number>;
    const subscription = quiet.subscribe();
    edits.next(1);
    const pending = record(S.isPending(quiet));
    subscription.unsubscribe();
    expect(pending).toEqual([true, false]);
  });
});
