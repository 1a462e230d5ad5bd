// Small questions about the syntax tree.
import type { Node } from "oxc-parser";

/** For each type of node, the fields that hold its children. */
export type ChildKeys = Readonly<Record<string, readonly string[]>>;

export function childrenOf(node: Node, keys: ChildKeys): Node[] {
  const fields = node as unknown as Record<string, Node | (Node | null)[] | null | undefined>;
  return (keys[node.type] ?? []).flatMap((key) => fields[key] ?? []).filter((child) => child !== null);
}

/** `node` without the parentheses and types around it. */
export function bare(node: Node): Node {
  switch (node.type) {
    case "ParenthesizedExpression":
    case "ChainExpression":
    case "TSAsExpression":
    case "TSSatisfiesExpression":
    case "TSNonNullExpression":
    case "TSTypeAssertion":
      return bare(node.expression);
    default:
      return node;
  }
}

/** The string that `node` spells out, if it does. */
export function stringOf(node: Node | undefined): string | undefined {
  const value = node && bare(node);
  if (value?.type === "Literal" && typeof value.value === "string") return value.value;
  if (value?.type === "TemplateLiteral" && value.expressions.length === 0)
    return value.quasis[0]?.value.cooked ?? undefined;
  return undefined;
}

/** The name of a property, if it is known before the program runs. */
export function nameOf(key: Node, computed = false): string | undefined {
  return !computed && key.type === "Identifier" ? key.name : stringOf(key);
}

/** A name that a pattern sets, and the properties that lead to its value, if properties alone do. */
export interface Target {
  readonly name: string;
  readonly path: readonly string[] | undefined;
}

/** The names that a declaration's pattern, a parameter or the left side of an assignment sets. */
export function targetsOf(pattern: Node | null, path?: readonly string[]): Target[] {
  const node = pattern && bare(pattern);
  switch (node?.type) {
    case "Identifier":
      return [{ name: node.name, path }];
    case "ObjectPattern":
      return node.properties.flatMap((property) => {
        if (property.type === "RestElement") return targetsOf(property);
        const key = nameOf(property.key, property.computed);
        return targetsOf(property.value, path && key !== undefined ? [...path, key] : undefined);
      });
    case "ArrayPattern":
      return node.elements.flatMap((element) => targetsOf(element));
    case "AssignmentPattern":
      return targetsOf(node.left, path);
    case "RestElement":
      return targetsOf(node.argument);
    case "TSParameterProperty":
      return targetsOf(node.parameter);
    default:
      return [];
  }
}
