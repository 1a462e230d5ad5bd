// What to run and how, checked before anything is started.
import { Lwt } from "../../lwt/index.js";
import { checkDuration, checkFlag, checkOptions, misuse } from "../../lwt/internal.js";
import { signalNumbers } from "../builtins.js";
import { checkPath } from "../errors.js";
import { FileDescr } from "../sys/descriptor.js";

/**
 * A program and its arguments, which reach it as they are. A name without a slash is looked for on the `PATH`. A script
 * with no `#!` line is run by `/bin/sh`.
 */
export type Command = readonly string[];

/**
 * What a child gets as a standard descriptor: ours (`"keep"`, the default), /dev/null, nothing (`"close"`), or a copy
 * of a descriptor. `{ move: fd }` also closes `fd` here, even if the child cannot be started.
 *
 * A descriptor that a child gets is put in blocking mode. It and any `dup` of it are then shared: see `Unix.FileDescr`.
 */
export type Redirection = "keep" | "devNull" | "close" | FileDescr | { readonly move: FileDescr };

/** How to start a child. */
export interface Options {
  /** The child's directory, where a relative program is also looked for. */
  readonly cwd?: string | undefined;
  /** The whole environment; by default `process.env`. The program is looked for on its `PATH`, or else on ours. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /**
   * The child is stopped after this many milliseconds. They count the whole run, the reading of a stream included, and
   * end the call even if another process still holds the pipe.
   */
  readonly timeout?: number | undefined;
  /**
   * The child leads a new process group, and every signal for it also goes to all that it has started. By default
   * false.
   *
   * What is left of the group is stopped when the call ends, even with a success, when the child is closed, and when
   * this process or worker ends. That includes members that have outlived the child, but not those that have moved to a
   * group of their own.
   *
   * A group is also a session of its own, so the terminal's Ctrl-C and Ctrl-Z do not reach it. It can use the
   * descriptors that it is given, but cannot open `/dev/tty`, as a password prompt does.
   *
   * On Linux, the members are found in `/proc`. That of an outer PID namespace will do, from Linux 5.5. Where they
   * cannot be found, stopping a group takes its whole grace, or 5 seconds if that is `Infinity`.
   */
  readonly group?: boolean | undefined;
  /** The signal that stops the child. By default SIGKILL, or SIGTERM if there is a `grace`. */
  readonly killSignal?: NodeJS.Signals | undefined;
  /**
   * How many milliseconds after `killSignal` SIGKILL follows, if anything is still running. By default 5,000. The wait
   * ends as soon as nothing is. Meanwhile the child's input is closed, and its output is still read, so it can write
   * its last words.
   */
  readonly grace?: number | undefined;
  readonly stdin?: Redirection | undefined;
  readonly stdout?: Redirection | undefined;
  /** `"stdout"` sends it wherever the child's output goes. */
  readonly stderr?: Redirection | "stdout" | undefined;
}

export const SHELL = "/bin/sh";
export const STANDARD = ["stdin", "stdout", "stderr"] as const;
export type Standard = (typeof STANDARD)[number];

const GRACE = 5000;

/** How a child is stopped. */
export interface Stopping {
  readonly group: boolean;
  readonly killSignal: NodeJS.Signals;
  readonly grace: number;
}

/** A checked request for a child. */
export interface Plan {
  readonly who: string;
  readonly command: Command;
  readonly options: Options;
  /** The descriptors that become pipes to us. */
  readonly piped: readonly Standard[];
  readonly stopping: Stopping;
}

function isText(value: unknown): value is string {
  return typeof value === "string" && !value.includes("\0");
}

/** The command that has /bin/sh run `script`. Never build a script from untrusted text: pass that as an argument. */
export function shell(script: string): Command {
  if (!isText(script)) throw misuse("Process.shell", "a script: a string without NUL", script);
  return [SHELL, "-c", "--", script];
}

function checkCommand(who: string, command: Command): void {
  if (!Array.isArray(command) || command.length === 0) {
    const mend = 'Write ["ls", "-l"], or Process.shell("ls -l") to go through a shell';
    throw misuse(who, "a command: an array of a program and its arguments", command, mend);
  }
  for (const word of command) if (!isText(word)) throw misuse(who, "each argument to be a string without NUL", word);
}

function checkEnvironment(who: string, env: NonNullable<Options["env"]>): void {
  if (typeof env !== "object" || env === null || Symbol.iterator in env)
    throw misuse(who, "env to be an object of names and values", env);
  for (const [name, value] of Object.entries(env)) {
    if (!/^[^=]+$/.test(name) || !isText(name)) throw misuse(who, 'a variable name without "=" or NUL', name);
    // The value may be a secret, so it stays out of the message.
    if (value !== undefined && !isText(value))
      throw new Lwt.InvalidArgument(`${who}: expected env.${name} to be a string without NUL`);
  }
}

function checkRedirection(who: string, name: Standard, to: NonNullable<Options[Standard]>): void {
  const words = ["keep", "devNull", "close", ...(name === "stderr" ? ["stdout"] : [])];
  if (typeof to === "string" ? words.includes(to) : to instanceof FileDescr || to?.move instanceof FileDescr) return;
  throw misuse(who, `${name} to be "${words.join('", "')}", a file descriptor or { move: fd }`, to);
}

export function checkSignal(who: string, what: string, signal: NodeJS.Signals): void {
  if (typeof signal !== "string" || !Object.hasOwn(signalNumbers, signal))
    throw misuse(who, `${what}, such as "SIGTERM"`, signal);
}

function stoppingOf(who: string, options: Options): Stopping {
  const group = checkFlag(who, options, "group");
  const { grace = GRACE, killSignal = options.grace === undefined ? "SIGKILL" : "SIGTERM" } = options;
  checkSignal(who, "killSignal to be a signal", killSignal);
  if (!(typeof grace === "number" && grace >= 0)) throw misuse(who, "grace to be milliseconds, from 0", grace);
  return { group, killSignal, grace };
}

export function plan(who: string, command: Command, options: Options, piped: readonly Standard[]): Plan {
  checkCommand(who, command);
  checkOptions(who, options);
  if (options.cwd !== undefined) checkPath(who, options.cwd);
  if (options.env !== undefined) checkEnvironment(who, options.env);
  if (options.timeout !== undefined) checkDuration(who, options.timeout);
  for (const name of STANDARD) {
    const to = options[name];
    if (to === undefined) continue;
    if (piped.includes(name)) throw misuse(who, `no ${name} option, since the child's ${name} is a pipe to us`, to);
    checkRedirection(who, name, to);
  }
  return { who, command: [...command], options: { ...options }, piped, stopping: stoppingOf(who, options) };
}
