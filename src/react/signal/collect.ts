import { batch, type ReadonlySignal } from "@preact/signals-core";
import type { InputFirst } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import type { Derived } from "../graph/derived.js";
import { Link } from "../graph/link.js";
import type { Handle } from "../graph/node.js";
import { open } from "../graph/open-step.js";
import { isClosing, isStepOpen, writeCounters } from "../graph/phase.js";
import { own } from "../graph/scope.js";
import { pull } from "../graph/show.js";
import { NONE } from "../graph/values.js";
import { handleOf } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { pipeable, type Tail } from "../pipeable.js";
import type { Options } from "./check.js";
import { keepForSignal, type Held, type Holder } from "./from-event.js";
import { eagerSignal, lazySignal, showing } from "./make.js";

/** @hidden */
export function collect<A, State, B>(
  this: InputFirst<A>,
  add: (state: State, value: A) => void,
  state: State,
  view: (state: State) => B,
  event: never,
  options?: never,
): ReadonlySignal<B>;
/**
 * `fold`, for a state that is too large to copy. `add(state, value)` changes `state` in place at each occurrence. The
 * signal is `view(state)`, which is computed only when it is read: behind a limit, once a frame.
 *
 *     event    -a-b-c------d--
 *     add      -a-b-c------d--
 *     read     --------r------
 *     view     --------V------
 *
 * `view` must give something new, such as a sorted copy, not `state` itself. A change in place cannot be taken back, so
 * an occurrence is added only once its step is whole: a read between the writes of one step does not show it yet.
 */
export function collect<A, State, B>(
  add: (state: State, value: A) => void,
  state: State,
  view: (state: State) => B,
  event: Input<A>,
  options?: Options<B>,
): ReadonlySignal<B>;
export function collect<A, State, B>(
  add: (state: State, value: A) => void,
  state: State,
  view: (state: State) => B,
  options?: Options<B>,
): Holder<A, B>;
export function collect<A, State, B>(
  add: (state: State, value: A) => void,
  state: State,
  view: (state: State) => B,
  ...tail: Tail
): Held<A, B> {
  const who = "S.collect";
  add = usersFunction(`${who} (add)`, add);
  view = usersFunction(`${who} (view)`, view);
  return pipeable(tail, (event: Input<A>, options?: Options<B>) => {
    const input = handleOf(who, event);
    const addToState = (value: A): void => add(state, value);
    return eagerSignal(who, input.node.depth, () => collecting(who, input, addToState, () => view(state), options));
  });
}

/** The inside of a signal that is `view()`, which changes with each call of `add`, and with `others`. */
export function collecting<A, B>(
  who: string,
  input: Handle<A>,
  add: (value: A) => void,
  view: () => B,
  options: Options<B> | undefined,
  others: readonly ReadonlySignal<unknown>[] = [],
): ReadonlySignal<B> {
  let isStopping = false;
  /** The node's own state counts the changes. */
  const rule = (value: A, self: Derived<never, number>): typeof NONE => {
    if (!isClosing() && !isStopping) open.redoAtClose();
    else {
      self.state++;
      add(value);
    }
    return NONE;
  };
  const node = keepForSignal(new Link(input, 0, rule, 0));
  const signal = lazySignal(who, [showing(node), ...others], view, options);
  // It stops at its present value, so what the open step has brought is final for it.
  const addLast = (): void => {
    isStopping = true;
    open.undoEarlyReads();
    pull(node);
    batch(writeCounters);
  };
  own({ close: (reason) => reason === "stopped" && isStepOpen() && (isClosing() ? pull(node) : addLast()) });
  return signal;
}
