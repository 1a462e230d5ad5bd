import { Lwt } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { collect } from "../support/memory.js";
import { boom, Canceled, captureReports, manual, misuse, raise, Return, turn } from "../support/threads.js";

/** Both modules behind one face: a notifier that has been given 1, and the function that gives it more. */
const modules = {
  E(name, f, options?) {
    const [event, send] = E.create<number>();
    const notifier = E[name](f, event, options);
    send(1);
    return [notifier, send];
  },
  S(name, f, options?) {
    const [signal, set] = S.create(1);
    return [S[name](f, signal, options), set];
  },
};

describe.each(Object.entries(modules))("%s", (module, start) => {
  test("notify calls its function until it is disposed", () => {
    const seen: number[] = [];
    const [notifier, give] = start("notify", (value) => seen.push(value));
    give(2);
    notifier[Symbol.dispose]();
    notifier.disable();
    give(3);
    expect(seen).toEqual([1, 2]);
  });

  test("notify_p starts every call at once", () => {
    const f = manual();
    const [, give] = start("notify_p", f);
    give(2);
    expect(f.inputs()).toEqual([1, 2]);
  });

  test("notify_s runs one call at a time, in order, past a failure", () => {
    using reports = captureReports();
    const f = manual();
    const [, give] = start("notify_s", f);
    [2, 3].forEach(give);
    expect(f.inputs()).toEqual([1]);
    f.calls[0]!.fail(boom);
    expect(f.inputs()).toEqual([1, 2]);
    f.calls[1]!.finish();
    expect([f.inputs(), reports.errors]).toEqual([[1, 2, 3], [boom]]);
  });

  test("notify_s works off a long queue in constant stack", () => {
    const first = manual();
    let last;
    const [, give] = start("notify_s", (n) => (n === 1 ? first() : Lwt.return((last = n))));
    for (let n = 2; n <= 100_000; n++) give(n);
    first.calls[0]!.finish();
    expect(last).toBe(100_000);
  });

  test("disabling cancels the running call and drops the queue, with no report", () => {
    using reports = captureReports();
    const f = manual();
    const [notifier, give] = start("notify_s", f);
    give(2);
    notifier.disable();
    expect([f.inputs(), Lwt.state(f.calls[0]!.thread), reports.errors]).toEqual([[1], Canceled, []]);
  });

  test.each(["notify", "notify_p", "notify_s"])("%s gives failures to onError, and goes on", (name) => {
    const log: unknown[] = [];
    const f = (n) => (n === 2 ? raise() : Lwt.return(log.push(n)));
    const [, give] = start(name, f, { onError: (error) => log.push(error) });
    [2, 3].forEach(give);
    expect(log).toEqual([1, boom, 3]);
  });

  test("notify_p says so when its function gives no thread", () => {
    using reports = captureReports();
    start("notify_p", () => 42);
    expect(reports.errors).toEqual([misuse(`^${module}.notify_p: .*Lwt.return`)]);
  });
});

test("one of two notify_p handlers fails once: one report, and both go on", async () => {
  using reports = captureReports();
  const [event, send] = E.create<number>();
  const seen: string[] = [];
  E.notify_p(async (n) => (n === 2 ? raise() : seen.push(`a${n}`)), event);
  E.notify_p(async (n) => seen.push(`b${n}`), event);
  [1, 2, 3].forEach(send);
  await turn();
  expect([seen, reports.errors]).toEqual([["a1", "b1", "b2", "a3", "b3"], [boom]]);
});

test("a notifier that an earlier one disables does not hear of the step", () => {
  const [event, send] = E.create();
  const heard: string[] = [];
  E.notify(() => second.disable(), event);
  const second = E.notify(() => heard.push("second"), event);
  send();
  expect(heard).toEqual([]);
});

test("the error of an event goes to onError", () => {
  const source = new Subject();
  const errors: unknown[] = [];
  E.notify(() => {}, source, { onError: (error) => errors.push(error) });
  source.error(boom);
  expect(errors).toEqual([boom]);
});

test("notifyLatest: 50 changes during a save make one more save, of the final value", () => {
  const save = manual();
  const [, set] = modules.S("notifyLatest", save);
  for (let n = 2; n <= 51; n++) set(n);
  expect(save.inputs()).toEqual([1]);
  save.calls[0]!.finish();
  save.calls[1]!.finish();
  expect(save.inputs()).toEqual([1, 51]);
});

test("E.next and notifiers fire after a collection, with no handle kept", async () => {
  const [event, send] = E.create<number>();
  const seen: unknown[] = [];
  const total = () => E.fold((sum, n: number) => sum + n, 10, event);
  Lwt.onSuccess(E.next(total()), (value) => seen.push(Return(value)));
  E.notify((value) => seen.push(value), total());
  S.notify((value) => seen.push(value), S.hold("none", total()));
  await collect();
  send(1);
  expect(seen).toEqual(["none", Return(11), 11, 11]);
});

test.each(["E", "S"])("%s.notify refuses a handler in the place of its options", (module) => {
  expect(() => modules[module]("notify", String, console.error)).toThrow(misuse(/expected an object of options/));
});
