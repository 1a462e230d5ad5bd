// Which file a command names, and how to run it.
import { errorNumbers } from "../builtins.js";
import { UnixError } from "../errors.js";

const fs = process.getBuiltinModule("node:fs");

/** As much of a file as shells look at to tell a script from a binary. */
const SAMPLE = 128;

function errnoOf(error: unknown): number {
  return Math.abs((error as { errno: number }).errno);
}

/** Why `path` cannot be entered or run: an error number, or 0. */
function obstacle(path: string, use: "enter" | "run"): number {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) return errorNumbers.ENOENT;
    if (stats.isDirectory() !== (use === "enter")) return use === "enter" ? errorNumbers.ENOTDIR : errorNumbers.EACCES;
    fs.accessSync(path, fs.constants.X_OK);
    return 0;
  } catch (error) {
    return errnoOf(error);
  }
}

/** Gives `cwd` as an absolute path, or throws if a child could not enter it. */
export function checkDirectory(cwd: string): string {
  const errno = obstacle(cwd, "enter");
  if (errno !== 0) throw new UnixError(errno, "chdir", cwd);
  try {
    return cwd.startsWith("/") ? cwd : fs.realpathSync.native(cwd);
  } catch (error) {
    throw new UnixError(errnoOf(error), "chdir", cwd);
  }
}

/**
 * A path to `program` that means the same here and in `directory`. Given a relative one and a change of directory, the
 * posix_spawn of macOS may look in the wrong place. Nor is the search left to posix_spawnp, which knows neither the
 * child's `PATH` nor that of a worker.
 */
export function locate(program: string, directory: string | undefined, path = "/usr/bin:/bin"): string {
  // Not `path.resolve`, which would undo a ".." that follows a symbolic link.
  const anchor = (file: string): string =>
    directory === undefined || file.startsWith("/") ? file : `${directory}/${file.replace(/^\.\//, "")}`;
  if (program.includes("/")) return anchor(program);
  let reason = errorNumbers.ENOENT;
  for (const entry of program === "" ? [] : path.split(":")) {
    const candidate = anchor(`${entry || "."}/${program}`);
    const errno = obstacle(candidate, "run");
    if (errno === 0) return candidate;
    if (errno === errorNumbers.EACCES) reason = errno;
  }
  throw new UnixError(reason, "spawn", program);
}

/** Whether `file`, which the kernel would not run, is text. A shell would make nonsense of another machine's binary. */
export function isScript(file: string, program: string): boolean {
  const sample = Buffer.alloc(SAMPLE);
  let fd: number | undefined;
  try {
    fd = fs.openSync(file, "r");
    const [firstLine] = sample.toString("latin1", 0, fs.readSync(fd, sample)).split("\n", 1);
    return !firstLine!.includes("\0");
  } catch (error) {
    throw new UnixError(errnoOf(error), "spawn", program);
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
