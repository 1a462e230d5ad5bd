// The hooks under what React does besides mounting and unmounting.
import { computed, signal } from "@preact/signals-core";
import fc from "fast-check";
import { Clock, Lwt } from "lwt-ts";
import { E, S, scope } from "lwt-ts/react";
import { BehaviorSubject, map, Subject } from "rxjs";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { add } from "../support/react.js";
import { seedOr } from "../support/seed.js";
import { useWorld } from "../support/steps.js";
import { boom, misuse, raise } from "../support/threads.js";
import { document, onReact, react19Renderers, reactRenderers, refresh, renderers } from "./renderers.js";

const world = useWorld();
const complaints: unknown[] = [];

beforeEach(() => {
  complaints.length = 0;
  const spies = (["error", "warn"] as const).map((level) =>
    vi.spyOn(console, level).mockImplementation((message) => void complaints.push(String(message))),
  );
  return () => {
    for (const spy of spies) spy.mockRestore();
    expect(complaints).toEqual([]);
  };
});

function toolsOf(renderer) {
  const h = renderer.React.createElement;
  const act = (f: () => unknown) => void renderer.act(() => void f());
  function mount(tree) {
    const container = document.createElement("div");
    const root = renderer.createRoot(container);
    const show = (tree) => act(() => root.render(h(renderer.Mode, null, tree)));
    const unmount = () => act(() => root.unmount());
    show(tree);
    onTestFinished(unmount);
    return { show, unmount, text: () => container.textContent };
  }
  return { h, act, mount, advance: (ms: number) => act(() => world.clock.advance(ms)) };
}

describe.each(renderers)("under %s", (_name, renderer) => {
  const { useValue, useLimit, useDebounce, useScope, useEvent, React } = renderer;
  const { h, act, mount, advance } = toolsOf(renderer);

  const pacers = {
    useLimit: [(source) => useLimit(100, source), (input) => S.limit(100, input)],
    useDebounce: [
      (source) => useDebounce(100, source, { maxWait: 250 }),
      (input) => S.debounce(100, input, { maxWait: 250 }),
    ],
  };

  describe.each(Object.entries(pacers))("%s shows what the combinator does", (_hook, [hook, combinator]) => {
    test.each(["a signal", "a prop"])("of %s", (kind) => {
      const actions = fc.array(fc.oneof(fc.record({ set: fc.nat(2) }), fc.record({ wait: fc.nat(120) })));
      fc.assert(
        fc.property(actions, (script) => {
          using clock = Clock.virtual();
          const [input, set] = S.create(0);
          using expected = scope(() => combinator!(input));
          const View = ({ value }) => String(hook!(kind === "a prop" ? value : input));
          const page = mount(h(View, { value: 0 }));
          for (const action of script as any[]) {
            act(() => (action.wait === undefined ? set(action.set) : clock.advance(action.wait)));
            page.show(h(View, { value: input.value }));
            expect(page.text()).toBe(String(expected.value.value));
          }
          page.unmount();
          expected.dispose();
          expect(clock.pending()).toBe(0);
        }),
        { seed: seedOr(1), numRuns: 15 },
      );
    });
  });

  test("a gate that fails is reported and opens, and one that ends at once limits nothing", () => {
    const count = signal(0);
    const failing = () => Lwt.map(() => raise(), Lwt.sleep(10));
    const page = mount(h(() => `${useLimit(failing, count)} ${useLimit(Lwt.return, count)}`));
    for (const n of [1, 2]) act(() => (count.value = n));
    expect(page.text()).toBe("0 2");
    advance(10);
    expect([page.text(), world.takeReports()]).toEqual(["2 2", [boom]]);
  });

  test("components that mount together show one value, whatever an effect between them sets", () => {
    const count = signal(0);
    const View = () => String(useLimit(100, count));
    const Setter = () => (React.useEffect(() => void (count.value = 1), []), null);
    const EarlySetter = () => (React.useLayoutEffect(() => void (count.value = 2), []), null);
    const page = mount(h("p", null, h(View), h(EarlySetter), h(View), h(Setter), h(View)));
    // Preact subscribes before it runs any `useEffect`.
    expect(page.text()).toBe(_name === "preact/compat" ? "222" : "111");
    advance(100);
    expect(page.text()).toBe("111");
  });

  test.each<[string, (source) => unknown]>([
    ["useValue", (source) => useValue(source)],
    ["useLimit", (source) => useLimit(10, source)],
    ["useDebounce", (source) => useDebounce(10, source)],
  ])("%s hands a signal's throw to the error boundary", (_hook, hook) => {
    class Boundary extends React.Component {
      state = { error: undefined };
      static getDerivedStateFromError = (error) => ({ error });
      render = () => (this.state.error ? String(this.state.error) : this.props.children);
    }
    const isBroken = signal(false);
    const view = computed(() => (isBroken.value ? raise() : "fine"));
    const View = () => hook(view);
    const page = mount(h(Boundary, null, h(View)));
    act(() => (isBroken.value = true));
    advance(10);
    complaints.length = 0;
    expect(page.text()).toBe(String(boom));
  });

  test("a parent hears what a child sends as it mounts, also through what useScope gave it", async () => {
    const [toasts, toast] = E.create<string>();
    const heard = new Set<string>();
    function Child({ count }) {
      React.useEffect(() => (toast("effect"), count(1)), []);
      return null;
    }
    function Parent() {
      useEvent(toasts, (text) => heard.add(text));
      const { total, last, count } = useScope(() => {
        const [amounts, count] = E.create<number>();
        return { total: S.fold(add, 0, amounts), last: S.hold("", toasts), count };
      }, []);
      return h("p", null, `${useValue(total) > 0} ${useValue(last)}`, h(Child, { count }));
    }
    const page = mount(h(Parent));
    await renderer.act(async () => {});
    expect([page.text(), [...heard]]).toEqual(["true effect", ["effect"]]);
  });

  test.each([
    ["nothing", () => []],
    ["the result", (made) => [made]],
  ])("a send from an effect that depends on %s is neither lost nor doubled", async (_what, depsOf) => {
    let mountings = 0;
    const heard: unknown[] = [];
    function Child({ made }) {
      React.useEffect(() => void (mountings += 1), []);
      React.useEffect(() => made[1]({ text: "hi" }), depsOf(made));
      return null;
    }
    function Parent() {
      const made = useScope(() => E.create(), []);
      useEvent(made[0], ({ text }) => heard.push(text));
      return h(Child, { made });
    }
    mount(h(Parent));
    await renderer.act(async () => {});
    // StrictMode mounts twice.
    expect([["hi"], Array(mountings).fill("hi")]).toContainEqual(heard);
  });

  test("useEvent hears the flush of a scope that is unmounted with it", () => {
    const [edits, edit] = E.create<string>();
    const saved: string[] = [];
    function Editor() {
      useEvent(
        useScope(() => E.debounce(1000, edits), [], { flush: true }),
        (text) => saved.push(text),
      );
      return null;
    }
    const page = mount(h(Editor));
    edit("draft");
    page.unmount();
    expect(saved).toEqual(["draft"]);
  });

  test("a literal that is written anew at each render is no change", () => {
    const View = ({ query }) => useDebounce(100, { query }).query;
    const page = mount(h(View, { query: "a" }));
    for (let n = 0; n < 3; n++) {
      page.show(h(View, { query: "b" }));
      advance(40);
    }
    expect([page.text(), world.clock.pending()]).toEqual(["b", 0]);
  });

  test("the notifiers of useScope find refs attached, and may set state, also in the flush at the end", () => {
    const saved: string[] = [];
    let type;
    function Editor({ id, onSave }) {
      const ref = React.useRef(null);
      type = useScope(
        () => {
          const [edits, edit] = E.create<string>();
          S.notify(() => ref.current.tagName, S.const(0));
          E.notify((text) => onSave(`${id} ${text}`), E.debounce(1000, edits));
          return edit;
        },
        [id],
        { flush: true },
      );
      return h("p", { ref });
    }
    function App({ id }) {
      const [last, setLast] = React.useState("");
      return h("div", null, last, id && h(Editor, { id, onSave: (text) => (saved.push(text), setLast(text)) }));
    }
    const page = mount(h(App, { id: "a" }));
    act(() => type("one"));
    page.show(h(App, { id: "b" }));
    act(() => type("two"));
    page.show(h(App, {}));
    expect([saved, page.text(), world.clock.pending()]).toEqual([["a one", "b two"], "b two", 0]);
  });

  test("the newest onError of useScope gets its failures", () => {
    const source = new Subject();
    const heard: string[] = [];
    const View = ({ name }) => (
      useScope(() => E.notify(() => raise(), source), [], { onError: () => heard.push(name) }),
      null
    );
    mount(h(View, { name: "old" })).show(h(View, { name: "new" }));
    source.next(1);
    expect(heard).toEqual(["new"]);
  });

  test("a source that is new at every render does not loop", () => {
    const count = signal(0);
    let renders = 0;
    const boxed = () => S.map((n) => ({ n }), count);
    const page = mount(h(() => (renders++, `${useValue(boxed()).n} ${useLimit(100, boxed()).n}`)));
    act(() => (count.value = 1));
    advance(1000);
    expect([page.text(), renders < 8]).toEqual(["1 1", true]);
  });
});

describe.each(reactRenderers)("under %s", (_name, renderer) => {
  const { useValue, useLimit, useScope, useEvent, React } = renderer;
  const { h, act, mount, advance } = toolsOf(renderer);

  test("hydration shows serverValue, and then the present value", () => {
    const count = signal(7);
    const View = () =>
      h("p", null, `${useValue(count, { serverValue: 0 })} ${useLimit(100, count, { serverValue: 0 })}`);
    const container = document.createElement("div");
    container.innerHTML = "<!--$--><p>0 0</p><!--/$-->";
    const onRecoverableError = vi.fn();
    const tree = h(renderer.Mode, null, h(React.Suspense, null, h(View)));
    let root;
    act(() => (root = renderer.hydrateRoot(container, tree, { onRecoverableError })));
    expect([container.textContent, onRecoverableError.mock.calls]).toEqual(["7 7", []]);
    act(() => root.unmount());
  });

  test("useEvent hears a child's layout effect, and may set state for it", () => {
    const [toasts, toast] = E.create<string>();
    const Child = () => (React.useLayoutEffect(() => toast("early"), []), null);
    function Parent() {
      const [last, setLast] = React.useState("");
      useEvent(toasts, setLast);
      return h("p", null, last, h(Child));
    }
    expect(mount(h(Parent)).text()).toBe("early");
  });

  test("behind a fallback they go on, and unmounting there ends them", async () => {
    const source = new Subject<number>();
    const heard: number[] = [];
    const Waiting = () => raise(new Promise(() => {}) as never);
    function View() {
      useEvent(source, (n) => heard.push(n));
      return String(useValue(useScope(() => S.fold(add, 0, source), [])));
    }
    const tree = (isWaiting) => h(React.Suspense, { fallback: "..." }, h(View), isWaiting && h(Waiting));
    const page = mount(tree(false));
    page.show(tree(true));
    act(() => source.next(2));
    page.show(tree(false));
    expect([page.text(), heard]).toEqual(["2", [2]]);
    page.show(tree(true));
    page.show(null);
    await Promise.resolve();
    expect(source.observed).toBe(false);
  });

  test("a transition that suspends neither paces its prop nor ends the scope on the screen", () => {
    const source = new Subject<number>();
    const never = new Promise(() => {});
    let setId;
    function View({ id }) {
      const text = `${useLimit(10, id)} ${useValue(useScope(() => S.fold(add, 0, source), [id]))}`;
      return id === "slow" ? raise(never as never) : text;
    }
    function App() {
      const state = React.useState("a");
      setId = state[1];
      return h(React.Suspense, { fallback: "..." }, h(View, { id: React.useDeferredValue(state[0]) }));
    }
    const page = mount(h(App));
    act(() => React.startTransition(() => setId("slow")));
    act(() => source.next(3));
    advance(100);
    expect(page.text()).toBe("a 3");
  });

  test("Fast Refresh runs the new code, and leaves nothing of the old", () => {
    const source = new Subject<number>();
    const heard: string[] = [];
    const version = (name: string) => {
      function View() {
        useEvent(source, () => heard.push(`event ${name}`));
        useScope(() => E.notify(() => heard.push(`scope ${name}`), source), []);
        return useLimit(10, name);
      }
      refresh.register(View, `View ${_name}`);
      return View;
    };
    const page = mount(h(version("old")));
    version("new");
    act(() => refresh.performReactRefresh());
    source.next(1);
    advance(10);
    expect([page.text(), heard.toSorted()]).toEqual(["new", ["event new", "scope new"]]);
  });
});

describe.each(react19Renderers)("under %s and <Activity>", (_name, renderer) => {
  const { useValue, useLimit, useScope, React } = renderer;
  const { h, act, mount } = toolsOf(renderer);

  test("a scope keeps its state while hidden, and ends if it is unmounted there", async () => {
    const source = new Subject<number>();
    const View = () => h("p", null, useValue(useScope(() => S.fold(add, 0, source), [])));
    const tree = (mode) => h(React.Activity, { mode }, h(View));
    const page = mount(tree("visible"));
    act(() => source.next(1));
    page.show(tree("hidden"));
    await Promise.resolve();
    act(() => source.next(2));
    page.show(tree("visible"));
    expect(page.text()).toBe("3");
    page.show(tree("hidden"));
    page.show(null);
    await Promise.resolve();
    expect(source.observed).toBe(false);
  });

  test("a limit rests while hidden, and comes back with the present value", () => {
    const count = signal(0);
    const View = () => h("p", null, useLimit(1000, count));
    const tree = (mode) => h(React.Activity, { mode }, h(View));
    const page = mount(tree("visible"));
    page.show(tree("hidden"));
    count.value = 1;
    expect(world.clock.pending()).toBe(0);
    page.show(tree("visible"));
    expect(page.text()).toBe("1");
  });
});

test.each<[string, (source) => unknown]>([
  ["useLimit", (source) => onReact.useLimit(100, S.map(String, S.const(source)))],
  ["useEvent", (source) => onReact.useEvent(source.pipe(map(String)), () => {})],
])("%s says once that it is given a new source at every render", (name, hook) => {
  const { h, mount } = toolsOf(react19Renderers[0]![1]);
  const source = new BehaviorSubject(0);
  const View = () => (hook(source), null);
  const page = mount(h(View));
  for (let n = 0; n < 30; n++) page.show(h(View, { n }));
  expect(complaints.splice(0)).toEqual([expect.stringContaining(`${name} is given a new signal`)]);
});

test("an object whose members are new at every render is warned of", () => {
  const { h, mount, advance } = toolsOf(react19Renderers[0]![1]);
  const View = () => JSON.stringify(onReact.useDebounce(10, { nested: {} }));
  mount(h(View)).show(h(View, { again: true }));
  for (let n = 0; n < 30; n++) advance(10);
  expect(complaints.splice(0)).toEqual([expect.stringContaining("useDebounce is given a new signal")]);
});

test.each<[() => unknown, RegExp]>([
  [() => onReact.useDebounce(1, "", { maxWait: -1 }), /^useDebounce: expected maxWait/],
  [() => onReact.useScope(String, [], { onError: 1 as never }), /^useScope \(onError\): expected a function/],
  [() => onReact.useLimit(1, E.never), /^useLimit: expected a Preact signal.*That is an event/],
])("a wrong argument names the hook: %$", (attempt, message) => {
  const { h, mount } = toolsOf(react19Renderers[0]![1]);
  expect(() => mount(h(attempt))).toThrow(misuse(message));
});
