/*
 * Whom Ctrl-C and Ctrl-\ are for while the terminal is lent. Out of raw mode it signals the whole job, so this process gets
 * those that are meant for a child too.
 */
import { Lwt, type Thread } from "../../lwt/index.js";
import { realTimeline, unit } from "../../lwt/internal.js";
import { isHandled } from "../../text/internal.js";
import { Unix } from "../../unix/index.js";
import { hasChildren, realPause } from "../../unix/internal.js";

export type Interrupt = "SIGINT" | "SIGQUIT";

/** Any of our system threads may catch a signal, and on a busy machine that one may report it so many milliseconds late. */
const SIGNAL_TIME = 100;
/** A child that ends no longer than this before an interrupt is reported may have died of it. */
const CHILD_TIME = 1000;

/** Returns when it is known whose the last interrupt was. */
let deciding = unit;

function afterReports(): Thread<void> {
  return Lwt.bind(realTimeline.sleep(SIGNAL_TIME), realPause);
}

/** Returns when the interrupts that have been typed so far have had their effect. */
export function afterInterrupts(): Thread<void> {
  return Lwt.bind(afterReports(), () => deciding);
}

/**
 * Until the result is called, handles the interrupts, which makes the library's other handlers stand back as they do for a
 * program's own. `onOwn` gets those that are neither a child's nor handled by the program.
 */
export function leaveToChildren(onOwn: (signal: Interrupt) => void): () => void {
  let childEndedAt = -Infinity;
  function onInterrupt(signal: Interrupt): void {
    // Beside this handler, SIGINT has the session's.
    if (hasChildren() || isHandled(signal, signal === "SIGINT" ? 2 : 1)) return;
    const since = realTimeline.now() - CHILD_TIME;
    deciding = Lwt.map(() => (childEndedAt > since ? undefined : onOwn(signal)), afterReports());
  }
  const options = { keepAlive: false };
  const handlers = [
    Unix.onSignal("SIGCHLD", () => (childEndedAt = realTimeline.now()), options),
    Unix.onSignal("SIGINT", () => onInterrupt("SIGINT"), options),
    Unix.onSignal("SIGQUIT", () => onInterrupt("SIGQUIT"), options),
  ];
  return () => handlers.forEach((handler) => handler.disable());
}
