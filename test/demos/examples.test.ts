import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { build } from "esbuild";
import { expect, test, vi } from "vitest";
import { findChromium, launchChromium } from "../support/browser.js";
import { listening } from "../support/net.js";
import { runProgram } from "../support/program.js";
import { Terminal } from "../support/terminal.js";

const built = (name) => `${process.cwd()}/dist/demos/examples/${name}.js`;
const chromium = findChromium();

test.each(["words.ts", "health.ts", "edit.ts", "react/search.tsx"])("%s has under 40 lines", (name) => {
  expect(readFileSync(`demos/examples/${name}`, "utf8").trimEnd().split("\n").length).toBeLessThan(40);
});

test("words ends on the ranking of all its input", async () => {
  const { status, stdout } = await runProgram([built("words")], { input: "b a B\nc, é é b é é\na\n".repeat(1000) });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^no words yet\n(.*\n)*é 4000, b 3000, a 2000\n$/)]);
});

test("health shows each answer, and quits with a request under way", async () => {
  const web = createServer(({ url }, response) => url === "/stuck" || response.writeHead(Number(url!.slice(1))).end());
  await using server = await listening(web);
  const urls = ["200", "503", "stuck"].map((path) => `http://127.0.0.1:${server.address.port}/${path}`);
  const terminal = new Terminal([built("health"), ...urls]);
  await terminal.waitFor(/\/200 +200[^]*\/503 +503[^]*\/stuck +no answer[^]*[⠁-⣿]/);
  terminal.send("q");
  expect([await terminal.exited(), terminal.unrestored]).toEqual([0, []]);
  web.closeAllConnections();
});

test("edit gives the chosen file to the editor, and asks again", async () => {
  const terminal = new Terminal([built("edit"), "one.md", "two.md", "two.txt"], { env: { EDITOR: "echo" } });
  await terminal.waitFor("two.txt");
  terminal.send("two\x1b[B\x1b[B\r");
  await terminal.waitFor(/^two.txt\nEdit which\? two\n {2}two.md\n> two.txt$/);
  terminal.send("\x1b");
  expect([await terminal.exited(), terminal.unrestored]).toEqual([0, []]);
});

test.skipIf(!chromium)("search shows results and failures, and aborts a stale request", async () => {
  const contents = `
    import { createRoot } from "react-dom/client";
    import { Search } from "./demos/examples/react/search";
    createRoot(document.querySelector("main")).render(<Search url="/search" />);`;
  const stdin = { contents, loader: "tsx", resolveDir: "." } as const;
  const { outputFiles } = await build({ stdin, bundle: true, write: false, jsx: "automatic" });
  const slow: string[] = [];
  const web = createServer(({ url }, response) => {
    const query = new URL(url!, "http://127.0.0.1").searchParams.get("q");
    if (url === "/page.js") response.end(outputFiles[0]!.contents);
    else if (query === null) response.end('<!doctype html><main></main><script src="/page.js"></script>');
    else if (query === "slow") {
      slow.push("asked");
      response.on("close", () => slow.push("aborted"));
    } else response.writeHead(query === "bad" ? 500 : 200).end(JSON.stringify([`${query} 1`, `${query} 2`]));
  });
  await using server = await listening(web);
  await using browser = await launchChromium(chromium!);
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address.port}/`);
  const soon = (check) => vi.waitFor(check, { timeout: 30_000 });

  await page.fill("input", "slow");
  await soon(() => expect(slow).toEqual(["asked"]));
  await page.fill("input", "<b>");
  await soon(async () => expect(await page.locator("li").allTextContents()).toEqual(["<b> 1", "<b> 2"]));
  await soon(() => expect(slow).toEqual(["asked", "aborted"]));
  await page.fill("input", "bad");
  expect(await page.getByRole("alert").textContent()).toBe("The search failed with status 500");
});
