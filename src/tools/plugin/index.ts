/**
 * A bundler plugin that guards `Log` calls by their level, and removes debug calls. Either way the call still gives a
 * thread, and source maps point at your code. It needs the packages `unplugin`, `magic-string` and `oxc-parser`.
 *
 * - `Log.debug(...)` and `Log.log("debug", ...)` become `Lwt.return()`, whatever `LWT_LOG` says.
 * - `Log.info(text)` becomes `Log.isEnabled("info") ? Log.info(text) : Lwt.return()`.
 * - `Log.info(text, { section: pick() })` becomes the same, with `pick()` evaluated once, ahead of `text`.
 * - `Log.info(text, options)`, `Log.info(...args)` and a call with `{ section, ...more }` stay as written, since only
 *   the call can tell its section.
 * - `Log.info(await text, { section: pick() })` stays as written, since the section might change meanwhile. That holds
 *   for `await`, `yield` and assignments in or ahead of a section that is neither a string nor a variable that the file
 *   never changes.
 *
 * A skipped call has no effects and no checks, so keep work that the program needs out of its arguments. The plugin
 * does not see into functions: a message must not call one that changes its section.
 *
 * It follows `import` and `require` of `lwt-ts/unix` through renaming, destructuring and variables that never change,
 * in JavaScript, TypeScript and JSX. A `Log` from `import()`, from `createRequire` or from another module is left
 * alone.
 *
 * A rewritten file also imports `lwt-ts`. If `lwt-ts/unix` is external to your bundle, make `lwt-ts` external too.
 * @module lwt-ts/plugin
 */
import { create, type Bundler, type Options } from "./plugin.js";

export type { Options };

// These stand in for the bundlers' own types, which a user has only for the bundlers that are installed.

/** A plugin for Vite, Rollup and their like. */
export interface NamedPlugin {
  name: string;
}

/** A plugin for esbuild. */
export interface SetupPlugin extends NamedPlugin {
  setup(build: unknown): void | Promise<void>;
}

/** A plugin for webpack and its like. */
export interface CompilerPlugin {
  apply(compiler: unknown): void;
}

/** Makes the plugin for one bundler. It throws on a bad option, and if a package that it needs is not installed. */
export type Factory<Plugin> = (options?: Options) => Plugin;

function factory<Plugin>(bundler: Bundler): Factory<Plugin> {
  return (options = {}) => create(bundler, options) as Plugin;
}

/** The plugin for Vite. */
export const vite: Factory<NamedPlugin> = factory("vite");
/** The plugin for Rollup. */
export const rollup: Factory<NamedPlugin> = factory("rollup");
/** The plugin for Rolldown. */
export const rolldown: Factory<NamedPlugin> = factory("rolldown");
/**
 * The plugin for esbuild. esbuild gives each file to one plugin only, so put this one after any other that loads
 * scripts. A rewritten file that came with a source map of its own is mapped to that file, not to its sources.
 */
export const esbuild: Factory<SetupPlugin> = factory("esbuild");
/** The plugin for webpack. */
export const webpack: Factory<CompilerPlugin> = factory("webpack");
/** The plugin for Rspack. Unlike the others, it is not tested. */
export const rspack: Factory<CompilerPlugin> = factory("rspack");

/**
 * The plugin for each bundler, as in `lwt.vite()`. Each is a named export too, for
 * `require("lwt-ts/plugin").esbuild()`.
 */
export default { vite, rollup, rolldown, esbuild, webpack, rspack };
