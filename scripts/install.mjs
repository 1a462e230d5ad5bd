// Makes sure that there is an addon: a prebuilt one if it fits this machine, else one compiled now.
// The install succeeds either way, since only `lwt-ts/unix` and `lwt-ts/text` need it.
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { COMPILED, FAILURE, IS_WINDOWS, loads, NOT_ON_WINDOWS, PREBUILD } from "./addon.mjs";
import { compile } from "./compile.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

if (IS_WINDOWS) {
  console.warn(NOT_ON_WINDOWS);
} else if (!loads(COMPILED)) {
  // What another machine has left, as when node_modules is copied into a container.
  for (const path of [COMPILED, FAILURE]) rmSync(path, { force: true });
  const failure = loads(PREBUILD) ? undefined : compile();
  if (failure !== undefined)
    console.warn(
      `lwt-ts: ${failure} Then run: npm rebuild lwt-ts\n` +
        "Only lwt-ts/unix and the entries above it need the addon: lwt-ts and lwt-ts/react work without it.",
    );
}
