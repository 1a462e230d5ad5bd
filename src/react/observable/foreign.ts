// Observables that are not ours, as sources.
import type { Observer as RxObserver } from "rxjs";
import { Observable } from "rxjs/internal/Observable";
import { attempt, report } from "../../lwt/internal.js";
import { Derived, type Edge } from "../graph/derived.js";
import { reportAfterStep } from "../graph/failures.js";
import { Join } from "../graph/join.js";
import type { Handle, Node, Port } from "../graph/node.js";
import { Observer } from "../graph/observer.js";
import { open, type Due } from "../graph/open-step.js";
import { afterBuild, occur, submit } from "../graph/phase.js";
import type { Scope } from "../graph/scope.js";
import { Source } from "../graph/source.js";
import { time } from "../graph/time.js";
import { COMPLETE, type End } from "../graph/values.js";
import { interopOf } from "../signal/check.js";
// The same class as the package's main export, which takes ten times as long to load.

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
    const controller = attempt(() => new AbortController());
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
  private readonly node: Source<T>;
  private readonly observable: Subscribable<T>;
  private readonly mayReplay: boolean;
  /** The present subscription. What an earlier one emitted may still be waiting for its step. */
  private connection: { leave?: () => void; emittedAtOnce?: boolean; occurredAt?: number } | undefined = undefined;

  constructor(node: Source<T>, observable: Subscribable<T>, mayReplay: boolean) {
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

  disconnect(scope: Scope | undefined): void {
    const { connection } = this;
    this.connection = undefined;
    try {
      connection?.leave?.();
    } catch (error) {
      reportAfterStep(scope, error);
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
export function foreign<T>(scope: Scope | undefined, observable: Subscribable<T>, mayReplay: boolean): Node<T> {
  const node = new Source<T>(scope);
  node.port = new Foreign(node, observable, mayReplay);
  node.isCold = true;
  return node;
}

const known = new WeakMap<object, Handle>();

/** The one node of `observable`, which all combinators share, so that a diamond over it is simultaneous. */
export function shared<T>(observable: Subscribable<T>): Handle<T> {
  if (!known.has(observable)) known.set(observable, { node: foreign(undefined, observable, true) });
  return known.get(observable) as Handle<T>;
}

/** The edges whose targets are owed a replay, and the steps in which they joined. They all get it in one step. */
const latecomers = new Map<Edge, number>();

/** Gives an eager node the present values of the replaying sources that it has joined late, through pure nodes. */
export function replayTo(node: Derived, edges = node.edges): void {
  const wasEmpty = latecomers.size === 0;
  for (const edge of edges) if (leadsToReplay(edge.source, time.now, new Map())) latecomers.set(edge, time.now);
  if (wasEmpty && latecomers.size > 0) submit(replay, latecomers, undefined);
}

const edgesOf = (node: Node): readonly Edge[] => (node instanceof Derived ? node.edges : []);

function leadsToReplay(node: Node, joinedAt: number, seen: Map<Node, boolean>): boolean {
  if (!node.isCold) return false;
  if (!seen.has(node)) {
    const above = edgesOf(node).filter((edge) => leadsToReplay(edge.source, joinedAt, seen));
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
  open.needExtras().isHidden = (input, reader) => path.has(input) && !path.has(reader) && !targets.has(reader);
  for (const [edge, joinedAt] of owed) {
    const seen = new Map<Node, boolean>();
    if (edge.target.closed || !leadsToReplay(edge.source, joinedAt, seen)) continue;
    for (const [node, isOnPath] of seen) {
      if (isOnPath) path.add(node);
      if (isOnPath && node.port) node.occurredAt = time.now;
      if (node instanceof Join) for (const above of node.edges) if (seen.get(above.source)) node.markAlone(above);
    }
    const { target } = edge;
    if (target instanceof Join) target.markThrough(target.edges.find(({ source }) => source === edge.source) ?? edge);
    else target.mark();
  }
}

/** Observes `event` from now on, and gets the present value of a foreign source that replays one. Only inside `build`. */
export function observe<T>(event: Handle<T>, onValue: (value: T) => void, onEnd: (end: End) => void): Observer<T> {
  const observer = new Observer(onValue);
  replayTo(observer.listen(event, (value) => observer.hear(value), onEnd));
  return observer;
}
