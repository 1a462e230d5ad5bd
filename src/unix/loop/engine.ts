import { native, READABLE, WRITABLE } from "../addon.js";
import { receive, turn } from "./loop.js";

/** One descriptor's standing interest in readiness. */
export interface Watcher {
  readonly fd: number;
  /** The descriptor may be shared with other processes, so its flags must be left alone. */
  readonly blocking: boolean;
  /** The set of directions that is being watched. Only `watch` changes it. */
  directions: number;
  /** Called on every turn while the descriptor is ready, and now and then when it is not. */
  onReady(directions: number): void;
}

/** A way to learn of readiness. It keeps nothing that `watchers` does not, so another can take over at any time. */
interface Engine {
  /** Watches exactly `directions`; with none, lets go of the descriptor before it returns. Gives 0 or `-errno`. */
  watch(watcher: Watcher, directions: number): number;
  /** Delivers what is ready, jobs and signals included. If nothing is, blocks for up to `timeout` milliseconds. */
  iterate(timeout: number): void;
}

const watchers = new Map<number, Watcher>();

function libuv(): Engine {
  for (const kind of [READABLE, WRITABLE, READABLE | WRITABLE])
    receive(kind, (fd, directions) => watchers.get(fd)?.onReady(directions));
  return { watch: ({ fd, blocking }, directions) => native.watch(fd, directions, blocking), iterate: turn };
}

const engine: Engine = libuv();

/** Sets the directions that `watcher` is told of. They must be none before its descriptor is closed. */
export function watch(watcher: Watcher, directions: number): number {
  if (directions === watcher.directions) return 0;
  const status = engine.watch(watcher, directions);
  if (status < 0) return status;
  watcher.directions = directions;
  if (directions === 0) watchers.delete(watcher.fd);
  else watchers.set(watcher.fd, watcher);
  return 0;
}

export function iterate(timeout: number): void {
  engine.iterate(timeout);
}
