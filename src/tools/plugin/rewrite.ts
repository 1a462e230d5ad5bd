// Rewrites the `Log` calls of a file, with helpers that are added to it:
//
//     Log.debug(text)                    unit()
//     Log.info(text)                     value(enabled("info", "main") ? Log.info(text) : unit())
//     Log.info(text, { section: f() })   value(enabled("info", f()) ? within(Log.info)(text, { section: void 0 }) : unit())
//
// A call becomes a call that starts with a name, so it binds as it did and never joins the line above. The arguments stay
// in their own function, with its `await`, `yield`, `this` and `arguments`. `within` takes the section from `enabled`
// before any argument runs, so one variable serves the file, whatever logs or sleeps in between.
import type MagicString from "magic-string";
import type { Program } from "oxc-parser";
import { asLogCall, ENTRY, sectionOf, type LogCall, type Section } from "./calls.js";
import { callSitesOf } from "./scopes.js";
import type { ChildKeys } from "./syntax.js";

/** A start for names that occurs nowhere in `code`. */
function freshPrefix(code: string): string {
  let prefix = "_lwt_";
  for (let count = 2; code.includes(prefix); count++) prefix = `_lwt${count}_`;
  return prefix;
}

/** Declarations that hoist, so they can go last, clear of the shebang and the directives. */
function addHelpers(text: MagicString, program: Program, prefix: string): void {
  const anchor = program.body.find(
    (node) => node.type === "ImportDeclaration" && node.importKind !== "type" && node.source.value === ENTRY,
  );
  const load = (name: string, source: string): string => {
    const local = prefix + name;
    if (!anchor) {
      text.append(`\nvar ${local};`);
      return `(${local} || (${local} = require("${source}").${name}))`;
    }
    // Not last: a compiler that turns imports into `require` calls may leave them where they stand.
    text.appendLeft(anchor.start, `import { ${name} as ${local} } from "${source}"; `);
    return local;
  };
  const [Lwt, Log] = [load("Lwt", "lwt-ts"), load("Log", ENTRY)];
  text.append(`
var ${prefix}section;
function ${prefix}unit() { return ${Lwt}.return(); }
function ${prefix}value(thread) { return thread; }
function ${prefix}enabled(level, section) { return ${Log}.isEnabled(level, ${prefix}section = section); }
function ${prefix}within(log) {
  const section = ${prefix}section;
  return (...args) => { args[log === ${Log}.log ? 2 : 1].section = section; return log(...args); };
}
`);
}

/** `prefix`, kept apart from a keyword that touches the call, as in `return(Log).info(text)`. */
function opening(text: MagicString, { call }: LogCall, prefix: string): string {
  return /\w/.test(text.original.charAt(call.start - 1)) ? ` ${prefix}` : prefix;
}

function guard(text: MagicString, site: LogCall, section: Section, prefix: string): void {
  const { call, level } = site;
  const test = `${opening(text, site, prefix)}value(${prefix}enabled(${level}, `;
  if (typeof section === "string") {
    text.prependRight(call.start, `${test}${JSON.stringify(section)}) ? `);
  } else {
    const { start, end } = section.value;
    text.appendLeft(start, section.shorthand ? "section: void 0" : "void 0");
    text.prependRight(start, test).appendLeft(end, `) ? ${prefix}within(`).move(start, end, call.start);
    text.appendLeft(call.callee.end, ")");
  }
  text.appendLeft(call.end, ` : ${prefix}unit())`);
}

/** Edits `text`, whose tree is `program`. A call whose meaning is in doubt stays as it is. */
export function rewrite(text: MagicString, program: Program, keys: ChildKeys, keepDebug: boolean): void {
  const prefix = freshPrefix(text.original);
  const sites = callSitesOf(program, keys).flatMap((site) => asLogCall(site) ?? []);
  const kept: LogCall[] = [];
  let removedUpTo = 0;
  for (const site of sites.sort((first, second) => first.call.start - second.call.start)) {
    const { start, end } = site.call;
    if (start < removedUpTo) continue;
    if (keepDebug || site.level !== '"debug"') kept.push(site);
    else text.update(start, (removedUpTo = end), `${opening(text, site, prefix)}unit()`);
  }
  const starts = new Set(kept.map(({ call }) => call.start));
  // Inner calls first, so that the text of an outer one goes around theirs.
  for (const site of kept.reverse()) {
    const section = sectionOf(site, keys);
    // A section that starts with a guarded call may no longer be one stretch of text to move.
    if (section === undefined || (typeof section !== "string" && starts.has(section.value.start))) continue;
    guard(text, site, section, prefix);
  }
  if (text.hasChanged()) addHelpers(text, program, prefix);
}
