// React's `use` takes any thenable, and a thread is one.
import { text } from "node:stream/consumers";
import { PassThrough } from "node:stream";
import { parseHTML } from "linkedom";
import { Lwt } from "lwt-ts";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { tellUnhandled } from "../../src/lwt/internal.js";

const { window, document } = parseHTML("<html><body></body></html>");
const globals = { window, document, navigator: { userAgent: "" }, IS_REACT_ACT_ENVIRONMENT: true };
for (const [name, value] of Object.entries(globals)) vi.stubGlobal(name, value);

const { act, Component, createElement: h, Suspense, use } = await import("react");
const { createRoot } = await import("react-dom/client");
const { renderToPipeableStream, renderToString } = await import("react-dom/server");

const Show = ({ of }) => String(use(of));
const page = (of) => h("p", null, h(Suspense, { fallback: "waiting" }, h(Show, { of })));

class Boundary extends Component<any> {
  override state = { error: undefined };
  static getDerivedStateFromError = (error) => ({ error });
  override render() {
    return this.state.error ? String(this.state.error) : this.props.children;
  }
}

async function mount(of) {
  const box = document.createElement("div");
  const root = createRoot(box, { onCaughtError() {} });
  onTestFinished(() => act(async () => root.unmount()));
  await act(async () => root.render(h(Boundary, null, page(of))));
  return box;
}

/** A sleeping thread that has become an alias of the `bind` whose callback gave it. */
function merged() {
  const [inner, wakener] = Lwt.task<string>();
  const [start, starter] = Lwt.wait<void>();
  void Lwt.bind(start, () => inner);
  Lwt.wakeup(starter, undefined);
  return [inner, wakener] as const;
}

describe.each([
  ["a thread", () => Lwt.task<string>()],
  ["a merged thread", merged],
])("%s", (_name, make) => {
  test("suspends while it sleeps, then shows its value, and is still a thread", async () => {
    const [thread, wakener] = make();
    const box = await mount(thread);
    expect(box.textContent).toBe("waiting");
    const after = Lwt.map((word) => `${word}!`, thread);
    await act(async () => Lwt.wakeup(wakener, "done"));
    expect(box.textContent).toBe("done");
    expect([thread, after].map(Lwt.state)).toEqual(["done", "done!"].map((value) => ({ kind: "Return", value })));
  });

  test("that is canceled reaches the error boundary", async () => {
    const [thread] = make();
    const box = await mount(thread);
    await act(async () => Lwt.cancel(thread));
    expect(box.textContent).toBe("Canceled: The thread was canceled");
  });

  test("that has returned does not suspend", () => {
    const [thread, wakener] = make();
    Lwt.wakeup(wakener, "done");
    expect(renderToString(page(thread))).toContain(">done<");
  });

  test("is streamed by the server once it returns", async () => {
    const [thread, wakener] = make();
    const out = new PassThrough();
    const { pipe } = renderToPipeableStream(page(thread), {
      onShellReady: () => (pipe(out), setImmediate(() => Lwt.wakeup(wakener, "done"))),
    });
    expect(await text(out)).toMatch(/waiting.*>done</s);
  });
});

test("a failed thread throws to the error boundary, which counts as looking at it", async () => {
  const warned = vi.spyOn(console, "error");
  onTestFinished(() => warned.mockRestore());
  expect((await mount(Lwt.fail(new Error("boom")))).textContent).toBe("Error: boom");
  tellUnhandled();
  expect(warned).not.toHaveBeenCalled();
});

test("the thread that all share for no value still works after it has been used", async () => {
  expect((await mount(Lwt.return())).textContent).toBe("undefined");
  expect(Lwt.state(Lwt.map(() => 1, Lwt.return()))).toEqual({ kind: "Return", value: 1 });
});
