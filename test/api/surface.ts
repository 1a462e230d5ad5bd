// Reads the public API from the declarations in dist/, as a user's compiler sees it.
import { readFileSync } from "node:fs";
import { resolve, sep } from "node:path";
import ts from "typescript";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** The declaration file of each ES module that the package exports, by the name that users import. */
export const entries = new Map<string, string>(
  Object.entries<{ types?: string }>(manifest.exports).flatMap(([path, { types }]) =>
    types?.endsWith(".d.ts") ? [[manifest.name + path.slice(1), resolve(types)]] : [],
  ),
);

const program = ts.createProgram([...entries.values()], { module: ts.ModuleKind.NodeNext, types: ["node"] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const target = (symbol: ts.Symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const isModule = (symbol: ts.Symbol) => target(symbol).declarations?.some(ts.isSourceFile) ?? false;
const moduleOf = (entry: string) => checker.getSymbolAtLocation(program.getSourceFile(entries.get(entry)!)!)!;

interface Export {
  path: string;
  symbol: ts.Symbol;
  isValue: boolean;
}

function exportsOf(module: ts.Symbol, prefix = ""): Export[] {
  // The type of a module has its values alone: no types, and no class that is exported as a type.
  const type = checker.getTypeOfSymbol(module);
  return checker
    .getExportsOfModule(module)
    .toSorted((left, right) => (left.name < right.name ? -1 : 1))
    .flatMap((symbol) =>
      isModule(symbol)
        ? exportsOf(target(symbol), `${prefix}${symbol.name}.`)
        : { path: prefix + symbol.name, symbol: target(symbol), isValue: !!type.getProperty(symbol.name) },
    );
}

/** The dotted names of the values that `entry` declares. */
export function declaredValues(entry: string): string[] {
  return exportsOf(moduleOf(entry)).flatMap(({ path, isValue }) => (isValue ? path : []));
}

/** The members of a type that is a union of strings. They are its API; the table that they come from is not. */
function wordsOf(symbol: ts.Symbol): string[] | undefined {
  const type = symbol.flags & ts.SymbolFlags.TypeAlias ? checker.getDeclaredTypeOfSymbol(symbol) : undefined;
  if (!type?.isUnion() || !type.types.every((member) => member.isStringLiteral())) return undefined;
  return type.types.map((member) => checker.typeToString(member)).sort();
}

/** The declarations of `symbol` under the name `path`: a line for each, and one for each public member. */
function print(path: string, symbol: ts.Symbol): string[] {
  const words = wordsOf(symbol);
  if (words) return [`type ${path} = ${words.join(" | ")}`];
  return symbol.declarations!.map((node) => {
    const text = printer
      .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
      .replace(/^(export )?(declare )?/, ts.isVariableDeclaration(node) ? "const " : "")
      .replace(new RegExp(`(?<= )${symbol.name}\\b`), path)
      .replace(/import\("[^"]*"\)\./g, "")
      .replace(/^ *(#private|private (?!constructor)).*\n/gm, "");
    const hasMembers = ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node);
    return hasMembers ? text.replaceAll("    ", "  ") : text.replace(/\n */g, " ").replace(/;$/, "");
  });
}

/** Adds to `found` the top-level declarations of ours that `node` names. */
function collectMentions(node: ts.Node, found: Set<ts.Symbol>): void {
  const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const declaration = named && target(named).declarations?.[0];
  if (declaration && declaration.getSourceFile().fileName.startsWith(resolve("dist") + sep)) {
    const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
    if (statement.parent && ts.isSourceFile(statement.parent)) found.add(target(named));
  }
  ts.forEachChild(node, (child) => collectMentions(child, found));
}

const exported = new Set(
  [...entries.keys()].flatMap((entry) => exportsOf(moduleOf(entry)).map(({ symbol }) => symbol)),
);

/** Every export of `entry` with its signature, then the types that those mention and no entry exports. */
export function describeEntry(entry: string): string {
  const exports = exportsOf(moduleOf(entry));
  const reached = new Set(exports.map(({ symbol }) => symbol));
  const own = new Set(reached);
  for (const symbol of reached)
    if ((own.has(symbol) || !exported.has(symbol)) && !wordsOf(symbol))
      for (const node of symbol.declarations!) collectMentions(node, reached);

  const lines = exports.flatMap(({ path, symbol, isValue }) =>
    print(path, symbol).map((text) => (!isValue && symbol.flags & ts.SymbolFlags.Value ? `type-only ${text}` : text)),
  );
  const unnamed = [...reached]
    .filter((symbol) => !exported.has(symbol))
    .flatMap((symbol) => print(symbol.name, symbol));
  if (unnamed.length > 0) lines.push("", "// Mentioned above, and not exported", ...new Set(unnamed.sort()));
  return `${lines.join("\n")}\n`;
}
