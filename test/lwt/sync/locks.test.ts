import { Clock, Condition, List, Lwt, Mutex, Mvar, Semaphore } from "lwt-ts";
import { describe, expect, test } from "vitest";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep, turn } from "../../support/threads.js";

const states = (threads) => threads.map(Lwt.state);

describe("Mutex", () => {
  test("goes to waiters in order, passing over a canceled one", () => {
    const mutex = Mutex.create();
    const locks = [1, 2, 3, 4].map(() => Mutex.lock(mutex));
    Lwt.cancel(locks[1]!);
    Mutex.unlock(mutex);
    expect(states(locks)).toEqual([Return(), Canceled, Return(), Sleep]);
    expect([Mutex.isLocked(mutex), Mutex.isEmpty(mutex)]).toEqual([true, false]);
  });

  test("a thread that unlocks and locks again goes to the back", () => {
    const mutex = Mutex.create();
    const [gate, open] = Lwt.wait();
    const order: string[] = [];
    void Lwt.bind(Mutex.lock(mutex), () =>
      Lwt.bind(gate, () => {
        Mutex.unlock(mutex);
        return Mutex.withLock(mutex, () => Lwt.return(order.push("greedy")));
      }),
    );
    void Mutex.withLock(mutex, () => Lwt.return(order.push("patient")));
    Lwt.wakeup(open);
    expect(order).toEqual(["patient", "greedy"]);
  });

  test("withLock unlocks after a throw and after a cancellation", () => {
    const mutex = Mutex.create();
    expect(Lwt.state(Mutex.withLock(mutex, raise))).toEqual(Fail(boom));
    Lwt.cancel(Mutex.withLock(mutex, manual()));
    expect(Mutex.isLocked(mutex)).toBe(false);
  });

  test("an async body keeps the lock until it has really ended", async () => {
    const mutex = Mutex.create();
    let finish;
    Lwt.cancel(Mutex.withLock(mutex, () => new Promise((resolve) => (finish = resolve))));
    expect(Mutex.isLocked(mutex)).toBe(true);
    finish();
    await turn();
    expect(Mutex.isLocked(mutex)).toBe(false);
  });

  test("a loop over async bodies can be canceled, once the running one has ended", async () => {
    const mutex = Mutex.create();
    let turns = 0;
    const loop = List.iter_s(() => Mutex.withLock(mutex, async () => turns++), [1, 2, 3]);
    Lwt.cancel(loop);
    expect(Lwt.state(loop)).toEqual(Sleep);
    await turn();
    expect([Lwt.state(loop), turns, Mutex.isLocked(mutex)]).toEqual([Canceled, 1, false]);
  });

  test("a queue of 100,000 takes constant stack", () => {
    const mutex = Mutex.create();
    void Mutex.lock(mutex);
    const all = Lwt.join(Array.from({ length: 100_000 }, () => Mutex.withLock(mutex, () => Lwt.return())));
    Mutex.unlock(mutex);
    expect(Lwt.state(all)).toEqual(Return());
  });
});

test("a semaphore lets in as many as it has permits, and may start with none", () => {
  const semaphore = Semaphore.create(2);
  const body = manual();
  [1, 2, 3].forEach(() => Semaphore.withPermit(semaphore, body));
  expect([body.calls.length, Semaphore.available(semaphore)]).toEqual([2, 0]);
  body.calls[0]!.fail(boom);
  expect(body.calls).toHaveLength(3);

  const empty = Semaphore.create(0);
  const waiter = Semaphore.acquire(empty);
  [1, 2].forEach(() => Semaphore.release(empty));
  expect([Lwt.state(waiter), Semaphore.available(empty)]).toEqual([Return(), 1]);
});

describe("Mvar", () => {
  test("passes values in order, undefined too, and a canceled put or take moves none", () => {
    const mvar = Mvar.create<unknown>(undefined);
    const puts = [1, 2, 3].map((value) => Mvar.put(mvar, value));
    Lwt.cancel(puts[1]!);
    const takes = [1, 2, 3, 4, 5].map(() => Mvar.take(mvar));
    Lwt.cancel(takes[3]!);
    void Mvar.put(mvar, 4);
    expect(states(puts)).toEqual([Return(), Canceled, Return()]);
    expect(states(takes)).toEqual([Return(undefined), Return(1), Return(3), Canceled, Return(4)]);
  });

  test("takeAvailable never waits", () => {
    const mvar = Mvar.create("a");
    expect([Mvar.takeAvailable(mvar), Mvar.isEmpty(mvar), Mvar.takeAvailable(mvar)]).toEqual(["a", true, undefined]);
  });

  test("a race between two mailboxes that are filled in one callback loses neither value", () => {
    const [left, right] = [Mvar.createEmpty(), Mvar.createEmpty()];
    const [gate, open] = Lwt.wait();
    const winner = Lwt.pick([Lwt.map(String, Mvar.take(left)), Mvar.take(right)]);
    Lwt.onSuccess(gate, () => [Mvar.put(left, "left"), Mvar.put(right, "right")]);
    Lwt.wakeup(open);
    expect([Lwt.state(winner), Mvar.takeAvailable(right)]).toEqual([Return("left"), "right"]);
  });
});

describe("Condition", () => {
  test("signal wakes the longest waiter that is left, and broadcast the rest", () => {
    const condition = Condition.create<string>();
    Condition.signal(condition, "lost");
    const waits = [1, 2, 3, 4].map(() => Condition.wait(condition));
    Lwt.cancel(waits[0]!);
    Condition.signal(condition, "one");
    const again = Lwt.bind(waits[2]!, () => Condition.wait(condition));
    Condition.broadcast(condition, "all");
    expect(states([...waits, again])).toEqual([Canceled, Return("one"), Return("all"), Return("all"), Sleep]);
    Condition.broadcastExn(condition, boom);
    expect(Lwt.state(again)).toEqual(Fail(boom));
  });

  test("a wait that times out fails only once it has its mutex again", () => {
    using clock = Clock.virtual();
    const mutex = Mutex.create();
    const waiter = Mutex.withLock(mutex, () => Condition.wait(Condition.create(), { mutex, timeout: 10 }));
    void Mutex.withLock(mutex, () => Lwt.sleep(50));
    clock.advance(49);
    expect(Lwt.state(waiter)).toEqual(Sleep);
    clock.advance(1);
    expect(Lwt.state(waiter)).toEqual(Fail(expect.any(Lwt.Timeout)));
  });

  test.each(["signaled", "canceled"])("a wait that is %s ends only once it has its mutex again", (how) => {
    const [mutex, condition] = [Mutex.create(), Condition.create()];
    const waiter = Mutex.withLock(mutex, () => Condition.wait(condition, { mutex }));
    expect(Lwt.state(Mutex.lock(mutex))).toEqual(Return());
    if (how === "signaled") Condition.signal(condition);
    Lwt.cancel(waiter);
    Lwt.cancel(waiter);
    expect(Lwt.state(waiter)).toEqual(Sleep);
    Mutex.unlock(mutex);
    expect([Lwt.state(waiter), Mutex.isLocked(mutex)]).toEqual([how === "signaled" ? Return() : Canceled, false]);
  });
});

test.each<[() => unknown, RegExp]>([
  [() => Mutex.unlock(Mutex.create()), /^Mutex.unlock: it is not locked/],
  [
    () => Mutex.lock(Mvar.create(1) as never),
    /^Mutex.lock: expected a value made by Mutex.create, got an instance of Mvar/,
  ],
  [() => Semaphore.create(-1), /^Semaphore.create: /],
  [() => Condition.wait(Condition.create(), Mutex.create() as never), /^Condition.wait: pass the mutex as \{ mutex \}/],
  [() => Condition.wait(Condition.create(), { mutex: Mutex.create() }), /^Condition.wait: .*lock it first/],
])("misuse throws at once and names the function: %$", (attempt, message) => {
  expect(attempt).toThrow(misuse(message));
});
