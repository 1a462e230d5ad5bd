/*
 * Writes the library's JavaScript to dist/; tsc writes only its declarations. Node takes about a millisecond to load a
 * module, so each layer becomes one file, `bundle.js`. An entry stays `export * as Lwt from "./lwt.js"` over small files
 * that re-export from it: a real namespace, from which users' bundlers can drop what is unused.
 */
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { build } from "rolldown";

const LAYERS = ["lwt", "react", "unix", "text"];
/** Modules that are started or loaded by path. */
const OTHER_ENTRIES = ["tools/plugin/index", "tools/toplevel/main", "unix/preemptive/worker", "unix/internal"];

const indexes = LAYERS.map((layer) => ({
  layer,
  lines: readFileSync(`src/${layer}/index.ts`, "utf8").match(/^export (?!type )[^;]*;/gm),
}));
const facades = indexes.flatMap(({ layer, lines }) => lines.map((line) => join(layer, /"(.*)\.js"/.exec(line)[1])));
const inSource = (id) => relative("src", id).split("/");

await build({
  input: Object.fromEntries([...facades, ...OTHER_ENTRIES].map((name) => [name, `src/${name}.ts`])),
  platform: "neutral",
  transform: { target: "es2022" },
  preserveEntrySignatures: "allow-extension",
  external: (id) => !id.startsWith(".") && !isAbsolute(id) && !id.startsWith("src/") && !id.includes("@oxc-project"),
  plugins: [
    {
      // The tools hand whole namespaces to users, so they must get the real ones.
      name: "real-namespaces",
      resolveId(id, importer) {
        if (!importer || inSource(importer)[0] !== "tools") return null;
        const [layer, file] = inSource(resolve(dirname(importer), id));
        if (!LAYERS.includes(layer) || file !== "index.js") return null;
        return { id: layer === "lwt" ? "lwt-ts" : `lwt-ts/${layer}`, external: true };
      },
    },
  ],
  output: {
    dir: "dist",
    chunkFileNames: ({ name }) => (name.endsWith("/bundle") ? "[name].js" : "chunks/[name].js"),
    minifyInternalExports: false,
    comments: { legal: false, annotation: true, jsdoc: false },
    codeSplitting: {
      includeDependenciesRecursively: false,
      groups: LAYERS.map((layer) => ({
        name: `${layer}/bundle`,
        // A worker loads its two without the addon, and bundlers must be able to drop the third.
        test: (id) => inSource(id)[0] === layer && !/preemptive\/(worker|messages)|lwt\/environment/.test(id),
      })),
    },
  },
});

/** Makes the export of one name come straight from the bundle, which spares Node a file. */
function shortCut(layer, line) {
  const [, name, file] = /^export { (\w+).* from "(.*)";/.exec(line) ?? [];
  if (!name) return line;
  const facade = join("dist", layer, file);
  const [binding] = new RegExp(`([\\w$]+ as )?\\b${name}(?=[, ])`).exec(readFileSync(facade, "utf8"));
  rmSync(facade);
  return `export { ${binding} } from "./bundle.js";`;
}

for (const { layer, lines } of indexes) {
  mkdirSync(`dist/${layer}`, { recursive: true });
  writeFileSync(`dist/${layer}/index.js`, `${lines.map((line) => shortCut(layer, line)).join("\n")}\n`);
}
