// The plugin's optional peer dependencies, which nothing else in the package needs.
import type MagicString from "magic-string";
import type * as Oxc from "oxc-parser";
import type * as Unplugin from "unplugin";

const PEERS = ["unplugin", "magic-string", "oxc-parser"];

export interface Peers {
  readonly unplugin: typeof Unplugin;
  readonly MagicString: typeof MagicString;
  readonly oxc: typeof Oxc;
}

/** Loads them all, or throws one error that names every one that is missing. */
export function loadPeers(who: string): Peers {
  const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  const missing = PEERS.filter((name) => {
    try {
      require.resolve(name);
      return false;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") return true;
      throw error;
    }
  });
  if (missing.length > 0)
    throw new Error(`${who}: cannot find ${missing.join(", ")}. Run: npm install --save-dev ${missing.join(" ")}`);
  return { unplugin: require("unplugin"), MagicString: require("magic-string").default, oxc: require("oxc-parser") };
}
