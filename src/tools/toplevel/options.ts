import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { parseArgs } from "node:util";

export const USAGE = `Usage: lwt-toplevel [--history FILE | --no-history]

Evaluates JavaScript with every module of lwt-ts loaded. Threads go on running between inputs.

  --history FILE  Keep the history in FILE. By default it is $LWT_TOPLEVEL_HISTORY,
                  or else $XDG_STATE_HOME/lwt-ts/toplevel-history (under ~/.local/state).
  --no-history    Keep no history file.
  -h, --help      Print this text.

Tab completes, Ctrl-C cancels what is awaited or clears the line, and Ctrl-D leaves.
`;

export interface Options {
  readonly help: boolean;
  readonly historyFile: string | undefined;
}

function defaultHistoryFile({ LWT_TOPLEVEL_HISTORY, XDG_STATE_HOME = "" }: NodeJS.ProcessEnv): string {
  const state = isAbsolute(XDG_STATE_HOME) ? XDG_STATE_HOME : join(homedir(), ".local", "state");
  return LWT_TOPLEVEL_HISTORY ?? join(state, "lwt-ts", "toplevel-history");
}

/** Throws if `args` are not as `USAGE` says. */
export function parseOptions(args: string[], env: NodeJS.ProcessEnv): Options {
  const { values } = parseArgs({
    args,
    options: { help: { type: "boolean", short: "h" }, history: { type: "string" }, "no-history": { type: "boolean" } },
  });
  const file = values["no-history"] ? "" : (values.history ?? defaultHistoryFile(env));
  return { help: values.help ?? false, historyFile: file === "" ? undefined : resolve(file) };
}
