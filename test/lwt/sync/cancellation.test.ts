// Crowds of threads on one primitive, canceled and timed out at random moments, often the same one.
import fc from "fast-check";
import { Clock, Condition, Lwt, Mutex, Mvar, Pool, Semaphore, Switch } from "lwt-ts";
import { expect, test } from "vitest";
import { seedOr } from "../../support/seed.js";
import { captureReports } from "../../support/threads.js";

const actors = fc.array(
  fc.record({
    start: fc.nat(6),
    work: fc.nat(3),
    patience: fc.nat(12),
    stop: fc.constantFrom("never", "cancel", "timeout", "shared timer"),
    role: fc.boolean(),
  }),
  { maxLength: 25 },
);

/** `scenario` gives what each actor does, and what must hold when time has run out. */
function check(scenario) {
  const property = fc.property(actors, (crowd) => {
    using clock = Clock.virtual();
    using reports = captureReports();
    const [act, verify] = scenario();
    // A stop by one of these shares its wake-up with other actors, and so lands in the middle of their steps.
    const ticks = Array.from({ length: 20 }, (_, ms) => Lwt.sleep(ms));
    const threads = crowd.map((actor, id) =>
      Lwt.bind(Lwt.protected(ticks[actor.start]!), () => {
        const { stop, patience, start } = actor;
        if (stop === "timeout") return Lwt.withTimeout(patience, () => act(actor, id));
        const thread = act(actor, id);
        if (stop === "cancel") Lwt.onSuccess(ticks[start + patience]!, () => Lwt.cancel(thread));
        return stop === "shared timer" ? Lwt.pick([thread, Lwt.protected(ticks[start + patience]!)]) : thread;
      }),
    );
    clock.advance(1000);
    verify(threads);
    const failures = threads.map((thread) => (Lwt.state(thread) as any).error?.name ?? "none");
    expect(failures.filter((name) => !["none", "Canceled", "Timeout"].includes(name))).toEqual([]);
    expect(reports.errors).toEqual([]);
  });
  fc.assert(property, { seed: seedOr(4), numRuns: 400 });
}

/** A critical section that fails if more than `limit` are inside. */
function section(limit) {
  let inside = 0;
  return Lwt.fn(function* (ms) {
    try {
      expect(++inside).toBeLessThanOrEqual(limit);
      if (ms > 0) yield* Lwt.sleep(ms);
    } finally {
      inside--;
    }
  });
}

test("a mutex stays exclusive, serves in order, and ends unlocked", () =>
  check(() => {
    const [mutex, enter] = [Mutex.create(), section(1)];
    const [asked, served]: number[][] = [[], []];
    const act = ({ work }, id) => (asked!.push(id), Mutex.withLock(mutex, () => (served!.push(id), enter(work))));
    return [
      act,
      (threads) => {
        expect([Mutex.isLocked(mutex), threads.some(Lwt.isSleeping)]).toEqual([false, false]);
        expect(served).toEqual(asked!.filter((id) => served!.includes(id)));
      },
    ];
  }));

test("a semaphore ends with all its permits", () =>
  check(() => {
    const [semaphore, enter] = [Semaphore.create(3), section(3)];
    return [
      ({ work }) => Semaphore.withPermit(semaphore, () => enter(work)),
      (threads) => expect([Semaphore.available(semaphore), threads.some(Lwt.isSleeping)]).toEqual([3, false]),
    ];
  }));

test("every value that was put in an mvar is taken once, in order", () =>
  check(() => {
    const mvar = Mvar.createEmpty<number>();
    const [put, taken]: number[][] = [[], []];
    return [
      ({ role }, id) =>
        role
          ? Lwt.map(() => put!.push(id), Mvar.put(mvar, id))
          : Lwt.map((value) => taken!.push(value), Mvar.take(mvar)),
      () => {
        while (!Mvar.isEmpty(mvar)) taken!.push(Mvar.takeAvailable(mvar)!);
        expect(taken).toEqual(put);
      },
    ];
  }));

test("waiting on a condition never loses or doubles its mutex", () =>
  check(() => {
    const [mutex, condition, enter] = [Mutex.create(), Condition.create(), section(1)];
    const act = ({ role, work }) =>
      Mutex.withLock(mutex, () =>
        Lwt.bind(role ? Condition.wait(condition, { mutex }) : Lwt.wrap(() => Condition.signal(condition)), () =>
          enter(work),
        ),
      );
    return [act, () => expect(Mutex.isLocked(mutex)).toBe(false)];
  }));

test("a pool never has too many resources, and disposes each once", () =>
  check(() => {
    const [live, enter] = [new Set(), section(2)];
    let made = 0;
    const later = (result) => Lwt.map(result, Lwt.sleep(1));
    const make = () => {
      const making = later(() => (expect(live.add(++made).size).toBeLessThanOrEqual(2), made));
      return made % 2 ? making : Lwt.noCancel(making);
    };
    const pool = Pool.create(2, make, {
      validate: (n: any) => later(() => n % 3 > 0),
      check: (n: any) => later(() => n % 2 > 0),
      dispose: (n) => Lwt.return(expect(live.delete(n)).toBe(true)),
    });
    return [
      ({ work }) => Pool.use(pool, () => enter(work)),
      (threads) => {
        void Pool.clear(pool);
        expect([live.size, threads.some(Lwt.isSleeping)]).toEqual([0, false]);
      },
    ];
  }));

test("no child outlives its switch, and its hook runs once", () =>
  check(() => {
    let [children, hooks] = [0, 0];
    const child = Lwt.fn(function* (ms) {
      children++;
      try {
        yield* Lwt.sleep(ms);
      } finally {
        yield* Lwt.noCancel(Lwt.sleep(1));
        children--;
      }
    });
    const act = ({ work }) =>
      Switch.withSwitch((owner) => {
        hooks++;
        const mine = [work, Infinity].map((ms) => Switch.spawn(owner, () => child(ms)));
        Switch.addHook(owner, () => Lwt.return((hooks--, expect(mine.some(Lwt.isSleeping)).toBe(false))));
        return Lwt.sleep(2);
      });
    return [act, () => expect([children, hooks]).toEqual([0, 0])];
  }));
