#!/usr/bin/env node
import { escapeControls } from "./escape.js";
import { parseOptions, USAGE, type Options } from "./options.js";

function quit(error: unknown, status: number, advice = ""): never {
  const [problem = ""] = (error instanceof Error ? error.message : String(error)).split(/\.?\n|\. /);
  process.stderr.write(`lwt-toplevel: ${escapeControls(problem)}${advice}\n`);
  process.exit(status);
}

function readOptions(): Options {
  try {
    return parseOptions(process.argv.slice(2), process.env);
  } catch (error) {
    return quit(error, 2, " (see --help)");
  }
}

const options = readOptions();
if (options.help) process.stdout.write(USAGE);
// The library loads only now, so that a missing addon is a message and not a stack.
else
  import("./session.js")
    .then(({ runSession }) => runSession(options))
    .then(
      (status) => process.exit(status),
      (error: unknown) => quit(error, 1),
    );
