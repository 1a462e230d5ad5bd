/*
 * Writes a CommonJS twin beside each module of the library in dist/, for loaders whose `require` cannot load an ES
 * module, such as Jest's. A twin has its own state, so package.json sends every loader that can do without it to the
 * ES module: Node (`module-sync`), bundlers (`module`), Bun and Deno.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { build } from "rolldown";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.values(exports).flatMap((entry) => entry.require ?? []);

await build({
  input: entries.map((entry) => entry.module),
  platform: "node",
  external: (id) => !id.startsWith(".") && !isAbsolute(id),
  treeshake: false,
  output: {
    dir: "dist",
    format: "cjs",
    esModule: true,
    strict: true,
    preserveModules: true,
    preserveModulesRoot: "dist",
    entryFileNames: "[name].cjs",
  },
});

// One set of declarations, so that a `Thread` is the same type however it was loaded.
// TypeScript before 5.8 objects to an ES module here, but reads its types all the same.
for (const { types } of entries) writeFileSync(types, '// @ts-ignore\nexport * from "./index.js";\n');
