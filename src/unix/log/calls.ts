import { call, checkOptions, misuse, unit, type Thread } from "../../lwt/internal.js";
import { inspect } from "../builtins.js";
import { escape } from "./format.js";
import { checkLogger, type Logger } from "./logger.js";
import { getDefault } from "./outputs.js";
import { isEnabledAs, toSection, type Level, type Section } from "./sections.js";

/** A text, or a function that gives it and is called only if the message is wanted. */
export type Message = string | (() => string);

/** What goes with a message. */
export interface Options {
  /** By default `Section.main`. */
  section?: Section | string;
  /** By default `getDefault()`. */
  logger?: Logger;
  /** Logged below the message, with its stack, fields and causes, on lines that start with `|`. */
  error?: unknown;
}

/** An error's own text may hold line breaks. The mark keeps such a line from passing for a message. */
function linesOf(failure: unknown): string[] {
  return inspect(failure)
    .split("\n")
    .map((line) => `| ${escape(line)}`);
}

function logAs(who: string, level: Level, message: Message, options: Options = {}): Thread<void> {
  if (typeof message !== "string" && typeof message !== "function")
    throw misuse(who, "a string, or a function that gives one", message);
  checkOptions(who, options);
  const section = toSection(who, options.section);
  const logger = options.logger === undefined ? getDefault() : checkLogger(who, options.logger);
  if (!isEnabledAs(who, level, section)) return unit;
  return call(who, () => {
    const text = typeof message === "string" ? message : message();
    if (typeof text !== "string") throw misuse(who, "the message function to give a string", text);
    return logger.write(section, level, [escape(text), ...(options.error === undefined ? [] : linesOf(options.error))]);
  });
}

/**
 * Logs `message` as one line, if `level` is at least that of its section. The thread returns when the logger has
 * written it, and fails if the logger or a message function does. A message is written whole or, if canceled in time,
 * not at all.
 *
 * You need not wait: lines keep their order and are flushed at exit, even after `process.exit`. Waiting is how you
 * learn of a failure, and what keeps lines from piling up in memory behind a slow reader.
 *
 * In messages, errors and section names, line breaks and all other control characters but tab are escaped (`\n`,
 * `\u001b`), as are Unicode's direction overrides, before any logger sees them.
 */
export function log(level: Level, message: Message, options?: Options): Thread<void> {
  return logAs("Log.log", level, message, options);
}

/** `log` for detail that helps to find a fault. */
export function debug(message: Message, options?: Options): Thread<void> {
  return logAs("Log.debug", "debug", message, options);
}

/** `log` for the course of normal work. */
export function info(message: Message, options?: Options): Thread<void> {
  return logAs("Log.info", "info", message, options);
}

/** `log` for what is normal but worth knowing. */
export function notice(message: Message, options?: Options): Thread<void> {
  return logAs("Log.notice", "notice", message, options);
}

/** `log` for what may be a problem. */
export function warning(message: Message, options?: Options): Thread<void> {
  return logAs("Log.warning", "warning", message, options);
}

/** `log` for a failure that the program survives. */
export function error(message: Message, options?: Options): Thread<void> {
  return logAs("Log.error", "error", message, options);
}

/** `log` for a failure that the program cannot survive. It does not exit. */
export function fatal(message: Message, options?: Options): Thread<void> {
  return logAs("Log.fatal", "fatal", message, options);
}
