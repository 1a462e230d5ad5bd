// Observers and waiting writes may set each other off. This runs them until they stop, or cuts them off.
import { Lwt } from "../../lwt/index.js";
import type { Fifo } from "../../lwt/internal.js";
import { observers } from "./jobs.js";
import type { Write } from "./phase.js";

/** Feedback is called endless after this many rounds... */
export const MAX_ROUNDS = 100_000;
/** ...or, where it widens as it goes, after this many callbacks beyond the first few rounds. */
const MAX_LATE_CALLBACKS = 2_000_000;
const EARLY_ROUNDS = 8;

/** The observers and writes that steps have left to do. */
export interface Backlog {
  readonly waiting: Fifo<Write>;
  count(): number;
  /** Does what is there now, and not what that adds. */
  runRound(): void;
  makeWrite(write: Write): void;
}

let isLastRound = false;

/** Whether endless feedback is being cut off. Jobs still run, so that threads are canceled, but observers hear nothing. */
export const areObserversMuted = (): boolean => isLastRound;

export function untilSettled(backlog: Backlog): void {
  for (let round = 1, late = 0; backlog.count() > 0; round++) {
    if (round > EARLY_ROUNDS) late += backlog.count();
    if (round > MAX_ROUNDS || late > MAX_LATE_CALLBACKS) cutOff(backlog);
    backlog.runRound();
  }
}

function cutOff(backlog: Backlog): never {
  const { waiting } = backlog;
  isLastRound = true;
  try {
    backlog.runRound();
    // Marks, and gates that open, must not be lost. So each write is made, until its target is seen to cause more.
    const culprits = new Set<unknown>();
    for (let left = MAX_LATE_CALLBACKS; left > 0 && waiting.size > 0; left--) {
      const write = waiting.shift();
      const { size } = waiting;
      if (!culprits.has(write.target)) backlog.makeWrite(write);
      if (waiting.size > size) culprits.add(write.target);
    }
  } finally {
    isLastRound = false;
    observers.clear();
    waiting.clear();
  }
  throw new Lwt.InvalidArgument(
    `Endless feedback: sends and sets have kept setting each other off (the bound is ${MAX_ROUNDS} rounds, or ` +
      `${MAX_LATE_CALLBACKS} callbacks). Let the loop settle, or put Lwt.pause or a limit in it`,
  );
}
