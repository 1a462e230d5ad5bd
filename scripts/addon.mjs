// Where the addon may be, from the package's root. src/unix/load-addon.ts looks in the same places.
import { spawnSync } from "node:child_process";
import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { resolve } from "node:path";

export const IS_WINDOWS = process.platform === "win32";
export const NOT_ON_WINDOWS =
  "lwt-ts: the native addon is for Unix, so on Windows there is no lwt-ts/unix, no lwt-ts/text, and no program that uses them.";

/** Whether this Node runs on musl. A program names its loader near its start. */
function isMusl() {
  const start = Buffer.alloc(4096);
  try {
    const fd = openSync(process.execPath, "r");
    readSync(fd, start);
    closeSync(fd);
  } catch {
    // A program may be run without being readable.
  }
  return start.includes("/ld-musl-") || (!start.includes("/ld-linux") && existsSync("/etc/alpine-release"));
}

export const IS_MUSL = process.platform === "linux" && isMusl();
export const COMPILED = "build/Release/lwt.node";
export const PREBUILD = `prebuilds/${process.platform}-${process.arch}/lwt${IS_MUSL ? ".musl" : ""}.node`;

/** Tried in another process, since a damaged file can crash the one that loads it. */
export function loads(addon) {
  const program = "process.dlopen({ exports: {} }, process.argv[1])";
  return existsSync(addon) && spawnSync(process.execPath, ["--eval", program, resolve(addon)]).status === 0;
}
