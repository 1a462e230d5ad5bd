// Loggers that write lines to a channel, and the default one.
import { Lwt } from "../../lwt/index.js";
import { checkOptions, misuse, type Thread } from "../../lwt/internal.js";
import { native } from "../addon.js";
import { openFlags } from "../builtins.js";
import { checkPath, checkPerm, UnixError } from "../errors.js";
import { close, ofFd } from "../io/open.js";
import { flush, OutputChannel, write } from "../io/output.js";
import { stderr } from "../io/standard.js";
import { Descriptor, FileDescr } from "../sys/descriptor.js";
import { compileTemplate, type Entry } from "./format.js";
import { checkLogger, Logger } from "./logger.js";

/** What `Log.channel` takes. */
export interface ChannelOptions {
  channel: OutputChannel;
  /** Whether closing the logger closes the channel. By default `"keep"`. */
  closeMode?: "close" | "keep";
  /** By default `"$(name): $(section): $(message)"`. */
  template?: string;
}

/** What `Log.file` takes. */
export interface FileOptions {
  fileName: string;
  /** What becomes of a file that exists. By default `"append"`. */
  mode?: "append" | "truncate";
  /** For a file that is created. By default `0o640`, less the umask. */
  perm?: number;
  /** By default `"$(date): $(section): $(message)"`. */
  template?: string;
}

let defaultLogger: Logger | undefined;

/** One write, so that the lines stay together. */
export function emit(output: OutputChannel, lines: readonly string[]): Thread<void> {
  return Lwt.bind(write(output, `${lines.join("\n")}\n`), () => flush(output));
}

function onChannel(output: OutputChannel, render: (entry: Entry) => string, onClose: typeof flush): Logger {
  return new Logger(
    ({ name: section }, level, lines) =>
      emit(
        output,
        lines.map((message) => render({ section, level, message })),
      ),
    () => onClose(output),
  );
}

/**
 * Logs to a channel. The lines of a message stay together, and its thread returns when they have been flushed. After a
 * failed write, such as on a full disk, every later message fails: make a new logger.
 */
export function channel(options: ChannelOptions): Logger {
  checkOptions("Log.channel", options);
  const { channel: output, closeMode = "keep", template = "$(name): $(section): $(message)" } = options;
  if (!(output instanceof OutputChannel)) throw misuse("Log.channel", "an output channel as `channel`", output);
  if (closeMode !== "close" && closeMode !== "keep")
    throw misuse("Log.channel", 'the closeMode "close" or "keep"', closeMode);
  return onChannel(output, compileTemplate("Log.channel", template), closeMode === "close" ? close : flush);
}

/** `O_NONBLOCK` makes a FIFO with no reader an error, where it would be a wait without end. */
function openNow(path: string, flags: number, perm: number): FileDescr {
  const { O_WRONLY, O_CREAT, O_APPEND, O_NONBLOCK } = openFlags;
  const job = native.openJob(path, O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK | flags, perm);
  for (;;) {
    const result = native.takeJob(job, 100);
    if (typeof result === "number") throw new UnixError(result, "open", path);
    if (result) return new FileDescr(new Descriptor(result[0], result[1] ? "file" : "blocking", path));
  }
}

/**
 * Logs to a file, as `channel` does. It blocks while it opens the file, so a program can log and exit without ever
 * waiting. Throws a `UnixError` if the file cannot be opened.
 */
export function file(options: FileOptions): Logger {
  checkOptions("Log.file", options);
  const { fileName, mode = "append", perm = 0o640, template = "$(date): $(section): $(message)" } = options;
  checkPath("Log.file", fileName);
  if (mode !== "append" && mode !== "truncate") throw misuse("Log.file", 'the mode "append" or "truncate"', mode);
  checkPerm("Log.file", perm);
  const render = compileTemplate("Log.file", template);
  const fd = openNow(fileName, mode === "truncate" ? openFlags.O_TRUNC : 0, perm);
  return onChannel(ofFd(fd, { mode: "output" }), render, close);
}

/** The logger of messages that name none. At first it writes to `Io.stderr`. */
export function getDefault(): Logger {
  return (defaultLogger ??= channel({ channel: stderr }));
}

/** Replaces the default logger. Gives the one that it replaced, still open. */
export function setDefault(logger: Logger): Logger {
  const previous = getDefault();
  defaultLogger = checkLogger("Log.setDefault", logger);
  return previous;
}
