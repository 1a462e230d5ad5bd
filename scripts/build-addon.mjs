// Compiles the addon for this machine, from any folder. If it cannot, it prints why and exits with 1.
// The first import of lwt-ts/unix runs this where no addon loads, and its error tells the user to.
import { fileURLToPath } from "node:url";
import { IS_WINDOWS, NOT_ON_WINDOWS } from "./addon.mjs";
import { compile } from "./compile.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const failure = IS_WINDOWS ? NOT_ON_WINDOWS : compile();
if (failure !== undefined) {
  console.log(failure);
  process.exitCode = 1;
}
