/*
 * Where occurrences enter the graph.
 *
 * Most sends are simple: nothing else is under way, and the source feeds only links, so Preact has no part. Those skip
 * the general machinery of step.ts. If the links are one line that ends in one observer, they skip the queue as well.
 */
import { untracked } from "@preact/signals-core";
import { Anchor, Link, type Node } from "./node.js";
import { hasWork, letGo, runAsRound, type Job } from "./queue.js";
import { isIdle, submit } from "./step.js";
import { close, time } from "./time.js";
import { depend, refresh } from "./tree.js";

/**
 * A watcher that reads one event below a source, and nothing else. An observer is also a `Job`, run with each occurrence.
 * Any other cares only that its event is evaluated, and when it ends.
 */
export interface Listener {
  /** Called in each step of the source. */
  check(): void;
}

/** What a step of a source must visit. */
interface Route {
  readonly listeners: readonly Listener[];
  /** The only observer, if no listener reads anything off the line that leads to it. */
  readonly observer: Job<unknown> | undefined;
  /** The links that lead to the first observer, from the source down. */
  readonly line: readonly Link<unknown, unknown, unknown>[];
}

function routeOf(events: ReadonlyMap<Listener, Node<unknown>>): Route {
  const listeners = [...events.keys()];
  const [observer, second] = listeners.filter((listener): listener is Listener & Job<unknown> => "run" in listener);
  const line: Link<unknown, unknown, unknown>[] = [];
  for (let node = events.get(observer!); node instanceof Link; node = node.input) line.unshift(node);
  const isLine = !second && [...events.values()].every((node) => !(node instanceof Link) || line.includes(node));
  return { listeners, observer: isLine ? observer : undefined, line };
}

export class Source<T> extends Anchor<T> {
  /** Each listener, and the event that it reads. */
  private readonly events = new Map<Listener, Node<unknown>>();
  private knownRoute: Route | undefined = undefined;

  constructor() {
    super([], 0);
  }

  get route(): Route {
    return (this.knownRoute ??= routeOf(this.events));
  }

  poll(): boolean {
    depend(this.trigger);
    return this.stamp === time.now;
  }

  override alert(): void {
    // A rule may add listeners.
    for (let route; route !== this.route;) {
      const { listeners } = (route = this.route);
      for (let i = 0; i < listeners.length; i++) listeners[i]!.check();
    }
  }

  /** Without an `event`, the listener leaves. */
  setListener(listener: Listener, event?: Node<unknown>): void {
    if (event) this.events.set(listener, event);
    else this.events.delete(listener);
    this.knownRoute = undefined;
  }

  readonly send = (value: T): void => {
    if (this.isTracked || !isIdle()) submit<Source<T>, T>(this, occur, value);
    else sendSimply(this, value);
  };
}

export function occur<T>(source: Source<T>, value: T): void {
  if (source.end !== undefined) return;
  source.value = value;
  source.stamp = time.now;
  source.touch();
}

/** The argument of `finishSimpleSend`. A closure for each send would be a third of its cost. */
let sending: Pick<Source<unknown>, "route" | "alert" | "stamp" | "end" | "value"> | undefined;

function sendSimply<T>(source: Source<T>, value: T): void {
  occur(source, value);
  sending = source;
  untracked(finishSimpleSend);
}

function finishSimpleSend(): void {
  const source = sending!;
  const { route } = source;
  const { line, observer } = route;
  const { now } = time;
  let last: Pick<Node<unknown>, "stamp" | "end" | "value"> = source;
  let isPlain = false;
  sending = undefined;
  time.holding = time.stepping = time.computing = 1;
  try {
    for (let i = 0; i < line.length && last.stamp === now; i++) {
      const link = line[i]!;
      link.update();
      last = link;
    }
    // A rule may have thrown, ended its event, sent, written a signal or made a node. Then the step goes on in the usual way.
    isPlain =
      observer !== undefined &&
      last.end === undefined &&
      route === source.route &&
      time.opened + time.due === 0 &&
      !hasWork();
    if (!isPlain) source.alert();
    if (time.opened) refresh();
  } finally {
    time.computing = 0;
    if (isPlain) time.now++;
    else close();
    time.stepping = 0;
    if (isPlain && last.stamp === now) runAsRound(observer!, last.value);
    letGo();
  }
}
