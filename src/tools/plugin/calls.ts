// Which calls are `Log`'s, and what can be known of their level and section before the program runs.
import type { Node } from "oxc-parser";
import type { Log } from "../../unix/index.js";
import type { CallSite, Scope, Variable } from "./scopes.js";
import { bare, childrenOf, nameOf, stringOf, type ChildKeys } from "./syntax.js";

export const ENTRY = "lwt-ts/unix";

/** The compiler keeps this complete. Importing the list itself would load the Unix layer into the bundler. */
const LEVELS: Record<Log.Level, true> = {
  debug: true,
  info: true,
  notice: true,
  warning: true,
  error: true,
  fatal: true,
};

/** Syntax by which an argument changes a variable, or lets other threads do so. */
const EFFECTS = new Set(["AssignmentExpression", "UpdateExpression", "AwaitExpression", "YieldExpression"]);

export interface LogCall extends CallSite {
  /** Code that gives the level, and is free to repeat. */
  readonly level: string;
  /** The arguments from the message on. */
  readonly args: readonly Node[];
}

/** The properties that lead from `lwt-ts/unix` to the value of `expression`, if it is sure to come from there. */
function pathOf(expression: Node, scope: Scope, seen: readonly Variable[] = []): string[] | undefined {
  const node = bare(expression);
  const member = (object: Node, name: string | undefined): string[] | undefined =>
    name === undefined ? undefined : pathOf(object, scope, seen)?.concat(name);
  const entry = (source: Node | undefined): string[] | undefined => (stringOf(source) === ENTRY ? [] : undefined);
  switch (node.type) {
    case "ImportDeclaration":
      return entry(node.source);
    case "TSExternalModuleReference":
      return entry(node.expression);
    case "CallExpression":
      return isGlobal(node.callee, "require", scope) ? entry(node.arguments[0]) : undefined;
    case "MemberExpression":
      return member(node.object, nameOf(node.property, node.computed));
    case "TSQualifiedName":
      return member(node.left, node.right.name);
    case "Identifier": {
      const variable = scope.lookUp(node.name);
      if (!variable?.origin || variable.changes || seen.includes(variable)) return undefined;
      const { origin } = variable;
      return pathOf(origin.from, origin.scope, [...seen, variable])?.concat(origin.path);
    }
    default:
      return undefined;
  }
}

function isGlobal(node: Node, name: string, scope: Scope): boolean {
  return node.type === "Identifier" && node.name === name && !scope.lookUp(name);
}

/** The name of `expression`, if it is a variable that this file never changes. */
function constantOf(expression: Node, scope: Scope): string | undefined {
  const node = bare(expression);
  return node.type === "Identifier" && scope.lookUp(node.name)?.changes === false ? node.name : undefined;
}

function levelOf(name: string | undefined): string | undefined {
  return name !== undefined && Object.hasOwn(LEVELS, name) ? JSON.stringify(name) : undefined;
}

/** `site`, if it logs a message at a level that can be had without evaluating anything. */
export function asLogCall(site: CallSite): LogCall | undefined {
  const { call, scope } = site;
  const [module, name, ...further] = pathOf(call.callee, scope) ?? [];
  if (module !== "Log" || further.length > 0) return undefined;
  const [first, ...rest] = call.arguments;
  const level = name === "log" ? first && (levelOf(stringOf(first)) ?? constantOf(first, scope)) : levelOf(name);
  return level === undefined ? undefined : { ...site, level, args: name === "log" ? rest : call.arguments };
}

function hasEffect(root: Node, keys: ChildKeys): boolean {
  const nodes = [root];
  for (const node of nodes) {
    if (EFFECTS.has(node.type)) return true;
    if (!node.type.includes("Function")) for (const child of childrenOf(node, keys)) nodes.push(child);
  }
  return false;
}

/** A call's section: a name that it spells out, or the option that gives it. */
export type Section = string | { readonly value: Node; readonly shorthand: boolean };

/** The section of a call, unless only the whole call can tell, or evaluating it first might change a value. */
export function sectionOf({ args, scope }: LogCall, keys: ChildKeys): Section | undefined {
  const [message, options] = args;
  if (!message || args.some(({ type }) => type === "SpreadElement")) return undefined;
  if (!options || isGlobal(options, "undefined", scope)) return "main";
  const object = bare(options);
  if (object.type !== "ObjectExpression") return undefined;
  if (object.properties.some((property) => property.type === "Property" && property.kind !== "init")) return undefined;
  // The last property that may give the section is the one that counts.
  const index = object.properties.findLastIndex(
    (property) =>
      property.type === "SpreadElement" ||
      [undefined, "section", "__proto__"].includes(nameOf(property.key, property.computed)),
  );
  const option = object.properties[index];
  if (!option) return "main";
  if (option.type !== "Property" || option.method || nameOf(option.key, option.computed) !== "section")
    return undefined;
  const name = stringOf(option.value);
  if (name !== undefined) return name;
  if (constantOf(option.value, scope)) return option;
  const earlier = [message, ...object.properties.slice(0, index)];
  return [...earlier, option.value].some((node) => hasEffect(node, keys)) ? undefined : option;
}
