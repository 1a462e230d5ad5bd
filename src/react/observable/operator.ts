/*
 * Our operators in the `pipe` of a foreign Observable. To our combinators the result is an event like any other. To an
 * RxJS subscriber it is a recipe: each gets a subscription and a graph of its own, as from RxJS's operators.
 */
import type { Subscriber } from "rxjs";
import { Observable } from "rxjs/internal/Observable";
import { fromHere, noteMade } from "../graph/debug.js";
import { Derived } from "../graph/derived.js";
import { JobQueue, nextSerial, observers, type Job } from "../graph/jobs.js";
import type { Node } from "../graph/node.js";
import { build, isIdle, isInsideStep, runNow, sender, step } from "../graph/phase.js";
import { ambient, Scope, type Mailbox } from "../graph/scope.js";
import { Source } from "../graph/source.js";
import { COMPLETE } from "../graph/values.js";
import { GatedScope, type Gatekeeper } from "../pacing/gate.js";
import { PipedGates } from "../pacing/piped.js";
import { pipeable, type Tail } from "../pipeable.js";
import { isObservable } from "../signal/check.js";
import { Event, forward, handleOf, type Operator } from "./event.js";
import { foreign, subscribe, type Subscribable } from "./foreign.js";
import type { Input } from "./input.js";

/** Makes the graph for one subscriber: from a stand-in for `root` or, with no root, from shared inputs. */
interface Recipe<T> {
  readonly root: Observable<unknown> | undefined;
  /** `onDelivery` collects what is to be called as the subscriber gets each value. */
  readonly make: (input: Observable<never>, onDelivery: (() => void)[]) => Event<T>;
}

const recipes = new WeakMap<object, Recipe<unknown>>();

/** The jobs of one subscriber's graph. Each has its turn in the common queue, unless `flush` runs it sooner. */
class PrivateMailbox implements Mailbox, Job<void> {
  readonly scope: Scope;
  readonly serial = nextSerial();
  private readonly jobs = new JobQueue();
  private isRunning = false;
  private isFedBack = false;

  constructor(scope: Scope) {
    this.scope = scope;
  }

  add<T>(job: Job<T>, value: T): void {
    this.jobs.add(job, value);
    observers.add(this, undefined);
  }

  run(): void {
    this.isRunning = true;
    if (this.jobs.size > 0) this.jobs.runFirst();
    this.isRunning = false;
  }

  /** RxJS expects a value to have gone through when `next` returns, also inside one of our observers. */
  flush(): void {
    // Feedback is left to the common queue, which knows how to bound it.
    this.isFedBack = this.isRunning;
    if (isIdle() || isInsideStep() || this.isRunning) return;
    while (this.jobs.size > 0 && !this.isFedBack) runNow(this, undefined);
  }
}

/** `together` runs a delivery and what goes with it: as one step, if the subscriber is a node of ours. */
function serve<T>(
  { root, make }: Recipe<T>,
  parts: Scope,
  subscriber: Subscriber<T>,
  together = (deliver: () => void) => deliver(),
): void {
  const graph = new Scope(parts);
  const input = new Source<never>(graph);
  // The observer is apart from the graph, so that it hears the end when the event is stopped.
  const observing = new Scope(undefined);
  const mailbox = (graph.mailbox = observing.mailbox = new PrivateMailbox(parts));
  const onDelivery: (() => void)[] = [];
  const deliver = (value: T): void =>
    together(() => {
      for (const f of onDelivery) f();
      subscriber.next(value);
    });
  build(() => {
    const event = graph.run(() => make(new Event(input, input), onDelivery));
    observing.run(() => forward(event, subscriber, onDelivery.length > 0 ? deliver : undefined));
    subscriber.add(() => graph.close("stopped"));
  });
  if (!root) return mailbox.flush();
  const send = sender<unknown>(input);
  subscribe(
    root as Subscribable<unknown>,
    {
      next: (value) => (send(value), mailbox.flush()),
      error: (error) => (input.close("stopped", { failed: true, error }), mailbox.flush()),
      complete: () => (input.close("stopped", COMPLETE), mailbox.flush()),
    },
    (leave) => subscriber.add(leave),
  );
}

/** What an operator needs of its input. */
interface Kind {
  readonly who: string;
  /** It has a memory or threads, so on a cold input it starts with its first reader and stops after the last. */
  readonly isEager?: boolean;
  /** It has a gate, which `flush` and `isPending` must find for each subscriber. */
  readonly isGated?: boolean;
  /** An event that it compares with its input, step by step. If both come from one source, that must be shared. */
  readonly other?: Input<unknown>;
}

function piped<A, B>(operator: Operator<A, B>, kind: Kind, event: Observable<A>): Event<B> {
  const { who, isEager, isGated, other } = kind;
  const before = recipes.get(event) as Recipe<A> | undefined;
  const isForeign = !(event instanceof Event) && isObservable(event);
  const isCold = event instanceof Event ? event.node.isCold : isForeign;
  const root = isForeign ? event : before?.root;
  const isJoin = isObservable(other) && (!root || reads(handleOf(who, other!).node, handleOf(who, root).node));
  if (!(isEager ? isCold : !isJoin && (isForeign || before))) return operator(event);

  const parts = noteMade(who, new (isGated ? GatedScope : Scope)(ambient.scope, true));
  const gates = parts instanceof GatedScope ? (parts.gates = new PipedGates()) : undefined;
  const isPrivate = !isJoin && (isForeign || before !== undefined);
  const recipe: Recipe<B> = {
    root: isPrivate ? root : undefined,
    make(input, onDelivery) {
      const made = operator(isPrivate ? (before?.make(input, onDelivery) ?? input) : event);
      if (gates) onDelivery.push(gates.add((made.parts as GatedScope).gates as Gatekeeper));
      return made;
    },
  };
  const subscriptions = new Observable<B>((subscriber) => serve(recipe, parts, subscriber, step));
  const node = isEager
    ? foreign<B>(parts, { subscribe: (observer) => subscriptions.subscribe(observer) }, true)
    : parts.run(() => operator(event).node);
  const result = new Event<B>(node, parts, (subscriber) => serve(recipe, parts, subscriber));
  recipes.set(result, recipe);
  return result;
}

/** Whether `other` is `node`, or is above it. */
function reads(node: Node, other: Node, seen = new Set<Node>()): boolean {
  if (node === other || seen.has(node) || !(node instanceof Derived)) return node === other;
  seen.add(node);
  return node.inputs.some((input) => reads(input.node, other, seen));
}

/** `pipeable`, for a combinator from an event to an event. */
export function operator<A, B, Options>(
  kind: Kind,
  tail: Tail,
  combinator: (event: Observable<A>, options?: Options) => Event<B>,
): Event<B> | Operator<A, B> {
  const result = pipeable(tail, combinator);
  return result instanceof Event ? result : fromHere((event: Observable<A>) => piped(result, kind, event));
}

/** `operator`, for a combinator that is eager. */
export function eagerPipeable<A, B, Options>(
  who: string,
  tail: Tail,
  combinator: (event: Observable<A>, options?: Options) => Event<B>,
): Event<B> | Operator<A, B> {
  return operator({ who, isEager: true }, tail, combinator);
}
