import { realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { runProgram } from "../support/program.js";
import { tempDir } from "../support/unix.js";

const example = (name) => fileURLToPath(new URL(`../../dist/demos/examples/${name}.js`, import.meta.url));

test("the shell runs pipelines, and exits as its last command did", async () => {
  const directory = realpathSync(tempDir());
  const lines = ["echo 'a | b' $x | tr a-z A-Z", "", "yes | head -2 | wc -l", `cd '${directory}'`, "pwd", "false"];
  const ended = await runProgram([example("shell")], { input: `${lines.join("\n")}\n` });
  expect(ended).toMatchObject({ status: 1, stdout: `A | B $X\n2\n${directory}\n`, stderr: "$ ".repeat(7) });
});

test("the shell reports a bad line and goes on", async () => {
  const input = "yes | no-such-program | cat\necho 'open\necho |\necho fine\nexit\necho never\n";
  const ended = await runProgram([example("shell")], { input });
  expect(ended).toMatchObject({ status: 0, stdout: "fine\n" });
  expect(ended.stderr).toMatch(/ENOENT.*no-such-program[^]*quote is not closed[^]*command is missing/);
});

test("parallel counts the primes, and refuses a bad limit", async () => {
  const ended = await runProgram([example("parallel"), "100000"]);
  expect(ended).toMatchObject({ status: 0, stdout: "9592 primes below 100000\n" });
  expect(await runProgram([example("parallel"), "many"])).toMatchObject({ status: 2, stdout: "" });
});
