import { checkOptions, misuse } from "../lwt/internal.js";
import { nativeAs } from "./addon.js";
import { errorNumbers } from "./builtins.js";
import { UnixError } from "./errors.js";
import { setGuest } from "./loop/iteration.js";
import { maySurprise } from "./loop/loop.js";

const native = nativeAs<{
  /** Gives 0, `-errno`, or what the dynamic loader has against `library`. */
  glibInstall(library: string): number | string;
  glibRemove(): void;
  /** Gives the longest wait that GLib allows, or -1 for any. */
  glibPrepare(): number;
  glibDispatch(): void;
}>();

/** GLib cannot be loaded, or another thread is running its default context. */
export class Unavailable extends Error {
  override readonly name = "Unavailable";
}

/** Where `install` finds GLib. */
export interface InstallOptions {
  /**
   * The name or path of the library, as `dlopen` takes it. By default the system's GLib 2: on Linux,
   * `libglib-2.0.so.0`.
   */
  readonly library?: string;
}

const SYSTEM_LIBRARY = process.platform === "darwin" ? "libglib-2.0.0.dylib" : "libglib-2.0.so.0";

let installation: { readonly letGo: () => void } | undefined;

function prepare(): number {
  const timeout = native.glibPrepare();
  return timeout < 0 ? Infinity : timeout;
}

/**
 * Loads GLib, and runs the sources of its default context inside our loop, on this thread, until `remove` is called or
 * the result is disposed. Throws `Unavailable` if it cannot be had. While it is installed, another call does nothing,
 * and neither does disposing that call's result.
 *
 * It works under either runner and any engine: GLib's descriptors are always watched with poll(2), and do not pass
 * through the engine. Sources may be added at any time and from any thread, and the loop sleeps until one is due. GLib
 * keeps the process alive only during `Main.run` and `Main.runSync`. While it is installed, no deadlock is reported.
 */
export function install(options: InstallOptions = {}): Disposable {
  checkOptions("Glib.install", options);
  const { library = SYSTEM_LIBRARY } = options;
  if (typeof library !== "string" || library === "" || library.includes("\0"))
    throw misuse("Glib.install", "the name or path of a library", library);
  if (installation) return { [Symbol.dispose]() {} };

  const outcome = native.glibInstall(library);
  if (typeof outcome === "string")
    throw new Unavailable(
      `Glib.install: cannot load GLib (${outcome}). Install GLib 2, or give its path as { library }`,
    );
  if (outcome === -errorNumbers.EBUSY)
    throw new Unavailable("Glib.install: another thread is running GLib's default context");
  if (outcome < 0) throw new UnixError(outcome, "poll");

  const ours = (installation = { letGo: maySurprise() });
  setGuest({ prepare, dispatch: () => native.glibDispatch() });
  return {
    [Symbol.dispose]() {
      if (installation === ours) remove();
    },
  };
}

/** Stops running GLib's sources, which stay attached to their context. Does nothing if it is not installed. */
export function remove(): void {
  if (!installation) return;
  installation.letGo();
  installation = undefined;
  setGuest(undefined);
  native.glibRemove();
}
