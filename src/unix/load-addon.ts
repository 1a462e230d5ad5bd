// Finds the native addon and loads it. If none loads it compiles one, or says why it cannot.
import { existsSync, fileURLToPath } from "./builtins.js";

const fs = process.getBuiltinModule("node:fs");

const BUILD = "scripts/build-addon.mjs";
const PLATFORM = `${process.platform}-${process.arch}`;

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
  yield inPackage(`prebuilds/${PLATFORM}/lwt${libc}.node`);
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
    return !existsSync(inPackage(BUILD));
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

/** Why `error` is not one that compiling would mend, if so. */
function otherCause(error: unknown): string | undefined {
  if (isShortage(error)) return "lwt-ts/unix could not start, since the process has run out of file descriptors";
  if (isBundled())
    return (
      "lwt-ts/unix has been bundled, and so has lost its native addon. " +
      "Mark lwt-ts and all of its entries as external in the bundler, and install the package where the program runs"
    );
  // As under `--no-addons`.
  if ((error as NodeJS.ErrnoException).code !== "ERR_DLOPEN_FAILED")
    return `lwt-ts/unix could not load its native addon: ${String(error)}`;
  return undefined;
}

/** Blocks until the addon is compiled. Gives `undefined`, or else why there is none. */
function compile(): string | undefined {
  try {
    fs.writeSync(2, `lwt-ts: no native addon loads on ${PLATFORM}, so one is being compiled. This is done once.\n`);
  } catch {
    // Standard error may be closed or full.
  }
  try {
    const { spawnSync } = process.getBuiltinModule("node:child_process");
    const { status, signal, stdout, error } = spawnSync(process.execPath, [inPackage(BUILD)], {
      // A module that NODE_OPTIONS preloads may import us, and would do so in the child too, without end.
      env: { ...process.env, NODE_OPTIONS: "", ELECTRON_RUN_AS_NODE: "1" },
      stdio: ["ignore", "pipe", 2],
      encoding: "utf8",
    });
    if (error) throw error;
    return status === 0 ? undefined : stdout.trim() || `Compiling it ended with ${signal ?? `status ${status}`}.`;
  } catch (error) {
    return `The compiler could not be started (${String(error)}).`;
  }
}

function quoteForShell(word: string): string {
  return /^[\w@+./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** The command is the same under every package manager, and in every folder. */
function advise(failure: string): string {
  const command = [process.execPath, inPackage(BUILD)].map(quoteForShell).join(" ");
  return `lwt-ts/unix needs its native addon, which is missing or does not load on ${PLATFORM}. ${failure} Then build it with: ${command}`;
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
    const other = otherCause(cause);
    if (other !== undefined) throw new Error(other, { cause });
  }
  const failure = compile();
  try {
    // Even after a failure, since another process may have done better.
    return loadFirst();
  } catch (cause) {
    throw new Error(otherCause(cause) ?? advise(failure ?? "The one just compiled does not load either."), { cause });
  }
}
