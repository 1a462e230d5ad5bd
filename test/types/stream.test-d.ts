import { Lwt, Stream } from "lwt-ts";
import { expectTypeOf, test } from "vitest";

declare const done: boolean;
declare const count: number;

test("from infers its items, however END is given", () => {
  const bare = Stream.from(() => (done ? Stream.END : Lwt.return(count)));
  const wrapped = Stream.from(() => (done ? Lwt.return(Stream.END) : Lwt.return(count)));
  const promised = Stream.from(async () => (done ? Stream.END : count));
  expectTypeOf(bare).toEqualTypeOf<Stream.Stream<number>>();
  expectTypeOf(wrapped).toEqualTypeOf<Stream.Stream<number>>();
  expectTypeOf(promised).toEqualTypeOf<Stream.Stream<number>>();
});

test("choose and combine keep the types of their inputs", () => {
  const numbers = Stream.ofArray([count]);
  const words = Stream.map((item) => item.toFixed(), numbers);
  expectTypeOf(Stream.choose([numbers, words])).toEqualTypeOf<Stream.Stream<number | string>>();
  expectTypeOf(Stream.combine(numbers, words)).toEqualTypeOf<Stream.Stream<[number, string]>>();
});
