/*
 * All that we ask of Preact beyond its public API: eight members, by the names that its builds give them. Its
 * mangle.json pins those, and the separate package @preact/signals relies on such names too. `checkPreact` tries each.
 *
 * | Of             | Member           | Name | For                                                        |
 * | -------------- | ---------------- | ---- | ---------------------------------------------------------- |
 * | An effect      | `_notify`        | `N`  | Hearing of a write at once, also inside a batch            |
 * | An effect      | `_callback`      | `c`  | Being called when the batch ends                           |
 * | An effect      | `_flags`         | `f`  | Learning whether there is a batch                          |
 * | A computed     | `_globalVersion` | `g`  | Learning whether any signal has been written               |
 * | A computed     | `_sources`       | `s`  | Learning whether a function reads more than its arguments  |
 * | A signal       | `_unwatched`     | Any  | A place for what we know of a signal that we made          |
 * | One of sources | `_source`        | `S`  | `inspect`, to find what keeps a signal computed            |
 * | One of sources | `_nextSource`    | `n`  | The same                                                   |
 */
import { batch, computed, effect, signal, untracked, type ReadonlySignal } from "@preact/signals-core";

type Source = { readonly value: unknown };

interface Effect {
  /** `_notify`: called inside a write, even in a batch. It queues the effect, ahead of those that are queued already. */
  N: () => void;
  /** `_callback`: runs a queued effect, if what it read on its last run has changed since. */
  c: () => void;
  /** `_flags`: has the bit `NOTIFIED` while it is queued. */
  f: number;
  /** Public. Some releases of `createModel` call it on any effect that was made under them. */
  dispose: () => void;
  /** Where the effect puts what it read, since minifiers drop a read whose result is unused. */
  seen: unknown;
}

/** `_sources`: inside a computed, something that changes when it reads a signal that it had yet to read on this run. */
export function lastRead(running: ReadonlySignal<unknown>): unknown {
  return (running as { s?: unknown }).s;
}

/** The signals that `reader` read on its last run. It must not be running. */
export function sourcesOf(reader: ReadonlySignal<unknown>): ReadonlySignal<unknown>[] {
  type Dependency = { readonly S: ReadonlySignal<unknown>; readonly n?: Dependency };
  const sources: ReadonlySignal<unknown>[] = [];
  for (let entry = lastRead(reader) as Dependency | undefined; entry; entry = entry.n) sources.push(entry.S);
  return sources;
}

/** Something that changes with each write to any signal. Preact need not keep it up to date in an old computed. */
export function countWrites(): unknown {
  const fresh = computed(ignore);
  return fresh.peek() ?? (fresh as { g?: unknown }).g;
}

function ignore(): void {}

function throws(source: Source): boolean {
  try {
    untracked(() => source.value);
    return false;
  } catch {
    return true;
  }
}

/** An effect that runs once, to subscribe to `source`, and has these methods from then on. */
function subscribe(
  source: Source,
  N?: () => void,
  c = ignore,
  onError: (error: unknown) => void = ignore,
): [Effect, end: () => void] {
  let instance!: Effect;
  const end = effect(function (this: unknown) {
    // oxlint-disable-next-line typescript/no-this-alias -- Preact gives the instance in no other way
    instance = this as Effect;
    instance.N = N ?? instance.N;
    instance.c = c;
    instance.dispose = ignore;
    try {
      instance.seen = source.value;
    } catch (error) {
      // Whoever wants the value gets the signal's own error. That of a `watched` hook comes only once.
      if (!throws(source)) onError(error);
    }
    instance.seen = undefined;
  });
  return [instance, end];
}

/** Whether each signal has the very hook that it was given, and one with none has none. */
function keepsNotes(): boolean {
  const unwatched = (): void => {};
  const hookOf = (owner: object): unknown => (owner as Hooked)[HOOK];
  return hookOf(computed(ignore, { unwatched })) === unwatched && hookOf(computed(ignore)) === undefined;
}

let isChecked = false;

/** Throws unless this Preact has the members that we rely on. */
export function checkPreact(): void {
  if (isChecked) return;
  const [source, other] = [signal(0), signal(0)];
  const reader: ReadonlySignal<boolean> = computed(
    () => lastRead(reader) !== (source.value || other.value || lastRead(reader)),
  );
  const tellsReads = reader.peek() && sourcesOf(reader)[1] === other;
  let notices = 0;
  const [instance, end] = untracked(() => subscribe(source, () => notices++));
  const isWriteCounted = (value: number): boolean => {
    const before = countWrites();
    const isSteady = before === countWrites();
    source.value = value;
    return isSteady && before !== countWrites();
  };
  const countsWrites = [1, 2].every(isWriteCounted);
  end();
  isChecked =
    tellsReads &&
    countsWrites &&
    notices === 2 &&
    keepsNotes() &&
    batch(isBatching) &&
    typeof Object.getPrototypeOf(instance).c === "function";
  if (!isChecked)
    throw new Error(
      "lwt-ts/react: this @preact/signals-core does not tell us of changes. Use one of its published 1.x builds, " +
        "from 1.12 on, and do not let a bundler rename its properties",
    );
}

/**
 * Calls `onStale` inside any write that may change `source`, once `source` has been read since the last such call.
 * Nothing but `source` holds on to it. `onError` gets the throw of a `watched` hook. Gives the function that ends this.
 */
export function watch(
  source: ReadonlySignal<unknown>,
  onStale: () => void,
  onError: (error: unknown) => void,
): () => void {
  return subscribe(source, onStale, ignore, onError)[1];
}

/** An effect that is queued by its `N`, and then calls `callback`. Only inside a batch or a write; it starts queued. */
function queued(callback: () => void): Effect {
  const source = signal(0);
  const [instance] = untracked(() => subscribe(source, undefined, callback));
  // It never reads this value, so to Preact it is out of date for good.
  source.value = 1;
  return instance;
}

const MAX_SPARE_EFFECTS = 256;

/** A function that Preact calls, on request, when its outermost batch ends. */
export class BatchEnd {
  private readonly callback: () => void;
  private readonly spare: Effect[] = [];

  constructor(callback: () => void) {
    this.callback = callback;
  }

  /** Only inside a batch or a write. The call comes before all the effects that are queued so far. */
  request(): void {
    const spare = this.spare.pop();
    if (spare !== undefined) spare.N();
    else this.requestAnew();
  }

  private requestAnew(): void {
    const instance = queued(() => {
      if (this.spare.length < MAX_SPARE_EFFECTS) this.spare.push(instance);
      this.callback();
    });
  }
}

const NOTIFIED = 2;
/** It reads nothing, so when its turn comes it only leaves the queue. */
const probe = /* @__PURE__ */ (() => subscribe({ value: undefined })[0])();
const queueProbe = (): void => probe.N();

/** Whether Preact is in a batch, or running effects. Its only sign of that is an effect that has to wait. */
export const isBatching = (): boolean => {
  batch(queueProbe);
  return (probe.f & NOTIFIED) !== 0;
};

/** Where a signal keeps its `unwatched` hook, under whatever name. */
const HOOK = /* @__PURE__ */ (() =>
  Object.entries(signal(0, { unwatched: ignore })).find(([, value]) => value === ignore)?.[0] ?? "")();
type Hooked = Record<string, { note?: unknown } | undefined>;

/**
 * Keeps a note with one of our signals, on a hook of its own. A new property would give it a new shape, which slows all
 * of Preact by a quarter; a `WeakMap` would double the cost of making a limited view.
 */
export function setNote(owner: object, note: unknown): void {
  const hook: { note?: unknown } = ((owner as Hooked)[HOOK] ??= (() => {}) as object);
  hook.note = note;
}

export function noteOf(owner: object): unknown {
  return (owner as Hooked)[HOOK]?.note;
}
