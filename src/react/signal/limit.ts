import type { ReadonlySignal } from "@preact/signals-core";
import { debouncing } from "../event/limit.js";
import { noteLimited } from "../graph/cell.js";
import { isNone, isSame, Node, NONE, type Maybe, type Port } from "../graph/node.js";
import { ambient, type Scope } from "../graph/scope.js";
import { Watcher } from "../graph/ties.js";
import { keep, same, type Event } from "../observable/event.js";
import { checkGate, Gatekeeper, type Gate, type Valve } from "../parts/gate.js";
import { pipeable, type Tail } from "../parts/pipeable.js";
import { depthOf, eagerSignal, equalityOf, type Equality, type Operator, type Options } from "../parts/signal.js";
import { holding } from "./from-event.js";
import { onChange } from "./to-event.js";
import type { Piped } from "./transform.js";

export interface LimitOptions<T> extends Options<T> {
  /** Keeps the input watched, and so computed, behind a shut gate: for inputs whose `watched` hook starts a source. */
  readonly eager?: boolean;
}

/** The inside of `S.limit`. The state of its node is the output. */
class Limit<T> implements Valve, Port {
  readonly node: Node<never, T>;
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
    this.isEager = !!options?.eager;
    this.isTracking = typeof gate === "number";
    this.node = new Node([], 0, letThrough, input.peek());
    this.node.port = this;
    this.watcher = new Watcher(input, this);
    this.keeper = new Gatekeeper("S.limit", gate, this);
    this.keeper.isShut = true;
    noteLimited(input);
    keep(this.node, () => this.settle());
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
    if (this.keeper.isShut && !this.isEager && !this.node.stopped) this.read();
    this.unwatchIfShut();
  }

  update(): void {
    if (!this.keeper.isShut || this.isEager) this.read();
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
    if (isSame(this.node.state, this.output)) this.keeper.attend();
    else this.keeper.shut();
    this.output = this.node.state;
    this.unwatchIfShut();
  }

  /** Preact then unwatches the input and all that is derived above it. */
  private unwatchIfShut(): void {
    if (this.keeper.isShut && !this.isEager && (this.isStale || !this.isTracking)) this.disconnect();
  }
}

function letThrough<T>(_value: never, self: Node<never, T>): typeof NONE {
  (self.port as Limit<T>).update();
  return NONE;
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
 */
export function limit<T>(gate: Gate | number, signal: ReadonlySignal<T>, options?: LimitOptions<T>): ReadonlySignal<T>;
export function limit<T>(gate: Gate | number, options?: LimitOptions<T>): Operator<T, T>;
export function limit<T>(gate: Gate | number, ...tail: Tail): Piped<T, T> {
  checkGate("S.limit", gate);
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: LimitOptions<T>) =>
    eagerSignal("S.limit", depthOf("S.limit", [signal]), () => new Limit(gate, signal, options).node),
  );
}

/**
 * Follows `signal`, but takes a value only once `gate()` has ended with no newer change, as `E.debounce` does.
 *
 *     signal    a-b-c--------
 *     gate      --[-x[---]
 *     debounce  a--------c---
 */
export function debounce<T>(gate: Gate | number, signal: ReadonlySignal<T>, options?: Options<T>): ReadonlySignal<T>;
export function debounce<T>(gate: Gate | number, options?: Options<T>): Operator<T, T>;
export function debounce<T>(gate: Gate | number, ...tail: Tail): Piped<T, T> {
  const who = "S.debounce";
  checkGate(who, gate);
  return pipeable(tail, (signal: ReadonlySignal<T>, options?: Options<T>) => {
    const make = (): [T, Event<T>] => {
      const quiet = debouncing(who, gate, onChange(who, same, signal));
      ambient.scope!.pacer = (quiet.parts as Scope).pacer;
      return [signal.value, quiet];
    };
    return holding(who, depthOf(who, [signal]), make, options);
  });
}
