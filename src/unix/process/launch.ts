// From a plan to a running child: the search for the program, the descriptors, and the system call.
import { Lwt } from "../../lwt/index.js";
import { nativeAs } from "../addon.js";
import { errorNumbers } from "../builtins.js";
import { BAD_DESCRIPTOR, UnixError } from "../errors.js";
import { flushAheadOfChild } from "../io/standard.js";
import { putBack } from "../sys/calls.js";
import { FileDescr, type Descriptor } from "../sys/descriptor.js";
import * as files from "../sys/files.js";
import { adopt, type Child } from "./child.js";
import { STANDARD, type Plan, type Standard } from "./command.js";

const native = nativeAs<{
  spawnChild(strings: Uint8Array, offset: number, length: number, ...sources: number[]): number;
}>();

/** Where a standard descriptor comes from; src/unix/native/children.c has the same numbers. */
const FROM = { devNull: 0, close: 1, stdout: 2, fd: 3 };

/** A child, and our ends of its pipes. */
export interface Launched {
  readonly child: Child;
  readonly pipes: Partial<Record<Standard, FileDescr>>;
}

/** Why `path` cannot be entered or run: an error number, or 0. */
function obstacle(path: string, use: "enter" | "run"): number {
  const { statSync, accessSync, constants } = process.getBuiltinModule("node:fs");
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return errorNumbers.ENOENT;
    if (stats.isDirectory() !== (use === "enter")) return use === "enter" ? errorNumbers.ENOTDIR : errorNumbers.EACCES;
    accessSync(path, constants.X_OK);
    return 0;
  } catch (error) {
    return Math.abs((error as { errno: number }).errno);
  }
}

/** Not left to posix_spawnp, which knows neither the child's `PATH` nor that of a worker. */
function locate(program: string, cwd: string | undefined, path = "/usr/bin:/bin"): string {
  if (program.includes("/")) return program;
  let reason = errorNumbers.ENOENT;
  for (const directory of program === "" ? [] : path.split(":")) {
    const candidate = `${directory || "."}/${program}`;
    const errno = obstacle(cwd === undefined || candidate.startsWith("/") ? candidate : `${cwd}/${candidate}`, "run");
    if (errno === 0) return candidate;
    if (errno === errorNumbers.EACCES) reason = errno;
  }
  throw new UnixError(reason, "spawn", program);
}

function sourceOf(descriptor: Descriptor): number {
  if (descriptor.state.kind === "aborted") throw descriptor.state.error;
  if (descriptor.state.kind === "closed") throw new UnixError(BAD_DESCRIPTOR, "spawn", descriptor.path);
  return FROM.fd + descriptor.fd;
}

function spawn({ command, options: { cwd, env = process.env } }: Plan, sources: number[]): number {
  const errno = cwd === undefined ? 0 : obstacle(cwd, "enter");
  if (errno !== 0) throw new UnixError(errno, "chdir", cwd);
  const path = locate(command[0]!, cwd, env.PATH ?? process.env.PATH);
  const variables = Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
  const strings = Buffer.from(`${[path, cwd ?? "", ...variables, "", ...command].join("\0")}\0`);
  const pid = native.spawnChild(strings, 0, strings.length, ...sources);
  if (pid < 0) throw new UnixError(pid, "spawn", command[0]);
  return pid;
}

function closeAll(descriptors: FileDescr[]): void {
  for (const fd of descriptors) Lwt.async(() => files.close(fd));
}

/** Throws a `UnixError` if the child cannot be started, and then leaves nothing open. */
export function launch(plan: Plan): Launched {
  const pipes: Launched["pipes"] = {};
  const given = STANDARD.map((name) => plan.options[name] ?? "keep");
  const moved = given.flatMap((to) => (typeof to === "object" && "move" in to ? to.move : []));

  function connect(name: Standard, number: number): number {
    const to = given[number]!;
    if (plan.piped.includes(name)) {
      const [input, output] = files.pipe();
      const theirs = name === "stdin" ? input : output;
      pipes[name] = name === "stdin" ? output : input;
      moved.push(theirs);
      return sourceOf(theirs.inner);
    }
    if (typeof to === "string") return to === "keep" ? FROM.fd + number : FROM[to];
    const { inner } = to instanceof FileDescr ? to : to.move;
    const source = sourceOf(inner);
    if (inner.kind === "file") putBack(inner);
    inner.share();
    return source;
  }

  try {
    const sources = STANDARD.map(connect);
    flushAheadOfChild((fd) => sources.includes(FROM.fd + fd));
    return { child: adopt(() => spawn(plan, sources)), pipes };
  } catch (error) {
    closeAll(Object.values(pipes));
    throw error;
  } finally {
    closeAll(moved);
  }
}
