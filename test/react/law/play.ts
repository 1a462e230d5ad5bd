// Plays a program in a world, which is the library or the model, and writes down what was seen.
import { kinds, mix, type Kit } from "./kinds.js";
import {
  isEvent,
  type Action,
  type Host,
  type How,
  type Let,
  type Nested,
  type Observe,
  type Operation,
} from "./program.js";

export interface Source {
  node: any;
  /** `isLast` says that no set follows in the same body. */
  write(value: number, isLast?: boolean): void;
  stop(): void;
}

export interface Listener {
  onValue: (value: number) => void;
  onEnd: () => void;
  /** Whether it writes or reads, so that it matters when it runs. */
  acts: boolean;
}

export interface World extends Pick<Kit, "E" | "S" | "computed"> {
  source(name: string, initial: number): Source;
  /** Gives the function that ends the observer. */
  observe(how: How, node, listener: Listener): () => void;
  scope<T>(make: () => T): { value: T; dispose(): void };
  step(changes: () => void): void;
  flush(node): void;
  /** Is told what a callback is about to do. */
  beforeNested(operation: Nested): void;
  read(signal): number;
  peek(signal): void;
  now(): number;
  sleep(ms: number, value?: number): unknown;
  advance(ms: number): void;
  /** Runs one operation, and all that follows from it. */
  perform(operation: () => void): void;
  /** Takes what has gone to the failure hook. */
  reports(): unknown[];
}

type Entry = [who: string, what: string];

/** What was seen during one operation. */
export interface Seen {
  /** By notifiers and subscribers, which run in the order they were made. */
  inOrder: Entry[];
  /** By those that have no fixed place among the others, and what holds once the operation is over. */
  apart: Entry[];
  /** By Preact's effects, which may skip values. */
  byEffects: Entry[];
}

/** Thrown when a lazy signal's function is run again on the same arguments. Preact is free to do that. */
const AGAIN = new Error("thrown again");

/** Each gate ends its sleeps at its own offset in this period, so that no two deadlines are equal. */
const PERIOD = 1000;

const writesOf = (actions: Action[]) =>
  actions.flatMap((action) =>
    action.do === "step" ? writesOf(action.actions) : action.do === "write" ? [action] : [],
  );

/** Gives a function that plays one operation. */
export function player(world: World): (operation: Operation) => Seen {
  const { E, S, computed } = world;
  const nodes: Record<string, any> = {};
  const sources: Record<string, Source> = {};
  const disposers: Record<string, () => void> = {};
  const wires: Record<string, string> = {};
  const gateCalls: Record<string, number> = {};
  const limits = new Set<string>();
  const lastSeenByEffect: Record<string, number> = {};
  let seen: Seen;

  const stamp = (value: number) => `${value} at ${world.now()} ms`;

  function functionOf({ name, kind, k, throws, target }: Let): Kit["f"] {
    const onOccurrence = kinds[kind]!.wirable;
    let previous: string | undefined;
    return (a, b = 0) => {
      const wired = nodes[wires[name]!];
      const result = mix(mix(a, b), k + (wired ? (k % 2 ? wired.value : wired.peek()) : 0));
      const before = previous;
      previous = `${a}, ${b}`;
      if (target && result % 2) sources[target]!.write(result);
      // A signal's first call never throws, so that it has a value to keep.
      if (!throws || result % 3 || (!onOccurrence && before === undefined)) return result;
      throw !onOccurrence && before === previous ? AGAIN : new Error(`${name} threw on ${previous}`);
    };
  }

  function define(definition: Let) {
    const { name, kind, inputs, k, throws, target } = definition;
    if (inputs.length === 0) return void (nodes[name] = (sources[name] = world.source(name, k)).node);
    const offset = 1 + ((Number(name.slice(1)) * 379) % 997);
    const sleep = (value?: number) => world.sleep((1 + (k % 2)) * PERIOD - (world.now() % PERIOD) + offset, value);
    const kit: Kit = {
      E,
      S,
      computed,
      k,
      f: functionOf(definition),
      gate: (value) => ((gateCalls[name] = (gateCalls[name] ?? 0) + 1), sleep(value)),
      panelGate: () => sleep(),
      notify: (signal) => S.notify((value) => seen.apart.push([`the panel of ${name}`, stamp(value)]), signal),
    };
    const made = world.scope(() => kinds[kind]!.make(kit, ...inputs.map((input) => nodes[input])));
    nodes[name] = made.value;
    disposers[name] = () => made.dispose();
    if (kind.endsWith(".limit")) limits.add(name);
    // Otherwise laziness would decide whether the function runs.
    if (throws || target) (isEvent(name) ? E : S).keep(made.value);
  }

  function run(who: string, body: Action[], offset: number) {
    const sets = writesOf(body).filter(({ node }) => !isEvent(node));
    const returning = sets.filter(({ node, value }) => value === "back" && nodes[node]);
    const start = Object.fromEntries(returning.map(({ node }) => [node, world.read(nodes[node])]));
    const act = (action: Action) => {
      if (action.do === "step") return world.step(() => action.actions.forEach(act));
      const { node } = action;
      if (!nodes[node]) return;
      if (action.do === "write")
        sources[node]!.write(
          action.value === "back" ? start[node] : (action.value + offset) % 4,
          action === sets.at(-1),
        );
      else if (action.do === "peek") world.peek(nodes[node]);
      else seen.apart.push([`${who} read ${node}`, String(world.read(nodes[node]))]);
    };
    body.forEach(act);
  }

  function observe({ name, how, node, actions, throws }: Observe, isNested: boolean) {
    const list = how === "effect" ? "byEffects" : how === "loop on E.next" || isNested ? "apart" : "inOrder";
    const onValue = (value: number) => {
      if (how === "effect") {
        // Preact also runs an effect whose input has changed and changed back.
        if (lastSeenByEffect[name] === value) return;
        lastSeenByEffect[name] = value;
      }
      seen[list].push([
        name,
        stamp(value) + (limits.has(node) && !isNested ? `, after ${gateCalls[node] ?? 0} gates` : ""),
      ]);
      if (value % 3) run(name, actions, value);
      if (throws && value % 2) throw new Error(`${name} threw on ${value}`);
    };
    const onEnd = () => void seen.apart.push([name, "the end"]);
    disposers[name] = world.observe(how, nodes[node], { onValue, onEnd, acts: actions.length > 0 });
  }

  function host({ how, node, operations }: Host) {
    let first: number | undefined;
    const listener: Listener = {
      acts: true,
      onEnd() {},
      onValue(value) {
        if (!listener.acts || (!isEvent(node) && value === (first ??= value))) return;
        listener.acts = false;
        for (const operation of operations) {
          world.beforeNested(operation);
          apply(operation, true);
        }
      },
    };
    if (how === "E.map") E.keep(E.map(listener.onValue, nodes[node]));
    else world.observe(how, nodes[node], listener);
  }

  function apply(operation: Exclude<Operation, { op: "advance" }>, isNested = false) {
    if (operation.op === "let") define(operation);
    else if (operation.op === "observe") observe(operation, isNested);
    else if (operation.op === "host") host(operation);
    else if (operation.op === "flush") world.flush(nodes[operation.node]);
    else if (operation.op === "wire") wires[operation.node] = operation.signal;
    else if (operation.op === "do") run("we", operation.actions, 0);
    else if (operation.op === "dispose") disposers[operation.node]!();
    else if (operation.node in sources) sources[operation.node]!.stop();
    else (isEvent(operation.node) ? E : S).stop(nodes[operation.node]);
  }

  return (operation) => {
    seen = { inOrder: [], apart: [], byEffects: [] };
    if (operation.op === "advance") world.advance(operation.ms);
    else world.perform(() => apply(operation));
    for (const error of world.reports()) if (error !== AGAIN) seen.apart.push([`report of ${error}`, "once"]);
    for (const [name, calls] of Object.entries(gateCalls)) seen.apart.push([`gate calls of ${name}`, String(calls)]);
    for (const [name, value] of Object.entries(lastSeenByEffect)) seen.apart.push([`last seen by ${name}`, `${value}`]);
    return seen;
  };
}
