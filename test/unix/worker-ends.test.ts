import { expect, test } from "vitest";
import { fixture, runProgram } from "../support/program.js";
import { tempDir } from "../support/unix.js";

const run = (name: string) => runProgram([fixture(import.meta.url, "worker-ends.mjs"), name, tempDir()]);

test.each(["terminate", "exit", "throw", "finish", "cancel"])(
  "a worker that ends by %s leaves no descriptor, and no open that waits at a FIFO",
  async (how) => {
    expect(await run(how)).toMatchObject({ status: 0, stderr: "", stdout: '{"left":[],"reader":"ENXIO"}\n' });
  },
);

test("a worker's end spares the numbers that are the process's, or have become another thread's", async () => {
  const stdout = "stdin,stdout,stderr,lent,handed,closed,stolen\n";
  expect(await run("lend")).toMatchObject({ status: 0, stderr: "", stdout });
});
