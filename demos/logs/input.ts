// Where the lines come from: files, standard input, or the demo.
import { fstatSync } from "node:fs";
import { isatty } from "node:tty";
import { Lwt, Stream } from "lwt-ts";
import { Unix } from "lwt-ts/unix";
import { usageError } from "../common/cli.js";
import { swapStdinForTerminal } from "../common/stdin.js";
import { linesOfFd, linesOfPath } from "./files.js";
import type { Line } from "./lines.js";
import { demoLines } from "./traffic.js";

export interface Input {
  /** In a few words, for the screen. */
  readonly name: string;
  readonly lines: Stream.Stream<Line>;
}

export type Mode = "summary" | "web" | "terminal";

export const openInput = Lwt.fn(function* (operands: readonly string[], mode: Mode): Lwt.Steps<Input> {
  const follow = mode !== "summary";
  // A terminal or /dev/null is no pipe.
  const isDemo = follow && operands.length === 0 && fstatSync(0).isCharacterDevice();
  const paths = operands.length > 0 || isDemo ? [...new Set(operands)] : ["-"];
  if (paths.includes("-") && isatty(0)) throw usageError("name a log file, or pipe one in");
  const needsKeyboard = mode === "terminal" && isatty(1) && !isatty(0);
  const stdin = needsKeyboard ? yield* swapStdinForTerminal() : Unix.stdin;
  if (isDemo) return { name: "built-in demo traffic, on loopback", lines: demoLines() };

  const names = paths.map((path) => (path === "-" || path === "/dev/stdin" ? "stdin" : path));
  const streams: Stream.Stream<Line>[] = [];
  for (const [index, path] of paths.entries())
    streams.push(names[index] === path ? yield* linesOfPath(path, follow) : linesOfFd("stdin", stdin));
  const name = names.length > 3 ? `${names[0]} and ${names.length - 1} more` : names.join(", ");
  if (streams.length === 1) return { name, lines: streams[0]! };
  return { name, lines: follow ? Stream.choose(streams) : Stream.concat(Stream.ofArray(streams)) };
});
