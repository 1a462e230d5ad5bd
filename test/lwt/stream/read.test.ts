import { Lwt, Stream } from "lwt-ts";
import { describe, expect, test } from "vitest";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep } from "../../support/threads.js";

const { state } = Lwt;
const Empty = Fail(expect.any(Stream.Empty));
const Closed = Fail(expect.any(Stream.Closed));
const all = (stream) => state(Stream.toArray(stream));
const digits = () => Stream.ofArray([1, 2, 3, 4, 5]);

describe("the manual", () => {
  test("pushed items come out in order, and then a read sleeps", () => {
    const [stream, push] = Stream.create();
    [1, 2, 3].forEach(push);
    expect([1, 2, 3, 4].map(() => state(Stream.next(stream)))).toEqual([Return(1), Return(2), Return(3), Sleep]);
  });

  test("consuming a stream does not consume its clone", () => {
    const stream = Stream.ofArray([1, 2]);
    const copy = Stream.clone(stream);
    expect([stream, stream, copy, copy].map((from) => state(Stream.next(from)))).toEqual([1, 2, 1, 2].map(Return));
  });
});

describe("sources", () => {
  test("an error follows the queued items, and is final", () => {
    const [stream, push, end] = Stream.create();
    [1, 2].forEach(push);
    end(boom);
    end();
    expect(state(Stream.nget(3, stream))).toEqual(Fail(boom));
    expect([1, 2, 3, 4].map(() => state(Stream.get(stream)))).toEqual([Return(1), Return(2), Fail(boom), Fail(boom)]);
    expect(() => push(3)).toThrow(Stream.Closed);
  });

  test("from is lazy, runs one call at a time, and ends at END", () => {
    const f = manual();
    const stream = Stream.from(f);
    expect(f.calls).toHaveLength(0);
    const reads = [Stream.next(stream), Stream.next(stream), Stream.get(stream)];
    expect(f.calls).toHaveLength(1);
    f.calls[0].finish(undefined);
    f.calls[1].finish(Stream.END);
    expect(reads.map(state)).toEqual([Return(), Empty, Return()]);
    expect(f.calls).toHaveLength(2);
  });

  test("from takes a bare END and promises, and fails with its function", async () => {
    let count = 0;
    expect(await Stream.toArray(Stream.from(() => (count < 2 ? Promise.resolve(count++) : Stream.END)))).toEqual([
      0, 1,
    ]);
    expect(all(Stream.from(() => raise()))).toEqual(Fail(boom));
  });

  test("a pull outlives its canceled reader, and its item is kept", () => {
    const f = manual();
    const stream = Stream.from(f);
    Lwt.cancel(Stream.next(stream));
    f.calls[0].finish("kept");
    expect(state(Stream.next(stream))).toEqual(Return("kept"));
  });

  test("a cancelable pull goes with its last reader, through derived streams, and starts afresh", () => {
    const f = manual();
    const stream = Stream.choose([Stream.map_s(Lwt.return, Stream.from(f, { cancelable: true }))]);
    const reads = [Stream.next(stream), Stream.getWhile(() => true, Stream.clone(stream))];
    Lwt.cancel(reads[0]);
    expect(state(f.calls[0].thread)).toEqual(Sleep);
    Lwt.cancel(reads[1]);
    expect(state(f.calls[0].thread)).toEqual(Canceled);
    const read = Stream.next(stream);
    f.calls[1].finish(7);
    expect(state(read)).toEqual(Return(7));
  });

  test("closed waits for the end of the source, not of its items", () => {
    const [stream, push, end] = Stream.create();
    const closed = Stream.closed(stream);
    push(1);
    expect([state(closed), Stream.isClosed(stream)]).toEqual([Sleep, false]);
    end();
    expect([state(closed), Stream.isClosed(stream), all(stream)]).toEqual([Return(), true, Return([1])]);
  });
});

describe("bounded streams", () => {
  test("pushes wait their turn, and a canceled one adds nothing", () => {
    const [stream, push] = Stream.createBounded(1);
    const pushes = [1, 2, 3, 4].map(push);
    Lwt.cancel(pushes[1]);
    expect(state(Stream.next(stream))).toEqual(Return(1));
    expect(pushes.map(state)).toEqual([Return(), Canceled, Return(), Sleep]);
    expect(state(Stream.nget(2, stream))).toEqual(Return([3, 4]));
  });

  test("with no capacity, a push waits for a read", () => {
    const [stream, push] = Stream.createBounded(0);
    const read = Stream.next(stream);
    expect([push(1), push(2), read].map(state)).toEqual([Return(), Sleep, Return(1)]);
  });

  test("ending wakes a waiting reader", () => {
    const [stream, , end] = Stream.createBounded(1);
    const read = Stream.next(stream);
    end();
    expect(state(read)).toEqual(Empty);
  });

  test.each(["ending", "releasing"])("%s fails waiting and later pushes", (how) => {
    const [stream, push, end] = Stream.createBounded(1);
    const pushes = [push(1), push(2)];
    if (how === "ending") end();
    else stream[Symbol.dispose]();
    expect([...pushes, push(3)].map(state)).toEqual([Return(), Closed, Closed]);
    expect(all(stream)).toEqual(Return(how === "ending" ? [1] : []));
  });
});

describe("reads", () => {
  const small = (item) => item < 3;
  const big = (item) => item >= 3;
  const tenfold = (item) => (big(item) ? item * 10 : undefined);
  const waiting = (f) => (item) => Lwt.return(f(item));

  test.each([
    ["peek", Stream.peek, 1, 0],
    ["junk", Stream.junk, undefined, 1],
    ["isEmpty", Stream.isEmpty, false, 0],
    ["npeek", (s) => Stream.npeek(2, s), [1, 2], 0],
    ["nget", (s) => Stream.nget(9, s), [1, 2, 3, 4, 5], 5],
    ["njunk", (s) => Stream.njunk(2, s), undefined, 2],
    ["lastNew", Stream.lastNew, 5, 5],
    ["getAvailableUpTo", (s) => Lwt.return(Stream.getAvailableUpTo(2, s)), [1, 2], 2],
    ["junkAvailable", (s) => Lwt.return(Stream.junkAvailable(s)), undefined, 5],
    ["getWhile", (s) => Stream.getWhile(small, s), [1, 2], 2],
    ["getWhile_s", (s) => Stream.getWhile_s(waiting(small), s), [1, 2], 2],
    ["junkWhile", (s) => Stream.junkWhile(small, s), undefined, 2],
    ["junkWhile_s", (s) => Stream.junkWhile_s(waiting(small), s), undefined, 2],
    ["find", (s) => Stream.find(big, s), 3, 3],
    ["a vain find", (s) => Stream.find(() => false, s), undefined, 5],
    ["find_s", (s) => Stream.find_s(waiting(big), s), 3, 3],
    ["findMap", (s) => Stream.findMap(tenfold, s), 30, 3],
    ["findMap_s", (s) => Stream.findMap_s(waiting(tenfold), s), 30, 3],
    ["parse", (s) => Stream.parse(s, (draft) => Stream.nget(2, draft)), [1, 2], 2],
    ["fold", (s) => Stream.fold((item, text) => text + item, s, ""), "12345", 5],
    ["fold_s", (s) => Stream.fold_s((item, text) => Lwt.return(text + item), s, ""), "12345", 5],
  ])("%s gives its result and leaves the rest", (_name, read, result, taken) => {
    for (const stream of [digits(), Stream.ofIterable([1, 2, 3, 4, 5])]) {
      expect(state(read(stream))).toEqual(Return(result));
      expect(all(stream)).toEqual(Return([1, 2, 3, 4, 5].slice(taken)));
    }
  });

  test("readers are served in order, and canceling one lets the next go", () => {
    const [stream, push] = Stream.create();
    const reads = [Stream.nget(3, stream), Stream.getWhile(small, stream), Stream.next(stream)];
    [1, 7].forEach(push);
    expect([...reads.map(state), Stream.getAvailable(stream)]).toEqual([Sleep, Sleep, Sleep, []]);
    Lwt.cancel(reads[0]);
    expect(reads.map(state)).toEqual([Canceled, Return([1]), Return(7)]);
  });

  test("a parse that fails takes nothing", () => {
    const stream = digits();
    expect(state(Stream.parse(stream, (draft) => Lwt.map(() => raise(), Stream.next(draft))))).toEqual(Fail(boom));
    expect(all(stream)).toEqual(Return([1, 2, 3, 4, 5]));
  });

  test("a canceled find_s leaves the item under test", () => {
    const stream = digits();
    const f = manual<number, boolean>();
    const finding = Stream.find_s(f, stream);
    f.calls[0].finish(false);
    Lwt.cancel(finding);
    expect([state(f.calls[1].thread), all(stream)]).toEqual([Canceled, Return([2, 3, 4, 5])]);
  });
});

describe("loops", () => {
  test("two iter_s share the items of one stream", () => {
    const [stream, push, end] = Stream.create();
    const workers = [manual(), manual()];
    const loops = workers.map((f) => Stream.iter_s(f, stream));
    [1, 2, 3].forEach(push);
    end();
    workers[1].calls[0].finish();
    workers[0].calls[0].finish();
    expect(workers.map((f) => f.inputs())).toEqual([[1], [2, 3]]);
    expect(loops.map(state)).toEqual([Return(), Sleep]);
  });

  test("iter_n keeps to its limit, and after a failure takes no more and waits for the rest", () => {
    const stream = digits();
    const f = manual();
    const loop = Stream.iter_n(f, stream, { maxConcurrency: 2 });
    expect(f.inputs()).toEqual([1, 2]);
    f.calls[1].finish();
    f.calls[2].fail(boom);
    expect(state(loop)).toEqual(Sleep);
    f.calls[0].finish();
    expect([state(loop), all(stream)]).toEqual([Fail(boom), Return([4, 5])]);
  });

  test.each(["open", "ended"])("canceling iter_p on an %s stream cancels its calls", (kind) => {
    const [stream, push, end] = Stream.create();
    const f = manual();
    const loop = Stream.iter_p(f, stream);
    [1, 2].forEach(push);
    if (kind === "ended") end();
    Lwt.cancel(loop);
    expect([loop, ...f.calls.map(({ thread }) => thread)].map(state)).toEqual([Canceled, Canceled, Canceled]);
  });
});

describe("derived streams", () => {
  test("a merge of ended streams ends", () => {
    expect(all(Stream.choose([Stream.ofArray([]), Stream.ofArray([])]))).toEqual(Return([]));
    expect(all(Stream.choose([]))).toEqual(Return([]));
  });

  test("ready inputs of choose take turns", () => {
    expect(all(Stream.choose([digits(), Stream.ofArray(["a", "b"])]))).toEqual(Return([1, "a", 2, "b", 3, 4, 5]));
  });

  test("a fast input of choose does not restart a slow one", () => {
    const slow = manual();
    const [fast, push] = Stream.create();
    const read = Stream.nget(3, Stream.choose([Stream.from(slow, { cancelable: true }), fast]));
    [1, 2].forEach(push);
    slow.calls[0].finish("slow");
    expect(state(read)).toEqual(Return([1, 2, "slow"]));
  });

  test("combine ends with either input, though the other is silent", () => {
    const [second, , end] = Stream.create();
    const read = Stream.toArray(Stream.combine(Stream.create()[0], second));
    end();
    expect(state(read)).toEqual(Return([]));
  });

  test("wrapExn makes a failure the last item, also under a waiting reader", () => {
    const [stream, push, end] = Stream.create();
    const read = Stream.toArray(Stream.wrapExn(stream));
    push(1);
    end(boom);
    expect(state(read)).toEqual(Return([Return(1), Fail(boom)]));
  });
});

describe("misuse", () => {
  const functions = Object.keys(Stream).filter((name) => /^[a-z]/.test(name));

  test.each(functions)("%s names itself when given the wrong things", (name) => {
    expect(() => Stream[name](null, null)).toThrow(misuse(new RegExp(`^Stream\\.${name}: expected`)));
  });

  test("counts are checked", () => {
    expect(() => Stream.nget(-1, digits())).toThrow(misuse(/Stream.nget.*count/));
    expect(() => Stream.iter_n(Lwt.return, digits(), { maxConcurrency: 0 })).toThrow(misuse(/maxConcurrency/));
    expect(() => Stream.iter_n(Lwt.return, digits(), { concurrency: 2 })).toThrow(misuse(/is maxConcurrency, not/));
  });

  test("a callback that gives no thread fails the stream, and is told the mend", () => {
    expect(all(Stream.from(() => 1 as never))).toEqual(Fail(misuse(/Stream.from.*Lwt.return/)));
    expect(all(Stream.map_s(() => 1 as never, digits()))).toEqual(Fail(misuse(/Stream.map_s.*Lwt.return/)));
  });
});
