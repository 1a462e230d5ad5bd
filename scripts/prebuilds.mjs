// The prebuilds of a package: this machine's always, and the others' for a tarball.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { COMPILED, IS_MUSL, loads, PREBUILD } from "./addon.mjs";
import {
  compileForOldGlibc,
  crossCompile,
  fetchZig,
  FIRST_GLIBC,
  GLIBC,
  glibcNeededBy,
  hasZig,
  SHIPPED,
} from "./targets.mjs";

const NOT_RUN = `This addon was compiled for macOS on Linux, and has not been run.
If it does not load, the first import of lwt-ts/unix compiles another.
If it misbehaves, run scripts/build-addon.mjs of this package with node: what that compiles is used instead.
`;

/** Throws, and leaves no file, if there is none that loads. */
function writeOwn() {
  try {
    mkdirSync(dirname(PREBUILD), { recursive: true });
    if (process.platform === "linux" && !IS_MUSL && FIRST_GLIBC !== undefined) compileForOldGlibc(PREBUILD);
    // Symbols would name this machine's paths.
    else execFileSync("strip", ["-S", "-x", "-o", PREBUILD, COMPILED]);
    if (!loads(PREBUILD)) throw new Error(`${PREBUILD} does not load`);
  } catch (error) {
    rmSync(PREBUILD, { force: true });
    throw error;
  }
}

function shortcomingOf(path) {
  if (!existsSync(path)) return `${path} is missing`;
  const needed = glibcNeededBy(path);
  return needed.localeCompare(GLIBC, "en", { numeric: true }) > 0 ? `${path} needs glibc ${needed}` : undefined;
}

/**
 * `purpose` is the command that npm was given. Publishing fetches the cross compiler, and throws unless every prebuild
 * is as it should be. Packing uses that compiler if it is here, and says what the tarball lacks.
 */
export function writePrebuilds(purpose) {
  try {
    writeOwn();
  } catch (error) {
    console.error(`There is no prebuild for this machine: ${error.message.split("\n", 1)[0]}`);
  }
  if (purpose !== "pack" && purpose !== "publish") return;
  if (purpose === "publish") fetchZig();
  for (const [name, target] of hasZig() ? Object.entries(SHIPPED) : []) {
    const path = `prebuilds/${name}`;
    if (shortcomingOf(path)) crossCompile(target, path);
    if (target.includes("macos")) writeFileSync(`${dirname(path)}/NOT-RUN.txt`, NOT_RUN);
  }
  const shortcomings = Object.keys(SHIPPED).flatMap((name) => shortcomingOf(`prebuilds/${name}`) ?? []);
  if (shortcomings.length === 0) return;
  const message = `This package is not fit for a release: ${shortcomings.join(", ")}.`;
  if (purpose === "publish") throw new Error(message);
  console.error(`${message} Run \`npm run cross\` first, which fetches the compiler for them.`);
}
