import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";

test("lwt-ts and lwt-ts/react bundle for the browser, and run with nothing of Node's", async () => {
  const contents = `
    export * from "lwt-ts";
    export * from "lwt-ts/react";
    export { Observable } from "rxjs";`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    minify: true,
    platform: "browser",
    globalName: "library",
    write: false,
  });
  const globals = { setTimeout, clearTimeout, performance, queueMicrotask, MessageChannel };
  const { Lwt, E, S, Observable } = runInNewContext(`${outputFiles[0]!.text}; library`, globals);
  const [count, setCount] = S.create(0);
  const changes = S.changes(S.limit(() => Lwt.join([Lwt.sleep(1), Lwt.pause()]), count));
  [1, 2].forEach(setCount);
  expect(changes).toBeInstanceOf(Observable);
  expect(await E.next(changes)).toBe(2);
});
