import { Lwt, type Awaitable } from "../../lwt/index.js";
import {
  call,
  capture,
  checkFunction,
  isTooDeep,
  orUnit,
  realTimeline,
  tellUnhandled,
  unit,
  withFreshStack,
  withStorage,
  type Thread,
} from "../../lwt/internal.js";
import { inspect } from "../builtins.js";
import { hasCode } from "../errors.js";
import { pushAll, writeNow } from "../io/urgent.js";
import { atGates, unfinished } from "../io/writer.js";
import type { Hook } from "../loop/iteration.js";
import { realSetImmediate } from "../loop/real-time.js";
import { stderr } from "../sys/files.js";
import { blockingNode, Deadlock, drive, hasRescuer, rescue } from "./drive.js";

/** How many milliseconds a hook may take once the process is being forced to exit. */
const HOOK_TIME = 5000;

type Start = () => Awaitable<unknown>;

/** A hook that is removed or taken loses its `start`. The gaps are swept out in bulk, since there may be very many. */
let hooks: { start: Start | undefined }[] = [];
let removals = 0;
/** The hook that is running on Node's loop. */
let running: Thread<unknown> = unit;
/** The calls of `Main.run` that are under way, each as the function that fails it. */
export const mains = new Set<(error: unknown) => void>();
let isArmed = false;
let isExiting = false;
let isFlushing = false;

/** Makes sure that hooks run and channels are flushed at exit. */
export function armExit(): void {
  if (isArmed) return;
  isArmed = true;
  process.on("beforeExit", whenIdle).on("exit", whenExiting);
}

/** There is no one left to throw to. */
function complain(what: string, error: unknown): void {
  if (hasCode(error, "EPIPE", "ECONNRESET")) return;
  say(`${what}: ${inspect(error)}`);
}

function say(message: string): void {
  writeNow(stderr, `${message}\n`);
  process.exitCode ||= 1;
}

function hookFailed(error: unknown): void {
  complain("Main.atExit: a hook failed", error);
}

function takeHook(): Start | undefined {
  for (let entry; (entry = hooks.pop());) {
    const { start } = entry;
    entry.start = undefined;
    if (start) return start;
  }
  return undefined;
}

/** Node's loop has nothing left to wait for. */
function whenIdle(): void {
  if (hasRescuer()) {
    rescue();
  } else if (mains.size > 0) {
    for (const fail of mains)
      fail(new Deadlock("Main.run: the thread can never finish, since nothing is left that could wake it"));
  } else if (Lwt.isSleeping(running)) {
    running = unit;
    hookFailed(new Deadlock("The hook can never finish, since nothing is left that could wake it"));
  } else {
    const start = takeHook();
    if (!start) return;
    running = call("Main.atExit", start);
    Lwt.onFailure(running, hookFailed);
  }
  // Node comes back here only if its loop has had something to do.
  realSetImmediate(() => {});
}

function whenExiting(): void {
  for (let hook; (hook = takeHook());) {
    const start = hook;
    try {
      drive("Main.atExit", () => Lwt.pick([call("Main.atExit", start), outOfTime()]));
    } catch (error) {
      hookFailed(error);
    }
  }
  flushAtExit();
  isExiting = true;
  tellUnhandled();
}

function outOfTime(): Thread<never> {
  return Lwt.bind(realTimeline.sleep(HOOK_TIME), () => Lwt.fail(new Lwt.Timeout(`It took over ${HOOK_TIME} ms`)));
}

function flushAtExit(): void {
  if (isTooDeep()) return withFreshStack(flushAtExit);
  // These can do only what needs no wait. They go first, since they may write to other channels.
  isFlushing = true;
  try {
    for (const writer of unfinished) if (!writer.device.push) writer.push(0);
    blockingNode(() => pushAll([...unfinished]));
  } finally {
    isFlushing = false;
  }
  tellLosses();
}

function tellLosses(): void {
  for (const { failure } of unfinished) if (failure) complain("Io: output was lost", failure.error);
  let unsent = 0;
  for (const writer of unfinished) unsent += writer.unsent;
  for (const { data } of atGates) unsent += Buffer.byteLength(data);
  unfinished.clear();
  atGates.clear();
  if (unsent > 0)
    say(`Io: output was lost: the process ended before ${unsent} bytes had been taken. To wait for them, use Io.flush`);
}

/** Whether our `exit` listener has run, so that nothing which waits for the loop will be sent. */
export function isLoopOver(): boolean {
  return isExiting;
}

/** Follows every write. A later `exit` listener may write too, when the loop will not turn again. */
export function afterWrite(): void {
  if (!isExiting) armExit();
  else if (!isFlushing) flushAtExit();
}

/**
 * Runs `hook`, which may give a thread, when the process is about to exit. Hooks run one at a time, the newest first,
 * and then all channels are flushed. A signal that kills the process runs none. Disposing the result removes the hook.
 *
 * A hook that fails is reported on stderr and turns exit status 0 into 1. To choose the status, a hook sets
 * `process.exitCode`: Node obeys a second `process.exit` at once, with nothing flushed.
 *
 * When the process has nothing left to do, hooks run on Node's loop, with no limit. After `process.exit` or an uncaught
 * exception they run as under `runSync`, where promises make no progress, for at most 5 seconds each. The flush then
 * gives up on a reader that takes nothing for 2 seconds: to wait for a slow one, call `Io.flush` before you exit.
 *
 * Output that is lost at exit is reported on stderr, and turns status 0 into 1. A reader that has gone (`EPIPE` or
 * `ECONNRESET`) causes neither.
 */
export function atExit(hook: () => unknown): Hook {
  checkFunction("Main.atExit", hook);
  const storage = capture();
  const entry: (typeof hooks)[number] = {
    start: () => orUnit(withStorage(storage, () => hook())),
  };
  function disable(): void {
    entry.start = undefined;
    if (2 * ++removals < hooks.length) return;
    hooks = hooks.filter(({ start }) => start);
    removals = 0;
  }
  hooks.push(entry);
  armExit();
  return { disable, [Symbol.dispose]: disable };
}
