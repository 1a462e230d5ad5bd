// Finds Node's C headers on this machine. Nothing here uses the network.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";

/** Where headers are in an installed Node, and in its source tree. */
export const HEADER_FOLDERS = ["include/node", "src", "deps/uv/include"];

/** One of node-gyp's settings, which npm hands down in the environment. */
export function setting(name) {
  const pattern = new RegExp(`^npm_(config|package_config_node_gyp)_${name}$`, "i");
  return Object.entries(process.env).find(([key, value]) => pattern.test(key) && value)?.[1];
}

function hasOurHeaders(prefix) {
  const inHeaders = (name) => join(prefix, "include/node", name);
  if (!["node_version.h", "node_api.h", "uv.h", "common.gypi"].map(inHeaders).every(existsSync)) return false;
  const major = /#define NODE_MAJOR_VERSION (\d+)/.exec(readFileSync(inHeaders("node_version.h"), "utf8"))?.[1];
  return Number(major) === parseInt(process.versions.node);
}

/** Where `node-gyp install` puts them. */
function downloadFolder() {
  const cache =
    process.platform === "darwin"
      ? join(homedir(), "Library/Caches")
      : process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  return join(setting("devdir") ?? join(cache, "node-gyp"), process.versions.node);
}

/** The folder that the user has set, or else one with this Node's headers. Official builds have them beside `bin`. */
export function findNodedir() {
  const prefix = dirname(dirname(realpathSync(process.execPath)));
  return setting("nodedir") ?? [prefix, downloadFolder()].find(hasOurHeaders);
}

/** The environment in which node-gyp downloads no headers that are here already. */
export function gypEnvironment() {
  const nodedir = findNodedir();
  return nodedir === undefined ? process.env : { ...process.env, npm_config_nodedir: nodedir };
}
