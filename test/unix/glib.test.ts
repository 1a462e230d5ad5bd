import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Glib, Main, Unix } from "lwt-ts/unix";
import { beforeAll, expect, test } from "vitest";
import { fixture } from "../support/program.js";
import { misuse } from "../support/threads.js";
import { checkForLeaks, testBothWays } from "../support/unix.js";

const [G_IO_IN, G_IO_HUP] = [1, 16];
let sources;

beforeAll(() => {
  const folder = mkdtempSync(join(tmpdir(), "lwt-"));
  const addon = join(folder, "sources.node");
  const headers = join(process.execPath, "../../include/node");
  const source = fixture(import.meta.url, "glib-sources.c");
  execFileSync("cc", [
    "-shared",
    "-fPIC",
    "-pthread",
    `-I${headers}`,
    "-I/usr/include/node",
    source,
    "-o",
    addon,
    "-l:libglib-2.0.so.0",
  ]);
  sources = createRequire(import.meta.url)(addon);
  // GLib opens a descriptor for good.
  Glib.install();
  Glib.remove();
  return () => rmSync(folder, { recursive: true });
});

checkForLeaks();

/** Adds a source, and returns when it fires. Nothing but GLib will end this wait. */
function fired(kind, ...args) {
  const [thread, wakener] = Lwt.wait<string>();
  sources[kind](() => Lwt.wakeup(wakener, kind), ...args);
  return thread;
}

testBothWays("idles and timeouts fire in GLib's order", function* () {
  using _glib = Glib.install();
  const order: string[] = [];
  const note = (name, thread) => Lwt.map(() => order.push(name), thread);
  yield* Lwt.join([note("first", fired("timeout", 0)), note("idle", fired("idle"))]);
  yield* note("late", fired("timeout", 10));
  expect(order).toEqual(["first", "idle", "late"]);
});

testBothWays("a source added later is noticed, from this thread or another", function* () {
  using _glib = Glib.install();
  yield* Lwt.sleep(5);
  expect(yield* fired("idle")).toBe("idle");
  yield* Unix.readdir("/");
  expect(yield* fired("timeout", 1)).toBe("timeout");
  expect(yield* fired("elsewhere", 20)).toBe("elsewhere");
});

testBothWays("a descriptor's source fires, also when its number has just been reused", function* () {
  using _glib = Glib.install();
  for (let round = 0; round < 3; round++) {
    const [input, output] = Unix.pipe();
    const readable = fired("fd", input.fd, G_IO_IN);
    yield* Lwt.sleep(2);
    expect(Lwt.isSleeping(readable)).toBe(true);
    yield* Lwt.join([readable, Unix.write(output, Uint8Array.of(1))]);
    yield* Lwt.join([Unix.close(input), Unix.close(output)]);
  }
});

testBothWays("the loop does not spin while sources wait, even on unread data", function* () {
  using _glib = Glib.install();
  const [input, output] = Unix.pipe();
  yield* Unix.write(output, Uint8Array.of(1));
  const hungUp = fired("fd", input.fd, G_IO_HUP);
  let iterations = 0;
  using _hook = Main.onEnterIter(() => iterations++);
  yield* fired("timeout", 150);
  expect(iterations).toBeLessThan(25);
  yield* Lwt.join([hungUp, Unix.close(output)]);
  yield* Unix.close(input);
});

testBothWays("sources rest after remove, which one of them may call, and resume after install", function* () {
  Glib.install();
  Glib.install()[Symbol.dispose]();
  yield* Lwt.map(Glib.remove, fired("idle"));
  Glib.remove();
  const idle = fired("idle");
  yield* Lwt.sleep(10);
  expect(Lwt.isSleeping(idle)).toBe(true);
  using _glib = Glib.install();
  yield* idle;
});

test("runSync works inside a source's callback", async () => {
  using _glib = Glib.install();
  expect(await Main.run(Lwt.map(() => Main.runSync(fired("timeout", 1)), fired("idle")))).toBe("timeout");
});

test("a library that is absent, or is not GLib, is Unavailable", () => {
  expect(() => Glib.install({ library: "/nowhere/libglib.so" })).toThrow(Glib.Unavailable);
  expect(() => Glib.install({ library: "libm.so.6" })).toThrow(/Glib.install: cannot load.*g_main_context_default/);
  expect(() => Glib.install({ library: "" })).toThrow(misuse(/^Glib.install/));
});
