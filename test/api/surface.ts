import ts from "typescript";
import { exportsOf, print, unexportedOf } from "../../scripts/surface.mjs";

export { entries } from "../../scripts/surface.mjs";

/** The dotted names of the values that `entry` declares. */
export function declaredValues(entry: string): string[] {
  return exportsOf(entry).flatMap(({ path, isValue }) => (isValue ? path : []));
}

/** Every export of `entry` with its signature, then the types that those mention and no entry exports. */
export function describeEntry(entry: string): string {
  const lines = exportsOf(entry).flatMap(({ path, symbol, isValue }) =>
    print(path, symbol).map((text) => (!isValue && symbol.flags & ts.SymbolFlags.Value ? `type-only ${text}` : text)),
  );
  const unnamed: string[] = unexportedOf(entry).flatMap((symbol) => print(symbol.name, symbol));
  if (unnamed.length > 0) lines.push("", "// Mentioned above, and not exported", ...new Set(unnamed.sort()));
  return `${lines.join("\n")}\n`;
}
