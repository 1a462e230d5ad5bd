import { List, Lwt, Mvar, Pool, type Thread } from "lwt-ts";
import { expectTypeOf, test } from "vitest";

const number = Lwt.return(1);
const string = Lwt.return("a");

test("gen and fn infer each yield* and the result", () => {
  const thread = Lwt.gen(function* () {
    expectTypeOf(yield* string).toEqualTypeOf<string>();
    if (yield* number) return yield* Lwt.fail(new Error());
    return [yield* number];
  });
  expectTypeOf(thread).toEqualTypeOf<Thread<number[]>>();

  const repeat = Lwt.fn(function* (text: string, times: number) {
    return text.repeat(times + (yield* number));
  });
  expectTypeOf(repeat("a", 2)).toEqualTypeOf<Thread<string>>();

  const identity = Lwt.fn(function* <T>(value: T) {
    return value;
  });
  expectTypeOf(identity([1])).toEqualTypeOf<Thread<number[]>>();

  // @ts-expect-error: yield for yield*
  void Lwt.gen(function* () {
    yield number;
  });
});

test("all keeps tuples, arrays and iterables", () => {
  expectTypeOf(Lwt.all([number, string])).toEqualTypeOf<Thread<[number, string]>>();
  expectTypeOf(Lwt.all([number, string] as const)).toEqualTypeOf<Thread<[number, string]>>();
  expectTypeOf(Lwt.all([1, 2].map((n) => Lwt.return(n)))).toEqualTypeOf<Thread<number[]>>();
  expectTypeOf(Lwt.all(new Set([string]))).toEqualTypeOf<Thread<string[]>>();
  // @ts-expect-error: a promise is not a thread
  void Lwt.all([Promise.resolve(1)]);
});

test("pick gives the union, to which a timeout adds nothing", () => {
  expectTypeOf(Lwt.pick([number, string])).toEqualTypeOf<Thread<number | string>>();
  expectTypeOf(Lwt.pick([number, Lwt.timeout(1)])).toEqualTypeOf<Thread<number>>();
  expectTypeOf(Lwt.npick([number, string])).toEqualTypeOf<Thread<(number | string)[]>>();
});

test("callbacks may give threads or promises, and nothing else", () => {
  expectTypeOf(Lwt.bind(number, (n) => (n ? string : Lwt.fail(n)))).toEqualTypeOf<Thread<string>>();
  expectTypeOf(Lwt.bind(number, async (n) => n > 0)).toEqualTypeOf<Thread<boolean>>();
  expectTypeOf(
    Lwt.catch(
      () => number,
      () => string,
    ),
  ).toEqualTypeOf<Thread<number | string>>();
  expectTypeOf(List.filterMap_s(async (n) => n || undefined, [1])).toEqualTypeOf<Thread<number[]>>();
  expectTypeOf(
    Pool.use(
      Pool.create(1, () => string),
      (text) => Lwt.return(text.length),
    ),
  ).toEqualTypeOf<Thread<number>>();
  // @ts-expect-error: a plain value
  void Lwt.bind(number, (n) => n + 1);
});

test("await gives the value", async () => {
  expectTypeOf(await number).toEqualTypeOf<number>();
});

test("wakeners, keys and mailboxes take only their own type", () => {
  const [thread, wakener] = Lwt.wait<number>();
  expectTypeOf(thread).toEqualTypeOf<Thread<number>>();
  // @ts-expect-error: the wrong type
  Lwt.wakeup(wakener, "a");
  // @ts-expect-error: no value
  Lwt.wakeup(wakener);
  // @ts-expect-error: a thread is not its wakener
  Lwt.wakeup(thread, 1);
  // @ts-expect-error: the wrong type
  Lwt.withValue(Lwt.newKey<string>(), 1, () => {});
  // @ts-expect-error: the wrong type
  void Mvar.put(Mvar.create(1), "a");
});
