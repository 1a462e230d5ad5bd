import type { Observable } from "rxjs";
import { checkFunction } from "../../lwt/internal.js";
import { eagerEvent, join, nodeOf, type Event, type Operator } from "../graph/event.js";
import { gateKeeper, passGate, type Gate } from "../graph/gate.js";
import { NONE, type Maybe } from "../graph/node.js";
import { Source } from "../graph/source.js";
import { eagerPipeable } from "../graph/operator.js";
import type { Tail } from "../graph/pipeable.js";
import { EventObserver } from "../graph/watcher.js";
import { viaThreads } from "./threaded.js";
import type { Piped } from "./transform.js";

interface Valve<T> {
  readonly shut: boolean;
  readonly held: Maybe<T>;
}

const OPEN: Valve<never> = { shut: false, held: NONE };
const SHUT: Valve<never> = { shut: true, held: NONE };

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
export function limit<T>(gate: Gate, event: Observable<T>): Event<T>;
export function limit<T>(gate: Gate): Operator<T, T>;
export function limit<T>(gate: Gate, ...tail: Tail): Piped<T, T> {
  checkFunction("E.limit", gate);
  return eagerPipeable(tail, (event: Observable<T>) =>
    eagerEvent(() => {
      const input = nodeOf("E.limit", event);
      const opening = new Source<void>();
      const output = join<T, Valve<T>>("E.limit", [input, opening], {
        state: OPEN,
        rule(self) {
          const held = input.poll() ? input.value : self.state.held;
          if (opening.poll() || !self.state.shut) {
            self.state = held === NONE ? OPEN : SHUT;
            return held;
          }
          self.state = { shut: true, held };
          return NONE;
        },
        end: ({ state }) => (state.held === NONE ? input.end : undefined),
      });
      const keeper = gateKeeper("E.limit", gate, opening.send);
      new EventObserver(
        output,
        () => keeper.push(),
        () => keeper.close("stopped"),
      );
      return output;
    }),
  );
}

export function debouncing<T>(who: string, gate: Gate, event: Observable<T>): Event<T> {
  return eagerEvent(() =>
    viaThreads(
      who,
      "restart",
      () => passGate(who, gate),
      event,
      (_result, value) => value,
    ),
  );
}

/**
 * Occurs with a value once `gate()` has ended with no newer occurrence. Each occurrence cancels the gate and starts it
 * again. The last value always arrives, before the end of `event`. A gate that fails is reported, and opens.
 *
 *     event     -a-b--------c------
 *     gate      -[-x[---]---[---]
 *     debounce  --------b-------c--
 */
export function debounce<T>(gate: Gate, event: Observable<T>): Event<T>;
export function debounce<T>(gate: Gate): Operator<T, T>;
export function debounce<T>(gate: Gate, ...tail: Tail): Piped<T, T> {
  checkFunction("E.debounce", gate);
  return eagerPipeable(tail, (event: Observable<T>) => debouncing("E.debounce", gate, event));
}
