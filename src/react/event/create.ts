import { lazyEvent, type Event } from "../graph/event.js";
import { Source } from "../graph/node.js";

/**
 * An event and the function that makes it occur. Each `send` is one step, complete when it returns, also inside a
 * Preact `batch` or `effect`: no occurrence is merged or lost. A send from a combinator's function becomes the next step.
 */
export function create<T = void>(): [event: Event<T>, send: (value: T) => void] {
  const source = new Source<T>();
  return [lazyEvent(source), source.send];
}
