// A time without descriptors fails only the calls that need a new one.
import { expect, test } from "vitest";
import { fixture, runInShell } from "../support/program.js";

const run = (...args: string[]) =>
  runInShell('ulimit -n 200; exec "$@"', [fixture(import.meta.url, "shortage.mjs"), ...args]);
const quiet = (stdout: string) => ({ status: 0, signal: null, stdout, stderr: "" });

test("waits, jobs, notifications and the poll engine need no descriptor", async () => {
  expect(await run("waits")).toEqual(quiet("shared 3\nforeign 1\nnotified S_DIR\npoll 3\n"));
});

test("a read that is waiting when a child is given its pipe still gets its bytes", async () => {
  expect(await run("sharing")).toEqual(quiet("3\n"));
});

test("a standard descriptor can be closed, and its number stays taken", async () => {
  expect(await run("closing")).toEqual(quiet("/dev/null\n"));
});

test("a lookup names the shortage, and does not say that the host is unknown", async () => {
  expect(await run("lookup")).toEqual(quiet("EMFILE\nfound\n"));
});

test.each([
  ["loading the pool", [0, 0, false]],
  ["starting a worker", [0, 2, false]],
  ["starting the least number of workers", [1, 2, false]],
  ["loading the task's module", [0, 0, true]],
])("detach fails if it cannot get as far as %s, and works afterwards", async (_, circumstance) => {
  expect(await run("detaching", JSON.stringify(circumstance))).toEqual(quiet("EMFILE\ndone\n"));
});
