// Brings a checkout up to date: dependencies, the addon, then TypeScript. Fresh parts are left alone.
// Progress goes to stderr, so that `npm start | less` shows only the program's own output.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function isStale(output, inputs) {
  if (!existsSync(output)) return true;
  const built = statSync(output).mtimeMs;
  return inputs.some((input) => statSync(input).mtimeMs > built);
}

function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2] });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

if (isStale("node_modules/.package-lock.json", ["package-lock.json"])) {
  console.error("Installing dependencies...");
  run("npm", "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund");
}

const nativeSources = readdirSync("src/unix/native", { recursive: true, encoding: "utf8" }).map(
  (name) => `src/unix/native/${name}`,
);
if (isStale("build/Release/lwt.node", ["binding.gyp", "include/lwt_unix.h", ...nativeSources])) {
  console.error("Compiling the addon...");
  run("node-gyp", "rebuild", "--jobs=max", "--loglevel=silent");
}

run("node_modules/.bin/tsc", "--build");
run(process.execPath, "scripts/bundle.mjs");
run(process.execPath, "scripts/build-page.mjs");
