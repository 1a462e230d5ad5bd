import { signal as counterOf, type ReadonlySignal } from "@preact/signals-core";
import { checkOptions, misuse, type InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import { reportAfterStep } from "../graph/failures.js";
import { increment } from "../graph/one-read.js";
import { assign } from "../graph/phase.js";
import { ambient, own } from "../graph/scope.js";
import { isNone } from "../graph/values.js";
import { handleOf } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { pipeable, type Tail } from "../pipeable.js";
import type { Options } from "./check.js";
import { collecting } from "./collect.js";
import type { Held, Holder } from "./from-event.js";
import { eagerSignal } from "./make.js";
import { emptySlices, Windows, type Slices } from "./slices.js";

/** How a window cuts time, and what it keeps and shows of each slice. `Rest` is what `view` gets besides the slices. */
export interface WindowSpec<A, State, B, Rest extends unknown[] = []> {
  /** How far back it reaches, in milliseconds: a whole number of steps. */
  readonly span: number;
  /** The length of a slice, in milliseconds. By default a sixtieth of `span`. */
  readonly step?: number | undefined;
  /** The state of a slice, before its first occurrence. */
  readonly create: () => State;
  /**
   * The state after an occurrence. It may be the same object, changed in place. It runs for every occurrence, so keep
   * it cheap.
   */
  readonly add: (state: State, value: A) => State;
  /**
   * Gets `span / step` states, the present one last, with `undefined` where nothing came. The present one is still
   * filling. It must give something new, and not a slice's state itself.
   */
  readonly view: (slices: readonly (State | undefined)[], ...rest: Rest) => B;
}

const DEFAULT_SLICES = 60;
/** Each view gets an array of this length. */
const MAX_SLICES = 1_000_000;

type Checked<A, State, B, Rest extends unknown[]> = Omit<WindowSpec<A, State, B, Rest>, "span" | "step"> & {
  readonly step: number;
  readonly count: number;
};

function checkSpec<A, State, B, Rest extends unknown[]>(
  who: string,
  spec: WindowSpec<A, State, B, Rest>,
): Checked<A, State, B, Rest> {
  checkOptions(who, spec);
  const { span, step = span / DEFAULT_SLICES } = spec;
  for (const [name, ms] of Object.entries({ span, step }))
    if (!Number.isFinite(ms) || ms <= 0) throw misuse(who, `${name} to be more than 0 milliseconds`, ms);
  const count = Math.round(span / step);
  if (count < 1 || count > MAX_SLICES || Math.abs(count - span / step) > 1e-6)
    throw misuse(who, `span to be a whole number of steps, from 1 to ${MAX_SLICES}`, span / step);
  return {
    step,
    count,
    create: usersFunction(`${who} (create)`, spec.create),
    add: usersFunction(`${who} (add)`, spec.add),
    view: usersFunction(`${who} (view)`, spec.view),
  };
}

/** The signal of a window for each key. `makeView` gives the function that computes it. */
function windowed<A, Key, State, B>(
  who: string,
  keyOf: (value: A) => Key,
  { step, count, create, add }: Omit<Checked<A, State, unknown, []>, "view">,
  tail: Tail,
  makeView: (windows: Windows<Key, State>) => () => B,
): Held<A, B> {
  return pipeable(tail, (event: Input<A>, options?: Options<B>) => {
    const input = handleOf(who, event);
    return eagerSignal(who, input.node.depth, () => {
      const moves = counterOf(0);
      const windows = own(new Windows<Key, State>(count, step, () => assign(increment, moves, undefined)));
      const addToKey = (value: A): void => {
        windows.moveToNow();
        const key = keyOf(value);
        const slices = windows.byKey.get(key);
        // `add` may throw, having changed the state in place.
        if (slices !== undefined) slices.isChanged = true;
        const state = add(slices?.newestAt === windows.present ? slices.newest : create(), value);
        if (state === undefined) throw misuse(who, "add to give the state of the slice", state);
        if (slices === undefined) windows.add(key, state);
        else slices.put(windows.present, state, count);
      };
      return collecting(who, input, addToKey, makeView(windows), options, [moves]);
    });
  });
}

/** @hidden */
export function window<A, State, B>(
  this: InputFirst<A>,
  spec: WindowSpec<A, State, B>,
  event: never,
  options?: never,
): ReadonlySignal<B>;
/**
 * `collect`, over the last `span` milliseconds. Time is cut into slices of `step`, from when the window is made. The
 * signal is `view` of their states, and is computed only when it is read.
 *
 *     event   -1-2---4---------------     three slices, which add up what comes
 *     time    [---][---][---][---][--
 *     slices  ..3  .34  34.  4..  ...     as each ends
 *
 * It moves with the clock. Its timer keeps no process alive, and does not run while the window is empty.
 *
 * At module level on Cloudflare Workers, it moves at each occurrence, and with the clock while the request that last
 * fed it lasts.
 */
export function window<A, State, B>(
  spec: WindowSpec<A, State, B>,
  event: Input<A>,
  options?: Options<B>,
): ReadonlySignal<B>;
export function window<A, State, B>(spec: WindowSpec<A, State, B>, options?: Options<B>): Holder<A, B>;
export function window<A, State, B>(spec: WindowSpec<A, State, B>, ...tail: Tail): Held<A, B> {
  const checked = checkSpec("S.window", spec);
  const { view, count } = checked;
  return windowed(
    "S.window",
    () => undefined,
    checked,
    tail,
    (windows) => () => view(windows.byKey.get(undefined)?.toArray(windows.present, count) ?? emptySlices(count)),
  );
}

/** @hidden */
export function windowBy<A, Key, State, B>(
  this: InputFirst<A>,
  key: (value: A) => Key,
  spec: WindowSpec<A, State, B, [key: Key]>,
  event: never,
  options?: never,
): ReadonlySignal<ReadonlyMap<Key, B>>;
/**
 * A `window` for each `key(value)`, as a map from key to `view(slices, key)`, in the order that the keys came. A key
 * goes when its window is empty. An occurrence touches only its key: until the slices move, the other keys' views are
 * not computed again, and keep their identity. If `view` throws, that is reported, and the key keeps its last view.
 *
 * Each read after a change gives a new map, so where there are many keys, put a limit below it.
 */
export function windowBy<A, Key, State, B>(
  key: (value: A) => Key,
  spec: WindowSpec<A, State, B, [key: Key]>,
  event: Input<A>,
  options?: Options<ReadonlyMap<Key, B>>,
): ReadonlySignal<ReadonlyMap<Key, B>>;
export function windowBy<A, Key, State, B>(
  key: (value: A) => Key,
  spec: WindowSpec<A, State, B, [key: Key]>,
  options?: Options<ReadonlyMap<Key, B>>,
): Holder<A, ReadonlyMap<Key, B>>;
export function windowBy<A, Key, State, B>(
  key: (value: A) => Key,
  spec: WindowSpec<A, State, B, [key: Key]>,
  ...tail: Tail
): Held<A, ReadonlyMap<Key, B>> {
  const who = "S.windowBy";
  const keyOf = usersFunction(who, key);
  const checked = checkSpec(who, spec);
  return windowed(who, keyOf, checked, tail, (windows) => viewsByKey(windows, checked.view));
}

function viewsByKey<Key, State, B>(
  windows: Windows<Key, State>,
  view: (slices: readonly (State | undefined)[], key: Key) => B,
): () => ReadonlyMap<Key, B> {
  const { scope } = ambient;
  const update = (key: Key, slices: Slices<State>): void => {
    slices.isChanged = false;
    try {
      slices.view = view(slices.toArray(windows.present, windows.count), key);
    } catch (error) {
      reportAfterStep(scope, error);
    }
  };
  let shownAt = 0;
  return () => {
    const { present } = windows;
    const next = new Map<Key, B>();
    for (const [key, slices] of windows.byKey) {
      if (slices.isChanged || shownAt !== present) update(key, slices);
      if (!isNone(slices.view)) next.set(key, slices.view as B);
    }
    shownAt = present;
    return next;
  };
}
