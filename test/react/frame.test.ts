import { Lwt } from "lwt-ts";
import { animationFrame, S, scope } from "lwt-ts/react";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

/** Puts in a `requestAnimationFrame` whose frames come when told to. */
function frames() {
  const requests = new Map<number, () => void>();
  let last = 0;
  vi.stubGlobal("requestAnimationFrame", (f) => (requests.set(++last, f), last));
  vi.stubGlobal("cancelAnimationFrame", (id) => requests.delete(id));
  const next = () => {
    for (const [id, f] of Array.from(requests)) if (requests.delete(id)) f();
  };
  return { requests, next };
}

const kinds = (...threads) => threads.map((thread) => Lwt.state(thread).kind);

test("a thousand limits share one request for a frame, and leave none", () => {
  const { requests, next } = frames();
  const [x, setX] = S.create(0);
  using view = scope(() => Array.from({ length: 1000 }, () => S.limit(animationFrame, x)));
  setX(1);
  expect(requests.size).toBe(1);
  next();
  expect(new Set(view.value.map(({ value }) => value))).toEqual(new Set([1]));
  expect(requests.size).toBe(1);
  view.dispose();
  expect(requests.size).toBe(0);
});

test("the request is canceled with the last thread, and the next thread makes a new one", () => {
  const { requests, next } = frames();
  const [a, b] = [animationFrame(), animationFrame()];
  Lwt.cancel(a);
  expect(requests.size).toBe(1);
  Lwt.cancel(b);
  expect(requests.size).toBe(0);
  const c = animationFrame();
  next();
  expect(kinds(a, b, c)).toEqual(["Fail", "Fail", "Return"]);
});

test("one that asks while it is being woken waits for the next frame, whatever it cancels", () => {
  const { next } = frames();
  const again = Lwt.bind(animationFrame(), () => {
    const thread = animationFrame();
    Lwt.cancel(other);
    return thread;
  });
  const other = animationFrame();
  next();
  expect(kinds(again, other)).toEqual(["Sleep", "Fail"]);
  next();
  expect(kinds(again)).toEqual(["Return"]);
});

test("a thread keeps to the function that it asked, and holds up none that ask another", () => {
  const first = frames();
  const old = animationFrame();
  const second = frames();
  const fresh = animationFrame();
  Lwt.cancel(old);
  expect([first.requests.size, second.requests.size]).toEqual([0, 1]);
  second.next();
  expect(kinds(fresh)).toEqual(["Return"]);
});

test("a fake request that the runner has dropped holds up no other", () => {
  frames();
  vi.useFakeTimers({ toFake: ["requestAnimationFrame", "cancelAnimationFrame"] });
  const dropped = animationFrame();
  vi.clearAllTimers();
  const fresh = animationFrame();
  vi.advanceTimersToNextFrame();
  expect(kinds(dropped, fresh)).toEqual(["Sleep", "Return"]);
});

test("a stand-in that calls back at once ends each thread at once", () => {
  vi.stubGlobal("requestAnimationFrame", (f) => (f(), 1));
  expect(kinds(animationFrame(), animationFrame())).toEqual(["Return", "Return"]);
});
