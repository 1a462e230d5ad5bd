// Which declaration each name refers to. A name is looked up only after the whole file is read, so hoisting needs no care.
import type { CallExpression, Node, Program } from "oxc-parser";
import { childrenOf, nameOf, targetsOf, type ChildKeys } from "./syntax.js";

/** A variable's first value: the properties `path` of an import, or of an expression that stands in `scope`. */
export interface Origin {
  readonly from: Node;
  readonly path: readonly string[];
  readonly scope: Scope;
}

export interface Variable {
  readonly origin: Origin | undefined;
  /** It is assigned to, or declared twice. */
  changes: boolean;
}

/** `var` rises to the nearest `"body"`. Under a `"with"`, any name may be a property. */
type ScopeKind = "body" | "parameters" | "block" | "with";

const UNKNOWN: Variable = { origin: undefined, changes: true };

export class Scope {
  private readonly variables = new Map<string, Variable>();

  constructor(
    private readonly kind: ScopeKind,
    private readonly parent?: Scope,
  ) {}

  get body(): Scope {
    return this.kind === "body" ? this : this.parent!.body;
  }

  declare(name: string, origin?: Origin): void {
    const isParameter = this.kind === "body" && this.parent?.kind === "parameters" && this.parent.variables.has(name);
    this.variables.set(name, { origin, changes: isParameter || this.variables.has(name) });
  }

  /** `undefined` for a global. */
  lookUp(name: string): Variable | undefined {
    return this.kind === "with" ? UNKNOWN : (this.variables.get(name) ?? this.parent?.lookUp(name));
  }
}

export interface CallSite {
  readonly call: CallExpression;
  readonly scope: Scope;
}

/** The scope that `node` opens inside `outer`, or else `outer`. */
function scopeOf(node: Node, parent: Node, outer: Scope): Scope {
  if (parent.type === "WithStatement" && node === parent.body) return new Scope("block", new Scope("with", outer));
  switch (node.type) {
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
    case "TSDeclareFunction":
    case "TSEmptyBodyFunctionExpression":
      return new Scope("parameters", outer);
    case "BlockStatement":
      return new Scope(parent.type.includes("Function") ? "body" : "block", outer);
    case "StaticBlock":
    case "TSModuleBlock":
      return new Scope("body", outer);
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
    case "SwitchStatement":
    case "CatchClause":
    case "ClassExpression":
    case "TSEnumBody":
      return new Scope("block", outer);
    default:
      return outer;
  }
}

/** Declares the names that `node` brings, beside it in `outer` or within it in `inner`. */
function declareNames(node: Node, outer: Scope, inner: Scope, isModule: boolean): void {
  const declareAll = (scope: Scope, ...patterns: (Node | null)[]): void => {
    for (const { name } of patterns.flatMap((pattern) => targetsOf(pattern))) scope.declare(name);
  };
  switch (node.type) {
    case "ImportDeclaration":
      for (const specifier of node.specifiers) {
        const path =
          specifier.type === "ImportSpecifier"
            ? [nameOf(specifier.imported)!]
            : specifier.type === "ImportDefaultSpecifier"
              ? ["default"]
              : [];
        outer.declare(specifier.local.name, { from: node, path, scope: outer });
      }
      return;
    case "TSImportEqualsDeclaration":
      return outer.declare(node.id.name, { from: node.moduleReference, path: [], scope: outer });
    case "VariableDeclaration": {
      const home = node.kind === "var" ? outer.body : outer;
      for (const { id, init } of node.declarations)
        for (const { name, path } of targetsOf(id, []))
          home.declare(name, init && path ? { from: init, path, scope: outer } : undefined);
      return;
    }
    case "FunctionDeclaration":
      // Outside strict mode, a function also rises out of its block.
      if (!isModule && outer !== outer.body) declareAll(outer.body, node.id);
      declareAll(outer, node.id);
      return declareAll(inner, ...node.params);
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return declareAll(inner, node.id, ...node.params);
    case "ClassDeclaration":
    case "ClassExpression":
    case "TSEnumDeclaration":
    case "TSEnumMember":
    case "TSModuleDeclaration":
      return declareAll(inner, node.id);
    case "CatchClause":
      return declareAll(inner, node.param);
    default:
  }
}

function assignedBy(node: Node): Node | null {
  if (node.type === "UpdateExpression") return node.argument;
  const assigns =
    node.type === "AssignmentExpression" || node.type === "ForInStatement" || node.type === "ForOfStatement";
  return assigns ? node.left : null;
}

/** Every call in `program` with its scope, each one ahead of the calls within it. */
export function callSitesOf(program: Program, keys: ChildKeys): CallSite[] {
  const sites: CallSite[] = [];
  const assignments: { name: string; scope: Scope }[] = [];
  const top = new Scope("body");
  // A stack, since generated code can nest deeper than calls can.
  const pending: { node: Node; parent: Node; outer: Scope }[] = [{ node: program, parent: program, outer: top }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, parent, outer } = next;
    if ("declare" in node && node.declare) continue;
    const inner = scopeOf(node, parent, outer);
    declareNames(node, parent.type === "WithStatement" ? inner : outer, inner, program.sourceType === "module");
    if (node.type === "CallExpression") sites.push({ call: node, scope: inner });
    for (const { name } of targetsOf(assignedBy(node))) assignments.push({ name, scope: inner });
    for (const child of childrenOf(node, keys).reverse()) {
      const isOutside = node.type === "SwitchStatement" && child === node.discriminant;
      pending.push({ node: child, parent: node, outer: isOutside ? outer : inner });
    }
  }
  for (const { name, scope } of assignments) {
    const variable = scope.lookUp(name);
    if (variable) variable.changes = true;
  }
  return sites;
}
