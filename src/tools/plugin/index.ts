/**
 * A bundler plugin that guards `Log` calls by their level, and removes debug calls.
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
/** The plugin for esbuild. */
export const esbuild: Factory<SetupPlugin> = factory("esbuild");
/** The plugin for webpack. */
export const webpack: Factory<CompilerPlugin> = factory("webpack");
/** The plugin for Rspack. */
export const rspack: Factory<CompilerPlugin> = factory("rspack");

export default { vite, rollup, rolldown, esbuild, webpack, rspack };
