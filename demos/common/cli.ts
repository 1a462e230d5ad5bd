import { createRequire } from "node:module";
import { parseArgs } from "node:util";
import type { Awaitable } from "lwt-ts";
import { Io, Main, Unix } from "lwt-ts/unix";
import { escapeControls } from "./format.js";

/** Something that the user can mend. It is shown as one line, without a stack. */
export class UserError extends Error {
  readonly status: number;

  constructor(message: string, status = 1) {
    super(message);
    this.status = status;
  }
}

export function usageError(message: string): UserError {
  return new UserError(`${message} (see --help)`, 2);
}

/** Ends the command before it starts any work. */
class VersionWanted extends Error {}

/** What each flag takes: a number within bounds, some text, or nothing. */
type Spec = Record<
  string,
  "switch" | "text" | { readonly min: number; readonly max: number; readonly whole?: boolean }
>;
type Flags<S extends Spec> = {
  [Name in keyof S]?: S[Name] extends "switch" ? true : S[Name] extends "text" ? string : number;
};

/** Reads the command line. `-h`, `--help` and `--version` are always known; `runCommand` answers the last. */
export function parseFlags<const S extends Spec>(spec: S): [flags: Flags<S> & { help?: true }, operands: string[]] {
  const known: Spec = { ...spec, help: "switch", version: "switch" };
  const options = Object.fromEntries(
    Object.entries(known).map(([name, kind]) => [name, { type: kind === "switch" ? "boolean" : "string" } as const]),
  );
  // Node's strict mode would do the refusing, but in several lines that speak of its own API.
  const { tokens, positionals } = parseArgs({ options, strict: false, tokens: true });
  const flags: Record<string, true | string | number> = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const name = token.name === "h" ? "help" : token.name;
    if (!Object.hasOwn(known, name)) throw usageError(`unknown flag ${JSON.stringify(token.rawName)}`);
    flags[name] = parseValue(name, known[name]!, token.value);
  }
  if (flags.version && !flags.help) throw new VersionWanted();
  return [flags as Flags<S>, positionals];
}

function parseValue(name: string, kind: Spec[string], text: string | undefined): true | string | number {
  if (kind === "switch") {
    if (text === undefined) return true;
    throw usageError(`--${name} takes no value`);
  }
  if (kind === "text") {
    if (text) return text;
    throw usageError(`--${name} needs a value`);
  }
  const value = text?.trim() ? Number(text) : NaN;
  if (value >= kind.min && value <= kind.max && (!kind.whole || Number.isInteger(value))) return value;
  const range = kind.max === Infinity ? `of at least ${kind.min}` : `from ${kind.min} to ${kind.max}`;
  const given = text === undefined ? "" : `, not ${JSON.stringify(text)}`;
  throw usageError(`--${name} needs a ${kind.whole ? "whole " : ""}number ${range}${given}`);
}

/** Runs `main` as the program `name`. */
export async function runCommand(name: string, main: () => Awaitable<unknown>): Promise<void> {
  try {
    await Main.run(main);
  } catch (error) {
    if (error instanceof VersionWanted) {
      const { version } = createRequire(import.meta.url)("lwt-ts/package.json") as { version: string };
      return Main.run(Io.printl(`${name} ${version}`));
    }
    // Uncaught, a broken pipe ends the program quietly.
    if (!(error instanceof UserError || (error instanceof Unix.UnixError && error.code !== "EPIPE"))) throw error;
    process.exitCode = error instanceof UserError ? error.status : 1;
    await Main.run(Io.eprintl(`${name}: ${escapeControls(error.message)}`));
  }
}
