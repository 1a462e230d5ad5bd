import { expect, test } from "vitest";
import { fixture, runProgram } from "../support/program.js";

test("then passes the Promises/A+ suite", { timeout: 180_000 }, async () => {
  const { status, stdout } = await runProgram([fixture(import.meta.url, "aplus.mjs")]);
  expect(stdout).toContain("872 passing");
  expect(status).toBe(0);
});
