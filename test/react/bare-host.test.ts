// The portable entries need only timers. All else that they use may be absent, or throw.
import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";

const { outputFiles } = buildSync({
  stdin: { contents: 'export * from "./src/lwt/index.js"; export * from "./src/react/index.js";', resolveDir: "." },
  bundle: true,
  ignoreAnnotations: true,
  target: "es2022",
  globalName: "library",
  write: false,
});

const REMOVE = `
  for (const name of ["at", "findLast", "findLastIndex", "toReversed", "toSorted", "toSpliced", "with"]) delete Array.prototype[name];
  delete String.prototype.at, delete Object.hasOwn, delete globalThis.WeakRef, delete globalThis.FinalizationRegistry;`;

function refuse() {
  throw new Error("Not on this host");
}
const THROWING = { WeakRef: refuse, FinalizationRegistry: refuse, MessageChannel: refuse, AbortController: refuse };

function load(extras: object, timers = { setTimeout, clearTimeout }) {
  const code = `${REMOVE}; Object.assign(globalThis, extras); ${outputFiles[0]!.text}; library`;
  return runInNewContext(code, { ...timers, extras });
}

test.each([
  ["absent", {}],
  ["throwing", { ...THROWING, process: { getBuiltinModule: refuse, on: refuse } }],
  ["a stand-in that throws when used", { process: { getBuiltinModule: () => ({ AsyncResource: refuse }) } }],
])("threads and signals work with all that is optional %s", async (_name, extras) => {
  const { Lwt, E, S, scope, spawn, inspect } = load(extras);
  const reports: unknown[] = [];
  Lwt.setAsyncExceptionHook((error) => reports.push(error));
  Lwt.setDebug(true);

  const [x, setX] = S.create(0);
  const [ticks, tick] = E.create();
  const view = scope(() => {
    spawn(() => Lwt.map(() => S.map(String, x), Lwt.pause()));
    const total = S.hold(
      0,
      E.accum(
        E.map((n) => (sum) => sum + n, ticks),
        0,
      ),
    );
    return S.limit(
      1,
      S.l2((a, b) => a + b, x, total),
    );
  });
  setX(1);
  tick(2);
  expect(await E.next(S.changes(view.value))).toBe(3);
  expect(inspect().map(({ what }) => what)).toContain("S.limit");
  await Lwt.pause();
  view.dispose();

  const late = Lwt.withTimeout(1, () => Lwt.join([Lwt.sleep(60_000), Lwt.sleep(60_000)]));
  await expect(late.then()).rejects.toBeInstanceOf(Lwt.Timeout);

  const [messages] = E.connect((emit) => (emit("hello"), Lwt.task()[0]));
  expect(await E.next(messages)).toBe("hello");
  E.stop(messages);
  expect(reports).toEqual([]);
});

test("with no queueMicrotask, a failure that no one handles is thrown from a timer", () => {
  const due: (() => void)[] = [];
  const { Lwt } = load({}, { setTimeout: (f) => due.push(f), clearTimeout } as never);
  Lwt.async(() => Lwt.fail(new Error("boom")));
  expect(due[0]).toThrow("boom");
});
