import { Lwt } from "../../lwt/index.js";
import {
  call,
  checkFunction,
  checkIterable,
  checkOptions,
  misuse,
  orUnit,
  unit,
  type Thread,
} from "../../lwt/internal.js";
import { Closing, quietly } from "../sys/closing.js";
import type { Level, Section } from "./sections.js";

/**
 * Writes one message: its own line, then those of its error, all escaped. It may give a thread or a promise to wait
 * for.
 */
export type Output = (section: Section, level: Level, lines: readonly string[]) => unknown;

/** A message went to a logger that has been closed. */
export class LoggerClosed extends Error {
  override readonly name = "LoggerClosed";
}

function finish(action: () => unknown): Thread<void> {
  const thread = call("Log.make", () => orUnit(action()));
  return Lwt.map(() => {}, thread);
}

/** Where messages go. Disposing it closes it. */
export class Logger implements AsyncDisposable {
  private readonly output: Output;
  // Without one, the logger holds nothing and cannot be closed.
  private readonly onClose: (() => unknown) | undefined;
  private readonly closing = new Closing();

  /** @internal */
  constructor(output: Output, onClose: (() => unknown) | undefined) {
    this.output = output;
    this.onClose = onClose;
  }

  /** @internal */
  write(section: Section, level: Level, lines: readonly string[]): Thread<void> {
    if (this.closing.hasBegun) return Lwt.fail(new LoggerClosed("Log: the logger has been closed"));
    return finish(() => this.output(section, level, lines));
  }

  /** @internal */
  close(): Thread<void> {
    const { onClose } = this;
    return onClose ? this.closing.run(() => finish(onClose)) : unit;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close().then();
  }
}

export function checkLogger(who: string, logger: Logger): Logger {
  if (logger instanceof Logger) return logger;
  throw misuse(who, "a logger", logger);
}

/**
 * A logger from its two functions. A throw from either, or the failure of its thread, fails the call that ran it.
 * `close` is called when every call of `output` has ended.
 */
export function make(options: { output: Output; close?: () => unknown }): Logger {
  checkOptions("Log.make", options);
  const { output, close: onClose = () => {} } = options;
  checkFunction("Log.make", output);
  checkFunction("Log.make", onClose);
  const pending = new Set<Thread<void>>();
  function write(...message: Parameters<Output>): Thread<void> {
    const writing = finish(() => output(...message));
    pending.add(writing);
    Lwt.onTermination(writing, () => pending.delete(writing));
    return writing;
  }
  return new Logger(write, () => Lwt.bind(quietly(Lwt.join([...pending])), () => finish(onClose)));
}

/**
 * Closes `logger` once what it was given has gone out. Later messages fail with `LoggerClosed`. Closing again only waits
 * for the first close, and canceling does not stop it.
 */
export function close(logger: Logger): Thread<void> {
  return checkLogger("Log.close", logger).close();
}

/** Gives each message to all of `loggers` at once; one that fails keeps it from no other. Closing it leaves them open. */
export function broadcast(loggers: Iterable<Logger>): Logger {
  checkIterable("Log.broadcast", loggers);
  const targets = Array.from(loggers, (logger) => checkLogger("Log.broadcast", logger));
  return make({ output: (...message) => Lwt.join(targets.map((target) => target.write(...message))) });
}

/** Gives each message to the logger that `choose` picks for it. Closing it leaves those open. */
export function dispatch(choose: (section: Section, level: Level) => Logger): Logger {
  checkFunction("Log.dispatch", choose);
  return make({
    output: (section, level, lines) => checkLogger("Log.dispatch", choose(section, level)).write(section, level, lines),
  });
}

/** Drops every message. Closing it does nothing. */
const nullLogger: Logger = new Logger(() => {}, undefined);
export { nullLogger as null };
