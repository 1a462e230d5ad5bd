// `for await` over an event. Every program with an event carries this, so it stands on promises alone, not on streams.
import { COMPLETE, type End, type Node } from "./node.js";
import { own } from "./scope.js";
import { build, invoke } from "./step.js";
import { EventObserver } from "./watcher.js";

/** The occurrences form a list that grows at its end. The last item is its own `rest`. */
interface Item<T> {
  readonly take: () => IteratorResult<T, undefined> | Promise<never>;
  readonly rest: () => Item<T> | Promise<Item<T>>;
}

const DONE = { done: true, value: undefined } as const;

export function iterator<T>(event: Node<T>): AsyncIterator<T, undefined> {
  let fill: (item: Item<T>) => void;
  const hole = (): Promise<Item<T>> => new Promise((resolve) => (fill = resolve));
  let observer: EventObserver<T> | undefined;
  let unread = hole();

  const add = (value: T): void => {
    const fillLast = fill;
    const rest = hole();
    fillLast({ take: () => ({ value }), rest: () => rest });
  };
  const finish = (end: End): void => {
    const last: Item<T> = { take: () => (end.failed ? Promise.reject(end.error) : DONE), rest: () => last };
    observer?.close();
    fill(last);
  };
  own({ close: () => invoke({ storage: undefined, run: finish }, COMPLETE) });
  // The event may have ended by the time that `build` returns.
  build(() => (observer = new EventObserver(event, add, finish)));

  return {
    next() {
      const first = unread;
      unread = first.then((item) => item.rest());
      return first.then((item) => item.take());
    },
    return: async () => (finish(COMPLETE), DONE),
  };
}
