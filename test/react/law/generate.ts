// Makes a random program from a seed.
import { randomFrom } from "../../support/random.js";
import { kinds } from "./kinds.js";
import { isEvent, tidy, type Action, type Host, type How, type Let, type Nested, type Program } from "./program.js";

export function generate(seed: number): Program {
  const below = randomFrom(seed);
  const oneIn = (n: number) => below(n) === 0;
  const pick = <T>(items: T[]) => items[below(items.length)]!;
  const times = <T>(count: number, make: () => T) => Array.from({ length: count }, make);

  const program: Program = [];
  const nodes: Let[] = [];
  const sources: string[] = [];
  const observers: string[] = [];
  // A few kinds to a program, so that each meets itself and the others often.
  const palette = [...times(6, () => pick(Object.keys(kinds))), "S.changes", "S.fold", pick(["S.limit", "S.hold"])];

  /** Leans to the newest, which makes graphs deep. */
  function node(type = pick(["e", "s"])): string {
    const names = nodes.map(({ name }) => name).filter((name) => name.startsWith(type));
    return pick(oneIn(2) ? names.slice(-2) : names);
  }

  function define(type: string, kind: string, inputs: string[], extras?: Partial<Let>): string {
    const definition: Let = { op: "let", name: type + program.length, kind, inputs, k: below(4), ...extras };
    program.push(definition);
    nodes.push(definition);
    return definition.name;
  }

  function source(type = pick(["e", "s"])): string {
    sources.push(define(type, `${type.toUpperCase()}.create`, []));
    return sources.at(-1)!;
  }

  function derive() {
    const kind = pick(palette);
    const { type, mayThrow, wirable } = kinds[kind]!;
    const [takes, gives] = type.split(":") as [string, string];
    const extras: Partial<Let> = {};
    if (mayThrow && oneIn(6)) extras.throws = true;
    else if (kind === "E.map" && oneIn(3)) extras.target = pick(sources.filter(isEvent));
    const name = define(
      gives,
      kind,
      takes.split("").map((input) => node(input)),
      extras,
    );
    if (wirable && oneIn(3)) {
      const signal = oneIn(2) ? node("s") : define("s", pick(["S.hold", "S.fold"]), [node("e")]);
      program.push({ op: "wire", node: name, signal });
    }
    if (oneIn(2)) watch(name);
  }

  const write = (target = pick(sources)): Action => ({ do: "write", node: target, value: below(4) });
  const look = (how: "read" | "peek"): Action => ({ do: how, node: node("s") });

  function thereAndBack(): Action[] {
    const signal = pick(sources.filter((name) => !isEvent(name)));
    const between = times(below(4), () => (oneIn(5) ? write() : look("peek")));
    return [write(signal), ...between, { do: "write", node: signal, value: "back" }];
  }

  function body(): Action[] {
    if (oneIn(3)) return [write()];
    const actions = oneIn(3) ? thereAndBack() : times(2 + below(2), () => (oneIn(5) ? look("peek") : write()));
    return oneIn(2) ? [{ do: "step", actions }] : actions;
  }

  function observe(how: How, target: string, actions: Action[]) {
    const name = `o${program.length}`;
    observers.push(name);
    program.push({
      op: "observe",
      name,
      how,
      node: target,
      actions,
      ...(how === "notify" && oneIn(12) && { throws: true }),
    });
  }

  function watch(target = node()) {
    const others: How[] = isEvent(target) ? ["subscribe", "loop on E.next"] : ["effect"];
    observe(oneIn(3) ? pick(others) : "notify", target, []);
  }

  /** An observer or an effect that writes: to a source of its own, or to any, which may make a loop. */
  function react() {
    const how = pick<How>(["notify", "notify", "subscribe", "effect", "effect"]);
    const limits = nodes.filter(({ kind }) => kind === "S.limit");
    let target = node({ subscribe: "e", effect: "s" }[how]);
    if (how === "effect" && limits.length > 0 && oneIn(2)) target = pick(limits).name;
    const own = oneIn(2) ? source() : undefined;
    if (own) watch(own);
    const actions = own ? times(1 + below(2), () => write(own)) : body();
    observe(how, target, how !== "effect" && oneIn(3) ? [...actions, look("read")] : actions);
  }

  const ofObserver = (): Nested[] => (observers.length > 0 ? [{ op: "dispose", node: pick(observers) }] : []);

  function ending(): Nested[] {
    if (observers.length > 0 && oneIn(2)) return ofObserver();
    const { name, kind } = pick(nodes);
    const ways = kind in kinds ? (kinds[kind]!.ends ?? ["stop", "dispose"]) : ["stop"];
    return ways.length > 0 ? [{ op: pick(ways) as "stop", node: name }] : [];
  }

  function flushing(): Nested[] {
    const paced = nodes.filter(({ kind }) => /^[ES]\.(limit|debounce)$/.test(kind));
    return paced.length > 0 ? [{ op: "flush", node: pick(paced).name }] : [];
  }

  function making(): Nested[] {
    const kind = pick(palette);
    const [takes, gives] = kinds[kind]!.type.split(":") as [string, string];
    const name = gives + program.length;
    return [
      { op: "let", name, kind, inputs: takes.split("").map((input) => node(input)), k: below(4) },
      { op: "observe", name: `o${program.length}`, how: "notify", node: name, actions: [] },
    ];
  }

  /** Whether a node that a function ends still takes part in that step is open, so functions end only observers. */
  function host() {
    const how = pick<Host["how"]>(["E.map", "notify", "effect"]);
    const operations = pick([making, making, flushing, how === "E.map" ? ofObserver : ending])();
    const input = node({ "E.map": "e", effect: "s" }[how]);
    if (operations.length > 0) program.push({ op: "host", name: `h${program.length}`, how, node: input, operations });
  }

  const end = () => program.push(...ending());
  const flush = () => program.push(...flushing());

  const act = () => program.push({ op: "do", actions: oneIn(5) ? [...body(), look("read")] : body() });
  const wait = () => program.push({ op: "advance", ms: 300 + 100 * below(25) });

  source("e");
  source("s");
  times(below(3), () => source());
  times(3 + below(8), derive);
  times(below(3), react);
  const moves = [...times(11, () => act), wait, wait, wait, wait, derive, derive, watch, react, end, host, host, flush];
  times(34, () => pick<() => unknown>(moves)());
  program.push({ op: "advance", ms: 5000 });
  const signals = nodes.filter(({ name }) => !isEvent(name));
  program.push({ op: "do", actions: signals.map(({ name }) => ({ do: "read", node: name })) });
  return tidy(program);
}
