// Runs tests on the other supported releases of Node. Usage: npm run test:nodes [-- TESTS...]
import { spawnSync } from "node:child_process";
import { MAJORS, nodeOf, pathWith, RUNNING } from "./nodes.mjs";

/** Quick files from every layer, chosen for leaning on Node itself: its promises, loop, streams, workers and Unicode. */
const QUICK = [
  "lwt/cancel",
  "lwt/debug",
  "lwt/generator",
  "lwt/interop",
  "lwt/storage",
  "lwt/time",
  "react/limit",
  "react/notify",
  "unix/engine",
  "unix/io",
  "unix/main",
  "unix/node-streams",
  "unix/preemptive",
  "unix/sockets",
  "unix/ssl",
  "text/keyboard",
  "text/measure",
  "tools/toplevel",
  "demos/relay",
].map((name) => `test/${name}.test.ts`);

const tests = process.argv.length > 2 ? process.argv.slice(2) : QUICK;
for (const major of MAJORS.filter((other) => other !== RUNNING)) {
  console.log(`Node ${major}`);
  const args = ["node_modules/vitest/vitest.mjs", "run", "--typecheck.enabled=false", ...tests];
  const env = { ...process.env, PATH: pathWith(major) };
  if (spawnSync(nodeOf(major), args, { env, stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
