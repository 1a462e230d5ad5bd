// Every ```ts block in the README and the manual is a whole program. A ```text block right after it is what it prints.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { runProgram } from "./support/program.js";

/** Inside the package, so that the examples can import it by name. */
const SCRATCH = "build/examples";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

const examples = pages.flatMap((page) => {
  const text = readFileSync(page, "utf8");
  return Array.from(
    text.matchAll(/^```ts\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm),
    ({ 1: code, 2: output, index }) => {
      const line = text.slice(0, index).split("\n").length;
      return {
        page,
        place: `${page}:${line}`,
        file: `${SCRATCH}/${basename(page, ".md")}-${line}`,
        code: code!,
        output,
      };
    },
  );
});

beforeAll(() => {
  rmSync(SCRATCH, { recursive: true, force: true });
  mkdirSync(SCRATCH, { recursive: true });
  for (const { file, code } of examples) {
    writeFileSync(`${file}.ts`, code);
    // Only the types go, so that syntax which Node 20 lacks fails here as it would for a reader.
    writeFileSync(`${file}.js`, transformSync(code, { loader: "ts" }).code);
  }
});

test.each(examples)("the example at $place runs, and prints what the page says", async ({ file, output }) => {
  const { status, stdout, stderr } = await runProgram([`${file}.js`], { input: "" });
  expect({ status, stderr: status === 0 ? "" : stderr }).toEqual({ status: 0, stderr: "" });
  if (output !== undefined) expect(stdout).toBe(output);
});

test("the examples pass a strict type check", async () => {
  const compilerOptions = {
    composite: false,
    noEmit: true,
    noUnusedLocals: false,
    noUncheckedIndexedAccess: false,
  };
  writeFileSync(`${SCRATCH}/tsconfig.json`, JSON.stringify({ extends: "../../tsconfig.base.json", compilerOptions }));
  expect(await runProgram(["node_modules/typescript/bin/tsc", "-p", SCRATCH])).toMatchObject({ status: 0, stdout: "" });
});

test.each([...new Set(examples.map(({ page }) => page))])(
  "%s has plain JavaScript, or says how to run its examples",
  (page) => {
    const isPlain = ({ code }) => {
      try {
        return transformSync(code, { loader: "js" }).code === transformSync(code, { loader: "ts" }).code;
      } catch {
        return false;
      }
    };
    const typed = examples.filter((example) => example.page === page && !isPlain(example)).map(({ place }) => place);
    expect(readFileSync(page, "utf8").includes("npx tsx") ? [] : typed).toEqual([]);
  },
);

const anchors = new Map<string, Set<string>>();

/** As GitHub makes them: a heading that repeats gets a number. */
function anchorsOf(page: string): Set<string> {
  if (anchors.has(page)) return anchors.get(page)!;
  const found = new Set<string>();
  for (const [, title] of readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm)) {
    const slug = title!
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
    let anchor = slug;
    for (let count = 1; found.has(anchor); count++) anchor = `${slug}-${count}`;
    found.add(anchor);
  }
  anchors.set(page, found);
  return found;
}

const reference = readdirSync("docs/reference").map((name) => `docs/reference/${name}`);

test.each([...pages, ...reference, "CONTRIBUTING.md"])("the links in %s lead somewhere", (page) => {
  const broken = Array.from(readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g))
    .filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(target)) return true;
      return anchor && !anchorsOf(target).has(anchor);
    })
    .map(([link]) => link);
  expect(broken).toEqual([]);
});
