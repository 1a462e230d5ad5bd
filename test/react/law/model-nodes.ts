// The model's events and signals. Each is a rule, which is evaluated once at every moment, needed or not.

export const NONE = Symbol("no occurrence, or no value yet");

export interface Stoppable {
  stop(): void;
}

export interface Node extends Stoppable {
  /** The value or the occurrence at this moment. Asking evaluates the node, so a rule may read a younger one. */
  readonly value: any;
  peek(): any;
  hasEnded(): boolean;
  readonly isEvent: boolean;
  /** Ends the present wait of a limit or a debounce. */
  openGate?: () => void;
}

/** The manual allows more than one outcome. */
export class Unspecified extends Error {}

export interface Sleep {
  deadline: number;
  value: unknown;
}

export class Graph {
  /** Goes up at the start and at the end of each step. In between, no event occurs. */
  moment = 0;
  readonly nodes: Node[] = [];
  readonly sleeps = new Set<Sleep>();
  readonly reports: unknown[] = [];
  /** What the present scope has made. */
  owned: Stoppable[] = [];

  /** A rule gets the node's past value. An event is a node that has `hasEnded`. */
  node(rule: (past: any) => unknown, hasEnded?: () => boolean, onStop?: () => void): Node {
    let value: unknown = NONE;
    let evaluatedAt = -1;
    let stopped = false;
    const peek = () => {
      if (evaluatedAt === this.moment) return value;
      evaluatedAt = this.moment;
      if (hasEnded) value = NONE;
      try {
        if (!stopped) value = rule(value);
      } catch (error) {
        if (error instanceof Unspecified) throw error;
        this.reports.push(error);
      }
      return value;
    };
    const node: Node = {
      get value() {
        return peek();
      },
      peek,
      isEvent: hasEnded !== undefined,
      hasEnded: () => stopped || hasEnded!(),
      stop: () => ((stopped = true), onStop?.()),
    };
    this.nodes.push(node);
    this.owned.push(node);
    peek();
    return node;
  }

  scope<T>(make: () => T) {
    const [outer, owned] = [this.owned, (this.owned = [] as Stoppable[])];
    const value = make();
    this.owned = outer;
    return { value, dispose: () => owned.forEach((item) => item.stop()) };
  }

  /** Holds one sleep at a time. */
  timer() {
    let sleep: Sleep;
    const cancel = () => void this.sleeps.delete(sleep);
    return {
      cancel,
      restart: (next: Sleep) => (cancel(), this.sleeps.add((sleep = next))),
      isRunning: () => this.sleeps.has(sleep),
      result: () => sleep.value,
    };
  }
}

export function combinators(graph: Graph) {
  const signal = (rule: (past: any) => unknown, onStop?: () => void) => graph.node(rule, undefined, onStop);
  const event = (rule: () => unknown, hasEnded: () => boolean, onStop?: () => void) =>
    graph.node(rule, hasEnded, onStop);
  const gated = (openGate: Node["openGate"], node: Node) => Object.assign(node, { openGate });
  const occurs = (e: Node) => e.value !== NONE;
  const or = (value, fallback) => (value === NONE ? fallback : value);

  const map = (f, e: Node) =>
    event(
      () => (occurs(e) ? f(e.value) : NONE),
      () => e.hasEnded(),
    );

  function withPrevious(f, e: Node) {
    let last: unknown = NONE;
    return map((value) => f(value, ([last, (last = value)] as const)[0]), e);
  }

  function any(f, events: Node[]) {
    const rule = () => (events.some(occurs) ? f(events.filter(occurs).map(({ value }) => value)) : NONE);
    return event(rule, () => events.every((e) => e.hasEnded()));
  }

  /** Holds the newest occurrence of `e` until the gate ends. */
  function paced(gateStartsOn: "input" | "output", gate, e: Node) {
    const timer = graph.timer();
    let held: unknown = NONE;
    const rule = () => {
      held = or(e.value, held);
      if (gateStartsOn === "input" && occurs(e)) timer.restart(gate());
      if (timer.isRunning() || held === NONE) return NONE;
      if (gateStartsOn === "output") timer.restart(gate());
      const output = held;
      held = NONE;
      return output;
    };
    return gated(
      timer.cancel,
      event(rule, () => e.hasEnded() && held === NONE, timer.cancel),
    );
  }

  const E = {
    map,
    keep() {},
    stop: (node: Node) => node.stop(),
    filter: (keep, e) => map((value) => (keep(value) ? value : NONE), e),
    on: (condition, e) => E.filter(() => condition.value, e),
    fold: (f, total, e) => map((value) => (total = f(total, value)), e),
    diff: (f, e) => withPrevious((value, previous) => (previous === NONE ? NONE : f(value, previous)), e),
    changes: (e) => withPrevious((value, previous) => (value === previous ? NONE : value), e),
    select: (events) => any(([first]) => first, events),
    merge: (f, initial, events) => any((values) => values.reduce((total, v) => f(total, v), initial), events),
    l2: (f, a, b) =>
      event(
        () => (occurs(a) && occurs(b) ? f(a.value, b.value) : NONE),
        () => a.hasEnded() || b.hasEnded(),
      ),
    dismiss: (veto, e) => E.filter(() => !occurs(veto), e),
    limit: (gate, e) => paced("output", gate, e),
    debounce: (gate, e) => paced("input", gate, e),
    once(e) {
      let isOver = false;
      return event(
        () => (isOver ? NONE : ((isOver = occurs(e)), e.value)),
        () => isOver || e.hasEnded(),
      );
    },
    until(limit, e) {
      let isOver = false;
      return event(
        () => ((isOver ||= occurs(limit)), isOver ? NONE : e.value),
        () => isOver || e.hasEnded(),
      );
    },
    switch: (followed, events) =>
      event(
        () => (followed = or(events.value, followed)).value,
        () => events.hasEnded() && followed.hasEnded(),
      ),
  };

  const S = {
    keep() {},
    stop: (node: Node) => node.stop(),
    map: (f, s) => signal(() => f(s.value)),
    l2: (f, a, b) => signal(() => f(a.value, b.value)),
    switch: (signals) => signal(() => signals.value.value),
    filter: (keep, initial, s) => signal((past) => (keep(s.value) ? s.value : or(past, initial))),
    on: (condition, initial, s) => S.filter(() => condition.value, initial, s),
    hold: (initial, e) => S.fold((_past, value) => value, initial, e),
    fold: (f, total, e) => signal(() => (occurs(e) ? (total = f(total, e.value)) : total)),
    sample: (f, e, s) => map((value) => f(value, s.value), e),
    changes: (s) => S.diff((value) => value, s),
    diff(f, s) {
      let last = s.value;
      const rule = () => {
        const previous = last;
        last = s.value;
        return last === previous ? NONE : f(last, previous);
      };
      return event(rule, () => false);
    },
    limit(gate, s) {
      const timer = graph.timer();
      const rule = (past) => {
        if (timer.isRunning() || s.value === past) return past;
        timer.restart(gate());
        return s.value;
      };
      return gated(timer.cancel, signal(rule, timer.cancel));
    },
    debounce(gate, s) {
      const calm = E.debounce(gate, S.changes(s));
      let value = s.value;
      const rule = () => (value = or(calm.value, value));
      return gated(
        calm.openGate,
        signal(rule, () => calm.stop()),
      );
    },
    resource(f, s) {
      const timer = graph.timer();
      let input: unknown = NONE;
      return signal((past) => {
        if (s.value !== input) timer.restart(f((input = s.value)));
        return timer.isRunning() ? { pending: true, value: past.value } : { pending: false, value: timer.result() };
      }, timer.cancel);
    },
    bind(s, f) {
      let input: unknown = NONE;
      let panel: { value: Node; dispose(): void } | undefined;
      const rule = () => {
        if (s.value !== input) {
          panel?.dispose();
          panel = graph.scope(() => f((input = s.value)));
        }
        return panel!.value.value;
      };
      return signal(rule, () => panel!.dispose());
    },
  };

  return { E, S, computed: (f) => signal(() => f()) };
}
