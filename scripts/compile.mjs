// Compiles the addon for this machine with node-gyp, from the package's root, and says what is lacking if it cannot.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { COMPILED, FAILURE, loads } from "./addon.mjs";

/** One of node-gyp's settings, which npm hands down in the environment. */
function setting(name) {
  const pattern = new RegExp(`^npm_(config|package_config_node_gyp)_${name}$`, "i");
  return Object.entries(process.env).find(([key, value]) => pattern.test(key) && value)?.[1];
}

/** The folder whose include/node has the headers of this Node. Official builds and version managers all have one. */
function installedHeaders() {
  const prefix = dirname(dirname(realpathSync(process.execPath)));
  const inHeaders = (name) => join(prefix, "include/node", name);
  if (!["node_version.h", "node_api.h", "uv.h", "common.gypi"].map(inHeaders).every(existsSync)) return undefined;
  const major = /#define NODE_MAJOR_VERSION (\d+)/.exec(readFileSync(inHeaders("node_version.h"), "utf8"))?.[1];
  return Number(major) === parseInt(process.versions.node) ? prefix : undefined;
}

/** The environment in which node-gyp downloads no headers that are here already. What the user has set comes first. */
export function gypEnvironment() {
  const nodedir = setting("nodedir") ?? (setting("target") || setting("tarball") ? undefined : installedHeaders());
  return nodedir === undefined ? process.env : { ...process.env, npm_config_nodedir: nodedir };
}

function missingTools() {
  const { CC = "cc", CXX = "c++", MAKE = "make", PYTHON = "python3" } = process.env;
  const tools = {
    "a C compiler": CC,
    "a C++ compiler": CXX,
    make: MAKE,
    "Python 3": setting("python") ?? PYTHON,
  };
  const works = (command) => spawnSync("/bin/sh", ["-c", `${command} --version`]).status === 0;
  return Object.keys(tools).filter((name) => !works(tools[name]));
}

function attempt(flags) {
  const env = gypEnvironment();
  const gyp = (...args) => spawnSync("node-gyp", [...args, ...flags], { env, stdio: ["ignore", 2, 2] });
  const nodedir = env.npm_config_nodedir;
  // A step of its own, so that its failure is not taken for the compiler's.
  const download = nodedir === undefined ? gyp("install", "--ensure") : undefined;
  const { status, error } = download && download.status !== 0 ? download : gyp("rebuild", "--jobs=max");
  if (error) return `node-gyp, which comes with npm, could not be run (${error.code}). Run this through npm`;
  if (status === 0) return loads(COMPILED) ? undefined : "what the compiler made does not load in this Node";
  if (download && download.status !== 0)
    return (
      "Node's headers are not installed beside node, and could not be downloaded. " +
      "Install them (the package is often libnode-dev or nodejs-dev), or set npm_config_nodedir to a folder that has include/node"
    );
  if (nodedir !== undefined && !["include/node", "src"].some((path) => existsSync(join(nodedir, path, "node_api.h"))))
    return `npm's nodedir is ${nodedir}, and Node's headers are not there. Correct that setting, or remove it`;
  const missing = missingTools();
  if (missing.length > 0) return `this machine lacks ${missing.join(", ")}. Install what is missing`;
  return "the build failed. npm shows its messages with --foreground-scripts";
}

/** Gives `undefined`, or else why there is no addon. */
export function compile(...flags) {
  const reason = attempt(flags);
  if (reason === undefined) return undefined;
  const message = `The native addon could not be compiled: ${reason}.`;
  try {
    mkdirSync(dirname(FAILURE), { recursive: true });
    writeFileSync(FAILURE, message);
  } catch {
    // The package's folder may be read-only, and the caller prints the message too.
  }
  return message;
}
