// A test runner's fake timers stop no IO.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { fixture, runProgram } from "../support/program.js";

const FOLDER = mkdtempSync(join(tmpdir(), "lwt-fakes-"));
afterAll(() => rmSync(FOLDER, { recursive: true }));
const REQUEST = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost";
execFileSync("openssl", `${REQUEST} -keyout key.pem -out cert.pem`.split(" "), { cwd: FOLDER, stdio: "pipe" });

vi.useFakeTimers();
const unix = await import("lwt-ts/unix");
vi.useRealTimers();
const { Io, Main } = unix;
const kinds = createRequire(import.meta.url)("./fixtures/faked-io.cjs")(unix, FOLDER);
const names = Object.keys(kinds);

describe("under Vitest's fakes", () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  test.each(names)("%s", async (name) => expect(await kinds[name]()).toBe("ping"));

  test("a flush is not lost with them, and runs under runSync too", async () => {
    const [input, output] = Io.pipe();
    await Io.writeLine(output, "blocking");
    expect([vi.getTimerCount(), Main.runSync(Io.readLine(input))]).toEqual([0, "blocking"]);
    await Io.writeLine(output, "under fakes");
    vi.useRealTimers();
    expect(await Io.readLine(input)).toBe("under fakes");
    await Promise.all([Io.close(input), Io.close(output)]);
  });
});

test.each(["before", "after"])("under node:test's fakes, which come %s the import", async (when) => {
  expect(await runProgram([fixture(import.meta.url, "faked-io-node.mjs"), when], { env: { FOLDER } })).toMatchObject({
    status: 0,
    stdout: names.map((name) => `${name}: ping\n`).join(""),
  });
});

test("under Jest's fakes", async () => {
  const config = { testMatch: ["**/faked-io-jest.mjs"], roots: ["test/unix/fixtures"], transform: {} };
  const jest = ["--experimental-vm-modules", "node_modules/jest/bin/jest.js", "--no-watchman", "--no-cache"];
  const { status, stderr } = await runProgram([...jest, `--config=${JSON.stringify(config)}`], { env: { FOLDER } });
  expect([status, stderr]).toEqual([0, expect.stringContaining(`${names.length} passed`)]);
});

describe.each(["before", "after"])("under @sinonjs/fake-timers, which come %s the import", (when) => {
  // Node's own streams stand still without `process.nextTick`, and node:tls is made of them.
  const withoutStreams = names.filter((name) => !/TLS|Node's streams/.test(name));

  test.each([
    ["real", names],
    ["run", names],
    ["held", withoutStreams],
  ])("with ticks that are %s", async (ticks, chosen) => {
    const program = [fixture(import.meta.url, "faked-io-sinon.mjs"), when, ticks, ...chosen];
    expect(await runProgram(program, { env: { FOLDER } })).toMatchObject({
      status: 0,
      stdout: chosen.map((name) => `${name}: ping\n`).join(""),
    });
  });
});
