// Brings a checkout up to date: dependencies, the addon, then TypeScript. Fresh parts are left alone.
// Progress goes to stderr, so that `npm start | less` shows only the program's own output.
// With --package it makes what gets packed: there are prebuilds too, unless the addon cannot be compiled.
// With --quick it does not check the types, and does nothing at all if no input has changed since the last build.
// With --needs-addon it fails on Windows, so what follows it in a script may use `exec`, which lets npm's signals through.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { COMPILED, IS_WINDOWS, loads, NOT_ON_WINDOWS } from "./addon.mjs";
import { compile } from "./compile.mjs";
import { findNodedir } from "./headers.mjs";
import { writePrebuilds } from "./prebuilds.mjs";
import { isBuiltFrom, listInputs, removeStamp, writeStamp } from "./stamp.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// Not `npx tsc`, which may find the oldest TypeScript that we support.
const TSC = "node_modules/typescript/bin/tsc";
const packaging = process.argv.includes("--package");
const isQuick = process.argv.includes("--quick");

function isStale(output, inputs) {
  if (!existsSync(output)) return true;
  const built = statSync(output).mtimeMs;
  return inputs.some((input) => statSync(input).mtimeMs > built);
}

function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2] });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(1);
}

function installDependencies() {
  // As the `prepare` step of an install, this must not replace what npm has just put in place.
  if (["install", "ci"].includes(process.env.npm_command) && existsSync(TSC)) return;
  if (!isStale("node_modules/.package-lock.json", ["package-lock.json"])) return;
  console.error("Installing dependencies...");
  // Scripts would lead back here, and `npm pack --dry-run` hands its flag down.
  const args = ["ci", "--include=dev", "--ignore-scripts", "--no-dry-run", "--no-audit", "--no-fund"];
  // There npm is a batch file, which only the shell can start.
  if (IS_WINDOWS) run(process.env.ComSpec ?? "cmd.exe", "/d", "/c", "npm", ...args);
  else run("npm", ...args);
}

/** Tells whether there is now a fresh addon. One that does not load has come from another machine. */
function compileAddon() {
  const sources = readdirSync("src/unix/native", { recursive: true, encoding: "utf8" }).map(
    (name) => `src/unix/native/${name}`,
  );
  if (!isStale(COMPILED, ["scripts/compile.mjs", "include/lwt_unix.h", ...sources]) && loads(COMPILED)) return true;
  console.error("Compiling the addon...");
  // npm brings node-gyp, which can download the headers. If it fails, `compile` says what else to do.
  if (findNodedir() === undefined) spawnSync("node-gyp", ["install", "--loglevel=silent"], { stdio: ["ignore", 2, 2] });
  const failure = compile();
  if (failure === undefined) return true;
  console.error(failure);
  // The old one is not of these sources.
  rmSync(COMPILED, { force: true });
  return false;
}

function buildAddon() {
  // An old prebuild would stand in for an addon that no longer compiles.
  rmSync("prebuilds", { recursive: true, force: true });
  const compiled = compileAddon();
  if (!compiled && (!packaging || process.env.npm_command === "publish")) process.exit(1);
  if (!compiled) console.error("So this package has no prebuild.");
  else if (packaging) writePrebuilds(process.env.npm_command);
}

if (IS_WINDOWS) {
  console.error(NOT_ON_WINDOWS);
  if (process.argv.includes("--needs-addon") || process.env.npm_command === "publish") process.exit(1);
}

// Listed first, so that a file which is edited during the build counts as changed.
const inputs = listInputs();
if (isQuick && isBuiltFrom(inputs)) process.exit(0);
removeStamp();

installDependencies();
if (!IS_WINDOWS) buildAddon();

// A tarball gets no file of an older build. This is no `prepack` script, which pnpm runs after the build of a git URL.
if (packaging && ["pack", "publish"].includes(process.env.npm_command))
  rmSync("dist", { recursive: true, force: true });

// A package is the same without the type check, which takes most of tsc's time.
const isChecked = packaging ? process.env.npm_command === "publish" : !isQuick;
run(process.execPath, TSC, "--build", ...(isChecked ? [] : ["--noCheck"]));
run(process.execPath, "scripts/bundle.mjs");
run(process.execPath, "scripts/commonjs.mjs");
run(process.execPath, "scripts/build-page.mjs");
writeStamp(inputs);
