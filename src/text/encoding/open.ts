import { Lwt, Stream, type Awaitable, type Thread } from "../../lwt/index.js";
import { callGuarded, checkFunction, checkOptions, ensure, ignoreFailure, misuse } from "../../lwt/internal.js";
import { ByteInput, ByteOutput, checkLines, checkMode, checkPath, lineLimit, nextLine } from "../../unix/internal.js";
import { Io } from "../../unix/index.js";
import { checkChoice } from "../check.js";
import type { Errors } from "./encoder.js";
import { InputChannel, type LineOptions } from "./input.js";
import { findCodec } from "./names.js";
import { OutputChannel, writeLinesAs } from "./output.js";
import { UTF_16 } from "./unicode.js";

/** The text channel of a mode. */
export type Channel<M extends Io.Mode = Io.Mode> = M extends "input" ? InputChannel : OutputChannel;

/** How a channel decodes or encodes. */
export interface Options {
  /**
   * UTF-8, which is the default, UTF-16, or a code page of iconv-lite, such as `"utf-16be"`, `"latin1"`,
   * `"windows-1252"`, `"shift_jis"` or `"gb18030"`. Any other name throws `Lwt.InvalidArgument` at once, as do UTF-7
   * and UTF-32.
   *
   * A byte-order mark at the start of the input decides UTF-8 or UTF-16, whatever was named, and is dropped. Nothing
   * else is guessed.
   */
  encoding?: string | undefined;
  /** By default output transliterates, and input replaces. */
  errors?: Errors | undefined;
  /** Whether output starts with a byte-order mark. By default only `"utf-16"` does; turn it off to append. */
  bom?: boolean | undefined;
}

/** How to open a text file. */
export interface FileOptions<M extends Io.Mode = Io.Mode> extends Options, Io.FileOptions<M> {}

type Wrap = <M extends Io.Mode>(channel: Io.Channel<M>) => Channel<M>;

/** Checks `options` now, so that no file is opened, let alone emptied, for a channel that cannot be made. */
function wrapper(who: string, options: Options): Wrap {
  checkOptions(who, options);
  const { encoding = "utf-8", errors = "transliterate" } = options;
  const codec = typeof encoding === "string" ? findCodec(encoding) : undefined;
  if (!codec) throw misuse(who, 'a known encoding, such as "utf-8", "utf-16le", "latin1" or "shift_jis"', encoding);
  checkChoice(who, "errors", errors, ["transliterate", "replace", "strict"]);
  const { bom = codec === UTF_16 } = options;
  if (bom && !codec.mark) throw misuse(who, "UTF-8 or UTF-16 with { bom: true }", encoding);
  function wrap(channel: Io.Channel): Channel {
    if (channel.mode === "input") return new InputChannel(channel, () => codec!, errors === "strict");
    // If this write fails, so does every later one.
    if (bom) ignoreFailure(Io.write(channel, codec!.mark!));
    return new OutputChannel(channel, () => codec!, errors);
  }
  return wrap as Wrap;
}

/** A text channel on any channel of `Io`, which closing it closes. An unknown encoding throws `Lwt.InvalidArgument`. */
export function make<C extends Io.Channel>(channel: C, options: Options = {}): Channel<C["mode"]> {
  if (!(channel instanceof ByteInput || channel instanceof ByteOutput))
    throw misuse("Text.make", "a channel of Io", channel);
  return wrapper("Text.make", options)<Io.Mode>(channel) as Channel<C["mode"]>;
}

function openAs<M extends Io.Mode>(who: string, path: string, options: FileOptions<M>): Thread<Channel<M>> {
  checkPath(who, path);
  checkMode(who, options);
  const wrap = wrapper(who, options);
  return Lwt.map(wrap<M>, Io.openFile(path, options));
}

/** `make` on `Io.openFile`, which it fails and is canceled as. Bad options throw before the file is touched. */
export function openFile<M extends Io.Mode = "input">(path: string, options: FileOptions<M> = {}): Thread<Channel<M>> {
  return openAs("Text.openFile", path, options);
}

/** Opens a file as `openFile` does, and gives it to `f`. Closes it when `f` has returned, failed or been canceled. */
export function withFile<T, M extends Io.Mode = "input">(
  path: string,
  f: (channel: Channel<M>) => Awaitable<T>,
  options: FileOptions<M> = {},
): Thread<T> {
  checkFunction("Text.withFile", f);
  const opening = openAs("Text.withFile", path, options);
  return Lwt.bind(opening, (text) => ensure(callGuarded("Text.withFile", f, text), () => close(text)));
}

/** Closes `channel` and the one under it, as `Io.close` does. */
export function close(channel: InputChannel | OutputChannel): Thread<void> {
  if (channel instanceof InputChannel || channel instanceof OutputChannel) return Io.close(channel.bytes);
  throw misuse("Text.close", "a text channel", channel);
}

/**
 * `readLines` for a file, which is opened when the first line is wanted. It is closed when the stream ends, fails or is
 * released; a stream that is left half read must be disposed.
 */
export function linesOfFile(path: string, options: Omit<Options, "bom"> & LineOptions = {}): Stream.Stream<string> {
  checkPath("Text.linesOfFile", path);
  const wrap = wrapper("Text.linesOfFile", options);
  const limit = lineLimit("Text.linesOfFile", options);
  let text: InputChannel | undefined;
  function next(): Thread<string | Stream.End> {
    if (text) return nextLine(text.bytes, limit, Stream.END);
    return Lwt.bind(Io.openFile(path), (file) => nextLine((text = wrap<"input">(file)).bytes, limit, Stream.END));
  }
  return Stream.from<string>(next, { cancelable: true, onRelease: () => text && close(text) });
}

/** `writeLines` to a file, which is opened for output as by `openFile`, and closed however the writing ends. */
export function linesToFile(path: string, lines: Io.LineSource, options: Omit<FileOptions, "mode"> = {}): Thread<void> {
  const who = "Text.linesToFile";
  checkLines(who, lines);
  checkOptions(who, options);
  const opening = openAs(who, path, { ...options, mode: "output" });
  return Lwt.bind(opening, (text) => ensure(writeLinesAs(who, text, lines), () => close(text)));
}
