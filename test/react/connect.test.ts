import fc from "fast-check";
import { Clock, Lwt } from "lwt-ts";
import { E, S, scope, spawn } from "lwt-ts/react";
import { Subject } from "rxjs";
import { expect, test } from "vitest";
import { collect } from "../support/memory.js";
import { record, timeline } from "../support/react.js";
import { seedMathRandom, seedOr } from "../support/seed.js";
import { places, useWorld } from "../support/steps.js";
import { boom, Fail, misuse, raise, Return, Sleep } from "../support/threads.js";

const world = useWorld();
const forever = () => Lwt.task()[0];
const describeLink = (link) => S.map(({ state, attempt }: E.Link) => `${state} ${attempt}`, link);

const sessions = fc.array(
  fc.record({
    gaps: fc.array(fc.constantFrom(10, 60, 150), { maxLength: 3 }),
    ending: fc.constantFrom("ends", "fails", "hangs"),
    cleanup: fc.constantFrom(0, 7),
  }),
  { minLength: 1, maxLength: 8 },
);

test("sessions, values and the link follow the model", () => {
  fc.assert(
    fc.property(sessions, fc.integer({ min: 1, max: 4 }), (script, attempts) => {
      using clock = Clock.virtual();
      const starts: number[] = [];
      const session = Lwt.fn(function* (emit) {
        const { gaps, ending, cleanup } = script[(starts.push(clock.now()) - 1) % script.length]!;
        try {
          for (const gap of gaps) {
            yield* Lwt.sleep(gap);
            emit(starts.length);
          }
          if (ending === "hangs") yield* forever();
          if (ending === "fails") raise();
        } catch (error) {
          if (!(error instanceof Lwt.Canceled)) throw error;
          emit("from a session that is over");
          yield* Lwt.sleep(cleanup);
        }
      });
      let failedAt;
      const page = scope(() => {
        const [event, link] = E.connect(session, { silence: 100, delay: 20, maxDelay: 50, jitter: 0, attempts });
        const values: string[] = [];
        E.notify((n) => values.push(`${n}@${clock.now()}`), event, { onError: () => (failedAt = clock.now()) });
        return { values, link: timeline(describeLink(link)) };
      });

      const model = {
        starts: [] as number[],
        values: [] as string[],
        link: ["connecting 1@0"],
        failedAt: undefined as any,
      };
      let now = 0;
      for (let attempt = 1, isLive; model.starts.length < 12; attempt++) {
        const { gaps, ending, cleanup } = script[(model.starts.push(now) - 1) % script.length]!;
        if (model.starts.length > 1) model.link.push(`lost ${attempt}@${now}`);
        const heard = gaps.slice(0, gaps.includes(150) ? gaps.indexOf(150) : undefined);
        isLive = false;
        for (const gap of heard) {
          model.values.push(`${model.starts.length}@${(now += gap)}`);
          if (!isLive) model.link.push(`live ${(attempt = 1)}@${now}`);
          isLive = true;
        }
        const isSilent = heard.length < gaps.length || ending === "hangs";
        if (isSilent) now += 100;
        if (isLive || model.starts.length === 1) model.link.push(`lost ${attempt}@${now}`);
        if (isSilent) now += cleanup;
        if (attempt === attempts) {
          model.failedAt = now;
          break;
        }
        now += Math.min(20 * 2 ** (attempt - 1), 50);
      }
      clock.advance(model.failedAt ?? now - 1);
      const { values, link } = page.value;
      // A first session that ends at once is lost before anyone can look.
      if (link[0] === "lost 1@0") model.link.shift();
      expect({ starts, values, link }).toEqual({ starts: model.starts, values: model.values, link: model.link });
      if (model.failedAt !== 0) expect(failedAt).toBe(model.failedAt);
      page.dispose();
      clock.advance(10);
      expect(clock.pending()).toBe(0);
    }),
    { seed: seedOr(1), numRuns: 200 },
  );
});

test("the link is live in the very step of the first value, and alive is a sign of life too", () => {
  let say;
  const [event, link] = E.connect<string>((emit, { alive }) => ((say = { emit, alive }), forever()), { silence: 100 });
  const seen = record(S.l2((text, { state }) => `${text} ${state}`, S.hold("-", event), link));
  say.emit("a");
  for (let i = 0; i < 5; i++) {
    world.clock.advance(99);
    say.alive();
  }
  expect(seen).toEqual(["- connecting", "a live"]);
  world.clock.advance(100);
  expect(link.value).toEqual({ state: "lost", attempt: 1, error: expect.any(Lwt.Timeout) });
  E.stop(event);
});

test("what the first session emits at once is not lost, and keeps its order", () => {
  let emitMore;
  const [event] = E.connect<number>((emit) => ([1, 2].forEach(emit), (emitMore = emit), forever()));
  const [other] = E.connect<number>((emit) => Lwt.return(emit(1)));
  const seen = [record(event), record(other)];
  emitMore(3);
  world.clock.advance(0);
  expect(seen).toEqual([[1, 2, 3], [1]]);
  [event, other].forEach(E.stop);
});

test.each(Object.entries(places))("a stop %s aborts the session, and ends what it has made", (_where, from) => {
  const source = new Subject<number>();
  let abort!: AbortSignal;
  const [event, link] = E.connect<number>(
    Lwt.fn(function* (emit, { signal }) {
      abort = signal;
      yield* Lwt.sleep(1);
      E.notify(emit, source);
      yield* forever();
    }),
  );
  world.clock.advance(1);
  source.next(1);
  from(() => E.stop(event));
  expect([abort.aborted, source.observed, link.value.state, world.clock.pending()]).toEqual([true, false, "lost", 0]);
});

test("closing its scope waits for the session's cleanup, whose failure is not reported", () => {
  const cleanUp = () => Lwt.map(() => raise(), Lwt.sleep(10));
  const closing = scope(() => E.connect(() => Lwt.finalize(forever, cleanUp))).close();
  expect(Lwt.state(closing)).toEqual(Sleep);
  world.clock.advance(10);
  expect(Lwt.state(closing)).toEqual(Return());
});

test("a promise that never settles is left behind, with its signal aborted", () => {
  const signals: AbortSignal[] = [];
  using _page = scope(() =>
    E.connect((_emit, { signal }) => (signals.push(signal), new Promise(() => {})), { silence: 50, jitter: 0 }),
  );
  world.clock.advance(150);
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
});

test.each<[string, () => unknown]>([
  ["a thread that it spawns", () => spawn(() => Lwt.map(() => raise(), Lwt.sleep(1)))],
  ["a notifier that it makes", () => E.notify(() => raise(), E.ofThread(Lwt.sleep(1)))],
])("the failure of %s is the session's, and is not reported", (_what, make) => {
  using page = scope(() => E.connect(() => (make(), forever())));
  world.clock.advance(1);
  expect(page.value[1].value).toEqual({ state: "lost", attempt: 1, error: boom });
});

test("a session that ignores its cancellation holds up the next for one more silence", () => {
  const starts: number[] = [];
  const page = scope(() => E.connect(() => (starts.push(Clock.now()), Lwt.wait()[0]), { silence: 50, jitter: 0 }));
  world.clock.advance(200);
  page.dispose();
  expect(starts).toEqual([0, 200]);
});

test("the event fails when `when` says to stop", () => {
  const [event, link] = E.connect(() => Lwt.map(() => raise(), Lwt.sleep(1)), {
    when: (_error, attempt) => attempt < 2,
  });
  const next = E.next(event);
  world.clock.advance(1000);
  expect([Lwt.state(next), link.value]).toEqual([Fail(boom), { state: "lost", attempt: 2, error: boom }]);
});

test("by default it never gives up, takes up to half off each delay, and outlives its handles", async () => {
  const starts: number[] = [];
  using _random = seedMathRandom();
  using _page = scope(() => void E.connect(() => (starts.push(Clock.now()), raise())));
  await collect(2);
  world.clock.advance(3_000_000);
  const late = starts.slice(20).map((start, i) => start - starts[19 + i]!);
  expect([late.length > 80, Math.min(...late) >= 15_000, Math.max(...late) <= 30_000]).toEqual([true, true, true]);
  expect(new Set(late).size).toBeGreaterThan(1);
});

test.each<[() => unknown, RegExp]>([
  [() => E.connect(1 as never), /^E.connect: expected a function/],
  [() => E.connect(forever, { silence: 0 }), /^E.connect: expected silence to be more than 0/],
  [() => E.connect(forever, { jitter: 2 }), /^E.connect: expected jitter to be at most 1/],
])("a wrong argument names the function: %$", (attempt, message) => {
  expect(attempt).toThrow(misuse(message));
});
