import { checkCount, checkOptions } from "../../lwt/internal.js";
import type { Derived } from "../graph/derived.js";
import type { Join } from "../graph/join.js";
import type { Node } from "../graph/node.js";
import { isNone, NONE, type Maybe } from "../graph/values.js";
import { eagerEvent, handleOf, join, keep, type Event, type Operator } from "../observable/event.js";
import type { Input } from "../observable/input.js";
import { operator } from "../observable/operator.js";
import { Deadline, maxWaitOf, type DebounceOptions } from "../pacing/deadline.js";
import { GatedScope, Gatekeeper, usersGate, type Gate } from "../pacing/gate.js";
import type { Tail } from "../pipeable.js";
import type { Piped } from "./transform.js";

/** Gives the output of a step. The node's state is what it holds back, or `NONE`. */
type Rule<A, B, Held> = (self: Join<B, Maybe<Held>>, input: Node<A>, isShut: boolean) => Maybe<B>;

/** An event behind a gate, which each of its outputs shuts, or each of its inputs. It ends once it holds nothing. */
function gated<A, B, Held>(
  who: string,
  gate: Gate | number,
  shutBy: "output" | "input",
  rule: Rule<A, B, Held>,
  event: Input<A>,
  makeDeadline?: (keeper: Gatekeeper) => Deadline | undefined,
): Event<B> {
  const make = (): Node<B> => {
    const handle = handleOf(who, event);
    const input = handle.node;
    const step = (self: Join<B, Maybe<Held>>): Maybe<B> => {
      const output = rule(self, input, keeper.isShut);
      if (isNone(self.state)) self.end = input.end;
      return output;
    };
    const node = join<B, Maybe<Held>>(who, [handle], step, NONE);
    const keeper: Gatekeeper = new Gatekeeper(who, gate, { node, isHolding: () => !isNone(node.state) });
    const deadline = makeDeadline?.(keeper);
    node.onSettled = () => {
      if (shutBy === "output" ? node.occurs : input.occurs) keeper.shut();
      else keeper.keepAliveIfHolding();
      deadline?.update();
      if (node.end) keeper.closeAfterOutput();
    };
    return keep(node);
  };
  return eagerEvent(who, make, GatedScope);
}

function release<Held>(self: Derived<unknown, Maybe<Held>>): Maybe<Held> {
  const held = self.state;
  self.state = NONE;
  return held;
}

function newest<T>(self: Derived<T, Maybe<T>>, input: Node<T>, isShut: boolean): Maybe<T> {
  if (input.occurs) self.state = input.value;
  return isShut ? NONE : release(self);
}

function lastBeforeQuiet<T>(self: Derived<T, Maybe<T>>, input: Node<T>, isShut: boolean): Maybe<T> {
  const output = isShut ? NONE : release(self);
  if (input.occurs) self.state = input.value;
  return output;
}

export function debouncing<T>(who: string, gate: Gate | number, event: Input<T>, options?: DebounceOptions): Event<T> {
  const maxWait = maxWaitOf(who, options);
  return gated<T, T, T>(who, gate, "input", lastBeforeQuiet, event, (keeper) =>
    maxWait === Infinity ? undefined : new Deadline(maxWait, keeper),
  );
}

const GATED = { isEager: true, isGated: true };

/**
 * Follows `event`, but occurs at most once per `gate()`. Each output calls `gate`, and nothing comes out until that
 * thread ends; then the newest held value does.
 *
 *     event   a--b-c----d-|
 *     gate    [-------][-------]
 *     result  a--------c--------d|
 *
 * While the gate is open, an output is simultaneous with its input. The last value always arrives, before the end or
 * the error of `event`. A gate that fails is reported, and opens. Stopping the result cancels the gate.
 */
export function limit<T>(gate: Gate | number, event: Input<T>): Event<T>;
export function limit<T>(gate: Gate | number): Operator<T, T>;
export function limit<T>(gate: Gate | number, ...tail: Tail): Piped<T, T> {
  gate = usersGate("E.limit", gate);
  return operator({ who: "E.limit", ...GATED }, tail, (event: Input<T>) =>
    gated<T, T, T>("E.limit", gate, "output", newest, event),
  );
}

/**
 * Occurs with a value once `gate()` has ended with no newer occurrence. Each occurrence cancels the gate and starts it
 * again. The last value always arrives, before the end of `event`. A gate that fails is reported, and opens.
 *
 *     event     -a-b--------c------
 *     gate      -[-x[---]---[---]
 *     debounce  --------b-------c--
 *
 * With `maxWait`, the newest value also comes out once that long has passed since the first that was held back.
 */
export function debounce<T>(gate: Gate | number, event: Input<T>, options?: DebounceOptions): Event<T>;
export function debounce<T>(gate: Gate | number, options?: DebounceOptions): Operator<T, T>;
export function debounce<T>(gate: Gate | number, ...tail: Tail): Piped<T, T> {
  gate = usersGate("E.debounce", gate);
  return operator({ who: "E.debounce", ...GATED }, tail, (event: Input<T>, options?: DebounceOptions) =>
    debouncing("E.debounce", gate, event, options),
  );
}

/** The options of `E.batch`. */
export interface BatchOptions {
  /**
   * A batch that has this many items comes out at once, and starts the gate again. By default there is no bound. This
   * bounds a batch, and not a stalled reader's backlog: a full batch comes out whatever the gate says, and `notify_s`
   * queues those without bound. To bound the backlog, read through `E.toStream` with a `capacity`.
   */
  readonly max?: number;
}

/** A list that is never changed, since an early read may have to be taken back. */
interface Items<T> {
  readonly last: T;
  readonly count: number;
  readonly earlier: Maybe<Items<T>>;
}

function toArray<T>(items: Items<T>): T[] {
  const values: T[] = [];
  for (let rest: Maybe<Items<T>> = items; !isNone(rest); rest = rest.earlier) values.push(rest.last);
  return values.reverse();
}

/**
 * `limit`, but it loses nothing: each output is an array of all the occurrences since the one before, and never empty.
 * The last comes before the end or the error of `event`.
 *
 *     event   a--b-c----d-|
 *     gate    [-------][-------]
 *     batch   A--------B--------C|     A = [a], B = [b, c], C = [d]
 */
export function batch<T>(gate: Gate | number, event: Input<T>, options?: BatchOptions): Event<T[]>;
export function batch<T>(gate: Gate | number, options?: BatchOptions): Operator<T, T[]>;
export function batch<T>(gate: Gate | number, ...tail: Tail): Piped<T, T[]> {
  gate = usersGate("E.batch", gate);
  return operator({ who: "E.batch", ...GATED }, tail, (event: Input<T>, options: BatchOptions = {}) => {
    checkOptions("E.batch", options);
    const { max = Infinity } = options;
    checkCount("E.batch", "max", max, 1);
    const gather: Rule<T, T[], Items<T>> = (self, input, isShut) => {
      const earlier = self.state;
      if (input.occurs) self.state = { last: input.value, count: isNone(earlier) ? 1 : earlier.count + 1, earlier };
      const items = self.state;
      if (isNone(items) || (isShut && items.count < max)) return NONE;
      self.state = NONE;
      return toArray(items);
    };
    return gated("E.batch", gate, "output", gather, event);
  });
}
