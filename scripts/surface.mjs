// Reads the public API from the declarations in dist/, as a user's compiler sees it: for the reference, and for the API's tests.
import { readFileSync } from "node:fs";
import { resolve, sep } from "node:path";
import ts from "typescript";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** The declaration file of each ES module that the package exports, by the name that users import. */
export const entries = new Map(
  Object.entries(manifest.exports).flatMap(([path, { types }]) =>
    types?.endsWith(".d.ts") ? [[manifest.name + path.slice(1), resolve(types)]] : [],
  ),
);

const program = ts.createProgram([...entries.values()], { module: ts.ModuleKind.NodeNext, types: ["node"] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const isModule = (symbol) => target(symbol).declarations?.some(ts.isSourceFile) ?? false;

export const sourceOf = (entry) => program.getSourceFile(entries.get(entry));

/** Each export is `{ path, symbol, isValue, namespace }`, where `namespace` is the statement that exports the one it is in. */
function exportsIn(module, prefix, namespace) {
  // The type of a module has its values alone: no types, and no class that is exported as a type.
  const type = checker.getTypeOfSymbol(module);
  return checker
    .getExportsOfModule(module)
    .toSorted((left, right) => (left.name < right.name ? -1 : 1))
    .flatMap((symbol) =>
      isModule(symbol)
        ? exportsIn(target(symbol), `${prefix}${symbol.name}.`, symbol.declarations[0].parent)
        : { path: prefix + symbol.name, symbol: target(symbol), isValue: !!type.getProperty(symbol.name), namespace },
    );
}

export const exportsOf = (entry) => exportsIn(checker.getSymbolAtLocation(sourceOf(entry)), "", undefined);

/** The members of a type that is a union of strings. They are its API; the table that they come from is not. */
function wordsOf(symbol) {
  const type = symbol.flags & ts.SymbolFlags.TypeAlias ? checker.getDeclaredTypeOfSymbol(symbol) : undefined;
  if (!type?.isUnion() || !type.types.every((member) => member.isStringLiteral())) return undefined;
  return type.types.map((member) => checker.typeToString(member)).toSorted((a, b) => (a < b ? -1 : 1));
}

/** The declarations of `symbol` under `name`: a line for each, and one for each public member. */
export function print(name, symbol, declarations = symbol.declarations) {
  const words = wordsOf(symbol);
  if (words) return [`type ${name} = ${words.join(" | ")}`];
  return declarations.map((node) => {
    const text = printer
      .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
      .replace(/^(export )?(declare )?/, ts.isVariableDeclaration(node) ? "const " : "")
      .replace(new RegExp(`(?<= )${symbol.name}\\b`), name)
      .replace(/import\("[^"]*"\)\./g, "")
      .replace(/^ *(#private|private (?!constructor)).*\n/gm, "");
    const hasMembers = ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node);
    return hasMembers ? text.replaceAll("    ", "  ") : text.replace(/\n */g, " ").replace(/;$/, "");
  });
}

/** Adds to `found` the top-level declarations of ours that `node` names. */
function collectMentions(node, found) {
  const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const declaration = named && target(named).declarations?.[0];
  if (declaration && declaration.getSourceFile().fileName.startsWith(resolve("dist") + sep)) {
    const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
    if (statement.parent && ts.isSourceFile(statement.parent)) found.add(target(named));
  }
  ts.forEachChild(node, (child) => collectMentions(child, found));
}

const exported = new Set([...entries.keys()].flatMap((entry) => exportsOf(entry).map(({ symbol }) => symbol)));

/** The types that the declarations of `entry` mention, and no entry exports. */
export function unexportedOf(entry, declarationsOf = (symbol) => symbol.declarations) {
  const reached = new Set(exportsOf(entry).map(({ symbol }) => symbol));
  const own = new Set(reached);
  for (const symbol of reached)
    if ((own.has(symbol) || !exported.has(symbol)) && !wordsOf(symbol))
      for (const node of declarationsOf(symbol)) collectMentions(node, reached);
  return [...reached].filter((symbol) => !exported.has(symbol));
}
