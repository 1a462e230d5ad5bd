// Compiles the addon for every platform that we support, with warnings as errors, into build/cross. Usage: npm run cross
import { fileURLToPath } from "node:url";
import { crossCompile, fetchZig, SHIPPED } from "./targets.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
fetchZig();
for (const [name, target] of Object.entries(SHIPPED)) {
  console.error(`Compiling for ${target}...`);
  try {
    crossCompile(target, `build/cross/${name}`);
  } catch {
    process.exitCode = 1;
  }
}
