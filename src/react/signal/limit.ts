import type { ReadonlySignal } from "@preact/signals-core";
import { hasRequestTimers } from "../../lwt/internal.js";
import { debouncing } from "../event/limit.js";
import { Join } from "../graph/join.js";
import type { Port } from "../graph/node.js";
import { ambient } from "../graph/scope.js";
import { noteLimited } from "../graph/stop.js";
import { isNone, NONE, same, type Equality, type Maybe } from "../graph/values.js";
import { Watcher } from "../graph/watcher.js";
import { keep, type Event } from "../observable/event.js";
import type * as E from "../pacing/deadline.js";
import { GatedScope, Gatekeeper, usersGate, type Gate, type Valve } from "../pacing/gate.js";
import { pipeable, type Tail } from "../pipeable.js";
import { equalityOf, type Options } from "./check.js";
import { holding } from "./from-event.js";
import { depthOf, eagerSignal, type Operator } from "./make.js";
import { onChange } from "./to-event.js";
import type { Piped } from "./transform.js";

/** The options of `S.limit`. */
export interface LimitOptions<T> extends Options<T> {
  /**
   * Keeps the input watched, and so computed, behind a shut gate: for inputs whose `watched` hook starts a source. On
   * Cloudflare Workers a limit is always eager, since it must hear of each change.
   */
  readonly eager?: boolean;
}

/** The options of `S.debounce`: `eq`, and the `maxWait` of `E.debounce`. */
export interface DebounceOptions<T> extends Options<T>, E.DebounceOptions {}

/** The inside of `S.limit`. The state of its node is the output. */
class Limit<T> implements Valve, Port {
  readonly node: Join<never, T>;
  readonly watched: ReadonlySignal<T> | undefined;
  private readonly eq: Equality<T>;
  private readonly isEager: boolean;
  private readonly watcher: Watcher<T>;
  private readonly keeper: Gatekeeper;
  /** Whether it watches the input behind a shut gate, until the first change, to know if it holds anything. */
  private isTracking: boolean;
  private isStale = false;
  private output: Maybe<T> = NONE;

  constructor(gate: Gate | number, input: ReadonlySignal<T>, options: LimitOptions<T> | undefined) {
    this.eq = equalityOf("S.limit", options);
    // Where the gate's timer may have gone with its request, only a change can set another.
    this.isEager = !!options?.eager || hasRequestTimers;
    this.isTracking = typeof gate === "number";
    this.node = new Join<never, T>([], 0, () => this.update(), input.peek());
    this.node.onSettled = () => this.settle();
    this.watched = this.isEager ? input : undefined;
    this.node.port = this;
    this.watcher = new Watcher(input, this, ambient.scope);
    this.keeper = new Gatekeeper("S.limit", gate, this);
    this.keeper.isShut = true;
    noteLimited(input);
    keep(this.node);
  }

  isHolding(): boolean {
    return this.isStale;
  }

  mark(): void {
    this.isStale = true;
    this.node.mark();
  }

  connect(): void {
    if (this.isTracking) this.watcher.connect();
  }

  disconnect(): void {
    this.watcher.disconnect();
  }

  track(): void {
    if (this.isTracking) return;
    this.isTracking = true;
    // It has not been looking, so for this once it has to read.
    if (this.keeper.isShut && !this.isEager && !this.node.closed) this.read();
    this.unwatchIfShut();
  }

  private update(): typeof NONE {
    if (!this.keeper.isShut || this.isEager) this.read();
    return NONE;
  }

  private read(): void {
    const { watcher, keeper, node, eq } = this;
    watcher.connect();
    const value = watcher.read();
    const isNew = !isNone(value) && !eq(node.state, value);
    this.isStale = isNew && keeper.isShut;
    if (isNew && !keeper.isShut) node.state = value;
  }

  private settle(): void {
    if (Object.is(this.node.state, this.output)) this.keeper.keepAliveIfHolding();
    else this.keeper.shut();
    this.output = this.node.state;
    this.unwatchIfShut();
  }

  /** Preact then unwatches the input and all that is derived above it. */
  private unwatchIfShut(): void {
    if (this.keeper.isShut && !this.isEager && (this.isStale || !this.isTracking)) this.disconnect();
  }
}

/**
 * Follows `signal`, but changes at most once per `gate()`. Each output, the initial value included, calls `gate`, and
 * nothing comes out until that thread ends; then the present value does, if it is new.
 *
 *     signal  a--b-c-d-----------e--
 *     gate    [-------][-------] [--
 *     result  a--------d---------e--
 *
 * The last value always arrives. While the gate is shut `signal` is not read, so the derived signals above it are not
 * computed. A gate that fails is reported, and opens. Stopping the result cancels the gate.
 *
 * Only pure signals rest behind a shut gate. A stateful node or an observer must see every value of its input, so it
 * has all that is above it computed at every change. `filter`, `fmap` and `on` look pure, but remember their last
 * value, and `trace` observes. `changes`, `diff`, `debounce`, `bind`, `resource`, an eager `limit` and a Preact
 * `effect` have the same result. Put them below the limit, or above the costly view.
 *
 * While the gate is shut, `signal` is not watched either: see `eager`.
 */
export function limit<T>(gate: Gate | number, signal: ReadonlySignal<T>, options?: LimitOptions<T>): ReadonlySignal<T>;
export function limit<T>(gate: Gate | number, options?: LimitOptions<T>): Operator<T, T>;
export function limit<T>(gate: Gate | number, ...tail: Tail): Piped<T, T> {
  gate = usersGate("S.limit", gate);
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: LimitOptions<T>) =>
    eagerSignal("S.limit", depthOf("S.limit", [signal]), () => new Limit(gate, signal, options).node, GatedScope),
  );
}

/**
 * Follows `signal`, but takes a value only once `gate()` has ended with no newer change, or after `maxWait`, as
 * `E.debounce` does.
 *
 *     signal    a-b-c--------
 *     gate      --[-x[---]
 *     debounce  a--------c---
 */
export function debounce<T>(
  gate: Gate | number,
  signal: ReadonlySignal<T>,
  options?: DebounceOptions<T>,
): ReadonlySignal<T>;
export function debounce<T>(gate: Gate | number, options?: DebounceOptions<T>): Operator<T, T>;
export function debounce<T>(gate: Gate | number, ...tail: Tail): Piped<T, T> {
  const who = "S.debounce";
  gate = usersGate(who, gate);
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: DebounceOptions<T>) => {
    const make = (): [T, Event<T>] => {
      const quiet = debouncing(who, gate, onChange(who, same, signal), options);
      (ambient.scope as GatedScope).gates = (quiet.parts as GatedScope).gates;
      return [signal.value, quiet];
    };
    return holding(who, depthOf(who, [signal]), make, options, GatedScope);
  });
}
