/*
 * Version 1 of the history file, which every later release must read whole. It is UTF-8, one entry a line, oldest
 * first. `\\`, `\n`, `\r` and `\uXXXX` are the only escapes, and any other backslash stands for itself.
 */
import { Lwt, type Thread } from "../../lwt/index.js";
import { checkCount, checkIterable, checkOptions, misuse, unit } from "../../lwt/internal.js";
import { Io, Unix } from "../../unix/index.js";
import { checkPath } from "../../unix/internal.js";
import { checkString } from "../check.js";
import { read } from "../encoding/input.js";
import { withFile } from "../encoding/open.js";

/** Besides line ends: what would drive a terminal under `cat`, what UTF-8 cannot hold, and what would pass for a BOM. */
const TO_ESCAPE = /(?!\t)[\\\p{Cc}\p{Cs}\ufeff]/gu;
const ESCAPE = /\\(?:[\\nr]|u[\da-fA-F]{4})/g;
const SHORT: Partial<Record<string, string>> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r" };

function encode(entry: string): string {
  return entry.replace(
    TO_ESCAPE,
    (unsafe) => SHORT[unsafe] ?? `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function decode(contents: string): string[] {
  const lines = contents.split(/\r?\n/);
  if (lines.at(-1) === "") lines.pop();
  return lines.map((line) => line.replace(ESCAPE, (escape) => JSON.parse(`"${escape}"`) as string));
}

function unlessMissing<T>(action: () => Thread<T>, fallback: () => Thread<T>): Thread<T> {
  const thread = action();
  return Lwt.catch(
    () => thread,
    (error) => (error instanceof Unix.UnixError && error.code === "ENOENT" ? fallback() : Lwt.fail(error)),
  );
}

export function checkHistory(who: string, history: Iterable<string>): string[] {
  if (typeof history === "string") throw misuse(who, "a list of strings as the history", history);
  checkIterable(who, history);
  const entries = [...history];
  for (const entry of entries) checkString(who, entry);
  return entries;
}

/** A new history with `line` at its end, unless that is blank or a repeat of the last. It keeps the newest `limit`, by default all. */
export function addEntry(line: string, history: Iterable<string>, options: { limit?: number } = {}): string[] {
  const who = "ReadLine.addEntry";
  checkString(who, line);
  checkOptions(who, options);
  const { limit = Infinity } = options;
  checkCount(who, "limit", limit, 0);
  const entries = checkHistory(who, history);
  if (line.trim() !== "" && line !== entries.at(-1)) entries.push(line);
  return entries.slice(Math.max(0, entries.length - limit));
}

/**
 * Reads a history file, oldest entry first. A missing file is an empty history; other failures are `UnixError`s.
 *
 * It accepts a byte-order mark, UTF-16 that has one, CRLF, and a last line with no end. It reads bad bytes, such as
 * those of Latin-1, as U+FFFD. A backslash that starts none of the format's escapes stands for itself.
 */
export function loadHistory(path: string): Thread<string[]> {
  checkPath("ReadLine.loadHistory", path);
  return unlessMissing(
    () => withFile(path, (channel) => Lwt.map(decode, read(channel))),
    () => Lwt.return([]),
  );
}

const replaceFile = Lwt.fn(function* (path: string, contents: string) {
  const target = yield* unlessMissing(
    () => Unix.realpath(path),
    () => Lwt.return(path),
  );
  const kind = yield* unlessMissing(
    () => Lwt.map((stats) => stats.kind, Unix.stat(target)),
    () => Lwt.return("S_REG" as const),
  );
  // Renaming would replace a device such as /dev/null, a common way to ask for no history.
  if (kind === "S_CHR") return;
  const temporary = `${target}.${crypto.randomUUID()}.tmp`;
  const fd = yield* Unix.open(temporary, ["O_WRONLY", "O_CREAT", "O_EXCL"], 0o600);
  const channel = Io.ofFd(fd, { mode: "output" });
  try {
    yield* Lwt.finalize(
      () =>
        Lwt.bind(
          Lwt.bind(Io.write(channel, contents), () => Io.flush(channel)),
          () => Unix.fsync(fd),
        ),
      () => Io.close(channel),
    );
    yield* Unix.rename(temporary, target);
  } catch (error) {
    yield* Lwt.catch(
      () => Unix.unlink(temporary),
      () => unit,
    );
    throw error;
  }
});

/** Saves run in the order they were asked for, so that an older history never lands on a newer one. */
let saving: Thread<void> = unit;

/**
 * Replaces the file atomically, with one that only its owner can read; through a symbolic link, the existing file that
 * it names. `loadHistory` gives back exactly `history`. On a failure the old file stays. Canceling gives up the wait,
 * not the save.
 *
 * It writes a new file of mode 0600 beside the old one, syncs it and renames it, so a crash leaves one or the other.
 * Nothing is merged: of two processes that save, the later wins.
 */
export function saveHistory(path: string, history: Iterable<string>): Thread<void> {
  checkPath("ReadLine.saveHistory", path);
  const contents = checkHistory("ReadLine.saveHistory", history)
    .map((entry) => `${encode(entry)}\n`)
    .join("");
  const save = (): Thread<void> => replaceFile(path, contents);
  const earlier = saving;
  saving = Lwt.tryBind(() => earlier, save, save);
  return Lwt.protected(saving);
}
