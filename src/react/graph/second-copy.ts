// Node gives `require` and `import` different builds of Preact, and the effects of one never hear the signals of the other.
import { Signal } from "@preact/signals-core";
import { attempt } from "../../lwt/internal.js";

interface NodeProcess {
  getBuiltinModule?(name: "node:module"): { _cache?: Record<string, { exports?: { Signal?: unknown } }> } | undefined;
  emitWarning(message: string, options: { code: string }): void;
}

let hasLooked = false;

/** Looks once, among the modules that have been required so far. */
export function warnOfSecondPreact(): void {
  if (hasLooked) return;
  hasLooked = true;
  const { process } = globalThis as { process?: NodeProcess };
  const required = attempt(() => process?.getBuiltinModule?.("node:module")?._cache);
  for (const path in required)
    if (/@preact.signals-core.dist/.test(path) && (required[path]!.exports?.Signal ?? Signal) !== Signal)
      process!.emitWarning(
        `lwt-ts/react: ${path} is a second copy of Preact, whose effects never see our signals. Use import, not require`,
        { code: "LWT_SECOND_PREACT" },
      );
}
