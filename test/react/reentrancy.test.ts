// Things that are woken, read or stopped at awkward moments.
import { effect, signal } from "@preact/signals-core";
import { Lwt, Mvar, Stream } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { expect, test } from "vitest";
import { counted, record } from "../support/react.js";
import { boom, captureReports, Fail, manual, raise, Return, turn } from "../support/threads.js";

test("a scope does not own what is made by the threads and effects that it sets off", () => {
  const [event, send] = E.create<number>();
  const [isOpen, setOpen] = S.create(false);
  const box = Mvar.createEmpty<void>();
  const threads = [Lwt.bind(Mvar.take(box), () => E.next(event))];
  using _effect = effect(() => {
    if (isOpen.value) threads.push(E.next(event));
  });
  scope(() => [Mvar.put(box, undefined), setOpen(true)]).dispose();
  send(1);
  expect(threads.map(Lwt.state)).toEqual([Return(1), Return(1)]);
});

test("a queued call is not tracked by the effect that lets it start", () => {
  const [event, send] = E.create();
  const other = signal(0);
  const work = manual();
  E.notify_s(() => work(other.value), event);
  [1, 2].forEach(() => send());
  const run = counted(() => work.calls[0]!.finish());
  using _effect = effect(run);
  other.value++;
  expect([work.calls.length, run.calls]).toEqual([2, 1]);
});

test.each([
  ["a link", (event) => E.map(String, event)],
  ["a join", (event) => E.select([event])],
])("%s learns of an end that came while it was not observed", (_name, derive) => {
  const [event, send] = E.create();
  const derived = derive(event);
  void E.next(derived);
  send();
  E.stop(event);
  expect(Lwt.state(E.next(derived))).toEqual(Fail(expect.any(Stream.Empty)));
});

test("ofStream and from take no more than their observers want, when items come during a step", async () => {
  const [stream, push] = Stream.create<number>();
  const box = Mvar.create(1);
  const threads = [E.next(E.ofStream(stream)), E.next(E.from(() => Mvar.take(box)))];
  step(() => [1, 2, 3].forEach(push));
  void Mvar.put(box, 2);
  await turn();
  expect(threads.map(Lwt.state)).toEqual([Return(1), Return(1)]);
  expect([Stream.getAvailable(stream), Mvar.takeAvailable(box)]).toEqual([[2, 3], 2]);
});

test("a read in the middle of a step does not make once or until act on half of it", () => {
  const [source, set] = S.create(0);
  const [event, send] = E.create<number>();
  const held = [S.hold(-1, E.once(S.changes(source))), S.hold(-1, E.until(S.changes(source), event))];
  step(() => [set(1), held.map(S.value), set(0)]);
  send(5);
  step(() => [set(1), held.map(S.value), set(2)]);
  set(3);
  send(6);
  expect(held.map(S.value)).toEqual([2, 5]);
});

test("an effect that throws in a later step is reported, and strands no observer", () => {
  using reports = captureReports();
  const [[event, send], [starts, start]] = [E.create<number>(), E.create()];
  const held = S.hold(0, event);
  using _effect = effect(() => {
    if (held.value === 1) raise();
  });
  const seen = record(event);
  E.keep(E.map(() => send(1), starts));
  start();
  expect([seen, reports.errors]).toEqual([[1], [boom]]);
});

test("the failure of an async function that was given to plain notify goes to onError", async () => {
  const errors: unknown[] = [];
  S.notify(async () => raise(), S.const(1), { onError: (error) => errors.push(error) });
  await turn();
  expect(errors).toEqual([boom]);
});
