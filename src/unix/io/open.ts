import { Lwt, Stream, type Awaitable } from "../../lwt/index.js";
import { callGuarded, checkFunction, checkOptions, ensure, misuse, type Thread } from "../../lwt/internal.js";
import { checkFlagList, checkPath } from "../errors.js";
import { checkDescriptor, type FileDescr } from "../sys/descriptor.js";
import { openAs, pipe as makePipe, type OpenFlag } from "../sys/files.js";
import { inputDevice, outputDevice, type Device } from "./device.js";
import { InputChannel, lineLimit, nextLine } from "./input.js";
import { checkLines, OutputChannel, writeLinesAs, type LineSource } from "./output.js";

/** Which way a channel goes. */
export type Mode = "input" | "output";

/** The channel of a mode. */
export type Channel<M extends Mode = Mode> = M extends "input" ? InputChannel : OutputChannel;

/** How to open a file. */
export interface FileOptions<M extends Mode = Mode> {
  /** By default `"input"`. */
  mode?: M;
  /**
   * By default `["O_RDONLY"]` for input, and `["O_WRONLY", "O_CREAT", "O_TRUNC"]` for output. Yours replace these, so
   * appending takes `["O_WRONLY", "O_CREAT", "O_APPEND"]`.
   */
  flags?: Iterable<OpenFlag>;
  /** For a file that is created. By default `0o666`, less the umask. */
  perm?: number;
}

const DEFAULT_FLAGS: Record<Mode, OpenFlag[]> = { input: ["O_RDONLY"], output: ["O_WRONLY", "O_CREAT", "O_TRUNC"] };

export function checkMode<M extends Mode>(who: string, options: { mode?: M }): M {
  checkOptions(who, options);
  const { mode = "input" } = options;
  if (mode !== "input" && mode !== "output") throw misuse(who, 'the mode "input" or "output"', mode);
  return mode as M;
}

export function channelOn<M extends Mode>(device: Device, mode: M): Channel<M> {
  return (mode === "input" ? new InputChannel(device) : new OutputChannel(device)) as Channel<M>;
}

/** A channel on `fd`, by default for input. Closing the channel closes `fd`. */
export function ofFd<M extends Mode = "input">(fd: FileDescr, options: { mode?: M } = {}): Channel<NoInfer<M>> {
  const inner = checkDescriptor("Io.ofFd", fd);
  const mode = checkMode("Io.ofFd", options);
  return channelOn(mode === "input" ? inputDevice(inner) : outputDevice(inner), mode);
}

/** Channels on a new pipe: what is written to `output` can be read from `input`. */
export function pipe(): [input: InputChannel, output: OutputChannel] {
  const [input, output] = makePipe();
  return [ofFd(input), ofFd(output, { mode: "output" })];
}

/** Otherwise the first sign of wrong flags would be an `EBADF`, after the file had been created or truncated. */
function checkFlags(who: string, mode: Mode, given: Iterable<OpenFlag> = DEFAULT_FLAGS[mode]): OpenFlag[] {
  checkFlagList(who, given, "O_RDONLY");
  const flags = [...given];
  if (flags.includes("O_RDWR") || flags.includes("O_WRONLY") === (mode === "output")) return flags;
  const problem = mode === "output" ? "flags for output need O_WRONLY or O_RDWR" : 'O_WRONLY needs { mode: "output" }';
  throw new Lwt.InvalidArgument(`${who}: ${problem}`);
}

function openChannel<M extends Mode>(who: string, path: string, options: FileOptions<M>): Thread<Channel<M>> {
  const mode = checkMode(who, options);
  const opening = openAs(who, path, checkFlags(who, mode, options.flags), options.perm);
  return Lwt.map((fd) => ofFd(fd, { mode }), opening);
}

/** Opens a file as a channel, by default for input. Fails and is canceled as `Unix.open` is. */
export function openFile<M extends Mode = "input">(path: string, options: FileOptions<M> = {}): Thread<Channel<M>> {
  return openChannel("Io.openFile", path, options);
}

/** Opens a file as `openFile` does, and gives it to `f`. Closes it when `f` has returned, failed or been canceled. */
export function withFile<T, M extends Mode = "input">(
  path: string,
  f: (channel: Channel<M>) => Awaitable<T>,
  options: FileOptions<M> = {},
): Thread<T> {
  checkFunction("Io.withFile", f);
  return Lwt.bind(openChannel("Io.withFile", path, options), (channel) =>
    ensure(callGuarded("Io.withFile", f, channel), () => close(channel)),
  );
}

/**
 * Closes `channel` and its descriptor. Waiting reads fail with `EBADF`. Output is flushed first; if that fails, so does
 * the close, but the descriptor is freed. Closing again only waits for the first close, and canceling does not stop it.
 */
export function close(channel: InputChannel | OutputChannel): Thread<void> {
  if (channel instanceof InputChannel || channel instanceof OutputChannel) return channel.close();
  throw misuse("Io.close", "a channel", channel);
}

/**
 * `readLines` for a file, which is opened when the first line is wanted. It is closed when the stream ends, fails or is
 * released; a stream that is left half read must be disposed.
 */
export function linesOfFile(path: string, options?: { limit?: number }): Stream.Stream<string> {
  checkPath("Io.linesOfFile", path);
  const limit = lineLimit("Io.linesOfFile", options);
  let channel: InputChannel | undefined;
  function next(): Thread<string | Stream.End> {
    if (channel) return nextLine(channel, limit, Stream.END);
    return Lwt.bind(openFile(path), (opened) => nextLine((channel = opened), limit, Stream.END));
  }
  return Stream.from<string>(next, { cancelable: true, onRelease: () => channel?.close() });
}

/** `writeLines` to a file, which is opened for output as by `openFile`, and closed however the writing ends. */
export function linesToFile(path: string, lines: LineSource, options: Omit<FileOptions, "mode"> = {}): Thread<void> {
  checkLines("Io.linesToFile", lines);
  checkOptions("Io.linesToFile", options);
  return Lwt.bind(openChannel("Io.linesToFile", path, { ...options, mode: "output" }), (channel) =>
    ensure(writeLinesAs("Io.linesToFile", channel, lines), () => close(channel)),
  );
}
