/* The two built-in engines. They differ only in how the addon watches a descriptor, and each `turn` serves both. */
import { Lwt } from "../../lwt/index.js";
import {
  capture,
  checkDuration,
  checkFunction,
  misuse,
  realTimeline,
  report,
  withStorage,
} from "../../lwt/internal.js";
import { native, READABLE, WRITABLE, type Direction, type Result } from "../addon.js";
import { UnixError } from "../errors.js";
import type { Callback, Engine, Event } from "./engine.js";
import { currentBatch, hold, receive, release, turn } from "./loop.js";

/** A worker can be terminated only while it runs JavaScript, so no blocking wait is longer than this. */
const LONGEST_WAIT = 100;

/** How many whole milliseconds the loop may block for: at most `timeout`, and not past the next timer. */
export function boundWait(timeout: number): number {
  const untilTimer = (realTimeline.nextDeadline ?? Infinity) - realTimeline.source.now();
  return Math.ceil(Math.max(Math.min(timeout, untilTimer, LONGEST_WAIT), 0));
}

/** An event whose first `stop` calls `end`. */
export function makeEvent(end: () => void): Event {
  let isStopped = false;
  function stop(): void {
    if (isStopped) return;
    isStopped = true;
    end();
  }
  return { stop, [Symbol.dispose]: stop };
}

export function notify(callback: Callback, event: Event): void {
  try {
    callback(event);
  } catch (error) {
    report(error);
  }
}

export function checkWatch(who: string, fd: number, callback: Callback): void {
  if (!(Number.isInteger(fd) && fd >= 0 && fd < 2 ** 31)) throw misuse(who, "the number of a file descriptor", fd);
  checkFunction(who, callback);
}

export function checkTimer(ms: number, repeat: boolean, callback: Callback): void {
  checkDuration("Engine.onTimer", ms);
  if (typeof repeat !== "boolean") throw misuse("Engine.onTimer", "true or false for whether it repeats", repeat);
  checkFunction("Engine.onTimer", callback);
}

/** A descriptor of this library, which is sure to stop watching before it closes, and holds the loop by itself. */
export interface Owner {
  readonly fd: number;
  /** The descriptor may be shared with other processes, so its flags must be left alone. */
  readonly blocking: boolean;
  /** Called on every turn while the descriptor is ready, and now and then when it is not. */
  onReady(directions: number): void;
}

let registering: Owner | undefined;

/** Makes `owner` known to whichever built-in engine `register` reaches, through any wrappers. */
export function onBehalfOf(owner: Owner, register: () => Event): Event {
  const outer = registering;
  registering = owner;
  try {
    return register();
  } finally {
    registering = outer;
  }
}

/** By the id in their events: twice the number watched, plus one for poll(2). The arrays are replaced, never changed. */
const listeners: (readonly Listener[] | undefined)[] = [];

/** An interest in one direction of a descriptor. */
export class Listener {
  readonly direction: Direction;
  /** The events of this batch may be of an earlier descriptor with the same number. */
  since = currentBatch();
  /** Without one, the owner is told directly. */
  callback: (() => void) | undefined = undefined;
  private readonly id: number;
  private readonly owner: Owner | undefined;

  constructor(id: number, direction: Direction, owner: Owner | undefined) {
    this.id = id;
    this.direction = direction;
    this.owner = owner;
  }

  start(): Result<Listener> {
    const status = this.update((listeners[this.id] ?? []).concat(this));
    if (status >= 0 && !this.owner) hold();
    return status < 0 ? status : this;
  }

  /** Only once. */
  stop(): void {
    this.since = Infinity;
    this.update(listeners[this.id]!.filter((listener) => listener !== this));
    if (!this.owner) release();
  }

  hear(): void {
    if (this.callback === undefined) this.owner!.onReady(this.direction);
    else this.callback();
  }

  private update(all: readonly Listener[]): number {
    const { id, owner } = this;
    const fd = Math.floor(id / 2);
    const directions = all.reduce((sum, listener) => sum | listener.direction, 0);
    const status = id % 2 ? native.pollWatch(fd, directions) : native.watch(fd, directions, owner?.blocking ?? true);
    if (all.length === 0) listeners[id] = undefined;
    else if (status >= 0) listeners[id] = all;
    return status;
  }
}

function deliver(id: number, directions: number): void {
  for (const listener of listeners[id] ?? [])
    if (listener.direction & directions && listener.since < currentBatch()) listener.hear();
}

for (const kind of [READABLE, WRITABLE, READABLE | WRITABLE]) receive(kind, deliver);

/** Watches `fd`, with poll(2) if it is to be `polled`. Throws `UnixError`. */
export function listen(fd: number, direction: Direction, owner: Owner | undefined, polled: boolean): Listener {
  // libuv aborts if a descriptor is closed under it, so of one that is not ours it gets a copy.
  const watched = polled ? -1 : owner ? fd : native.copyForWatching(fd);
  let listener = watched < 0 ? watched : new Listener(2 * watched, direction, owner).start();
  // poll(2) takes every kind of descriptor, and needs no new one, as libuv does for those that may be shared.
  if (typeof listener === "number") listener = new Listener(2 * fd + 1, direction, owner).start();
  if (typeof listener === "number") throw new UnixError(listener, "poll");
  return listener;
}

function onTimer(ms: number, repeat: boolean, callback: Callback): Event {
  checkTimer(ms, repeat, callback);
  let sleep: Lwt.Thread<void>;
  const event = makeEvent(() => Lwt.cancel(sleep));
  function start(): void {
    sleep = realTimeline.sleep(ms);
    Lwt.onSuccess(sleep, () => {
      if (repeat) start();
      notify(callback, event);
    });
  }
  start();
  return event;
}

function iter(timeout: number): void {
  checkDuration("Engine.iter", timeout);
  turn(boundWait(timeout));
  realTimeline.wakeDue();
}

function makeEngine(polled: boolean): Engine {
  function watch(who: string, direction: Direction, fd: number, callback: Callback): Event {
    checkWatch(who, fd, callback);
    const owner = registering?.fd === fd ? registering : undefined;
    const listener = listen(fd, direction, owner, polled);
    const event = makeEvent(() => listener.stop());
    // None for a descriptor of ours, which outlives the code that first waited on it, and only wakes threads.
    const storage = owner ? undefined : capture();
    listener.callback = () => withStorage(storage, notify, callback, event);
    return event;
  }
  return {
    onReadable: (fd, callback) => watch("Engine.onReadable", READABLE, fd, callback),
    onWritable: (fd, callback) => watch("Engine.onWritable", WRITABLE, fd, callback),
    onTimer,
    iter,
  };
}

const libuvEngine = makeEngine(false);
let pollEngine: Engine | undefined;

/**
 * The default engine: epoll or kqueue, through libuv. A wait costs the same however many descriptors are idle.
 *
 * What epoll or kqueue cannot watch, it watches as `poll` does: regular files, a shared descriptor while the process
 * has none to spare, and on macOS terminals and named FIFOs. On macOS that wait is made with select(2).
 */
export function libuv(): Engine {
  return libuvEngine;
}

/**
 * The engine on poll(2), whose every wait takes time in proportion to the descriptors watched. The first call starts a
 * helper thread, for good, and throws `UnixError` if it cannot. That thread does the waiting while Node's loop sleeps.
 */
export function poll(): Engine {
  // No descriptor has this number, so the call only starts the helper.
  const status = native.pollWatch(2 ** 31 - 1, 0);
  if (status < 0) throw new UnixError(status, "poll");
  return (pollEngine ??= makeEngine(true));
}
