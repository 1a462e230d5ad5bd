import { Lwt } from "lwt-ts";
import { E, scope, spawn } from "lwt-ts/react";
import { concat, defer, EMPTY, Observable, of, Subject, throwError } from "rxjs";
import { expect, test } from "vitest";
import { counted } from "../support/react.js";
import { boom, Canceled, Fail, Return, Sleep } from "../support/threads.js";

function gather(event) {
  const seen: unknown[] = [];
  const thread = Lwt.gen(function* () {
    for (;;) seen.push(yield* E.next(event));
  });
  return { seen, thread };
}

test("the manual's E.next example", () => {
  const [event, push] = E.create<number>();
  const thread = E.next(event);
  expect(Lwt.state(thread)).toEqual(Sleep);
  push(42);
  expect(Lwt.state(thread)).toEqual(Return(42));
});

test("a generator that loops on next sees values that are sent back to back", () => {
  const [event, send] = E.create<number>();
  const { seen } = gather(event);
  [1, 2, 3].forEach(send);
  expect(seen).toEqual([1, 2, 3]);
});

test("it does so when they are sent by an observer, or by a thread", () => {
  const [event, send] = E.create<number>();
  const [starts, start] = E.create();
  const [gate, open] = Lwt.wait();
  const { seen } = gather(event);
  E.notify(() => [1, 2, 3].forEach(send), starts);
  Lwt.onSuccess(gate, () => [4, 5, 6].forEach(send));
  start();
  Lwt.wakeup(open);
  expect(seen).toEqual([1, 2, 3, 4, 5, 6]);
});

test("it does so on a cold Observable, which is subscribed once", () => {
  const start = new Subject<void>();
  const subscribe = counted(() => concat(start, of(1, 2, 3)));
  const { seen, thread } = gather(defer(subscribe));
  start.complete();
  expect([seen, subscribe.calls]).toEqual([[1, 2, 3], 1]);
  expect(Lwt.state(thread)).toEqual(Fail(expect.objectContaining({ name: "Empty" })));
});

test("a value that an Observable emits while being subscribed is the next one", () => {
  expect(Lwt.state(E.next(of(1, 2)))).toEqual(Return(1));
});

test("next inside an observer waits for a later occurrence", () => {
  const [event, send] = E.create<number>();
  let thread;
  E.notify(() => (thread ??= E.next(event)), event);
  send(1);
  send(2);
  expect(Lwt.state(thread)).toEqual(Return(2));
});

test("next fails when the event fails or ends", () => {
  expect(Lwt.state(E.next(throwError(() => boom)))).toEqual(Fail(boom));
  expect(Lwt.state(E.next(EMPTY))).toEqual(Fail(expect.objectContaining({ message: "E.next: the event has ended" })));
});

test.each(["returns", "is canceled"])("once it %s, next has left its source", (how) => {
  let emit;
  const teardown = counted(() => {});
  const source = new Observable((subscriber) => {
    emit = () => subscriber.next(1);
    return teardown;
  });
  const thread = E.next(E.map((value) => value, source));
  expect(teardown.calls).toBe(0);
  if (how === "returns") emit();
  else Lwt.cancel(thread);
  expect([Lwt.state(thread), teardown.calls]).toEqual([how === "returns" ? Return(1) : Canceled, 1]);
});

test("in a scope that has ended, it is canceled at once, and observes nothing", () => {
  const source = new Subject();
  const [go, wakener] = Lwt.wait<void>();
  let next;
  const scoped = scope(() => spawn(() => Lwt.bind(go, () => (scoped.dispose(), (next = E.next(source))))));
  Lwt.wakeup(wakener, undefined);
  expect([Lwt.state(next), source.observed]).toEqual([Canceled, false]);
});
