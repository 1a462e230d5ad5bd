// A record of the files that the last whole build was made from, by which the next can tell that it has nothing to do.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { COMPILED, IS_WINDOWS } from "./addon.mjs";

export const SOURCE_FOLDERS = ["src", "demos", "include", "scripts"];
const SETTINGS = ["package.json", "package-lock.json", "tsconfig.json", "tsconfig.base.json"];
const OUTPUTS = ["node_modules", "dist/lwt/index.js", ...(IS_WINDOWS ? [] : [COMPILED])];
const STAMP = "build/stamp.txt";

/** A line for each input, so that one which is removed, or replaced by an older one, is a change too. */
export function listInputs() {
  const sources = SOURCE_FOLDERS.filter((folder) => existsSync(folder)).flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)),
  );
  const lines = [...SETTINGS, ...sources].flatMap((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? `${path} ${stats.size} ${stats.mtimeMs}\n` : [];
  });
  return lines.sort().join("");
}

export function isBuiltFrom(inputs) {
  return [STAMP, ...OUTPUTS].every((path) => existsSync(path)) && readFileSync(STAMP, "utf8") === inputs;
}

export function removeStamp() {
  rmSync(STAMP, { force: true });
}

export function writeStamp(inputs) {
  mkdirSync(dirname(STAMP), { recursive: true });
  writeFileSync(STAMP, inputs);
}
