/*
 * The JavaScript side of the private loop. A turn asks the addon what has happened and hands each event to its source:
 * watchers, jobs or signals. Node's loop and `Main.runSync` both come through `turn`.
 */
import { report, WaitQueue, type Place, type Thread } from "../../lwt/internal.js";
import { EVENT_KINDS, native } from "../addon.js";

type Receiver = (id: number, kind: number) => void;

const receivers: Receiver[] = [];
/** Not local to `turn`: a callback may call `Main.runSync`, which must then deliver the rest. */
let events: number[] = [];
let delivered = 0;
let batches = 0;
let holds = 0;

/** Sends the events of one kind to `receiver`. An event may be stale by then: it is a hint to look, not a promise. */
export function receive(kind: number, receiver: Receiver): void {
  receivers[kind] = receiver;
}

/** Delivers what has happened. If nothing has, blocks for up to `timeout` whole milliseconds. */
export function turn(timeout: number): void {
  if (delivered === events.length) {
    events = native.iterate(timeout);
    delivered = 0;
    batches++;
  }
  while (delivered < events.length) {
    const event = events[delivered++]!;
    const kind = event % EVENT_KINDS;
    try {
      receivers[kind]!((event - kind) / EVENT_KINDS, kind);
    } catch (error) {
      report(error);
    }
  }
}

/** Goes up each time the addon is asked what has happened. */
export function currentBatch(): number {
  return batches;
}

/** Says that someone waits for the loop, so the process must stay alive until the matching `release`. */
export function hold(): void {
  if (holds++ === 0) native.keepAlive(true);
}

export function release(): void {
  if (--holds === 0) native.keepAlive(false);
}

export function isHeld(): boolean {
  return holds > 0;
}

let mains = 0;
let surprises = 0;

function countExpectations(moreMains: number, moreSurprises: number): void {
  const wasHolding = mains > 0 && surprises > 0;
  mains += moreMains;
  surprises += moreSurprises;
  if (wasHolding === (mains > 0 && surprises > 0)) return;
  if (wasHolding) release();
  else hold();
}

/** Until the result is called, a main thread is waiting. */
export function expectSurprises(): () => void {
  countExpectations(1, 0);
  return () => countExpectations(-1, 0);
}

/**
 * Until the result is called, something may happen that no thread is known to wait for, such as a signal. It holds the
 * loop only while a main thread is waiting, which it may wake.
 */
export function maySurprise(): () => void {
  countExpectations(0, 1);
  return () => countExpectations(0, -1);
}

/** A queue whose every thread holds the loop. */
export class HoldingQueue<T, Data> extends WaitQueue<T, Data> {
  override add(data: Data): Thread<T> {
    hold();
    return super.add(data);
  }

  override remove(place: Place<T, Data>): void {
    super.remove(place);
    release();
  }
}
