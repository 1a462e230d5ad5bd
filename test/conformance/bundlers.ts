// Production builds for a page, as users make them. Each takes the path of a program, and gives one minified script.
// The slower bundlers, webpack among them, are in test/install/toolchains.check.ts.
import { mkdirSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";
import * as rolldown from "rolldown";
import { minify } from "terser";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Makes `folder` a project that has installed this package, and so sees its dist/, and its peers. */
export function install(folder: string): void {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/lwt-ts"));
  for (const peer of ["rxjs", "@preact"])
    symlinkSync(join(ROOT, "node_modules", peer), join(folder, "node_modules", peer));
}

/** Writes `source` to `folder` as one file of JavaScript, which every bundler can read. It still imports packages. */
export async function compile(source: string, folder: string): Promise<string> {
  const outfile = join(folder, `${basename(source, ".ts")}.mjs`);
  await esbuild.build({ entryPoints: [source], outfile, bundle: true, packages: "external", format: "esm" });
  return outfile;
}

async function withEsbuild(program: string) {
  const { outputFiles } = await esbuild.build({ entryPoints: [program], bundle: true, minify: true, write: false });
  return outputFiles[0]!.text;
}

async function withRolldown(input: string, options = { minify: true }) {
  const { output } = await rolldown.build({ input, output: { format: "iife", ...options }, write: false });
  return output[0].code;
}

/** The harshest: it drops every read of a property whose value is not used. */
async function withTerser(program: string) {
  const bundle = await withRolldown(program, { minify: false });
  const { code } = await minify(bundle, { compress: { pure_getters: true, passes: 3 } });
  return code!;
}

export const bundlers = {
  esbuild: withEsbuild,
  rolldown: withRolldown,
  "terser with pure_getters": withTerser,
};
