import type { ReadonlySignal } from "@preact/signals-core";
import { eagerEvent, join, type Event } from "../graph/event.js";
import { NONE } from "../graph/node.js";
import { pipeable, type Tail } from "../graph/pipeable.js";
import { depthOf } from "../graph/signal.js";

/** What a function from a signal to an event gives when the signal is left out. */
export type Sampler<A, B> = (signal: ReadonlySignal<A>) => Event<B>;
export type Sampled<A, B> = Event<B> | Sampler<A, B>;

/** An event that occurs with `f(next, previous)` in each step where `signal` changes. */
export function onChange<A, B>(who: string, f: (next: A, previous: A) => B, signal: ReadonlySignal<A>): Event<B> {
  const depth = depthOf(who, signal);
  return eagerEvent(() =>
    join<B, A>(
      who,
      [],
      {
        state: signal.peek(),
        rule(self) {
          const previous = self.state;
          self.state = signal.value;
          return Object.is(self.state, previous) ? NONE : f(self.state, previous);
        },
        end: () => undefined,
      },
      depth,
    ),
  );
}

/**
 * Occurs with the new value in each step where `signal` changes.
 *
 *     signal    a--b---c-
 *     changes   ---b---c-
 */
export function changes<T>(signal: ReadonlySignal<T>): Event<T>;
export function changes<T>(): Sampler<T, T>;
export function changes<T>(...tail: Tail): Sampled<T, T> {
  return pipeable(tail, (signal: ReadonlySignal<T>) => onChange("S.changes", (next) => next, signal));
}
