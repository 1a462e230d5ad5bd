import { Lwt, type Awaitable } from "../../lwt/index.js";
import { callGuarded, checkFunction, checkOptions, ensure, misuse, unit, type Thread } from "../../lwt/internal.js";
import { checkPath, checkPerm, hasCode } from "../errors.js";
import { onPath } from "../sys/calls.js";
import { mkdir } from "../sys/paths.js";
import { openFile } from "./open.js";
import type { OutputChannel } from "./output.js";

/** Where a temporary file or directory goes, and how it is named: `prefix`, 96 random bits, `suffix`. */
export interface TempOptions {
  /** By default the system's, from `TMPDIR`. */
  tempDir?: string;
  /** By default `"lwt-"`. */
  prefix?: string;
  suffix?: string;
  /** By default for the owner alone: `0o600` for a file, `0o700` for a directory. */
  perm?: number;
}

function freshPath(who: string, options: TempOptions): string {
  checkOptions(who, options);
  const { tempDir = process.getBuiltinModule("node:os").tmpdir(), prefix = "lwt-", suffix = "", perm = 0 } = options;
  checkPath(who, tempDir);
  checkPerm(who, perm);
  for (const part of [prefix, suffix])
    if (typeof part !== "string" || part.includes("/") || part.includes("\0"))
      throw misuse(who, "a part of a name, without / or NUL", part);
  const random = process.getBuiltinModule("node:crypto").randomBytes(12).toString("hex");
  return process.getBuiltinModule("node:path").resolve(tempDir, prefix + random + suffix);
}

/** Its user may have moved or removed it already. */
function remove(call: "unlink" | "removeTree", path: string): Thread<unknown> {
  return Lwt.catch(
    () => Lwt.noCancel(onPath(call, path)),
    (error) => (hasCode(error, "ENOENT") ? unit : Lwt.fail(error)),
  );
}

/** A job cannot be called back, so what a canceled one goes on to make is removed. */
function undoIfCanceled<T>(making: Thread<T>, undo: (made: T) => Thread<unknown>): Thread<T> {
  const thread = Lwt.protected(making);
  Lwt.onCancel(thread, () => Lwt.onSuccess(making, (made) => Lwt.async(() => undo(made))));
  return thread;
}

function removeFile([path, channel]: [string, OutputChannel]): Thread<unknown> {
  return ensure(Lwt.noCancel(channel.close()), () => remove("unlink", path));
}

function makeFile(who: string, options: TempOptions): Thread<[string, OutputChannel]> {
  const path = freshPath(who, options);
  const opening = openFile(path, {
    mode: "output",
    flags: ["O_WRONLY", "O_CREAT", "O_EXCL"],
    perm: options.perm ?? 0o600,
  });
  const making = Lwt.map((channel): [string, OutputChannel] => [path, channel], opening);
  return undoIfCanceled(making, removeFile);
}

function makeDirectory(who: string, options: TempOptions): Thread<string> {
  const path = freshPath(who, options);
  const making = Lwt.map(() => path, mkdir(path, options.perm ?? 0o700));
  return undoIfCanceled(making, () => remove("removeTree", path));
}

/** Creates a new file, and gives its path and a channel to it. Fails with a `UnixError`. If canceled, it leaves no file. */
export function openTempFile(options: TempOptions = {}): Thread<[path: string, channel: OutputChannel]> {
  return makeFile("Io.openTempFile", options);
}

/** Gives `f` what `openTempFile` gives. Closes and removes the file when `f` has returned, failed or been canceled. */
export function withTempFile<T>(
  f: (file: [path: string, channel: OutputChannel]) => Awaitable<T>,
  options: TempOptions = {},
): Thread<T> {
  checkFunction("Io.withTempFile", f);
  return Lwt.bind(makeFile("Io.withTempFile", options), ([path, channel]) =>
    ensure(
      callGuarded("Io.withTempFile", () => f([path, channel])),
      () => removeFile([path, channel]),
    ),
  );
}

/** Creates a new directory, and gives its path. Fails with a `UnixError`. If canceled, it leaves no directory. */
export function createTempDir(options: TempOptions = {}): Thread<string> {
  return makeDirectory("Io.createTempDir", options);
}

/**
 * Gives `f` a new directory. Removes it with all that it holds, following no link, when `f` has returned, failed or been
 * canceled.
 */
export function withTempDir<T>(f: (path: string) => Awaitable<T>, options: TempOptions = {}): Thread<T> {
  checkFunction("Io.withTempDir", f);
  return Lwt.bind(makeDirectory("Io.withTempDir", options), (path) =>
    ensure(callGuarded("Io.withTempDir", f, path), () => remove("removeTree", path)),
  );
}
