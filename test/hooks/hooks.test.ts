import { signal } from "@preact/signals-core";
import { Clock, Lwt } from "lwt-ts";
import { E, S, spawn, step } from "lwt-ts/react";
import { Observable, Subject } from "rxjs";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { add, counted } from "../support/react.js";
import { boom, Canceled, captureReports, manual, misuse } from "../support/threads.js";
import { createRoot, document, hydrateRoot, onReact, React, renderers, renderToString } from "./renderers.js";

let clock: Clock.Virtual;
let reports: ReturnType<typeof captureReports>;
beforeEach(() => void ([clock, reports] = [Clock.virtual(), captureReports()]));
afterEach(() => [clock, reports].forEach((held) => held[Symbol.dispose]()));

/** A signal that says whether it is watched. */
function watchable<T>(initial: T) {
  const state = { isWatched: false };
  const cell = signal(initial, { watched: () => (state.isWatched = true), unwatched: () => (state.isWatched = false) });
  return [cell, state] as const;
}

describe.each(renderers)("under %s", (_name, renderer) => {
  const { useValue, useLimit, useScope, useThread, useEvent, Mode } = renderer;
  const h = renderer.React.createElement;
  const act = (f: () => unknown) => void renderer.act(() => void f());

  function mount(view: (props) => unknown, props = {}) {
    const container = document.createElement("div");
    const root = renderer.createRoot(container);
    const shown: string[] = [];
    const Component = (props) => (shown.push(String(view(props))), shown.at(-1));
    const update = (props) => act(() => root.render(h(Mode, null, h(Component, props))));
    const unmount = () => act(() => root.unmount());
    update(props);
    onTestFinished(unmount);
    return { shown, update, unmount, text: () => container.textContent };
  }

  test("useValue renders each change, never half a step, and lets go on unmount", () => {
    const [x, watch] = watchable(0);
    const [y, setY] = S.create(0);
    const page = mount(() => `${useValue(x)},${useValue(y)}`);
    act(() => step(() => ((x.value = 1), setY(1))));
    expect([...new Set(page.shown)]).toEqual(["0,0", "1,1"]);
    page.unmount();
    expect(watch.isWatched).toBe(false);
  });

  test("useValue follows a new signal, and leaves the old", () => {
    const [[first, watch], second] = [watchable("a"), signal("b")];
    const page = mount(({ source }) => useValue(source), { source: first });
    page.update({ source: second });
    act(() => (second.value = "c"));
    expect([page.text(), watch.isWatched]).toEqual(["c", false]);
  });

  test("useLimit has a value at once, and neither renders nor computes behind its gate", () => {
    const [count, set] = S.create(0);
    const view = counted(String);
    const text = S.map(view, count);
    const page = mount(() => useLimit(100, text));
    const renders = page.shown.length;
    for (let n = 1; n <= 1000; n++) act(() => set(n));
    expect([page.shown[0], page.shown.length, view.calls]).toEqual(["0", renders, 1]);
    page.update({ unrelated: true });
    expect([page.text(), view.calls]).toEqual(["0", 1]);
    act(() => clock.advance(100));
    expect([page.text(), view.calls]).toEqual(["1000", 2]);
    page.unmount();
    expect(clock.pending()).toBe(0);
  });

  test("an inline gate restarts nothing, and the newest is used next", () => {
    const [count, set] = S.create(0);
    const page = mount(({ ms }) => useLimit(() => Lwt.sleep(ms), count), { ms: 100 });
    act(() => (set(1), clock.advance(60)));
    page.update({ ms: 10 });
    act(() => clock.advance(40));
    expect(page.text()).toBe("1");
    act(() => (set(2), clock.advance(10)));
    expect(page.text()).toBe("2");
  });

  test("useScope gives a value on the first render, a live graph after it, and a new one for new deps", () => {
    const amounts = new Subject<number>();
    const page = mount(({ start }) => useValue(useScope(() => S.limit(10, S.fold(add, start, amounts)), [start])), {
      start: 1,
    });
    act(() => (amounts.next(2), clock.advance(10)));
    page.update({ start: 1 });
    expect([page.shown[0], page.text()]).toEqual(["1", "3"]);
    page.shown.length = 0;
    page.update({ start: 50 });
    act(() => (amounts.next(2), clock.advance(10)));
    expect([...new Set(page.shown)]).toEqual(["50", "52"]);
    page.unmount();
    expect([amounts.observed, clock.pending(), reports.errors]).toEqual([false, 0, []]);
  });

  test("useThread cancels stale work, is pending in the very render of new deps, and keeps the last value", () => {
    const search = manual();
    const page = mount(
      ({ query }) =>
        JSON.stringify(
          useThread(() => search(query), [query]),
          ["pending", "value"],
        ),
      {
        query: "a",
      },
    );
    act(() => search.calls.at(-1)!.finish("A"));
    page.update({ query: "b" });
    const stale = search.calls.at(-1)!;
    page.update({ query: "c" });
    act(() => search.calls.at(-1)!.finish("C"));
    expect(Lwt.state(stale.thread)).toEqual(Canceled);
    expect([...new Set(page.shown)].map((text) => JSON.parse(text))).toEqual([
      { pending: true },
      { pending: false, value: "A" },
      { pending: true, value: "A" },
      { pending: false, value: "C" },
    ]);
  });

  test("useThread gives a failure as its error, and reports only that of a cleanup", () => {
    const failing = mount(() => useThread(() => Lwt.fail(boom), []).error);
    expect([failing.text(), reports.errors]).toEqual([String(boom), []]);
    const body = () =>
      Lwt.finalize(
        () => Lwt.sleep(1),
        () => Lwt.fail(boom),
      );
    const page = mount(() => useThread(body, []).pending);
    reports.errors.length = 0;
    page.unmount();
    expect(reports.errors).toEqual([boom]);
  });

  test("what the thread of useThread makes later ends on unmount", () => {
    const source = new Subject();
    const page = mount(() => useThread(() => Lwt.map(() => E.keep(source), Lwt.sleep(1)), []).pending);
    act(() => clock.advance(1));
    expect(source.observed).toBe(true);
    page.unmount();
    expect(source.observed).toBe(false);
  });

  test("useEvent calls the newest function once for each occurrence, until unmount", () => {
    const source = new Subject<number>();
    const heard: string[] = [];
    const page = mount(({ name }) => useEvent(source, (n) => heard.push(name + n)), { name: "a" });
    source.next(1);
    page.update({ name: "b" });
    source.next(2);
    page.unmount();
    expect([heard, source.observed]).toEqual([["a1", "b2"], false]);
  });
});

describe("a render that is never committed starts nothing", () => {
  const { useValue, useLimit, useScope, useThread, useEvent } = onReact;
  const h = React.createElement;

  function everything() {
    const started = counted(() => {});
    const work = () => (started(), Lwt.sleep(1));
    const source = new Observable(started);
    const cell = signal("cell", { watched: started });
    function Component() {
      const made = useScope(() => {
        S.notify(started, cell);
        void spawn(work);
        return S.l3(
          (a, b, { pending }) => `${a} ${b} ${pending}`,
          S.limit(work, S.hold("held", source)),
          S.bind(S.debounce(work, cell), (text) => S.filter(Boolean, text, cell)),
          S.resource(work, cell),
        );
      }, []);
      useEvent(source, started);
      return `${useValue(made)} ${useLimit(work, cell)} ${useThread(work, []).pending}`;
    }
    return { started, Component };
  }

  test("on a server, whose markup then hydrates", () => {
    const { started, Component } = everything();
    const container = document.createElement("div");
    container.innerHTML = renderToString(h(Component));
    expect([container.textContent, started.calls, clock.pending()]).toEqual(["held cell true cell true", 0, 0]);
    const onRecoverableError = vi.fn();
    let root;
    React.act(() => void (root = hydrateRoot(container, h(Component), { onRecoverableError })));
    expect(started.calls).toBeGreaterThan(0);
    React.act(() => void root.unmount());
    expect([onRecoverableError.mock.calls, clock.pending(), reports.errors]).toEqual([[], 0, []]);
  });

  test("beside a sibling that suspends", async () => {
    const { started, Component } = everything();
    const never = new Promise<never>(() => {});
    const container = document.createElement("div");
    const tree = h(
      React.Suspense,
      { fallback: "waiting" },
      h(Component),
      h(() => React.use(never)),
    );
    await React.act(async () => createRoot(container).render(tree));
    expect([container.textContent, started.calls, clock.pending()]).toEqual(["waiting", 0, 0]);
  });

  test.each<[() => unknown, RegExp]>([
    [() => useValue(1 as never), /^useValue: expected a Preact signal/],
    [() => useLimit(S.const(1) as never, 100 as never), /^useLimit: expected milliseconds/],
    [() => useScope(String, undefined as never), /^useScope: expected an array of dependencies/],
    [() => useThread(Lwt.return() as never, []), /^useThread: expected a function/],
    [() => useEvent(S.const(1) as never, String), /^useEvent: expected an event/],
  ])("nor does one with a wrong argument, whose error names the hook: %$", (attempt, message) => {
    expect(attempt).toThrow(misuse(message));
  });
});
