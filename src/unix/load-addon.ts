// Finds the native addon and loads it, or says why not.
import { existsSync, fileURLToPath } from "./builtins.js";

const fs = process.getBuiltinModule("node:fs");

function inPackage(path: string): string {
  // A bundler takes `new URL(..., import.meta.url)` for an asset, and would try to bring every file that might be meant.
  const here = import.meta.url;
  return fileURLToPath(new URL(`../../${path}`, here));
}

/** Whether this Node runs on musl. A program names its loader near its start. */
function isMusl(): boolean {
  const start = Buffer.alloc(4096);
  try {
    const fd = fs.openSync(process.execPath, "r");
    fs.readSync(fd, start);
    fs.closeSync(fd);
  } catch {
    // A program may be run without being readable.
  }
  return start.includes("/ld-musl-") || (!start.includes("/ld-linux") && existsSync("/etc/alpine-release"));
}

/** An addon that was compiled here comes before the prebuild. scripts/addon.mjs has the same paths. */
function* candidates(): Generator<string> {
  yield inPackage("build/Release/lwt.node");
  const libc = process.platform === "linux" && isMusl() ? ".musl" : "";
  yield inPackage(`prebuilds/${process.platform}-${process.arch}/lwt${libc}.node`);
}

/** Loads the first candidate that fits this machine: a `build` folder may have come from another. */
function loadFirst(): unknown {
  const errors: unknown[] = [];
  for (const path of candidates()) {
    const addon = { exports: {} };
    try {
      // Not `require`, whose cache would give two copies of this module one loop.
      process.dlopen(addon, path);
      return addon.exports;
    } catch (error) {
      if (isShortage(error)) throw error;
      // That of a file which is there says more than that of one which is not.
      if (existsSync(path)) errors.unshift(error);
      else errors.push(error);
    }
  }
  throw errors[0];
}

/** The system's loader gives only a text. */
function isShortage(error: unknown): boolean {
  return /too many open files|no file descriptors available/i.test(String(error));
}

/** Whether this code has left its package. In a CommonJS bundle it may have no URL at all. */
function isBundled(): boolean {
  try {
    return !existsSync(inPackage("scripts/addon.mjs"));
  } catch {
    return true;
  }
}

/** Bun and Deno would load the addon, and abort the process at the first function of libuv that they lack. */
function unsupportedHost(): string | undefined {
  if (process.versions.bun !== undefined) return "Bun";
  if (process.versions.deno !== undefined) return "Deno";
  return process.platform === "win32" ? "Windows" : undefined;
}

function explain(error: unknown): string {
  if (isShortage(error)) return "lwt-ts/unix could not start, since the process has run out of file descriptors";
  if (isBundled())
    return (
      "lwt-ts/unix has been bundled, and so has lost its native addon. " +
      "Mark lwt-ts and all of its entries as external in the bundler, and install the package where the program runs"
    );
  const failure = inPackage("build/failure.txt");
  const lead = existsSync(failure)
    ? `${fs.readFileSync(failure, "utf8")} Then`
    : "On a Unix system with a C and C++ compiler, make and Python 3,";
  const command = existsSync(inPackage("src/lwt")) ? "npm run build" : "npm rebuild lwt-ts";
  const platform = `${process.platform}-${process.arch}`;
  return `lwt-ts/unix needs its native addon, which is missing or does not load on ${platform}. ${lead} build it with: ${command}`;
}

export function loadAddon(): unknown {
  const host = unsupportedHost();
  if (host !== undefined)
    throw new Error(
      `lwt-ts/unix and lwt-ts/text need Node on a Unix system, and do not run on ${host}. ` +
        "lwt-ts, lwt-ts/react and lwt-ts/hooks have no such need",
    );
  try {
    return loadFirst();
  } catch (cause) {
    throw new Error(explain(cause), { cause });
  }
}
