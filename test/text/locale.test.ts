import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

/** Gives the output with a character for each byte. */
function run(body: string, env: Record<string, string>, input = "") {
  const source = `
    import { Term, Text } from "lwt-ts/text";
    import { Io, Main } from "lwt-ts/unix";
    ${body}`;
  const options = { env, input: Buffer.from(input, "latin1"), encoding: "latin1", timeout: 30_000 } as const;
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", source], options);
  return { stdout, stderr };
}

test.each([
  [{}, "\xc3\xa9"],
  [{ LANG: "C" }, "e"],
  [{ LC_ALL: "POSIX", LC_CTYPE: "C.UTF-8" }, "e"],
  [{ LC_ALL: "", LC_CTYPE: "C.UTF-8", LANG: "C" }, "\xc3\xa9"],
  [{ LANG: "fr_FR.ISO-8859-15@euro" }, "\xe9"],
  [{ LANG: "xx_XX.unheard-of" }, "e"],
])("under %j, output follows the locale, keeps order with Io, and is flushed at exit", (env, letter) => {
  const body = `Text.print("é"); Io.print("1"); Term.printc([Term.bold, "é"]); Text.printlf("%d", 2);
    Text.eprintf("%s", "é"); Term.eprintlc("é"); process.exit();`;
  expect(run(body, env)).toEqual({ stdout: `${letter}1${letter}2\n`, stderr: `${letter}${letter}\n` });
});

test.each([
  ["ja_JP.eucJP", "\xc6\xfc\n", "65e5"],
  ["C", "\xe9\n", "fffd"],
  ["C", "\xff\xfe\xe9\0\n\0", "e9"],
])("under %s, input follows the locale unless it has a mark", (LANG, input, code) => {
  const body = `Io.print(Main.runSync(Text.readLine(Text.stdin)).codePointAt(0).toString(16));`;
  expect(run(body, { LANG }, input)).toEqual({ stdout: code, stderr: "" });
});

test("UTF-8 loads no tables, and another encoding does", () => {
  const body = `
    const { cache } = process.getBuiltinModule("node:module").createRequire(import.meta.url);
    const isLoaded = () => Object.keys(cache).some((path) => /iconv-lite|any-ascii/.test(path));
    Text.printlf("%s %s", await Text.readLine(Text.stdin), "\\ud800");
    Io.printf("%s ", isLoaded());
    Text.make(Io.stdout, { encoding: "latin1" });
    Io.printf("%s", isLoaded());`;
  expect(run(body, { LANG: "en_US.UTF-8" }, "\xc3\xa9\n").stdout).toBe("\xc3\xa9 \xef\xbf\xbd\nfalse true");
});
