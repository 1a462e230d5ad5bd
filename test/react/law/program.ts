// What a program is. A name tells what it stands for: e3 is an event, s4 a signal, o5 an observer or an effect, h6 a host.

export type Action =
  /** A send or a set. "back" is the value that the signal had before the first action of the body. */
  | { do: "write"; node: string; value: number | "back" }
  /** A `read` goes into the trace. A `peek` may come in the middle of a step, so its result is dropped. */
  | { do: "read" | "peek"; node: string }
  | { do: "step"; actions: Action[] };

/** `k` varies the node's function. `target` is the event that the function sends to. */
export type Let = {
  op: "let";
  name: string;
  kind: string;
  inputs: string[];
  k: number;
  throws?: true;
  target?: string;
};
export type How = "notify" | "subscribe" | "loop on E.next" | "effect";
export type Observe = { op: "observe"; name: string; how: How; node: string; actions: Action[]; throws?: true };

/** What a callback may do too. */
export type Nested = Let | Observe | { op: "stop" | "dispose" | "flush"; node: string };
/** A callback that does `operations` at the next occurrence or change of `node`. Only they use what they make. */
export type Host = {
  op: "host";
  name: string;
  how: "E.map" | "notify" | "effect";
  node: string;
  operations: Nested[];
};

export type Operation =
  | Nested
  | Host
  /** From now on the function of `node` reads `signal`, which may be the younger of the two. */
  | { op: "wire"; node: string; signal: string }
  | { op: "do"; actions: Action[] }
  | { op: "advance"; ms: number };

export type Program = Operation[];

export const isEvent = (name: string) => name.startsWith("e");

/** For each node, all that it is derived from, and itself. */
export function ancestry(program: Program): Map<string, Set<string>> {
  const above = new Map<string, Set<string>>();
  for (const operation of program) extend(above, operation);
  return above;
}

function extend(above: Map<string, Set<string>>, operation: Operation) {
  if (operation.op === "let") {
    const { name, inputs } = operation;
    above.set(name, new Set([name, ...inputs.flatMap((input) => [...above.get(input)!])]));
  } else if (operation.op === "host") {
    for (const nested of operation.operations) extend(above, nested);
  } else if (operation.op === "wire") {
    for (const names of above.values())
      if (names.has(operation.node)) for (const name of above.get(operation.signal)!) names.add(name);
  }
}

/**
 * Drops what makes no sense: uses of names that are not defined, wires that close a cycle, and peeks that would run a
 * function which throws or sends on a value that no step ends with.
 */
export function tidy(program: Program): Program {
  const above = new Map<string, Set<string>>();
  const defined = new Set<string>();
  const impure = new Set<string>();
  const makesSense = (operation: Operation) => {
    const { name, inputs = [], node, signal, target } = operation as Record<string, any>;
    if ([...inputs, node, signal, target].some((used) => used && !defined.has(used))) return false;
    if (operation.op === "wire" && above.get(signal)!.has(node)) return false;
    if (operation.op === "host" && !operation.operations.every(makesSense)) return false;
    if (operation.op === "let" && (operation.throws || target)) impure.add(name);
    extend(above, operation);
    return defined.add(name);
  };
  const kept = program.filter(makesSense);
  const isSound = (action: Action) =>
    action.do === "step" ||
    (defined.has(action.node) && (action.do !== "peek" || ![...above.get(action.node)!].some((n) => impure.has(n))));
  const sound = (actions: Action[]): Action[] =>
    actions
      .filter(isSound)
      .map((action) => (action.do === "step" ? { ...action, actions: sound(action.actions) } : action));
  return kept.map((operation) =>
    "actions" in operation ? { ...operation, actions: sound(operation.actions) } : operation,
  );
}

function showActions(actions: Action[], offset = ""): string {
  const showOne = (action: Action) => {
    if (action.do === "step") return `step(() => { ${showActions(action.actions, offset)} })`;
    if (action.do !== "write") return `${action.do}(${action.node})`;
    const value = action.value === "back" ? "back" : offset + action.value;
    return `${isEvent(action.node) ? "send" : "set"}(${action.node}, ${value})`;
  };
  return actions.map(showOne).join("; ");
}

export function show(operation: Operation): string {
  const throws = "throws" in operation ? ", may throw" : "";
  switch (operation.op) {
    case "let": {
      const { name, kind, inputs, k, target } = operation;
      return `${name} = ${kind}(${inputs.join(", ")}), k = ${k}${target ? `, sends to ${target}` : ""}${throws}`;
    }
    case "observe": {
      const { name, how, node, actions } = operation;
      const body = actions.length > 0 ? `, (v) => { if (v % 3) { ${showActions(actions, "v + ")} } }` : "";
      return `${name} = ${how}(${node}${body})${throws}`;
    }
    case "host": {
      const { name, how, node, operations } = operation;
      return `${name} = ${how}(${node}, once(() => { ${operations.map(show).join("; ")} }))`;
    }
    case "wire":
      return `the function of ${operation.node} now reads ${operation.signal}`;
    case "do":
      return showActions(operation.actions);
    case "advance":
      return `advance(${operation.ms})`;
    default:
      return `${operation.op}(${operation.node})`;
  }
}
