import { expect, test } from "vitest";
import { runProgram } from "../support/program.js";

async function output(body: string): Promise<unknown> {
  const { stdout, stderr } = await runProgram(["--input-type=module", "--eval", body], { input: "ab" });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

test("importing lwt-ts/text loads no RxJS, encodings or width tables, until they are used", async () => {
  const loaded = await output(`
    import { createRequire } from "node:module";
    import { Term } from "lwt-ts/text";
    const { cache } = createRequire(process.cwd() + "/");
    const packages = () => [...new Set(Object.keys(cache).map((path) => path.split("node_modules/")[1].split("/")[0]))];
    const before = packages();
    console.log(JSON.stringify([before, Term.width("한"), typeof Term.keys.pipe, packages()]));`);
  expect(loaded).toEqual([[], 2, "function", ["get-east-asian-width", "rxjs"]]);
});

test.each(["Term.keys instanceof Observable", '"subscribe" in Term.keys', "isObservable(Term.keys)"])(
  "Term.keys is an Observable from the first question on: %s",
  async (question) => {
    const answers = await output(`
      import { firstValueFrom, isObservable, map, Observable, toArray } from "rxjs";
      import { Term } from "lwt-ts/text";
      const answer = ${question};
      console.log(JSON.stringify([answer, await firstValueFrom(Term.keys.pipe(map((key) => key.name), toArray()))]));`);
    expect(answers).toEqual([true, ["a", "b"]]);
  },
);
