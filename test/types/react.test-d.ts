import { signal, type ReadonlySignal } from "@preact/signals-core";
import { Lwt, Stream, type Thread } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import { map, Subject, type Observable } from "rxjs";
import { expectTypeOf, test } from "vitest";

const [numbers] = E.create<number>();
const texts = new Subject<string>();
const [count] = S.create(0);
const name = signal("");

test("events infer through combinators and pipe", () => {
  expectTypeOf(E.next(E.map((n) => n.toFixed(), numbers))).toEqualTypeOf<Thread<string>>();
  expectTypeOf(E.select([numbers, texts])).toEqualTypeOf<E.Event<number | string>>();
  expectTypeOf(E.fmap((n) => (n ? [n] : undefined), numbers)).toEqualTypeOf<E.Event<number[]>>();
  expectTypeOf(E.lift((n, text) => text.repeat(n), numbers, texts)).toEqualTypeOf<E.Event<string>>();
  expectTypeOf(E.map_s(async (n) => n > 0, numbers)).toEqualTypeOf<E.Event<boolean>>();
  const piped = texts.pipe(
    E.limit(() => Lwt.sleep(1)),
    E.changes(),
    E.map((text) => text.length),
    map((n) => [n]),
  );
  expectTypeOf(piped).toEqualTypeOf<Observable<number[]>>();
});

test("signals infer, and ours are read-only", () => {
  expectTypeOf(count).toEqualTypeOf<ReadonlySignal<number>>();
  expectTypeOf(S.hold(0, numbers)).toEqualTypeOf<ReadonlySignal<number>>();
  expectTypeOf(S.hold(undefined, texts)).toEqualTypeOf<ReadonlySignal<string | undefined>>();
  expectTypeOf(S.fold((sum, n) => sum + n, 0, numbers)).toEqualTypeOf<ReadonlySignal<number>>();
  expectTypeOf(S.lift((n, text) => text.repeat(n), count, name)).toEqualTypeOf<ReadonlySignal<string>>();
  expectTypeOf(S.lift((n, text) => text.repeat(n), count, name, { eq: Object.is })).toEqualTypeOf<
    ReadonlySignal<string>
  >();
  expectTypeOf(S.bind(count, () => name)).toEqualTypeOf<ReadonlySignal<string>>();
  expectTypeOf(S.map_s(async (n) => [n], count)).toEqualTypeOf<Thread<ReadonlySignal<number[]>>>();
  expectTypeOf(S.resource(async (n) => [n], count).value.value).toEqualTypeOf<number[] | undefined>();
  expectTypeOf(scope(() => count).value).toEqualTypeOf<ReadonlySignal<number>>();
  // @ts-expect-error: an event is not a signal
  S.map(String, numbers);
  // @ts-expect-error: notify_p wants a thread
  S.notify_p(String, count);
});

test("the pipe of an event keeps the type of its last operator", () => {
  expectTypeOf(numbers.pipe(map(String), E.limit(Lwt.pause))).toEqualTypeOf<E.Event<string>>();
  expectTypeOf(
    numbers.pipe(
      E.once(),
      map((n) => [n]),
    ),
  ).toEqualTypeOf<Observable<number[]>>();
  expectTypeOf(numbers.pipe(S.hold(0), S.map(String))).toEqualTypeOf<ReadonlySignal<string>>();
  expectTypeOf(numbers.pipe(S.fold((sum, n) => sum + n, 0))).toEqualTypeOf<ReadonlySignal<number>>();
  expectTypeOf(numbers).toExtend<Observable<number>>();
  expectTypeOf<E.Event<1>>().toExtend<E.Event<number>>();
});

test("a test that waits is refused where it would always pass", () => {
  // @ts-expect-error: a promise is not a boolean
  void S.waitFor(async (n) => n > 1, count);
  // @ts-expect-error: that is Stream.filter_s
  Stream.filter(async (n) => n > 1, E.toStream(numbers));
});
