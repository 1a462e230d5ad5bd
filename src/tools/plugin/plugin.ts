// What the bundler sees: which files are read, how they are parsed, and what is given back.
import type { ParseResult } from "oxc-parser";
import type { UnpluginOptions } from "unplugin";
import { checkOptions, misuse } from "../../lwt/internal.js";
import { ENTRY } from "./calls.js";
import { loadPeers, type Peers } from "./peers.js";
import { rewrite } from "./rewrite.js";

/** How the plugin treats a build. */
export interface Options {
  /** Guards debug calls like the others, instead of removing them. By default false. */
  keepDebug?: boolean;
  /** The files to leave alone, as globs or regular expressions. By default, those under `node_modules`. */
  exclude?: string | RegExp | readonly (string | RegExp)[];
}

export type Bundler = "vite" | "rollup" | "rolldown" | "esbuild" | "webpack" | "rspack";

type Language = "js" | "jsx" | "ts" | "tsx";

/** A script's extension, which a bundler may follow with a query. Go, for esbuild, must read it too. */
const SCRIPT = /(\.[cm]?[jt]sx?)(?:\?|$)/;

function extensionOf(id: string): string {
  return SCRIPT.exec(id)?.[1] ?? ".js";
}

function languageOf(id: string): Language {
  return extensionOf(id).replace(/^\.[cm]?/, "") as Language;
}

/** Bundlers take more than an extension promises: JSX in `.js`, and either kind of module in any file. */
function parse({ oxc }: Peers, code: string, id: string, language: Language): ParseResult {
  const lang = language === "js" ? "jsx" : language;
  const parsed = oxc.parseSync(id, code, { lang, sourceType: "unambiguous" });
  if (parsed.errors.length === 0) return parsed;
  const asCommonJs = oxc.parseSync(id, code, { lang, sourceType: "commonjs" });
  return asCommonJs.errors.length === 0 ? asCommonJs : parsed;
}

function hooks(peers: Peers, keepDebug: boolean, exclude: (string | RegExp)[]): UnpluginOptions {
  let esbuildLoaders: Record<string, string> = {};
  const loaderOf = (id: string): Language => (esbuildLoaders[extensionOf(id)] as Language) ?? languageOf(id);
  return {
    name: "lwt-ts",
    enforce: "pre",
    esbuild: {
      onLoadFilter: SCRIPT,
      config: ({ loader = {} }) => void (esbuildLoaders = loader),
      loader: (_code, id) => loaderOf(id),
    },
    transform: {
      filter: { id: { include: SCRIPT, exclude }, code: ENTRY },
      handler(code, id) {
        const language = loaderOf(id);
        if (!/^[jt]sx?$/.test(language)) return undefined;
        const { program, errors } = parse(peers, code, id, language);
        if (errors[0]) {
          this.warn(`The Log calls of ${id} are left as they are, since it does not parse: ${errors[0].message}`);
          return undefined;
        }
        const text = new peers.MagicString(code);
        rewrite(text, program, peers.oxc.visitorKeys, keepDebug);
        if (!text.hasChanged()) return undefined;
        return { code: text.toString(), map: text.generateMap({ source: id, includeContent: true, hires: true }) };
      },
    },
  };
}

export function create(bundler: Bundler, options: Options): unknown {
  const who = `lwt-ts/plugin: ${bundler}`;
  checkOptions(who, options);
  const { keepDebug = false, exclude = /[\\/]node_modules[\\/]/, ...unknown } = options;
  for (const name of Object.keys(unknown)) throw misuse(who, "an option among keepDebug, exclude", name);
  if (typeof keepDebug !== "boolean") throw misuse(who, "keepDebug to be true or false", keepDebug);
  const patterns = [exclude].flat();
  for (const pattern of patterns)
    if (typeof pattern !== "string" && !(pattern instanceof RegExp))
      throw misuse(who, "exclude to hold globs or regular expressions", pattern);
  const peers = loadPeers(who);
  return peers.unplugin.createUnplugin(() => hooks(peers, keepDebug, patterns))[bundler]();
}
