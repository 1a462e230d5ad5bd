/** Loads a dependency now. `import()` would make no progress under `Main.runSync`. */
export function load(name: "iconv-lite" | "any-ascii"): unknown {
  return process.getBuiltinModule("node:module").createRequire(import.meta.url)(name);
}
