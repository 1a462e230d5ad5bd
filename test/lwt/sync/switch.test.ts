import { Lwt, Switch } from "lwt-ts";
import { expect, test } from "vitest";
import { boom, Canceled, captureReports, Fail, manual, raise, Return, Sleep } from "../../support/threads.js";

test("when the second of three children fails, the others are canceled and awaited, and its error is the result", () => {
  using reports = captureReports();
  const [work, cleanup, body, hook] = [manual(), manual(), manual(), manual()];
  const result = Switch.withSwitch((owner) => {
    Switch.addHook(owner, hook);
    [0, 1, 2].forEach((n) => Switch.spawn(owner, () => (n === 1 ? work() : Lwt.finalize(work, cleanup))));
    return body();
  });
  work.calls[1]!.fail(boom);
  expect([work.calls[0], work.calls[2], body.calls[0]].map((call) => Lwt.state(call!.thread))).toEqual([
    Canceled,
    Canceled,
    Canceled,
  ]);
  cleanup.calls[0]!.fail(new Error("later"));
  expect(hook.calls).toHaveLength(0);
  cleanup.calls[1]!.finish();
  expect(Lwt.state(result)).toEqual(Sleep);
  hook.calls[0]!.finish();
  expect([Lwt.state(result), reports.errors]).toEqual([Fail(boom), []]);
});

test.each([
  ["returns", (call) => call.finish(1), Return(1)],
  ["fails", (call) => call.fail(boom), Fail(boom)],
  ["is canceled", (_call, result) => Lwt.cancel(result), Canceled],
])("when the body %s, children are canceled and their cleanup is awaited", (_name, end, expected) => {
  const [body, cleanup] = [manual(), manual()];
  const result = Switch.withSwitch((owner) => {
    void Switch.spawn(owner, () => Lwt.finalize(manual(), cleanup));
    return body();
  });
  end(body.calls[0], result);
  Lwt.cancel(result);
  expect(Lwt.state(result)).toEqual(Sleep);
  cleanup.calls[0]!.finish();
  expect(Lwt.state(result)).toEqual(expected);
});

test("a child that throws at once cancels the body", () => {
  const result = Switch.withSwitch((owner) => (Switch.spawn(owner, raise), Lwt.task()[0]));
  expect(Lwt.state(result)).toEqual(Fail(boom));
});

test("canceling one child leaves the switch on", () => {
  const owner = Switch.create();
  Lwt.cancel(Switch.spawn(owner, manual()));
  expect(Switch.isOn(owner)).toBe(true);
});

test("hooks run once, newest first, all of them even if one throws", async () => {
  const owner = Switch.create();
  const order: number[] = [];
  for (const n of [1, 2, 3]) Switch.addHook(owner, () => (order.push(n), n === 2 ? raise() : Lwt.return()));
  expect(Lwt.state(Switch.turnOff(owner))).toEqual(Fail(boom));
  await expect(owner[Symbol.asyncDispose]()).rejects.toBe(boom);
  expect(order).toEqual([3, 2, 1]);
});

test("a child may turn its own switch off, without waiting for itself", () => {
  const owner = Switch.create();
  const gate = manual();
  void Switch.spawn(owner, () => Lwt.bind(gate(), () => Switch.turnOff(owner)));
  gate.calls[0]!.finish();
  expect(Lwt.state(Switch.turnOff(owner))).toEqual(Return());
});

test("a switch that is off takes nothing more, and no switch takes anything", () => {
  const owner = Switch.create();
  const hook = manual();
  void Switch.turnOff(owner);
  for (const use of [Switch.check, Switch.addHook, Switch.spawn]) expect(() => use(owner, hook)).toThrow(Switch.Off);
  Switch.check(undefined);
  void Switch.addHookOrExec(undefined, hook);
  expect(hook.calls).toHaveLength(0);
  void Switch.addHookOrExec(owner, hook);
  expect(hook.calls).toHaveLength(1);
});

test("the body's failure comes before that of a child's cleanup", () => {
  const result = Switch.withSwitch((owner) => {
    void Switch.spawn(owner, () => Lwt.finalize(manual(), () => raise("cleanup")));
    return raise();
  });
  expect(Lwt.state(result)).toEqual(Fail(boom));
});

test("a hook runs with the thread storage that it was added under", () => {
  const [owner, key] = [Switch.create(), Lwt.newKey<string>()];
  let seen;
  Lwt.withValue(key, "adder", () => Switch.addHook(owner, () => Lwt.return((seen = Lwt.get(key)))));
  void Switch.turnOff(owner);
  expect(seen).toBe("adder");
});
