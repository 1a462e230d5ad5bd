// What follows a step: its observers, and the writes that had to wait. All of it runs untracked, and in no scope.
import { batch } from "@preact/signals-core";
import { Lwt } from "../../lwt/index.js";
import { Fifo } from "../../lwt/internal.js";
import { close, open, undoEarlyReads, type Due } from "./open.js";
import { isBatching } from "./preact.js";
import { observers, runJob, telling, type Job } from "./queue.js";
import { Phase, time } from "./time.js";

/** Changes a source, and marks what is below it. */
export type Apply<Target = never, Value = never> = (target: Target, value: Value) => void;
export type Write = readonly [apply: Apply, target: unknown, value: unknown];

/** Feedback is called endless after this many rounds of observers setting each other off... */
const MAX_ROUNDS = 100_000;
/** ...or, where it widens as it goes, after this many callbacks beyond the first few rounds. */
const MAX_LATE_CALLBACKS = 2_000_000;
const EARLY_ROUNDS = 8;

/** Writes that came while they could not be made. Each is to be a step. */
export const waiting = /* @__PURE__ */ new Fifo<Write>();
let isRunningWaiting = false;

/** Closes what is open, and makes the writes that are waiting now, not those that they ask for. */
export function catchUp(): void {
  // A gate or an effect may leave a step open in its turn.
  while (open.size > 0) close();
  if (isRunningWaiting) return;
  isRunningWaiting = true;
  for (let left = waiting.size; left > 0; left--) runJob(waitingWriter, waiting.shift());
  isRunningWaiting = false;
}

/** Whoever asked for the write has returned, so the throw of an effect that it wakes is reported. */
const waitingWriter: Job<Write> = {
  storage: undefined,
  run(write) {
    batch(() => joinAndClose([write]));
    while (open.size > 0) close();
  },
};

export function joinAndClose(writes: readonly Write[]): void {
  time.phase = Phase.Gather;
  try {
    if (writes.length > 0) undoEarlyReads();
    for (const [apply, target, value] of writes) apply(target as never, value as never);
  } finally {
    close();
  }
}

/** Runs observers and waiting writes until there are none. Throws if there is no end to them. */
const tell = (isInBatch: boolean): void => {
  time.phase = Phase.Tell;
  telling.isInBatch = isInBatch;
  tellRound();
  if (hasWork()) tellFeedback();
  telling.isInBatch = false;
  if (telling.isMuted === true) giveUp();
};

const tellRound = (): void => {
  for (let left = observers.size; left > 0; left--) {
    observers.runFirst();
    while (open.size > 0) close();
  }
  if (waiting.size > 0) catchUp();
};

function tellFeedback(): void {
  for (let round = 1, late = 0; hasWork() && !telling.isMuted; round++) {
    if (round > EARLY_ROUNDS) {
      late += observers.size + waiting.size;
      telling.isMuted = round > MAX_ROUNDS || late > MAX_LATE_CALLBACKS;
    }
    tellRound();
  }
}

export const hasWork = (): boolean => (observers.size | waiting.size) !== 0;

/** Observers wait for a step that Preact's batch is holding open, since their writes would cut it short. */
export const tellIfClosed = (): void => {
  if (open.size === 0 && hasWork()) tell(isBatching());
};

export const tellOutsideBatch = (): void => tell(false);

export const closeAndTell = (origin?: Due): void => {
  try {
    close(origin);
  } finally {
    if (hasWork()) tell(isBatching());
  }
};

function giveUp(): never {
  // Marks, and gates that open, must not be lost. So each write is made, until its target is seen to cause more.
  const culprits = new Set<unknown>();
  for (let left = MAX_LATE_CALLBACKS; left > 0 && waiting.size > 0; left--) {
    const write = waiting.shift();
    const { size } = waiting;
    isRunningWaiting = true;
    if (!culprits.has(write[1])) runJob(waitingWriter, write);
    isRunningWaiting = false;
    if (waiting.size > size) culprits.add(write[1]);
  }
  telling.isMuted = false;
  observers.restart();
  waiting.clear();
  throw new Lwt.InvalidArgument(
    `Endless feedback: sends and sets have kept setting each other off (the bound is ${MAX_ROUNDS} rounds, or ` +
      `${MAX_LATE_CALLBACKS} callbacks). Let the loop settle, or put Lwt.pause or a limit in it`,
  );
}
