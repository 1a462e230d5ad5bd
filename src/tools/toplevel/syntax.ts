import { parse, type AnyNode, type Options, type Pattern, type Program } from "acorn";

const OPTIONS: Options = {
  ecmaVersion: "latest",
  allowAwaitOutsideFunction: true,
  allowImportExportEverywhere: true,
  allowHashBang: false,
  preserveParens: true,
};

/** An input, and the text that its tree's offsets refer to. */
export interface Parsed {
  readonly source: string;
  readonly program: Program;
}

/** Parses an input, in which `{ a: 1 }` is an object and not a block. Throws a `SyntaxError`. */
export function parseInput(source: string): Parsed {
  if (/^\s*\{.*\}\s*$/s.test(source))
    try {
      return { source: `(${source})`, program: parse(`(${source})`, OPTIONS) };
    } catch {
      // It is a block after all.
    }
  return { source, program: parse(source, OPTIONS) };
}

function judge(source: string): "right" | "unfinished" | "wrong" {
  try {
    parse(source, OPTIONS);
    return "right";
  } catch (error) {
    const { message, pos } = error as SyntaxError & { pos: number };
    const endsTooSoon = message.startsWith("Unterminated string")
      ? source.endsWith("\\")
      : pos >= source.length || /^Unterminated (template|comment)/.test(message);
    return endsTooSoon ? "unfinished" : "wrong";
  }
}

/** False if it takes more lines to make `source` right. What no further line could mend is complete. */
export function isComplete(source: string): boolean {
  const verdict = judge(source);
  if (verdict !== "wrong" || !/^\s*\{/.test(source)) return verdict !== "unfinished";
  return judge(`(${source}\n)`) === "right" || judge(`(${source}`) !== "unfinished";
}

/** The nodes directly below `node`. */
export function childrenOf(node: AnyNode): AnyNode[] {
  return (Object.values(node) as unknown[])
    .flat()
    .filter((child): child is AnyNode => typeof (child as AnyNode | null)?.type === "string");
}

/** The variables that `pattern` binds. */
export function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "ObjectPattern":
      return pattern.properties.flatMap((part) => namesIn(part.type === "Property" ? part.value : part));
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "RestElement":
      return namesIn(pattern.argument);
    default:
      return [];
  }
}
