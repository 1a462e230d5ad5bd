// Compiles the addon for this machine, from the package's root, and says what is lacking if it cannot.
// It calls the C compiler itself: an import has no node-gyp at hand, and a binding.gyp would imply an install script.
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { COMPILED, loads } from "./addon.mjs";
import { findNodedir, HEADER_FOLDERS } from "./headers.mjs";

const SOURCES = "src/unix/native";
const OUTPUT = dirname(COMPILED);
const HOUR = 3_600_000;

/** The sources, and the flags that every platform and compiler is given. */
export function commonArguments(nodedir = findNodedir()) {
  const sources = readdirSync(SOURCES).filter((name) => name.endsWith(".c"));
  return [
    ...HEADER_FOLDERS.flatMap((path) => ["-isystem", join(nodedir, path)]),
    ...["NAPI_VERSION=8", "_GNU_SOURCE", "_FILE_OFFSET_BITS=64", "BUILDING_NODE_EXTENSION"].map((name) => `-D${name}`),
    ..."-std=gnu11 -Wall -Wextra -Wno-unused-parameter -fvisibility=hidden -O2 -fPIC -shared".split(" "),
    ...sources.map((name) => `${SOURCES}/${name}`),
  ];
}

/** A pool thread can outlive the worker that loaded the addon, so the code must stay mapped. macOS has no such flag. */
export function linkerArguments(isMac) {
  return isMac ? ["-undefined", "dynamic_lookup"] : ["-Wl,-z,nodelete"];
}

function ownArguments() {
  // Under Rosetta, Node's processor is not the compiler's.
  if (process.platform === "darwin")
    return ["-arch", process.arch === "x64" ? "x86_64" : process.arch, ...linkerArguments(true)];
  return ["-pthread", ...linkerArguments(false), ...(process.platform === "linux" ? ["-ldl"] : [])];
}

/** Tells whether the compiler succeeded. The shell splits the three variables into words. */
function cc(args, stdio) {
  return spawnSync("/bin/sh", ["-c", 'exec ${CC:-cc} "$@" $CFLAGS $LDFLAGS', "sh", ...args], { stdio }).status === 0;
}

/** What a process that was killed has left. A newer draft may belong to one that is still at work. */
function removeOldDrafts() {
  for (const name of readdirSync(OUTPUT).filter((entry) => entry.endsWith(".draft"))) {
    const changed = statSync(join(OUTPUT, name), { throwIfNoEntry: false })?.mtimeMs;
    if (changed < Date.now() - HOUR) rmSync(join(OUTPUT, name), { force: true });
  }
}

function compileTo(draft) {
  const nodedir = findNodedir();
  if (!cc(["--version"], "ignore")) {
    const how = process.platform === "darwin" ? "`xcode-select --install`" : "your system's package gcc or clang";
    return `this machine lacks a C compiler. Install one, with ${how}`;
  }
  if (nodedir === undefined)
    return (
      "Node's headers are not installed beside node. Download them with `npx node-gyp install`, " +
      "install them (the package is often libnode-dev or nodejs-dev), or set npm_config_nodedir to a folder that has include/node"
    );
  if (!HEADER_FOLDERS.some((path) => existsSync(join(nodedir, path, "node_api.h"))))
    return `npm's nodedir is ${nodedir}, and Node's headers are not there. Correct that setting, or remove it`;
  if (!cc([...commonArguments(nodedir), ...ownArguments(), "-o", draft], ["ignore", 2, 2]))
    return "the compiler failed, with the messages above. Mend what it names";
  if (!loads(draft)) return "what the compiler made does not load in this Node. Set CC to a compiler for this machine";
  renameSync(draft, COMPILED);
  return undefined;
}

/**
 * Gives `undefined`, or else why there is no new addon and what to do. Each process compiles to a draft of its own, and
 * renames it once it loads. So nobody sees half an addon, and there is no lock for a killed process to leave behind.
 */
export function compile() {
  const draft = join(OUTPUT, `${randomUUID()}.draft`);
  let reason;
  try {
    mkdirSync(OUTPUT, { recursive: true });
    writeFileSync(draft, "");
    try {
      removeOldDrafts();
      reason = compileTo(draft);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    reason = ["EACCES", "EPERM", "EROFS"].includes(error.code)
      ? `the package's folder is read-only (${error.code}). Become a user who may write there, as with sudo or while an image is built`
      : error.message;
  }
  return reason && `The native addon could not be compiled: ${reason}.`;
}
