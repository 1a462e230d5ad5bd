import fc from "fast-check";
import { Clock, Lwt, type Thread } from "lwt-ts";
import { expect, test } from "vitest";
import { seedOr } from "../../support/seed.js";
import { boom, Canceled, Fail, misuse, Return, Sleep, turn } from "../../support/threads.js";

/** Works for `ms`, then returns or fails. If it is canceled first, it cleans up for `cleanup`, and that may fail. */
const jobs = fc.record({ ms: fc.nat(20), fails: fc.boolean(), cleanup: fc.nat(20), cleanupFails: fc.boolean() });

const start = Lwt.fn(function* ({ ms, fails, cleanup, cleanupFails }, name: string) {
  try {
    yield* Lwt.sleep(ms);
  } catch (error) {
    yield* Lwt.sleep(cleanup);
    throw cleanupFails ? new Error("cleanup") : error;
  }
  if (fails) throw new Error(name);
  return name;
});

/** When and how `thread` ends, if it is canceled at `cancelAt`. */
function play(clock: Clock.Virtual, thread: Thread<unknown>, cancelAt: number) {
  let end: unknown;
  const note = (outcome) => (end = [clock.now(), outcome]);
  Lwt.onAny(thread, note, (error: any) =>
    note(error.name === "Error" ? error.message : error.name + (error.cause ? `: ${error.cause.message}` : "")),
  );
  clock.advance(Math.min(cancelAt, 100));
  Lwt.cancel(thread);
  clock.advance(100);
  expect(clock.pending()).toBe(0);
  return end;
}

test.each(["all", "join"] as const)("%s with failFast ends with the first failure, after every cleanup", (name) => {
  const property = fc.property(fc.array(jobs, { minLength: 1, maxLength: 6 }), fc.nat(25), (list, moment) => {
    using clock = Clock.virtual();
    const culprit = list.filter(({ fails }) => fails).sort((a, b) => a.ms - b.ms)[0];
    const isCanceled = moment < (culprit?.ms ?? Infinity);
    const stop = isCanceled ? moment : culprit!.ms;
    const isCut = (job, i) => job.ms > stop || (!isCanceled && job.ms === stop && i > list.indexOf(culprit!));
    const end = Math.max(...list.map((job, i) => (isCut(job, i) ? stop + job.cleanup : job.ms)));
    const firstCut = list.filter(isCut).sort((a, b) => a.cleanup - b.cleanup)[0];
    const names = list.map((_, i) => `job ${i}`);
    let outcome: unknown = name === "all" ? names : undefined;
    if (!isCanceled) outcome = names[list.indexOf(culprit!)];
    else if (firstCut) outcome = firstCut.cleanupFails ? "cleanup" : "Canceled";

    const threads = list.map((job, i) => start(job, names[i]!));
    const result = name === "all" ? Lwt.all(threads, { failFast: true }) : Lwt.join(threads, { failFast: true });
    expect(play(clock, result, isCanceled ? moment : Infinity)).toEqual([end, outcome]);
  });
  fc.assert(property, { seed: seedOr(1), numRuns: 500 });
});

test("with failFast, a thread that has already failed cancels the rest", () => {
  const nap = Lwt.sleep(1000);
  expect([Lwt.all([nap, Lwt.fail(boom)], { failFast: true }), nap].map(Lwt.state)).toEqual([Fail(boom), Canceled]);
});

test("all and join can be given to an array's map", () => {
  const lists = [[Lwt.return(1)], [Lwt.return(2)]];
  expect(lists.map(Lwt.all).map(Lwt.state)).toEqual([Return([1]), Return([2])]);
  expect(lists.map(Lwt.join).map(Lwt.state)).toEqual([Return(), Return()]);
});

test("withTimeout with wait ends when its body does", () => {
  const property = fc.property(jobs, fc.nat(20), fc.nat(25), (job, limit, moment) => {
    using clock = Clock.virtual();
    const isCanceled = moment < Math.min(job.ms, limit);
    let expected = [job.ms, "job"];
    if (isCanceled) expected = [moment + job.cleanup, job.cleanupFails ? "cleanup" : "Canceled"];
    else if (limit <= job.ms) expected = [limit + job.cleanup, job.cleanupFails ? "Timeout: cleanup" : "Timeout"];
    const result = Lwt.withTimeout(limit, () => start(job, "job"), { wait: true });
    expect(play(clock, result, isCanceled ? moment : Infinity)).toEqual(expected);
  });
  fc.assert(property, { seed: seedOr(1), numRuns: 500 });
});

test.each([
  ["times out", (clock) => clock.advance(10), Fail(expect.any(Lwt.Timeout))],
  ["is canceled", (_clock, thread) => Lwt.cancel(thread), Canceled],
])("withTimeout with wait that %s waits for a body that cannot be stopped", async (_, interrupt, expected) => {
  for (const wrap of [(thread) => thread, async (thread) => await thread]) {
    using clock = Clock.virtual();
    const [work, wakener] = Lwt.wait();
    const result = Lwt.withTimeout(10, () => wrap(work), { wait: true });
    interrupt(clock, result);
    await turn();
    expect(Lwt.state(result)).toEqual(Sleep);
    Lwt.wakeup(wakener);
    await turn();
    expect(Lwt.state(result)).toEqual(expected);
  }
});

test.each([
  () => Lwt.timeout(1),
  () => Lwt.withTimeout(1, () => Lwt.sleep(1e6)),
  () => Lwt.withTimeout(1, () => Lwt.sleep(1e6), { wait: true }),
])("a Timeout points at its caller (%#)", async (begin) => {
  const limit = Error.stackTraceLimit;
  const impatientCaller = () => begin();
  expect((await impatientCaller().catch((error: any) => error.stack)) as string).toContain("impatientCaller");
  expect(Error.stackTraceLimit).toBe(limit);
});

test("bad options name the function", () => {
  expect(() => Lwt.all([], { failFast: 1 as never })).toThrow(misuse(/^Lwt.all: expected failFast/));
  expect(() => Lwt.join([], true as never)).toThrow(misuse(/^Lwt.join: /));
  expect(() => Lwt.withTimeout(1, Lwt.pause, { wait: "yes" as never })).toThrow(misuse(/^Lwt.withTimeout: /));
});
