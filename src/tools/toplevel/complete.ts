import { types } from "node:util";
import type { Scope } from "./scope.js";

const KEYWORDS = (
  "async await break case catch class const continue default delete else extends false finally for function import " +
  "instanceof let new null return switch this throw true try typeof var void while yield"
).split(" ");

const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const WHOLE_NAME = new RegExp(`^${NAME}$`, "u");
const STEP = new RegExp(String.raw`${NAME}|\d+`, "gu");
/** A path such as `a.b[0]?.`, and the start of a name. It does not follow a dot, unless that is a spread's. */
const PATH = new RegExp(
  String.raw`(?:(?<![\p{ID_Continue}$.])|(?<=\.\.\.))((?:${NAME}(?:\[\d+\])*\??\.)*)(${NAME})?$`,
  "u",
);
/** The names of a longer array, string or buffer are not listed: there is one for each index. */
const MAX_INDEXED = 10_000;

/** `value` and its prototypes, up to a proxy, whose traps are code. */
function chainOf(value: unknown): object[] {
  const chain: object[] = [];
  let link = value === undefined || value === null ? null : (Object(value) as object | null);
  for (; link && !types.isProxy(link); link = Object.getPrototypeOf(link) as object | null) chain.push(link);
  return chain;
}

/** Node defines these globals by getters, which are safe to run. */
const lazyGlobals = new Set<unknown>(
  Object.values(Object.getOwnPropertyDescriptors(globalThis)).map((descriptor) => Reflect.get(descriptor, "get")),
);

function peek(owner: unknown, name: string): unknown {
  for (const link of chainOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(link, name);
    if (!descriptor) continue;
    return lazyGlobals.has(Reflect.get(descriptor, "get")) ? Reflect.get(link, name) : descriptor.value;
  }
  return undefined;
}

function namesOf(value: unknown): string[] {
  return chainOf(value).flatMap((link) => {
    const length = types.isTypedArray(link) ? link.length : Object.getOwnPropertyDescriptor(link, "length")?.value;
    return typeof length === "number" && length > MAX_INDEXED ? [] : Object.getOwnPropertyNames(link);
  });
}

/**
 * The name or property that `before` ends in, and the names that it could become, sorted. Runs none of the user's code:
 * no getter, call or proxy trap.
 */
export function complete(scope: Scope, before: string): { word: string; names: string[] } {
  const match = PATH.exec(before.slice(-500));
  if (!match) return { word: "", names: [] };
  const [, path = "", word = ""] = match;
  const steps = path.match(STEP);
  const names = steps
    ? namesOf(steps.reduce<unknown>(peek, steps[0] in scope ? scope : globalThis))
    : [...Object.keys(scope), ...(word === "" ? [] : [...Object.getOwnPropertyNames(globalThis), ...KEYWORDS])];
  const isOffered = (name: string): boolean =>
    name.startsWith(word) && WHOLE_NAME.test(name) && (word !== "" || !steps || !(name in Object.prototype));
  return { word, names: [...new Set(names)].filter(isOffered).sort() };
}
