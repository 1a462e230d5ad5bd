import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import * as esbuild from "esbuild";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import * as rolldown from "rolldown";
import * as vite from "vite";
import { describe, expect, onTestFinished, test } from "vitest";
import { Lwt } from "lwt-ts";
import lwt, { type Options } from "lwt-ts/plugin";
import { runProgram } from "../support/program.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** A project with `files`, where lwt-ts is installed: as a link, or as a copy that sees none of its peers. */
function project(files: Record<string, string>, install: "link" | "copy" = "link"): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "lwt-plugin-")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const home = join(folder, "node_modules/lwt-ts");
  mkdirSync(dirname(home), { recursive: true });
  if (install === "link") symlinkSync(root, home);
  else for (const name of ["package.json", "dist"]) cpSync(join(root, name), join(home, name), { recursive: true });
  return folder;
}

type Build = (folder: string, entry: string, output: string, options?: Options) => Promise<unknown>;

const bundlers: Record<string, Build> = {
  esbuild: (folder, entry, output, options) =>
    esbuild.build({
      absWorkingDir: folder,
      entryPoints: [entry],
      outfile: `out/${output}`,
      bundle: true,
      platform: "node",
      format: output.endsWith(".cjs") ? "cjs" : "esm",
      external: ["lwt-ts"],
      loader: { ".js": "jsx" },
      sourcemap: true,
      logLevel: "silent",
      plugins: [lwt.esbuild(options)],
    }),
  rolldown: (folder, entry, output, options) =>
    rolldown.build({
      cwd: folder,
      input: entry,
      platform: "node",
      external: [/^lwt-ts/],
      moduleTypes: { ".js": "jsx" },
      logLevel: "silent",
      plugins: [lwt.rolldown(options)],
      output: { file: `out/${output}`, format: output.endsWith(".cjs") ? "cjs" : "es", sourcemap: true },
    }),
  vite: (folder, entry, output, options) =>
    vite.build({
      root: folder,
      configFile: false,
      logLevel: "silent",
      plugins: [lwt.vite(options)],
      build: {
        ssr: entry,
        outDir: "out",
        sourcemap: true,
        rolldownOptions: {
          external: [/^lwt-ts/],
          output: { entryFileNames: output, format: output.endsWith(".cjs") ? "cjs" : "es" },
        },
      },
    }),
};

/** `seen(x)` prints "x" when it is evaluated, and a message prints as "section: text". */
const SETUP = `
Log.setDefault(Log.make({ output: (section, level, lines) => void console.log(section.name + ": " + lines[0]) }));
Log.loadRules("loud* -> debug; notice");
function seen(text) { console.log(text); return text; }
`;
const HEAD = `import { Lwt } from "lwt-ts"; import { Log } from "lwt-ts/unix"; ${SETUP}`;

describe.each(Object.entries(bundlers))("with %s", (_name, build) => {
  async function run(entry: string, source: string, options?: Options, others: Record<string, string> = {}) {
    const folder = project({ [entry]: source, ...others });
    const output = /\.c[jt]s$/.test(entry) ? "main.cjs" : "main.mjs";
    await build(folder, entry, output, options);
    const path = join(folder, "out", output);
    const { stdout, stderr, status } = await runProgram([path]);
    expect({ stderr, status }).toEqual({ stderr: "", status: 0 });
    return { lines: stdout.split("\n").slice(0, -1), code: readFileSync(path, "utf8"), path };
  }

  test("arguments are evaluated only when the level is enabled at that moment", async () => {
    const { lines } = await run(
      "main.js",
      `${HEAD}
      const at = (level) => Log.log(level, seen(level));
      Log.info(seen("no"), { error: seen("no") }); Log.log("info", seen("no")); at("info"); at("error");
      Log.info(seen("a"), { section: "loud" });
      Log.addRule("main", "info");
      Log.info(seen("b"));`,
    );
    expect(lines).toEqual(["error", "main: error", "a", "loud: a", "b", "main: b"]);
  });

  test("debug calls leave the build, unless they are kept", async () => {
    const source = `${HEAD}
      await Log.debug(seen("secret" + Log.info("inner")).slice(0, 6), { section: "loud" });
      await Log.log("debug", seen("secret")); await Log.debug(...["secret"]);`;
    const removed = await run("main.js", source);
    expect(removed.lines).toEqual([]);
    expect(removed.code).not.toContain("secret");
    expect((await run("main.js", source, { keepDebug: true })).lines.slice(1)).toEqual(["loud: secret"]);
  });

  test("imports are followed under any spelling", async () => {
    const { lines } = await run(
      "main.ts",
      `import type { Io } from "lwt-ts/unix"; ${HEAD}
      import * as U from "lwt-ts/unix"; import { Log as L } from "lwt-ts/unix";
      const { info, debug: trace } = Log, { Log: { info: deep } } = U; let alias = U["Log"].info;
      import Qualified = U.Log;
      L.info(seen("no")); U.Log.info(seen("no")); Log["info"](seen("no")); info(seen("no")); trace(seen("no"));
      deep(seen("no")); alias(seen("no")); (Log as any)!.info(seen("no")); Log?.info?.(seen("no"));
      Qualified.info(seen("no")); info("yes", { section: seen("loud") } satisfies object);`,
    );
    expect(lines).toEqual(["loud", "loud: yes"]);
  });

  test("require is followed, below a shebang and a directive that still hold", async () => {
    const { lines, code } = await run(
      "main.cjs",
      `#!/usr/bin/env node\n"use strict"\nconst { Log } = require("lwt-ts/unix"); ${SETUP}
      var U = require("lwt-ts/unix")
      U.Log.info(seen("no")); require("lwt-ts/unix").Log.debug(seen("no"));
      ((require) => require("lwt-ts/unix").Log.debug("mine"))(() => ({ Log: { debug: seen } }));
      Log.info(seen("no")).then(() => Log.notice(String((function () { return this })()))) // the end`,
    );
    expect(lines).toEqual(["mine", "main: undefined"]);
    expect(code).toMatch(/^#!\/usr\/bin\/env node\n/);
  });

  test("shadowed names, changed variables and another library's Log are left alone", async () => {
    const { lines } = await run(
      "main.ts",
      `${HEAD}
      import { Log as Other } from "./other.js";
      const mine = { debug: seen };
      ((Log) => Log.debug("0"))(mine);
      (({ deep: [Log = mine] }) => Log.debug("1"))({ deep: [] });
      { const Log = mine; Log.debug("2"); }
      (() => { { var Log = mine; } Log.debug("3"); })();
      try { throw mine; } catch (Log) { Log.debug("4"); }
      for (const Log of [mine]) Log.debug("5");
      (class Log { static debug = seen; static { Log.debug("6"); } });
      new (class { constructor(private Log) { Log.debug("7"); } })(mine);
      let changed = Log; [changed] = [mine]; changed.debug("8");
      Other.debug("9");
      switch (Log.debug(seen("no"))) { default: const Log = mine; Log.debug("10"); }
      Log.debug(seen("no"));`,
      {},
      { "other.js": "export const Log = { debug: console.log };" },
    );
    expect(lines).toEqual(Array.from({ length: 11 }, (_, index) => String(index)));
  });

  test.each(["debug", "info", "notice"])("a call of Log.%s is a thread wherever it stands", async (level) => {
    const call = `Log.${level}("x", { section })`;
    const { lines } = await run(
      "main.js",
      `${HEAD}
      const section = "s", _lwt_unit = 1, _lwt2_value = 2, arrow = () => ${call}
      ${call}
      function tight() { return(Log).${level}("x", { section }) }
      class Holder { field = ${call} }
      function* steps() { yield* ${call}; }
      [...steps()]; await ${call}; await ${call}.then(() => {});
      const all = [arrow(), tight(), new Holder().field, ((thread = ${call}) => thread)(), 0 || ${call}];
      console.log(all.every((thread) => thread instanceof Lwt.return().constructor), _lwt_unit + _lwt2_value);`,
    );
    expect(lines).toEqual([...Array(level === "notice" ? 9 : 0).fill("s: x"), "true 3"]);
  });

  test("a section is evaluated once, and survives nested calls, recursion and sleep", async () => {
    const { lines } = await run(
      "main.js",
      `${HEAD}
      Log.info(seen("no"), { section: seen("quiet") });
      Log.log("info", "a", { ...{ section: "quiet" }, section: (0, seen("loud")) });
      const down = (n) => (n && Log.info(down(n - 1), { section: "loud" + n }), "b"); down(2);
      const slow = async (section) => Log.info(await "c", { section });
      await Promise.all([slow("loud1"), slow("quiet"), slow("loud2")]);
      function* asks(section) { Log.info(yield, { section }); }
      const asker = asks("loud"); asker.next(); Log.info("no", { section: String("quiet") }); asker.next("d");
      Log.info("f", { section: (Log.info("e", { section: String("loud1") }), "loud2") });
      Log.info("h", { section: Log.info("g", { section: String("loud1") }) && "loud2" });
      Log.info("i", { section: Log.debug("no") && "loud", error: void Log.info(seen("no")) });
      Log.notice("j", {section:Log.debug("no")&&undefined});`,
    );
    expect(lines.join("|")).toBe(
      "quiet|loud|loud: a|loud1: b|loud2: b|loud1: c|loud2: c|loud: d|loud1: e|loud2: f|loud1: g|loud2: h|loud: i|main: j",
    );
  });

  test("a call whose section is in doubt logs where it would without the plugin", async () => {
    const { lines } = await run(
      "main.js",
      `${HEAD}
      const options = { section: "loud" }, key = "section";
      Log.info("x", options); Log.info(...["x", options]); Log.info("x", { section: "quiet", ...options });
      Log.info("x", { [key]: "loud" }); Log.info("x", { get section() { return "loud"; } });
      Log.info("x", { __proto__: options }); Log.info("x", { section: "quiet", "section": "loud" });
      let section = "quiet"; Log.info((section = "loud", "x"), { section });
      section = "quiet"; Log.info(await Promise.resolve().then(() => (section = "loud", "x")), { section });`,
    );
    expect(lines).toEqual(Array(9).fill("loud: x"));
  });

  test.each(["main.jsx", "main.tsx"])("calls inside the JSX of %s are guarded", async (entry) => {
    const { lines } = await run(
      entry,
      `/** @jsxRuntime classic */ /** @jsx h */ ${HEAD}
      const h = (tag) => seen(tag);
      console.log(<a b={Log.info(<no />)}>{Log.notice(<yes />)}</a>);`,
    );
    expect(lines).toEqual(["yes", "main: yes", "a", "a"]);
  });

  test("dependencies are left alone, unless exclude says otherwise", async () => {
    const dependency = { "node_modules/dep/index.mjs": `${HEAD} Log.debug(seen("dep"));` };
    const source = `import "./node_modules/dep/index.mjs"; ${HEAD} Log.debug(seen("main"));`;
    expect((await run("main.js", source, {}, dependency)).lines).toEqual(["dep"]);
    expect((await run("main.js", source, { exclude: "**/main.js" }, dependency)).lines).toEqual(["main"]);
  });

  test("source maps lead to the original line and column", async () => {
    const source = `${HEAD}
      Log.debug(
        "é😀 gone",
      ); seen("after removal" as string);
      seen("😀"); Log.notice(seen("message"), {
        section: seen("moved"), error: seen("stayed") }); seen("after guard");`;
    const { code, path } = await run("main.ts", source);
    const map = new TraceMap(readFileSync(`${path}.map`, "utf8"));
    const positionOf = (text: string, mark: string) => {
      const before = text.slice(0, text.indexOf(mark)).split("\n");
      return { line: before.length, column: before.at(-1)!.length };
    };
    for (const mark of ['"after removal"', "Log.notice", '"message"', 'seen("moved")', '"stayed"', '"after guard"'])
      expect(originalPositionFor(map, positionOf(code, mark)), mark).toMatchObject({
        source: "../main.ts",
        ...positionOf(source, mark),
      });
    expect(map.sourcesContent).toEqual([source]);
  });

  test("a syntax error is the bundler's to report", async () => {
    await expect(run("main.js", `${HEAD} Log.info(;`)).rejects.toThrow(/Unexpected/);
  });
});

test("esbuild's own choice of loader holds for a rewritten file", async () => {
  const folder = project({ "main.js": `${HEAD} Log.debug("gone"); export default <p />;` });
  await bundlers.esbuild!(folder, "main.js", "main.mjs");
  expect(readFileSync(join(folder, "out/main.mjs"), "utf8")).not.toContain("gone");
});

test.each([null, { keepDebug: "yes" }, { keepdebug: true }, { exclude: [1] }])("the options %j are refused", (bad) => {
  expect(() => lwt.vite(bad as any)).toThrow(Lwt.InvalidArgument);
});

test("without its peers the entry loads from require, and a factory says what to install", async () => {
  const script = `const lwt = require("lwt-ts/plugin"); console.log(lwt.vite === lwt.default.vite); lwt.esbuild();`;
  const folder = project({ "main.cjs": script }, "copy");
  const { stdout, stderr } = await runProgram([join(folder, "main.cjs")], { env: { NODE_PATH: "" } });
  expect(stdout).toBe("true\n");
  expect(stderr).toContain("npm install --save-dev unplugin magic-string oxc-parser");
});

test("the types compile for a user who has esbuild alone", async () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipDefaultLibCheck: true,
    module: "nodenext",
    types: [],
    lib: ["es2022", "dom"],
  };
  const folder = project(
    {
      "tsconfig.json": JSON.stringify({ compilerOptions, files: ["main.mts"] }),
      "main.mts": `import lwt from "lwt-ts/plugin"; import type { Plugin } from "esbuild";
        export const plugin: Plugin = lwt.esbuild({ keepDebug: true });`,
    },
    "copy",
  );
  symlinkSync(join(root, "node_modules/esbuild"), join(folder, "node_modules/esbuild"));
  const { stdout, status } = await runProgram([join(root, "node_modules/typescript/bin/tsc"), "-p", folder]);
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
