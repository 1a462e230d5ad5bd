// From Preact's graph to ours: a signal marks a node.
import { computed, type ReadonlySignal } from "@preact/signals-core";
import { reportAfterStep } from "./failures.js";
import { Join } from "./join.js";
import type { Port } from "./node.js";
import { onSignalWrite } from "./phase.js";
import { watch } from "./preact.js";
import { handlerOf, type Scope } from "./scope.js";
import { isNone, NONE, type Maybe } from "./values.js";

interface Markable {
  mark(): void;
}

/** Marks a node whenever a signal may have changed. */
export class Watcher<T> implements Port {
  readonly watched: ReadonlySignal<T>;
  private readonly scope: Scope | undefined;
  private readonly onStale: () => void;
  private stop: (() => void) | undefined = undefined;
  /** Once the signal has thrown: a new object for each new throw, since Preact throws the old one at every read. */
  private outcomes?: ReadonlySignal<object>;
  private reported?: object;

  constructor(signal: ReadonlySignal<T>, node: Markable, scope: Scope | undefined) {
    this.scope = scope;
    this.watched = signal;
    this.onStale = () => onSignalWrite(node);
  }

  connect(): void {
    this.stop ??= watch(this.watched, this.onStale, handlerOf(this.scope));
  }

  disconnect(): void {
    const { stop } = this;
    this.stop = undefined;
    try {
      stop?.();
    } catch (error) {
      reportAfterStep(this.scope, error);
    }
  }

  /** `NONE` if the signal throws, which is reported. */
  read(): Maybe<T> {
    try {
      return this.watched.value;
    } catch (error) {
      const outcome = (this.outcomes ??= outcomesOf(this.watched)).value;
      if (outcome !== this.reported) reportAfterStep(this.scope, error);
      this.reported = outcome;
      return NONE;
    }
  }
}

function outcomesOf(signal: ReadonlySignal<unknown>): ReadonlySignal<object> {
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
  rule: (value: A, self: Join<T, State>) => Maybe<T>,
  marker?: Markable,
): Join<T, State> {
  const readSignal = (self: Join<T, State>): Maybe<T> => {
    const value = watcher.read();
    return isNone(value) ? NONE : rule(value, self);
  };
  const node = new Join([], depth, readSignal, state);
  const watcher: Watcher<A> = new Watcher(signal, marker ?? node, node.scope);
  node.port = watcher;
  return node;
}
