import { Lwt, Stream } from "lwt-ts";
import { describe, expect, test, vi } from "vitest";
import { bytesLeftPerRound, collect } from "../../support/memory.js";
import { boom, Canceled, captureReports, manual, raise, Return, turn } from "../../support/threads.js";

const { state } = Lwt;
const idle = () => Stream.create()[0];
const same = (item) => item;

const wrappers: [string, (stream) => Stream.Stream<unknown>][] = [
  ["plain", same],
  [
    "mapped",
    (stream) =>
      Stream.map(
        same,
        Stream.filter_s(() => Lwt.return(true), stream),
      ),
  ],
  ["appended", (stream) => Stream.append(idle(), stream)],
  ["combined", (stream) => Stream.combine(idle(), stream)],
  ["chosen", (stream) => Stream.choose([idle(), stream])],
];

describe("release", () => {
  test("leaving a for await releases the source, and later pushes are dropped", async () => {
    const onRelease = vi.fn();
    const [stream, push] = Stream.create({ onRelease });
    [1, 2].forEach(push);
    for await (const item of stream) if (item === 1) break;
    push(3);
    stream[Symbol.dispose]();
    expect(onRelease).toHaveBeenCalledOnce();
    expect(state(Stream.toArray(stream))).toEqual(Return([]));
  });

  test.each(wrappers)("a %s stream is released at once under a pending read", async (_name, wrap) => {
    const onRelease = vi.fn();
    const f = manual();
    const iterator = wrap(Stream.from(f, { onRelease }))[Symbol.asyncIterator]();
    const pending = iterator.next();
    void iterator.return!();
    expect(onRelease).toHaveBeenCalledOnce();
    for (const { thread } of f.calls) expect(state(thread)).toEqual(Canceled);
    expect(await pending).toEqual({ done: true, value: undefined });
  });

  test("the source goes only with the last clone", () => {
    const onRelease = vi.fn();
    const [stream, push] = Stream.create({ onRelease });
    const copy = Stream.clone(stream);
    const reads = [Stream.getWhile(() => true, stream), Stream.next(copy)];
    stream[Symbol.dispose]();
    stream[Symbol.dispose]();
    push(1);
    expect(reads.map(state)).toEqual([Return([]), Return(1)]);
    expect(onRelease).not.toHaveBeenCalled();
    copy[Symbol.dispose]();
    expect(onRelease).toHaveBeenCalledOnce();
  });

  test("the hook also runs at the end, and when a derived stream fails; its own failure is reported", () => {
    using reports = captureReports();
    void Stream.get(Stream.from(() => Stream.END, { onRelease: () => Lwt.fail(boom) }));
    void Stream.get(
      Stream.map(
        () => raise("other"),
        Stream.from(() => Lwt.return(1), { onRelease: () => raise() }),
      ),
    );
    expect(reports.errors).toEqual([boom, boom]);
  });

  test("an iterator's return is called only if it is left early", async () => {
    for (const count of [1, 3]) {
      const stop = vi.fn(() => ({ done: true }));
      const open = () => Object.assign([1, 2].values(), { return: stop });
      for (const stream of [
        Stream.ofIterable({ [Symbol.iterator]: open } as never),
        Stream.ofAsyncIterable({ [Symbol.asyncIterator]: open } as never),
      ]) {
        expect(await Stream.nget(count, stream)).toEqual([1, 2].slice(0, count));
        stream[Symbol.dispose]();
      }
      expect(stop).toHaveBeenCalledTimes(count === 1 ? 2 : 0);
    }
  });
});

describe("web streams", () => {
  test("items and failures cross both ways", async () => {
    const [stream, push, end] = Stream.create();
    [1, undefined].forEach(push);
    end(boom);
    const back = Stream.ofReadableStream(Stream.toReadableStream(stream));
    expect(await Stream.nget(2, back)).toEqual([1, undefined]);
    await expect(Stream.next(back).then()).rejects.toBe(boom);
  });

  test.each(["before", "during"])("a release by someone else, %s a read, is a failure and no end", async (when) => {
    const [stream, push] = Stream.create<string>();
    const reader = Stream.toReadableStream(stream).getReader();
    push("part");
    expect((await reader.read()).value).toBe("part");
    if (when === "before") stream[Symbol.dispose]();
    const read = reader.read().catch((error) => error);
    await turn();
    stream[Symbol.dispose]();
    expect(await read).toBeInstanceOf(Lwt.Canceled);
  });

  test("a release reports a failure to cancel, but not one that the web stream already had", async () => {
    using reports = captureReports();
    Stream.ofReadableStream(new ReadableStream({ start: (source) => source.error(new Error("left")) }))[
      Symbol.dispose
    ]();
    Stream.ofReadableStream(new ReadableStream({ cancel: () => Promise.reject(boom) }))[Symbol.dispose]();
    await turn();
    expect(reports.errors).toEqual([boom]);
  });

  test("release crosses both ways under a pending read, and unlocks", async () => {
    const onRelease = vi.fn();
    const readable = Stream.toReadableStream(Stream.create({ onRelease })[0]);
    const back = Stream.ofReadableStream(readable);
    const read = Stream.get(back);
    await turn();
    back[Symbol.dispose]();
    expect([onRelease.mock.calls.length, readable.locked, state(read)]).toEqual([1, false, Return()]);
  });
});

describe("memory and stack", () => {
  test.each(wrappers)("races against an idle %s stream leave a flat heap", (_name, wrap) => {
    const stream = wrap(idle());
    const race = () => void Lwt.pick([Stream.next(stream), Lwt.return()]);
    expect(bytesLeftPerRound(100_000, race)).toBeLessThan(8);
  });

  test.each(["iter", "iter_p", "find"])("items are freed under a running %s while the stream is held", async (name) => {
    const [source, push] = Stream.create();
    const stream = Stream.map(same, source);
    const loop = Stream[name](() => (name === "iter_p" ? Lwt.return() : false), stream);
    const items = Array.from({ length: 10 }, () => {
      const item = {};
      push(item);
      return new WeakRef(item);
    });
    push("last");
    await collect();
    expect(items.filter((item) => item.deref())).toEqual([]);
    expect([Lwt.isSleeping(loop), Stream.isClosed(stream)]).toEqual([true, false]);
  });

  test("a pipeline 20,000 deep is read, canceled and released", () => {
    const onRelease = vi.fn();
    const f = manual<unknown, number>();
    let stream = Stream.from(f, { onRelease, cancelable: true });
    for (let i = 0; i < 10_000; i++)
      stream = Stream.append(
        Stream.map((item) => item + 1, stream),
        Stream.ofArray([]),
      );
    Lwt.cancel(Stream.next(stream));
    expect(state(f.calls[0].thread)).toEqual(Canceled);
    const read = Stream.next(stream);
    f.calls[1].finish(0);
    expect(state(read)).toEqual(Return(10_000));
    stream[Symbol.dispose]();
    expect(onRelease).toHaveBeenCalledOnce();
  });

  test("long runs of ready, dropped and handed-over items take constant stack", () => {
    const [stream, push, end] = Stream.createBounded<number>(0);
    const last = Stream.toArray(Stream.filter_s((item) => Lwt.return(item === 99_999), stream));
    const produce = (item) => (item < 100_000 ? Lwt.bind(push(item), () => produce(item + 1)) : Lwt.return(end()));
    void produce(0);
    expect(state(last)).toEqual(Return([99_999]));
  });
});
