/*
 * Keys are read from `Io.stdin` a byte at a time, and only while someone wants one. So what follows a key stays in the
 * channel, for the next key or for `Io.readLine`.
 */
import type { Observable, Subscriber } from "rxjs";
import { Lwt, type Thread } from "../../lwt/index.js";
import { currentClock, realTimeline, resolve, rejectAll, WaitQueue } from "../../lwt/internal.js";
import { Io } from "../../unix/index.js";
import { realPause } from "../../unix/internal.js";
import type { Key } from "../keys/key.js";
import { KeyParser } from "../keys/parser.js";
import { load, madeOnFirstUse } from "../load.js";
import { takeRow } from "./position.js";
import { holdRawMode, whileRaw } from "./raw.js";

const readers = new WaitQueue<Key>();
const subscribers = new Set<Subscriber<Key>>();
/** Keys that no one has taken yet. Nothing is read while there are any. */
const parsed: Key[] = [];
const parser = new KeyParser((key) => parsed.push(key), takeRow);
const byte = new Uint8Array(1);
let reading: Thread<number> | undefined;
/** Why the input has stopped, until that has been passed on. */
let ended: { readonly error: unknown } | undefined;
let isServing = false;
let pauses = 0;

function isWanted(): boolean {
  return readers.size > 0 || subscribers.size > 0;
}

/** Gives -1. It sleeps twice, so that bytes which came in time get a turn even if the process was busy throughout. */
function silence(ms: number): Thread<number> {
  // Fake timers must not hold back a key that was really pressed.
  const clock = currentClock().mayDropSleeps ? realTimeline : currentClock();
  return Lwt.bind(clock.sleep(ms / 2), () => Lwt.map(() => -1, clock.sleep(ms / 2)));
}

function read(): void {
  const { patience } = parser;
  const transfer = Io.readInto(Io.stdin, byte);
  reading = patience !== undefined && Lwt.isSleeping(transfer) ? Lwt.pick([transfer, silence(patience)]) : transfer;
  Lwt.onAny(
    reading,
    (count) => {
      if (count === 1) parser.push(byte[0]!);
      else parser.expire();
      afterRead(count === 0 ? { error: new Io.EndOfFile() } : undefined);
    },
    (error) => afterRead(error instanceof Lwt.Canceled ? undefined : { error }),
  );
}

function afterRead(end: typeof ended): void {
  reading = undefined;
  ended = end;
  serve();
}

function deliver(key: Key): void {
  const present = [...subscribers];
  const reader = readers.shift();
  if (reader) resolve(reader.thread, key);
  for (const subscriber of present) subscriber.next(key);
}

function deliverEnd(error: unknown): void {
  ended = undefined;
  const present = [...subscribers];
  rejectAll(readers, error);
  for (const subscriber of present)
    if (error instanceof Io.EndOfFile) subscriber.complete();
    else subscriber.error(error);
}

/** Hands out what there is, and reads or stops reading. A sequence that has begun is read to its end, wanted or not. */
function serve(): void {
  if (isServing) return;
  isServing = true;
  try {
    for (;;) {
      const isOpen = isWanted() && pauses === 0;
      const needsByte = parsed.length === 0 && !ended && (isOpen || parser.patience !== undefined);
      if (isOpen && parsed.length > 0) deliver(parsed.shift()!);
      else if (isOpen && ended) deliverEnd(ended.error);
      else if (needsByte && !reading) read();
      else if (!needsByte && reading && Lwt.isSleeping(reading)) Lwt.cancel(reading);
      else return;
    }
  } finally {
    isServing = false;
  }
}

/** No key is handed out until the result is called, once. Those that come meanwhile stay for whoever wants them then. */
export function pauseKeys(): () => void {
  pauses++;
  return () => {
    pauses--;
    serve();
  };
}

/**
 * Waits for the next key on standard input, in raw mode. Fails with `Io.EndOfFile` at the end of the input. A canceled
 * read takes nothing. Put a loop of reads inside `withRawMode`, or what is typed between them is echoed.
 */
export function readKey(): Thread<Key> {
  return whileRaw("Term.readKey", () => {
    const key = readers.add();
    Lwt.onCancel(key, serve);
    serve();
    return key;
  });
}

function subscribe(subscriber: Subscriber<Key>): () => void {
  const release = holdRawMode();
  subscribers.add(subscriber);
  // Keys that were typed ahead wait a turn, or the first of several subscribers would get them all.
  Lwt.onSuccess(realPause(), serve);
  return () => {
    subscribers.delete(subscriber);
    release();
    if (!isWanted()) serve();
  };
}

/**
 * The keys on standard input, as an event. While it has subscribers it holds raw mode, so Ctrl-C is theirs to handle, and
 * keeps the process alive; without any it reads nothing. Every subscriber sees every key, and so does the first waiting
 * `readKey`. It completes at the end of the input.
 */
export const keys: Observable<Key> = madeOnFirstUse(() => {
  const rxjs = load("rxjs/internal/Observable") as { Observable: typeof Observable };
  return new rxjs.Observable(subscribe);
});
