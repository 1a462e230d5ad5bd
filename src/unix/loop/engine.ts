/* The current engine, and a record of all that is registered with it, so that another can take over at any time. */
import { capture, checkDuration, misuse, realTimeline, report, withStorage } from "../../lwt/internal.js";
import { READABLE, WRITABLE, type Direction } from "../addon.js";
import { errorNumbers } from "../builtins.js";
import { UnixError } from "../errors.js";
import { beginDelivery, endDelivery } from "./errands.js";
import { currentBatch, hold, release, turn } from "./loop.js";
import {
  boundWait,
  checkTimer,
  checkWatch,
  libuv,
  listen,
  makeEvent,
  notify,
  onBehalfOf,
  type Owner,
} from "./multiplexer.js";

/** A registration with an engine. */
export interface Event extends Disposable {
  /** Its callback is not called again. Doing so twice does nothing. */
  stop(): void;
}

/** It is given its own registration, so that it can stop it. A throw goes to the failure hook. */
export type Callback = (event: Event) => void;

/**
 * A way to wait for descriptors and time. An engine never calls a callback before it has returned its `Event`.
 *
 * Any object with these methods will do. What is registered directly on it stays with it, and is neither moved by `set`
 * nor counted. This one wraps another:
 *
 *     const inner = Engine.poll();
 *     Engine.set({ ...inner, onReadable: (fd, callback) => (watches++, inner.onReadable(fd, callback)) });
 *
 * An engine that is not built on `libuv` or `poll` must call its callbacks from Node's loop by itself under `Main.run`.
 * Under `Main.runSync` its `iter` is given at most 100 ms, and jobs and signals are delivered after it returns.
 */
export interface Engine {
  /** Calls `callback` in every iteration in which `fd` is readable, at its end or in error. */
  onReadable(fd: number, callback: Callback): Event;
  /** Calls `callback` in every iteration in which `fd` is writable or in error. */
  onWritable(fd: number, callback: Callback): Event;
  /** Calls `callback` after `ms` milliseconds of real time, and with `repeat` every `ms` from then on. */
  onTimer(ms: number, repeat: boolean, callback: Callback): Event;
  /** Calls the callbacks that are due. If none is, it first blocks for up to `timeout` milliseconds. */
  iter(timeout: number): void;
}

/** One descriptor's standing interest in readiness. */
export interface Watcher extends Owner {
  /** The set of directions that is being watched. Only `watch` changes it. */
  directions: number;
  /** Its registration for each of them, which is this module's to keep. */
  reading: Registration | undefined;
  writing: Registration | undefined;
}

const TIMER = 0;
type Kind = Direction | typeof TIMER;

type Stoppable = Pick<Event, "stop">;

export interface Registration {
  readonly kind: Kind;
  /** A descriptor of ours, or else how to register with an engine. */
  readonly subject: Watcher | ((engine: Engine) => Event);
  event: Stoppable;
}

const METHODS = ["onReadable", "onWritable", "onTimer", "iter"] as const;

let engine = libuv();
const registrations = new Set<Registration>();
const counts: Record<Kind, number> = { [TIMER]: 0, [READABLE]: 0, [WRITABLE]: 0 };

function startOn(target: Engine, kind: Kind, subject: Registration["subject"]): Stoppable {
  const event = typeof subject === "function" ? subject(target) : startWatcher(target, kind as Direction, subject);
  if (typeof event?.stop !== "function")
    throw misuse("Engine", "the engine to give an event with a stop method", event);
  return event;
}

/** The default engine needs no callback and no event, which would be a quarter of an idle connection's memory. */
function startWatcher(target: Engine, direction: Direction, watcher: Watcher): Stoppable {
  if (target === libuv()) return listen(watcher.fd, direction, watcher, false);
  return onBehalfOf(watcher, () => watchOn(target, direction, watcher.fd, () => watcher.onReady(direction)));
}

/** Whoever stops an event is tidying up, and must be able to go on. */
function stopSafely(event: Stoppable): void {
  try {
    event.stop();
  } catch (error) {
    report(error);
  }
}

function register(kind: Kind, subject: Registration["subject"]): Registration {
  const registration = { kind, subject, event: startOn(engine, kind, subject) };
  registrations.add(registration);
  counts[kind]++;
  return registration;
}

function unregister(registration: Registration): void {
  registrations.delete(registration);
  counts[registration.kind]--;
  stopSafely(registration.event);
}

function watchOn(target: Engine, direction: Direction, fd: number, callback: Callback): Event {
  return direction === READABLE ? target.onReadable(fd, callback) : target.onWritable(fd, callback);
}

function toggle(watcher: Watcher, direction: Direction): void {
  const slot = direction === READABLE ? "reading" : "writing";
  const registration = watcher[slot];
  watcher[slot] = registration ? undefined : register(direction, watcher);
  if (registration) unregister(registration);
  watcher.directions ^= direction;
}

/** Sets the directions that `watcher` is told of, and gives 0 or `-errno`. They must be none before it is closed. */
export function watch(watcher: Watcher, directions: number): number {
  const changes = directions ^ watcher.directions;
  if (changes === 0) return 0;
  try {
    if (changes & READABLE) toggle(watcher, READABLE);
    if (changes & WRITABLE) toggle(watcher, WRITABLE);
    return 0;
  } catch (error) {
    if (error instanceof UnixError) return error.errno;
    report(error);
    return -errorNumbers.EIO;
  }
}

/** Delivers what is ready, jobs and signals included. If nothing is, blocks for up to `timeout` whole milliseconds. */
export function iterate(timeout: number): void {
  try {
    deliver(beginDelivery() ? timeout : 0);
  } finally {
    endDelivery();
  }
}

function deliver(timeout: number): void {
  if (engine === libuv()) return turn(timeout);
  const batch = currentBatch();
  try {
    engine.iter(timeout);
  } finally {
    // An engine that is not built on ours knows nothing of jobs and signals.
    if (batch === currentBatch()) turn(0);
  }
}

/** The engine in use. */
export function get(): Engine {
  return engine;
}

/**
 * Makes `next` the engine. Waiting threads and the registrations of this module move to it, timers with the time that
 * they have left. If `next` refuses one of them, this throws its error and changes nothing.
 */
export function set(next: Engine): void {
  if (METHODS.some((method) => typeof next?.[method] !== "function"))
    throw misuse("Engine.set", `an engine, with the methods ${METHODS.join(", ")}`, next);
  if (next === engine) return;
  const moved = new Map<Registration, Stoppable>();
  try {
    for (const registration of registrations)
      moved.set(registration, startOn(next, registration.kind, registration.subject));
  } catch (error) {
    for (const event of moved.values()) stopSafely(event);
    throw error;
  }
  engine = next;
  for (const [registration, event] of moved) {
    stopSafely(registration.event);
    registration.event = event;
  }
}

function holdFor(registration: Registration): Event {
  hold();
  return makeEvent(() => {
    unregister(registration);
    release();
  });
}

function onReady(who: string, direction: Direction, fd: number, callback: Callback): Event {
  checkWatch(who, fd, callback);
  const storage = capture();
  const ready = (): void => withStorage(storage, notify, callback, event);
  const registration = register(direction, (target) => watchOn(target, direction, fd, ready));
  const event = holdFor(registration);
  return event;
}

/**
 * Calls `callback` in every iteration in which `fd` is readable, on whichever engine is current. It keeps the process
 * alive until it is stopped, which must be before `fd` is closed. Throws `UnixError` if `fd` cannot be watched.
 */
export function onReadable(fd: number, callback: Callback): Event {
  return onReady("Engine.onReadable", READABLE, fd, callback);
}

/** As `onReadable`, for room to write. */
export function onWritable(fd: number, callback: Callback): Event {
  return onReady("Engine.onWritable", WRITABLE, fd, callback);
}

/**
 * Calls `callback` after `ms` milliseconds, and with `repeat` every `ms` from then on, on whichever engine is current.
 * The time is real, whatever the `Clock`. It keeps the process alive until it has run out or is stopped.
 */
export function onTimer(ms: number, repeat: boolean, callback: Callback): Event {
  checkTimer(ms, repeat, callback);
  const storage = capture();
  /** When the current period ends. Until the timer is on an engine, it has not begun. */
  let deadline: number | undefined;
  function start(target: Engine): Event {
    const now = realTimeline.source.now();
    if (deadline !== undefined) return target.onTimer(Math.max(deadline - now, 0), false, () => ring(true));
    deadline = now + ms;
    return target.onTimer(ms, repeat, () => ring(false));
  }
  function ring(wasMoved: boolean): void {
    if (!repeat) event.stop();
    else if (wasMoved) {
      stopSafely(registration.event);
      deadline = undefined;
      registration.event = startOn(engine, TIMER, start);
    } else deadline = realTimeline.source.now() + ms;
    withStorage(storage, notify, callback, event);
  }
  const registration = register(TIMER, start);
  const event = holdFor(registration);
  return event;
}

/**
 * Calls the callbacks that are due, and wakes the threads whose IO or sleep is. If none is, it first blocks for up to
 * `timeout` milliseconds. It may return sooner with nothing done, so call it in a loop.
 */
export function iter(timeout = 0): void {
  checkDuration("Engine.iter", timeout);
  iterate(boundWait(timeout));
  realTimeline.wakeDue();
}

/** How many watches for reading are registered. A descriptor's stays after its wait, until it next fires or closes. */
export function readableCount(): number {
  return counts[READABLE];
}

/** As `readableCount`, for writing. */
export function writableCount(): number {
  return counts[WRITABLE];
}

/** How many timers of `onTimer` are running. Sleeps belong to the `Clock`, and are not counted. */
export function timerCount(): number {
  return counts[TIMER];
}
