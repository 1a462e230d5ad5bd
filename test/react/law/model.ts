/*
 * The model's time. A step evaluates every node, and then its observers join one queue. The model knows nothing of who
 * started a step or where, but for whether the operation's own sets merge.
 *
 * Where the manual allows more than one outcome it throws `Unspecified`, and the operation is taken out of the program.
 */
import { combinators, Graph, NONE, Unspecified, type Node } from "./model-nodes.js";
import type { Listener, World } from "./play.js";
import { isEvent, type How, type Nested } from "./program.js";

/** More steps than this from one write or timer are taken for an endless loop. */
const MAX_STEPS = 25;

type Writes = Map<string, number>;

interface Observer extends Listener {
  how: How | "panel";
  node: Node;
  told: unknown;
  active: boolean;
}

export class Model implements World {
  private readonly graph = new Graph();
  private readonly library = combinators(this.graph);
  readonly E = this.library.E;
  readonly computed = this.library.computed;
  readonly S = { ...this.library.S, notify: (onValue, node) => this.observeInPanel(node, onValue) };
  /** Set when two steps may have been one, which changes only the order of their observers. */
  mayReorder = false;
  /** What callbacks have done, and where: "flush in effect". */
  readonly deeds = new Set<string>();

  private time = 0;
  private readonly observers: Observer[] = [];
  private readonly queue: [Observer, number][] = [];
  /** Effects that write, and sends and flushes from a combinator's function. Their place among the observers is open. */
  private readonly intruders: (() => void)[] = [];
  private running: "operation" | "observer" | "effect" | "send from a function" | "step" = "operation";
  /** The writes of the step that is being evaluated. */
  private writes: Writes = new Map();
  /** The steps that a `step` has gathered so far. */
  private gathered: Writes[] | undefined;
  /** The sets that a batch or an effect is merging. */
  private merged: Writes | undefined;
  /** The signals that have been set outside `step` since the last send, `step` or timer. */
  private looselySet: string[] = [];
  private readonly toldPanels = new Set<Observer>();
  /** The observers that the present operation has had something for. */
  private readonly told = new Set<Observer>();
  /** What callbacks have done in the present operation. */
  private readonly nested = new Set<Nested["op"]>();
  private steps = 0;

  private readonly setsMerge: boolean;
  private readonly meet: (a: string, b: string) => boolean;

  /** `meet` says whether any node is derived from both of two sources. */
  constructor(setsMerge: boolean, meet: (a: string, b: string) => boolean) {
    this.setsMerge = setsMerge;
    this.meet = meet;
  }

  source(name: string, initial: number) {
    const node = isEvent(name)
      ? this.graph.node(
          () => this.writes.get(name) ?? NONE,
          () => false,
        )
      : this.graph.node((past) => this.writes.get(name) ?? (past === NONE ? initial : past));
    const write = (value: number) => {
      if (isEvent(name) && node.hasEnded() && this.merged?.size && !this.gathered && this.running !== "step")
        throw new Unspecified("a send that is ignored may leave the sets around it to merge");
      this.write(name, value);
    };
    return { node, write, stop: () => node.stop() };
  }

  private write(name: string, value: number) {
    if (this.running === "step")
      this.intruders.push(() => this.runAs("send from a function", false, () => this.write(name, value)));
    else if (this.gathered) {
      const index = isEvent(name) ? this.gathered.filter((writes) => writes.has(name)).length : 0;
      (this.gathered[index] ??= new Map()).set(name, value);
    } else if (isEvent(name)) this.step(() => this.write(name, value));
    else if (this.merged) this.merged.set(name, value);
    else this.setLoosely(new Map([[name, value]]));
  }

  flush(node: Node) {
    const open = () => this.step(() => node.openGate!());
    this.noteNested("flush");
    if (this.running !== "step") return open();
    if (this.queue.length > 0) throw new Unspecified("a flush from a function races with earlier observers");
    this.intruders.push(() => this.runAs("send from a function", false, open));
  }

  beforeNested({ op }: Nested) {
    this.noteNested(op);
    this.deeds.add(`${op} in ${this.running}`);
    if (this.running === "effect" && this.looselySet.length > 0)
      throw new Unspecified("an effect may run before the step that woke it has closed");
    if (this.running !== "step") this.checkTurn();
  }

  private noteNested(op: Nested["op"]) {
    this.nested.add(op);
    if (this.nested.has("flush") && this.nested.has("dispose"))
      throw new Unspecified("after a flush, what is disposed of hears its values out of turn");
  }

  step(changes: () => void) {
    this.makeMergedSets();
    this.checkTurn();
    const steps = (this.gathered = [new Map()]);
    changes();
    this.gathered = undefined;
    this.looselySet = [];
    for (const writes of steps) this.evaluate(writes);
  }

  private makeMergedSets() {
    if (!this.merged?.size) return;
    this.setLoosely(new Map(this.merged));
    this.merged.clear();
  }

  private setLoosely(writes: Writes) {
    this.checkTurn();
    if (this.running === "effect" && this.looselySet.length > 0) {
      if (this.looselySet.some((earlier) => [...writes.keys()].some((name) => this.meet(earlier, name))))
        throw new Unspecified("an effect's set may merge with the set that woke it");
      this.mayReorder = true;
    }
    this.looselySet.push(...writes.keys());
    this.evaluate(writes);
  }

  /** Only among observers is it fixed who goes first. */
  private checkTurn() {
    if (this.intruders.length > 0 || (this.running !== "observer" && this.queue.some(([{ acts }]) => acts)))
      throw new Unspecified("two writers race");
  }

  private evaluate(writes: Writes) {
    if (this.intruders.length > 0) throw new Unspecified("two writers race");
    if (++this.steps > MAX_STEPS) throw new Unspecified("the loop may be endless");
    const { graph, running } = this;
    this.running = "step";
    this.writes = writes;
    graph.moment++;
    for (const node of graph.nodes) node.peek();
    for (const observer of this.observers) this.tell(observer);
    graph.moment++;
    this.writes = new Map();
    this.running = running;
    this.checkPanels();
  }

  private checkPanels() {
    if ([...this.toldPanels].some(({ active }) => !active)) throw new Unspecified("a panel may end before it is told");
  }

  private tell(observer: Observer) {
    const { value } = observer.node;
    const isNew = value !== NONE && value !== observer.told;
    if (observer.told !== undefined) observer.told = value;
    if (!observer.active || !isNew) return;
    this.told.add(observer);
    if (observer.how === "panel") this.toldPanels.add(observer);
    if (observer.how !== "effect") this.queue.push([observer, value]);
    else if (observer.acts) this.intruders.push(() => this.call(observer, value));
    else observer.onValue(value);
  }

  private call(observer: Observer, value: number) {
    const isEffect = observer.how === "effect";
    this.runAs(isEffect ? "effect" : "observer", isEffect, () => {
      try {
        if (observer.active) observer.onValue(value);
      } catch (error) {
        if (error instanceof Unspecified) throw error;
        this.graph.reports.push(error);
      }
    });
  }

  private runAs(who: Model["running"], setsMerge: boolean, body: () => void) {
    const { running, merged } = this;
    this.running = who;
    this.merged = setsMerge ? new Map() : undefined;
    body();
    this.makeMergedSets();
    this.running = running;
    this.merged = merged;
  }

  private settle(start: () => void, setsMerge: boolean) {
    this.steps = 0;
    this.looselySet = [];
    this.runAs("operation", setsMerge, start);
    while (this.intruders.length + this.queue.length > 0) {
      const intruder = this.intruders.shift();
      if (intruder) {
        this.checkTurn();
        intruder();
      } else this.call(...this.queue.shift()!);
    }
    this.checkPanels();
    for (const set of [this.toldPanels, this.told, this.nested]) set.clear();
    for (const observer of this.observers) {
      const hearsEnd = observer.how === "subscribe" || observer.how === "loop on E.next";
      if (!hearsEnd || !observer.active || !observer.node.hasEnded()) continue;
      observer.active = false;
      observer.onEnd();
    }
  }

  perform(operation: () => void) {
    this.settle(operation, this.setsMerge);
  }

  advance(ms: number) {
    const end = this.time + ms;
    for (;;) {
      const [first] = [...this.graph.sleeps].sort((a, b) => a.deadline - b.deadline);
      if (!first || first.deadline > end) break;
      this.time = first.deadline;
      this.graph.sleeps.delete(first);
      this.settle(() => this.evaluate(new Map()), false);
    }
    this.time = end;
  }

  observe(how: How, node: Node, listener: Listener) {
    // One that is made in a step hears of that step. Events have no `told`, since each occurrence is new.
    const isInStep = this.running === "step";
    const told = node.isEvent ? undefined : isInStep ? NONE : node.value;
    const observer = Object.assign(listener, { how, node, told, active: true });
    this.observers.push(observer);
    if (!node.isEvent && !isInStep) this.call(observer, node.value);
    return () => this.disable(observer);
  }

  private disable(observer: Observer) {
    const { how, node, active } = observer;
    const hasFixedTurn = this.running === "observer" && (how === "notify" || how === "subscribe");
    const isRunByPreact = this.running === "step" && how === "effect";
    const mayHearEnd = (how === "subscribe" || how === "loop on E.next") && node.hasEnded();
    if (active && ((this.told.has(observer) && !hasFixedTurn) || isRunByPreact || mayHearEnd))
      throw new Unspecified("an observer may end before it is told");
    observer.active = false;
  }

  private observeInPanel(node: Node, onValue: Listener["onValue"]) {
    const observer: Observer = { how: "panel", node, onValue, onEnd() {}, acts: false, told: NONE, active: true };
    this.observers.push(observer);
    this.graph.owned.push({ stop: () => void (observer.active = false) });
    this.tell(observer);
  }

  read(signal: Node) {
    this.checkTurn();
    if (this.merged?.size) throw new Unspecified("a read comes in the middle of a step");
    return signal.value;
  }

  peek() {}
  scope = <T>(make: () => T) => this.graph.scope(make);
  now = () => this.time;
  sleep = (ms: number, value?: number) => ({ deadline: this.time + ms, value });
  reports = () => this.graph.reports.splice(0);
}
