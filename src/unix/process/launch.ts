// From a plan to a running child: the descriptors and the system call.
import { Lwt } from "../../lwt/index.js";
import { nativeAs } from "../addon.js";
import { errorNumbers } from "../builtins.js";
import { BAD_DESCRIPTOR, UnixError } from "../errors.js";
import { flushAheadOfChild } from "../io/standard.js";
import { putBack } from "../sys/calls.js";
import { FileDescr, type Descriptor } from "../sys/descriptor.js";
import * as files from "../sys/files.js";
import { adopt, type Child } from "./child.js";
import { SHELL, STANDARD, type Command, type Plan, type Standard } from "./command.js";
import { checkDirectory, isScript, locate } from "./program.js";

const native = nativeAs<{
  spawnChild(strings: Uint8Array, offset: number, length: number, group: boolean, ...sources: number[]): number;
}>();

/** Where a standard descriptor comes from; src/unix/native/children.h has the same numbers. */
const FROM = { devNull: 0, close: 1, stdout: 2, fd: 3 };

/** A child, and our ends of its pipes. */
export interface Launched {
  readonly plan: Plan;
  readonly child: Child;
  readonly pipes: Partial<Record<Standard, FileDescr>>;
}

function sourceOf(descriptor: Descriptor): number {
  if (descriptor.state.kind === "aborted") throw descriptor.state.error;
  if (descriptor.state.kind === "closed") throw new UnixError(BAD_DESCRIPTOR, "spawn", descriptor.path);
  return FROM.fd + descriptor.fd;
}

function spawn({ command, options: { cwd, env = process.env }, stopping }: Plan, sources: number[]): number {
  const program = command[0]!;
  const directory = cwd === undefined ? undefined : checkDirectory(cwd);
  const file = locate(program, directory, env.PATH ?? process.env.PATH);
  const variables = Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
  function start(path: string, words: Command): number {
    const strings = Buffer.from(`${[path, directory ?? "", ...variables, "", ...words].join("\0")}\0`);
    return native.spawnChild(strings, 0, strings.length, stopping.group, ...sources);
  }
  let pid = start(file, command);
  // As execvp does, and posix_spawn does not.
  if (pid === -errorNumbers.ENOEXEC && isScript(file, program))
    pid = start(SHELL, [SHELL, "--", file, ...command.slice(1)]);
  if (pid < 0) throw new UnixError(pid, "spawn", program);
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
    return { plan, child: adopt(() => spawn(plan, sources), plan.stopping), pipes };
  } catch (error) {
    closeAll(Object.values(pipes));
    throw error;
  } finally {
    closeAll(moved);
  }
}
