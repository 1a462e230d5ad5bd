// After a change to the API that is meant, `npm run api` writes the snapshots anew.
import { describe, expect, test } from "vitest";
import { runProgram } from "../support/program.js";
import { declaredValues, describeEntry, entries } from "./surface.js";

const LIST_VALUES = `
  const paths = (module) => Object.entries(module).flatMap(([name, value]) =>
    value?.[Symbol.toStringTag] === "Module" ? paths(value).map((path) => name + "." + path) : name);
  import(process.argv[1]).then((entry) => console.log(JSON.stringify(paths(entry))));`;

describe.each([...entries.keys()])("%s", (entry) => {
  test("declares what its snapshot says (`npm run api` accepts a change)", async () => {
    await expect(describeEntry(entry)).toMatchFileSnapshot(`${entry.replace("/", "-")}.txt`);
  });

  test("exports at run time exactly the values that it declares", async () => {
    const { stdout, stderr } = await runProgram(["--eval", LIST_VALUES, entry]);
    expect(stderr).toBe("");
    expect(JSON.parse(stdout).sort()).toEqual(declaredValues(entry).sort());
  });

  test("has no `any` in its types", () => {
    expect(describeEntry(entry).match(/^.*(?<![.\w])any\b(?![(<]).*$/gm)).toBeNull();
  });
});
