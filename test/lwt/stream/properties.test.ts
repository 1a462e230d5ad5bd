import fc from "fast-check";
import { Lwt, Stream } from "lwt-ts";
import { expect, test } from "vitest";
import { seedOr } from "../../support/seed.js";

/** Waits that end only when the test says so. */
function gates() {
  const shut: (() => void)[] = [];
  const later = (value) => {
    const [thread, wakener] = Lwt.task<unknown>();
    shut.push(() => Lwt.wakeup(wakener, value));
    return thread;
  };
  return { later, open: () => shut.shift()?.() };
}

const odd = (item) => item % 2 === 1;
const onlyOdd = (item) => (odd(item) ? item : undefined);
const blankOdd = (item) => (odd(item) ? undefined : item);
const twice = (item) => [item, item];

/** Each stage on a stream, and on an array. */
const stages = {
  map: [(s) => Stream.map(blankOdd, s), (items) => items.map(blankOdd)],
  map_s: [(s, later) => Stream.map_s(later, s), (items) => items],
  filter: [(s) => Stream.filter(odd, s), (items) => items.filter(odd)],
  filter_s: [(s, later) => Stream.filter_s((item) => later(!odd(item)), s), (items) => items.filter((x) => !odd(x))],
  filterMap: [(s) => Stream.filterMap(onlyOdd, s), (items) => items.filter(odd)],
  filterMap_s: [(s, later) => Stream.filterMap_s((item) => later(onlyOdd(item)), s), (items) => items.filter(odd)],
  mapList: [(s) => Stream.mapList(twice, s), (items) => items.flatMap(twice)],
  mapList_s: [(s, later) => Stream.mapList_s((item) => later(twice(item)), s), (items) => items.flatMap(twice)],
  clone: [Stream.clone, (items) => items],
  append: [(s) => Stream.append(Stream.clone(s), s), (items) => [...items, ...items]],
  concat: [(s) => Stream.concat(Stream.map((item) => Stream.ofArray([item]), s)), (items) => items],
  combine: [
    (s, later) => Stream.flatten(Stream.combine(Stream.map_s(later, Stream.clone(s)), s)),
    (items) => items.flatMap(twice),
  ],
  choose: [
    (s, later) => {
      const noise = Stream.map_s(() => later("noise"), Stream.clone(s));
      return Stream.filter((item) => item !== "noise", Stream.choose([noise, s]));
    },
    (items) => items,
  ],
};

/** Each gives the items that it took. */
const reads = {
  next: (s) => Lwt.map((item) => [item], Stream.next(s)),
  nget: (s) => Stream.nget(3, s),
  getWhile: (s) => Stream.getWhile(odd, s),
  getWhile_s: (s, later) => Stream.getWhile_s((item) => later(!odd(item)), s),
  parse: (s, later) => Stream.parse(s, (draft) => Lwt.bind(Stream.nget(2, draft), later)),
  npeek: (s) => Lwt.map(() => [], Stream.npeek(2, s)),
  getAvailable: (s) => Lwt.return(Stream.getAvailable(s)),
};

/** Each gives a stream of `items`, and a function that moves its producer on. */
const sources = {
  create(items) {
    const [stream, push, end] = Stream.create();
    return [stream, () => (items.length > 0 ? push(items.shift()) : end())];
  },
  bounded(items) {
    const [stream, push, end] = Stream.createBounded(1);
    let pushing = Lwt.return();
    return [stream, () => Lwt.isSleeping(pushing) || (items.length > 0 ? (pushing = push(items.shift())) : end())];
  },
  from: (items, later) => [Stream.from(() => (items.length > 0 ? later(items.shift()) : Stream.END)), () => {}],
  cancelable(items, later) {
    const take = () => (items.length > 0 ? items.shift() : Stream.END);
    return [Stream.from(() => Lwt.map(take, later()), { cancelable: true }), () => {}];
  },
};

const keyOf = (table) => fc.constantFrom(...Object.keys(table));

test("any pipeline gives what arrays give, in the order of the reads, whichever reads are canceled", () => {
  const action = fc.oneof(keyOf(reads), fc.constantFrom("feed", "open"), fc.constant("open"), fc.nat(3));
  const property = fc.property(
    fc.array(fc.nat(9)),
    keyOf(sources),
    fc.array(keyOf(stages), { maxLength: 3 }),
    fc.array(action, { maxLength: 80, size: "max" }),
    (items, source, pipeline, actions) => {
      const { later, open } = gates();
      const [input, feed] = sources[source]([...items], later);
      const stream = pipeline.reduce((result, name) => stages[name][0](result, later), input);
      const started: Lwt.Thread<unknown[]>[] = [];
      for (const act of actions) {
        if (typeof act === "number") Lwt.cancel(started.filter(Lwt.isSleeping)[act] ?? Lwt.return());
        else if (act === "feed") feed();
        else if (act === "open") open();
        else started.push(reads[act](stream, later));
      }
      const rest = Stream.toArray(stream);
      for (let round = 0; round < 5000 && Lwt.isSleeping(rest); round++) {
        feed();
        open();
      }
      expect(Lwt.state(rest).kind).toBe("Return");
      const taken = [...started, rest].map(Lwt.state).flatMap((end) => (end.kind === "Return" ? end.value : []));
      expect(taken).toEqual(pipeline.reduce((result, name) => stages[name][1](result), items));
    },
  );
  fc.assert(property, { seed: seedOr(3), numRuns: 3000 });
});

test.each(["map_s", "clone", "choose", "plain"])(
  "racing reads of a %s stream against a deadline, with pushes before, on and after it, gives every item once",
  (name) => {
    const [input, push] = Stream.create();
    const stream = stages[name]?.[0](input, Lwt.return) ?? input;
    const seen: unknown[] = [];
    for (let item = 0; item < 1000; item++) {
      const [deadline, expire] = Lwt.wait();
      const pushAtDeadline = () => Lwt.onSuccess(deadline, () => push(item));
      if (item % 4 === 0) push(item);
      if (item % 4 === 1) pushAtDeadline();
      const race = Lwt.pick([Stream.next(stream), Lwt.map(() => "late", deadline)]);
      if (item % 4 === 2) pushAtDeadline();
      Lwt.onSuccess(race, (result) => result === "late" || seen.push(result));
      Lwt.wakeup(expire);
      if (item % 4 === 3) push(item);
      seen.push(...Stream.getAvailable(stream));
    }
    expect(seen).toEqual(Array.from({ length: 1000 }, (_, item) => item));
  },
);

test("clones made and released anywhere in a long stream each see the rest of it", () => {
  const action = fc.tuple(fc.constantFrom("push", "take", "peek", "clone", "release"), fc.nat(600));
  const property = fc.property(fc.array(action, { maxLength: 40, size: "max" }), (actions) => {
    const [first, push] = Stream.create();
    const readers = [{ stream: first, position: 0 }];
    let pushed = 0;
    for (const [act, count] of [...actions, ["take", 600] as const]) {
      const reader = readers[count % readers.length];
      const { stream, position } = reader;
      const ahead = Array.from({ length: Math.min(count, pushed - position) }, (_, index) => position + index);
      if (act === "push") for (let i = 0; i < count; i++) push(pushed++);
      else if (act === "clone") readers.push({ stream: Stream.clone(stream), position });
      else if (act === "peek") expect(Lwt.state(Stream.npeek(ahead.length, stream))).toMatchObject({ value: ahead });
      else if (act === "take") {
        expect(Stream.getAvailableUpTo(count, stream)).toEqual(ahead);
        reader.position += ahead.length;
      } else if (readers.length > 1) readers.splice(readers.indexOf(reader), 1)[0].stream[Symbol.dispose]();
    }
  });
  fc.assert(property, { seed: seedOr(3), numRuns: 200 });
});
