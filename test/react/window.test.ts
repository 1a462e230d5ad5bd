import fc from "fast-check";
import { Clock } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import { expect, test } from "vitest";
import { runProgram } from "../support/program.js";
import { add, counted, record, timeline } from "../support/react.js";
import { seedOr } from "../support/seed.js";
import { useWorld } from "../support/steps.js";
import { boom, misuse, raise } from "../support/threads.js";

const world = useWorld();
const show = (slices) => slices.map((sum) => sum ?? ".").join(" ");
const sums = { span: 30, step: 10, create: () => 0, add, view: show };

const actions = fc.array(
  fc.oneof(fc.record({ key: fc.constantFrom("a", "b", "c") }), fc.record({ wait: fc.nat(45) }), fc.constant("read")),
  { maxLength: 60 },
);

test("windows are a filter of all that has come, watched or not, and have a timer only while they hold something", () => {
  fc.assert(
    fc.property(actions, fc.nat(9), fc.boolean(), (script, madeAt, isWatched) => {
      using clock = Clock.virtual();
      clock.advance(madeAt);
      const [event, send] = E.create<string>();
      const spec = { span: 30, step: 10, create: (): string[] => [], add: (all, key) => (all.push(key), all) };
      const view = (slices) => ({ text: show(slices.map((all) => all?.length)) });
      using page = scope(
        () => [S.window({ ...spec, view }, event), S.windowBy(String, { ...spec, view }, event)] as const,
      );
      const [all, byKey] = page.value;
      using _watching = scope(() => isWatched && page.value.map(S.keep));
      const past: { key: string; slice: number }[] = [];
      const present = () => Math.floor((clock.now() - madeAt) / 10);
      const model = (only?: string) =>
        show(
          [2, 1, 0].map(
            (back) =>
              past.filter(({ key, slice }) => slice === present() - back && key === (only ?? key)).length || undefined,
          ),
        );
      let lastRead = { rows: byKey.value, slice: 0, count: 0 };
      for (const action of [...script, "read"] as any[]) {
        if (action.key) {
          past.push({ key: action.key, slice: present() });
          send(action.key);
        } else clock.advance(action.wait ?? 0);
        expect(clock.pending()).toBe(model() === ". . ." ? 0 : 2);
        if (action !== "read") continue;
        const rows = byKey.value;
        const expected = ["a", "b", "c"].map((key) => [key, { text: model(key) }] as const);
        expect([all.value.text, rows]).toEqual([model(), new Map(expected.filter(([, { text }]) => text !== ". . ."))]);
        const touched = past.slice(lastRead.count).map(({ key }) => key);
        for (const [key, row] of rows)
          if (lastRead.slice === present()) expect(row === lastRead.rows.get(key)).toBe(!touched.includes(key));
        lastRead = { rows, slice: present(), count: past.length };
      }
    }),
    { seed: seedOr(1), numRuns: 200 },
  );
});

test("it moves with the clock, also after its event has ended", () => {
  const [event, send] = E.create<number>();
  const seen = timeline(event.pipe(S.window(sums)));
  [1, 2].forEach(send);
  world.clock.advance(15);
  send(4);
  E.stop(event);
  world.clock.advance(100);
  expect(seen).toEqual([". . .@0", ". . 1@0", ". . 3@0", ". 3 .@10", ". 3 4@15", "3 4 .@20", "4 . .@30", ". . .@40"]);
});

test("there are sixty slices by default, each a step long though that is no whole number", () => {
  const [event, send] = E.create<number>();
  const seen = record(S.window({ ...sums, span: 1000, step: undefined, view: (slices) => slices.indexOf(1) }, event));
  send(1);
  world.clock.advance(1001);
  expect(seen).toEqual([-1, ...Array.from({ length: 61 }, (_, i) => 59 - i)]);
});

test("an occurrence goes by the clock, though the timer is late", () => {
  let now = 0;
  using _clock = Clock.install({ now: () => now, alarm: () => () => {} });
  const [event, send] = E.create<number>();
  const recent = S.window(sums, event);
  for (now of [0, 25]) send(1);
  expect(recent.value).toBe("1 . 1");
});

test("behind a limit, a view is computed once a frame, and only for the keys that changed", () => {
  const [event, send] = E.create<number>();
  const view = counted(show);
  using _page = scope(() =>
    S.keep(
      S.limit(
        100,
        S.windowBy((n) => n % 10, { ...sums, span: 3000, step: 1000, view }, event),
      ),
    ),
  );
  for (let n = 0; n < 1000; n++) send(n);
  world.clock.advance(100);
  [3, 13].forEach(send);
  world.clock.advance(100);
  expect(view.calls).toBe(11);
});

test("a throw costs only its own occurrence, or its own key's view", () => {
  const [event, send] = E.create<number>();
  const spec = {
    ...sums,
    add: (sum, n) => (n === 7 ? raise() : sum + n),
    view: (slices) => (slices[2] === 4 ? raise() : show(slices)),
  };
  const rows = S.windowBy((n) => n, spec, event);
  using _notifier = S.keep(rows);
  [2, 7, 2, 3].forEach(send);
  expect([Object.fromEntries(rows.value), world.takeReports()]).toEqual([{ 2: ". . 2", 3: ". . 3" }, [boom, boom]]);
});

test("an add that gives nothing is reported", () => {
  const [event, send] = E.create<number>();
  using _notifier = S.keep(S.window({ ...sums, add: (() => {}) as never }, event));
  send(1);
  expect(world.takeReports()).toEqual([misuse(/^S.window: expected add to give the state/)]);
});

test("a stop keeps its value, and ends its timer", () => {
  const [event, send] = E.create<number>();
  const page = scope(() => S.window(sums, event));
  send(1);
  world.clock.advance(10);
  page.dispose();
  expect([world.clock.pending(), page.value.value]).toEqual([0, ". 1 ."]);
});

test("its timer keeps no process alive", async () => {
  const program = `import { E, S } from "lwt-ts/react"; const [e, send] = E.create();
    S.notify(console.log, S.window({ span: 6e6, create: () => 0, add: (n) => n + 1, view: (all) => all.at(-1) }, e)); send();`;
  expect(await runProgram(["--input-type=module", "--eval", program])).toMatchObject({
    status: 0,
    stdout: "undefined\n1\n",
  });
});

test.each<[object, RegExp]>([
  [{ span: 0 }, /^S.window: expected span to be more than 0/],
  [{ step: NaN }, /^S.window: expected step to be more than 0/],
  [{ step: 7 }, /^S.window: expected span to be a whole number of steps/],
  [{ view: 1 }, /^S.window \(view\): expected a function/],
])("a wrong argument names the function: %o", (wrong, message) => {
  expect(() => S.window({ ...sums, ...wrong } as never, E.never)).toThrow(misuse(message));
});
