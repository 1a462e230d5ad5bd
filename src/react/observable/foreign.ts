// Observables that are not ours, as sources.
import type { Observer as RxObserver } from "rxjs";
// The same class as the package's main export, which takes ten times as long to load.
import { Observable } from "rxjs/internal/Observable";
import { report } from "../../lwt/internal.js";
import { COMPLETE, Kind, Node, NONE, source, type Edge, type End, type Port } from "../graph/node.js";
import { Observer } from "../graph/observer.js";
import { extras, type Due } from "../graph/open.js";
import { afterBuild, fault, occur, submit } from "../graph/step.js";
import { time } from "../graph/time.js";
import { interopOf } from "../parts/signal.js";

/** RxJS's and most others give a subscription. The platform's gives nothing, and takes an abort signal. */
export interface Subscribable<T> {
  subscribe(observer: RxObserver<T>, options?: { signal: AbortSignal }): { unsubscribe(): void } | (() => void) | void;
}

/** Subscribes. `onStart` gets the way to leave before any value comes, so that a synchronous source can be stopped. */
export function subscribe<T>(
  from: Subscribable<T>,
  observer: RxObserver<T>,
  onStart: (leave: () => void) => void,
): void {
  new Observable<T>((subscriber) => {
    onStart(() => subscriber.unsubscribe());
    if (subscriber.closed) return undefined;
    // A Redux store has a `subscribe` too, which is not that of an Observable.
    const to = "lift" in from ? from : ((interopOf(from)?.call(from) ?? from) as Subscribable<T>);
    if ("lift" in to) return to.subscribe(subscriber);
    const controller = typeof AbortController === "function" ? new AbortController() : undefined;
    subscriber.add(() => controller?.abort());
    const forward: RxObserver<T> = {
      next: (value) => subscriber.next(value),
      error: (error) => subscriber.error(error),
      complete: () => subscriber.complete(),
    };
    return to.subscribe(forward, controller && { signal: controller.signal });
  }).subscribe({ ...observer, next: (value) => reportingThrows(observer.next, value) });
}

/** A step may throw, as on endless feedback. RxJS would keep that from the sender and from the hook alike. */
function reportingThrows<T>(next: (value: T) => void, value: T): void {
  try {
    next(value);
  } catch (error) {
    report(error);
  }
}

/** Subscribes once while its node is needed, and afresh if it is needed again. */
class Foreign<T> implements Port {
  private readonly node: Node<T>;
  private readonly observable: Subscribable<T>;
  private readonly mayReplay: boolean;
  /** The present subscription. What an earlier one emitted may still be waiting for its step. */
  private connection: { leave?: () => void; emittedAtOnce?: boolean; occurredAt?: number } | undefined = undefined;

  constructor(node: Node<T>, observable: Subscribable<T>, mayReplay: boolean) {
    this.node = node;
    this.observable = observable;
    this.mayReplay = mayReplay;
  }

  connect(): void {
    const { node } = this;
    const connection: Foreign<T>["connection"] & object = (this.connection = {});
    let isSubscribing = true;
    const emit = (_node: unknown, value: T): void => {
      if (this.connection !== connection) return;
      connection.occurredAt = time.now;
      occur(node, value);
    };
    const finish = (_node: unknown, end: End): void => {
      if (this.connection !== connection) return;
      node.end = end;
      node.mark();
    };
    const observer: RxObserver<T> = {
      next(value) {
        connection.emittedAtOnce ||= isSubscribing;
        submit(emit, node, value);
      },
      error: (error) => submit(finish, node, { failed: true, error }),
      complete: () => submit(finish, node, COMPLETE),
    };
    node.end = undefined;
    afterBuild(() => {
      subscribe(this.observable, observer, (leave) =>
        this.connection === connection ? (connection.leave = leave) : leave(),
      );
      isSubscribing = false;
    });
  }

  disconnect(): void {
    const { connection } = this;
    this.connection = undefined;
    try {
      connection?.leave?.();
    } catch (error) {
      fault(error);
    }
  }

  /** Whether it gives each subscriber a present value, and nothing has come since the step `joinedAt` began. */
  replays(joinedAt: number): boolean {
    const { emittedAtOnce, occurredAt = Infinity } = this.connection ?? {};
    if (!this.mayReplay || occurredAt >= joinedAt || this.node.end) return false;
    // To subscribe again might start work. To a subject, seen through `asObservable` or not, it is only a question.
    let subject = this.observable as Subscribable<T> & { source?: Subscribable<T>; operator?: unknown };
    while (subject.source && !subject.operator) subject = subject.source;
    let answers = emittedAtOnce === true;
    if (!answers && "next" in subject && "lift" in subject && !subject.operator)
      (subject as unknown as Observable<T>).subscribe({ next: () => (answers = true), error() {} }).unsubscribe();
    return answers;
  }
}

/** A node for `observable`. With `mayReplay`, those who join it late get its present value, if it has one. */
export function foreign<T>(observable: Subscribable<T>, mayReplay: boolean): Node<T> {
  const node = source<T>();
  node.port = new Foreign(node, observable, mayReplay);
  node.isCold = true;
  return node;
}

const known = new WeakMap<object, Node<unknown>>();

/** The one node of `observable`, which all combinators share, so that a diamond over it is simultaneous. */
export function shared<T>(observable: Subscribable<T>): Node<T> {
  if (!known.has(observable)) known.set(observable, foreign(observable, true));
  return known.get(observable) as Node<T>;
}

/** The edges whose targets are owed a replay, and the steps in which they joined. They all get it in one step. */
const latecomers = new Map<Edge, number>();

/** Gives an eager node the present values of the replaying sources that it has joined late, through pure nodes. */
export function replayTo(node: Node<unknown>, edges = node.edges): void {
  const wasEmpty = latecomers.size === 0;
  for (const edge of edges) if (leadsToReplay(edge.source, time.now, new Map())) latecomers.set(edge, time.now);
  if (wasEmpty && latecomers.size > 0) submit(replay, latecomers, undefined);
}

function leadsToReplay(node: Node<unknown>, joinedAt: number, seen: Map<Node<unknown>, boolean>): boolean {
  if (!node.isCold || (node.isEager && !node.port)) return false;
  if (!seen.has(node)) {
    const above = node.edges.filter((edge) => leadsToReplay(edge.source, joinedAt, seen));
    seen.set(node, node.port instanceof Foreign ? node.port.replays(joinedAt) : above.length > 0);
  }
  return seen.get(node)!;
}

/** The sources occur again, but only the paths to the latecomers are marked, so no one else hears. */
function replay(): void {
  const owed = [...latecomers];
  const path = new Set<Due>();
  const targets = new Set<Due>(owed.map(([edge]) => edge.target));
  latecomers.clear();
  extras().isHidden = (input, reader) => path.has(input) && !path.has(reader) && !targets.has(reader);
  for (const [edge, joinedAt] of owed) {
    const seen = new Map<Node<unknown>, boolean>();
    if (edge.target.stopped || !leadsToReplay(edge.source, joinedAt, seen)) continue;
    for (const [node, isOnPath] of seen) {
      if (isOnPath) path.add(node);
      if (isOnPath && node.port) node.occurredAt = time.now;
      for (const above of node.edges) if (seen.get(above.source)) node.markAlone(above);
    }
    edge.target.noteMark(edge.target.edges.find(({ source }) => source === edge.source) ?? edge);
    edge.target.mark();
  }
}

/** Observes `event` from now on, and gets the present value of a foreign source that replays one. Only inside `build`. */
export function observe<T>(event: Node<T>, onValue: (value: T) => void, onEnd: (end: End) => void): Observer<T> {
  const observer = new Observer(onValue);
  const node = new Node<never>(event, 0, () => NONE, observer, Kind.Observer);
  observer.start(node, onEnd);
  replayTo(node);
  return observer;
}
