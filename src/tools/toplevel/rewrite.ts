/*
 * An input becomes the body of a function inside `with (scope)`, and its declarations become assignments to that scope.
 * So a name can be declared again, and `const process = ...` hides the global from the user but not from the library.
 * The function gives its value in an array, where no `async` machinery can mistake a thread for something to await.
 */
import type { AnyNode, ImportDeclaration, VariableDeclaration } from "acorn";
import { childrenOf, namesIn, parseInput } from "./syntax.js";

/** The name under which rewritten code finds its `Runtime`. */
const RUNTIME = "$toplevel";

/** What rewritten code calls. */
export interface Runtime {
  readonly scope: object;
  /** Stands between `await` and its operand. */
  wait(value: unknown): Promise<unknown>;
  /** Stands between `for await` and its operand. */
  each(values: AsyncIterable<unknown> | Iterable<unknown>): AsyncIterable<unknown>;
  /** Stands for a static import of `names`. */
  load(loading: Promise<object>, names: readonly string[]): Promise<object>;
}

export interface Rewritten {
  /** An expression for a function from a `Runtime` to a `Body`. Every line of the input keeps its number. */
  readonly code: string;
  /** The names that the input declares. */
  readonly declared: readonly string[];
  /** Those of its last statement, which are shown in place of a value. */
  readonly shown: readonly string[];
}

/** Runs an input. The array holds the value of its last statement, if that is an expression. */
export type Body = () => [unknown?] | Promise<[unknown?]>;

class Rewriter {
  readonly declared: string[] = [];
  /** Code that runs before the first statement. */
  prologue = "";
  isAsync = false;
  private readonly source: string;

  constructor(source: string) {
    this.source = source;
  }

  statement(node: AnyNode): string {
    switch (node.type) {
      case "VariableDeclaration":
        if (node.kind.endsWith("using")) throw new SyntaxError(`"${node.kind}" needs a block at the toplevel`);
        return `void (${this.assignments(node)});`;
      case "FunctionDeclaration":
        this.declared.push(node.id!.name);
        this.prologue += `${RUNTIME}.scope.${node.id!.name} = ${node.id!.name};`;
        return this.text(node);
      case "ClassDeclaration":
        this.declared.push(node.id!.name);
        return `${node.id!.name} = ${this.spliced(node)};`;
      case "ImportDeclaration":
        return this.import(node);
      default:
        return this.nested(node);
    }
  }

  /** The text of `node`, with `rewrite` applied to its children. */
  spliced(node: AnyNode, rewrite = (child: AnyNode): string => this.nested(child, node)): string {
    let code = "";
    let position = node.start;
    // The key and the value of a shorthand property start together, and the value covers the key.
    for (const child of childrenOf(node).sort((left, right) => left.start - right.start || right.end - left.end)) {
      if (child.start < position) continue;
      code += this.source.slice(position, child.start) + rewrite(child);
      position = child.end;
    }
    return code + this.source.slice(position, node.end);
  }

  private text(node: AnyNode): string {
    return this.source.slice(node.start, node.end);
  }

  private nested(node: AnyNode, parent?: AnyNode): string {
    if (node.type.includes("Function") || node.type === "StaticBlock") return this.text(node);
    if (node.type === "AwaitExpression") {
      this.isAsync = true;
      return `await ${RUNTIME}.wait(${this.nested(node.argument)})`;
    }
    if (parent?.type === "ForOfStatement" && parent.await && parent.right === node) {
      this.isAsync = true;
      return `${RUNTIME}.each(${this.nested(node)})`;
    }
    if (node.type === "VariableDeclaration" && node.kind === "var") {
      if (parent && "left" in parent && parent.left === node) {
        const { id } = node.declarations[0]!;
        this.declared.push(...namesIn(id));
        return this.nested(id);
      }
      return `void (${this.assignments(node)})${parent?.type === "ForStatement" && parent.init === node ? "" : ";"}`;
    }
    return this.spliced(node);
  }

  private assignments(node: VariableDeclaration): string {
    this.declared.push(...node.declarations.flatMap(({ id }) => namesIn(id)));
    return this.spliced(node, (declarator) => {
      const isReset = node.kind !== "var" && declarator.type === "VariableDeclarator" && !declarator.init;
      return this.spliced(declarator) + (isReset ? " = void 0" : "");
    })
      .slice(node.kind.length)
      .replace(/;$/, "");
  }

  private import({ specifiers, source, attributes }: ImportDeclaration): string {
    this.isAsync = true;
    const options = `{ with: { ${attributes.map((attribute) => this.text(attribute)).join()} } }`;
    const names: string[] = [];
    const assignments = specifiers.map((specifier) => {
      const { name } = specifier.local;
      this.declared.push(name);
      if (specifier.type === "ImportNamespaceSpecifier") return `${name} = $module;`;
      const imported = specifier.type === "ImportSpecifier" ? specifier.imported : undefined;
      names.push(!imported ? "default" : imported.type === "Identifier" ? imported.name : String(imported.value));
      return `${name} = $module[${JSON.stringify(names.at(-1))}];`;
    });
    const loading = `import(${this.text(source)}, ${options})`;
    return `{ const $module = await ${RUNTIME}.load(${loading}, ${JSON.stringify(names)}); ${assignments.join("")} }`;
  }
}

/** Throws a `SyntaxError` if `input` is not JavaScript. */
export function rewrite(input: string): Rewritten {
  const { source, program } = parseInput(input);
  const rewriter = new Rewriter(source);
  const last = program.body.findLast(({ type }) => type !== "EmptyStatement");
  let shown: string[] = [];
  const body = rewriter.spliced(program, (node) => {
    if (node !== last) return `${rewriter.statement(node)};`;
    if (last.type === "ExpressionStatement") return `return [(${rewriter.statement(last.expression)})];`;
    const before = rewriter.declared.length;
    const code = rewriter.statement(node);
    if (/^(Variable|Function|Class)Declaration$/.test(node.type)) shown = rewriter.declared.slice(before);
    return code;
  });
  const start = `${rewriter.isAsync ? "async " : ""}() => { ${rewriter.prologue}`;
  return {
    code: `(${RUNTIME}) => { with (${RUNTIME}.scope) return ${start}${body}\n; return []; }; }`,
    declared: rewriter.declared,
    shown,
  };
}
