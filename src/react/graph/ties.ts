// The two ties between Preact's graph and our nodes: a signal marks a node, and a signal shows one.
import { computed, signal as counterOf, untracked, type ReadonlySignal } from "@preact/signals-core";
import { isNone, Node, NONE, type Maybe, type Port, type Rule } from "./node.js";
import { isOpen } from "./open.js";
import { watch } from "./preact.js";
import { ambient } from "./scope.js";
import { during, fault, onSignalWrite, submit } from "./step.js";
import { Phase, time } from "./time.js";

interface Markable {
  mark(): void;
}

/** Marks a node whenever a signal may have changed. */
export class Watcher<T> implements Port {
  readonly rule: Rule<T, unknown, never> | undefined;
  private readonly signal: ReadonlySignal<T>;
  private readonly onStale: () => void;
  private stop: (() => void) | undefined = undefined;
  /** Once the signal has thrown: a new object for each new throw, since Preact throws the old one at every read. */
  private failures?: ReadonlySignal<object | undefined>;
  private reported?: object;

  constructor(signal: ReadonlySignal<T>, node: Markable, rule?: Rule<T, unknown, never>) {
    this.signal = signal;
    this.rule = rule;
    this.onStale = () => onSignalWrite(node);
  }

  connect(): void {
    this.stop ??= watch(this.signal, this.onStale);
  }

  disconnect(): void {
    const { stop } = this;
    this.stop = undefined;
    try {
      stop?.();
    } catch (error) {
      fault(error);
    }
  }

  /** `NONE` if the signal throws, which is reported. */
  read(): Maybe<T> {
    try {
      return this.signal.value;
    } catch (error) {
      const failure = (this.failures ??= failuresOf(this.signal)).value;
      if (failure !== this.reported) fault(error);
      this.reported = failure;
      return NONE;
    }
  }
}

function failuresOf(signal: ReadonlySignal<unknown>): ReadonlySignal<object | undefined> {
  return computed(() => {
    try {
      return { value: signal.value };
    } catch (error) {
      return { error };
    }
  });
}

/** A node whose `rule` gets the value of `signal`, when it is made and whenever that may have changed. */
export function watching<A, T, State>(
  signal: ReadonlySignal<A>,
  depth: number,
  state: State,
  rule: (value: A, self: Node<T, State>) => Maybe<T>,
  marker?: Markable,
): Node<T, State> {
  const node = new Node<T, State>([], depth, readWatcher, state);
  node.port = new Watcher(signal, marker ?? node, rule as never);
  return node;
}

function readWatcher<T, State>(_value: never, self: Node<T, State>): Maybe<T> {
  const watcher = self.port as Watcher<unknown>;
  const value = watcher.read();
  return isNone(value) ? NONE : (watcher.rule!(value, self as never) as Maybe<T>);
}

/** Evaluates a node ahead of its turn, if a step is open. Says whether it is up to date. */
export function pull(node: Node<unknown>): boolean {
  if (!isOpen() || node.evaluatedAt === time.now) return true;
  const { scope } = ambient;
  ambient.scope = undefined;
  const isUpToDate = during(Phase.Read, () => untracked(() => node.pull()));
  ambient.scope = scope;
  return isUpToDate;
}

/** A signal that is the `state` of an eager node. */
export function show<State>(node: Node<unknown, State>): ReadonlySignal<State> {
  const counter = counterOf(0);
  return computed(() => {
    // A function that the node needs gets the past. The signal then catches up in a step of its own.
    if (!pull(node)) submit(() => node.outdateSignal(), node, undefined);
    // The read makes the dependency. It is a test, since minifiers drop a read whose result is unused.
    if (counter.value >= 0) node.showThrough(counter);
    return node.state;
  });
}
