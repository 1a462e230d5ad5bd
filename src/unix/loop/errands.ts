/*
 * Work that waits for the rest of a turn. A turn has three parts: the system calls of all that is ready, the reads that
 * these have fed, and the automatic flushes. Each runs the same code many times over, which a processor does far faster
 * than all three for one socket after another. And a server needs no further iteration of Node's loop to reply.
 */
import { Lwt } from "../../lwt/index.js";
import { Fifo, report } from "../../lwt/internal.js";
import { hold, release } from "./loop.js";
import { realPause } from "./real-time.js";

/** The library's own work, which needs no context. */
export interface Errand {
  resume(): void;
}

/** Not local to `endDelivery`: an errand may call `Main.runSync`, which must then do the rest. They hold the loop. */
const reads = new Fifo<Errand>();
const flushes = new Fifo<Errand>();
let isDelivering = false;

/** Resumes `errand` once the IO of this turn has been delivered or, if none is being delivered, now. */
export function putOffRead(errand: Errand): void {
  if (!isDelivering) return errand.resume();
  hold();
  reads.push(errand);
}

/** Resumes `errand` at the end of this turn or, if no IO is being delivered, on the next. */
export function putOffFlush(errand: Errand): void {
  if (!isDelivering) return Lwt.onSuccess(realPause(), () => errand.resume());
  hold();
  flushes.push(errand);
}

/** Says whether the loop may block, which it may not if this delivery is inside another that has errands. */
export function beginDelivery(): boolean {
  isDelivering = true;
  return reads.size + flushes.size === 0;
}

/** What the flushes themselves put off waits for the next turn, so they cannot starve timers. */
export function endDelivery(): void {
  runAll(reads);
  isDelivering = false;
  runAll(flushes);
}

function runAll(errands: Fifo<Errand>): void {
  while (errands.size > 0) {
    release();
    try {
      errands.shift().resume();
    } catch (error) {
      report(error);
    }
  }
}
