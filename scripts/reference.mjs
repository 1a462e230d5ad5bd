/*
 * Writes docs/reference from the doc comments in dist/: a page for each entry. Usage: npm run docs [-- --check]
 * It fails if a public name has no doc comment. With --check it writes nothing, and fails if a page is out of date.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { format } from "oxfmt";
import ts from "typescript";
import { entries, exportsOf, print, sourceOf, unexportedOf } from "./surface.mjs";

const FOLDER = "docs/reference";
const problems = [];

const fileOf = (entry) => `${entry.split("/")[1] ?? "lwt"}.md`;

/** The doc comments before `node`, as they were written. */
function commentsOf(node) {
  const statement = ts.isVariableDeclaration(node) ? node.parent.parent : node;
  const { text } = node.getSourceFile();
  return (ts.getLeadingCommentRanges(text, statement.pos) ?? [])
    .map(({ pos, end }) => text.slice(pos, end))
    .filter((comment) => comment.startsWith("/**"))
    .map((comment) =>
      comment
        .slice(3, -2)
        .replace(/^ *\* ?/gm, "")
        .trim(),
    );
}

const isAboutEntry = (comment) => /^@module /m.test(comment);
const docOf = (node) => commentsOf(node).findLast((comment) => !isAboutEntry(comment)) ?? "";
/** A hidden overload only serves inference, or words an error. */
const shownOf = (symbol) => symbol.declarations.filter((node) => !docOf(node).includes("@hidden"));

function membersOf(node) {
  return (node.members ?? node.type?.members ?? [])
    .filter(
      (member) =>
        member.name &&
        docOf(member) &&
        !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier),
    )
    .map((member) => `- \`${member.name.getText()}\`: ${docOf(member).replace(/\n(?=.)/g, "\n  ")}`);
}

/** The signatures, the comment and the members of a name. */
function describe(name, symbol, isValue) {
  const nodes = shownOf(symbol);
  const signatures = print(name, symbol, nodes).map((text) =>
    text
      .replace(/^ *(protected|private) .*\n/gm, "")
      // No one can construct a class that is exported as a type.
      .replace(/^ *constructor\(.*\n/gm, (line) => (isValue ? line : ""))
      .replace(/ \| undefined(?=;$)/gm, (union, at, all) =>
        /^ *(readonly )?\w+\?:/.test(all.slice(0, at).split("\n").at(-1)) ? "" : union,
      ),
  );
  const docs = [...new Set(nodes.map(docOf))].filter(Boolean);
  return { docs, blocks: [["```ts", ...signatures, "```"].join("\n"), ...docs, nodes.flatMap(membersOf).join("\n")] };
}

/** Gives the anchor that GitHub makes of each heading, when they are asked for in order. */
function anchors() {
  const counts = new Map();
  return (title) => {
    const slug = title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
    const count = counts.get(slug) ?? 0;
    counts.set(slug, count + 1);
    return count === 0 ? slug : `${slug}-${count}`;
  };
}

/** What users call comes before the types, so that a link such as `#uilist` leads to it. */
function sectionsOf(entry) {
  const rank = ({ isValue, path }) => `${isValue ? 0 : 1}${path.toLowerCase()}`;
  const sections = new Map([["", []]]);
  for (const each of exportsOf(entry)) {
    const title = each.path.split(".").slice(0, -1).join(".");
    sections.set(title, [...(sections.get(title) ?? []), each]);
  }
  return [...sections]
    .filter(([, names]) => names.length > 0)
    .toSorted(([a], [b]) => (a < b ? -1 : 1))
    .map(([title, names]) => [title, names.toSorted((a, b) => (rank(a) < rank(b) ? -1 : 1))]);
}

function pageOf(entry) {
  const anchorOf = anchors();
  const [index, body, described] = [[], [], new Map()];
  for (const [namespace, names] of sectionsOf(entry)) {
    const title = namespace || "Top level";
    const heading = `**[${title}](#${anchorOf(title)})**:`;
    const about = namespace && docOf(names[0].namespace);
    if (namespace && !about) problems.push(`${entry}: ${namespace} has no doc comment`);
    body.push(`## ${title}`, about);
    const links = names.map(({ path, symbol, isValue }) => {
      const [name, anchor] = [path.split(".").at(-1), anchorOf(path)];
      const { docs, blocks } = describe(name, symbol, isValue);
      if (docs.length === 0) problems.push(`${entry}: ${path} has no doc comment`);
      body.push(`### \`${path}\``, ...(described.has(symbol) ? [`The same as ${described.get(symbol)}.`] : blocks));
      if (!described.has(symbol)) described.set(symbol, `[\`${path}\`](#${anchor})`);
      return `[\`${name}\`](#${anchor})`;
    });
    index.push(`- ${heading} ${links.join(", ")}`);
  }
  const unexported = unexportedOf(entry, shownOf).filter(({ flags }) => flags & ts.SymbolFlags.Type);
  if (unexported.length > 0) body.push("## Types that are not exported", "The signatures above mention these.");
  for (const symbol of unexported.toSorted((a, b) => a.name.localeCompare(b.name, "en")))
    body.push(`### \`${symbol.name}\``, ...describe(symbol.name, symbol, false).blocks);

  const about = commentsOf(sourceOf(entry).statements[0]).find(isAboutEntry) ?? "";
  const head = [`# \`${entry}\``, "<!-- Made by `npm run docs` from the doc comments. Edit those. -->"];
  return [...head, about.replace(/^@module .*/m, ""), index.join("\n"), ...body].filter(Boolean).join("\n\n");
}

const isCheck = process.argv.includes("--check");
const style = JSON.parse(readFileSync(".oxfmtrc.json", "utf8"));
for (const entry of entries.keys()) {
  const path = `${FOLDER}/${fileOf(entry)}`;
  const { code } = await format(path, pageOf(entry), style);
  if (existsSync(path) && readFileSync(path, "utf8") === code) continue;
  if (isCheck) problems.push(`${path} is out of date: run \`npm run docs\``);
  else {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(path, code);
  }
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
