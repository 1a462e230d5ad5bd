import fc from "fast-check";
import { Clock, Lwt, Throttle, type Thread } from "lwt-ts";
import { expect, test } from "vitest";
import { collect } from "../../support/memory.js";
import { runProgram } from "../../support/program.js";
import { seedOr } from "../../support/seed.js";
import { misuse } from "../../support/threads.js";

test("each wait passes as early as the law allows, whichever are canceled or refused", () => {
  const action = fc.oneof(
    { weight: 3, arbitrary: fc.record({ key: fc.nat(2) }) },
    fc.record({ cancel: fc.nat(60) }),
    fc.record({ advance: fc.nat(12) }),
  );
  const options = fc.record({
    rate: fc.integer({ min: 1, max: 5 }),
    per: fc.integer({ min: 1, max: 10 }),
    maxWaiting: fc.constantFrom(0, 2, Infinity),
  });
  const property = fc.property(options, fc.array(action, { maxLength: 80, size: "max" }), (limits, actions) => {
    using clock = Clock.virtual();
    const throttle = Throttle.create(limits);
    const waits: { key: number; thread: Thread<void>; expected?: number | string; got?: number | string }[] = [];
    const waiting = () => waits.filter(({ expected }) => expected === undefined);
    const admit = () => {
      for (const wait of waiting()) {
        const passes = waits.filter(({ key, expected }) => key === wait.key && typeof expected === "number");
        const free = ((passes.at(-limits.rate)?.expected as number) ?? -Infinity) + limits.per;
        if (free <= clock.now()) wait.expected = clock.now();
      }
    };
    for (const act of [...actions, { advance: 800 }]) {
      if ("key" in act) {
        const wait: (typeof waits)[number] = { key: act.key, thread: Throttle.wait(throttle, act.key) };
        Lwt.onAny(
          wait.thread,
          () => (wait.got = clock.now()),
          (error) => (wait.got = error instanceof Throttle.Full ? "full" : (error as Error).name),
        );
        waits.push(wait);
        admit();
        if (waiting().length > limits.maxWaiting) wait.expected = "full";
      } else if ("cancel" in act) {
        const wait = waiting()[act.cancel % waiting().length];
        if (!wait) continue;
        wait.expected = "Canceled";
        Lwt.cancel(wait.thread);
      } else for (let ms = 0; ms < act.advance; ms++, admit()) clock.advance(1);
    }
    expect(waits.map(({ got }) => got)).toEqual(waits.map(({ expected }) => expected));
    expect(clock.pending()).toBe(0);
  });
  fc.assert(property, { seed: seedOr(1), numRuns: 300 });
});

test("a thread that waits again as it passes goes behind the others", () => {
  using clock = Clock.virtual();
  const throttle = Throttle.create({ rate: 2, per: 10 });
  const log: string[] = [];
  for (const name of "ab")
    void Lwt.gen(function* () {
      for (let i = 0; i < 4; i++) {
        yield* Throttle.wait(throttle);
        log.push(name + clock.now());
      }
    });
  clock.advance(40);
  expect([log.join(" "), clock.pending()]).toEqual(["a0 a0 a10 b10 a20 b20 b30 b30", 0]);
});

test("an idle key is freed", async () => {
  using clock = Clock.virtual();
  const throttle = Throttle.create({ rate: 1, per: 10 });
  const key = new WeakRef({});
  void Throttle.wait(throttle, key.deref());
  clock.advance(10);
  await collect();
  expect([key.deref(), Lwt.isSleeping(Throttle.wait(throttle))]).toEqual([undefined, false]);
});

test("only a waiting thread keeps the process alive", async () => {
  const program = `
    import { Lwt, Throttle } from "lwt-ts";
    const [slow, fast] = [1e9, 20].map((per) => Throttle.create({ rate: 1, per }));
    await Throttle.wait(slow);
    Lwt.cancel(Throttle.wait(slow));
    await Lwt.join([Throttle.wait(fast), Throttle.wait(fast)]);
    console.log("passed");`;
  expect(await runProgram(["--input-type=module", "--eval", program])).toMatchObject({ status: 0, stdout: "passed\n" });
});

test("misuse names the function", () => {
  for (const change of [{ rate: 0 }, { rate: 1.5 }, { per: 0 }, { per: Infinity }, { per: "1" }, { maxWaiting: -1 }])
    expect(() => Throttle.create({ rate: 1, per: 1, ...change } as never)).toThrow(misuse(/^Throttle.create: /));
  expect(() => Throttle.create(5 as never)).toThrow(misuse(/^Throttle.create: /));
  expect(() => Throttle.wait({} as never)).toThrow(misuse(/^Throttle.wait: /));
});
