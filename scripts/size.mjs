// What `lwt-ts` and `lwt-ts/react` add to a page, minified and gzipped, without their peers unless it says so. Fails over a budget.
// A budget only guards against growth that nobody noticed: it is 5% above the size in docs/performance.md.
import { gzipSync } from "node:zlib";
import { build } from "rolldown";

const uses = (names) => `import { ${[...new Set(names.map((name) => name.split(".")[0]))].join()} } from "library";
  console.log(${names.join()});`;
const each = (module, names) => names.split(" ").map((name) => `${module}.${name}`);

const PROGRAMS = [
  ["A generator with a timeout", 6550, uses(each("Lwt", "gen sleep withTimeout cancel"))],
  [
    "A rate-limited UI: 30 functions of threads, events and signals",
    23_100,
    uses([
      ...each("Lwt", "gen fn sleep bind catch cancel pick all retry withTimeout fromAbortable"),
      ...each("E", "create map filter next notify limit fromEventTarget"),
      ...each("S", "create map l2 hold fold changes limit notify notify_p"),
      "step",
      "scope",
      "animationFrame",
    ]),
  ],
  [
    "`signal`, `computed` and `useLimit`, with Preact's signals",
    7500,
    `import { computed, signal } from "@preact/signals-core"; import { useLimit } from "lwt-ts/hooks";
      console.log(signal, computed, useLimit);`,
    ["react"],
  ],
  ["Every export of both entries", 45_500, 'export * from "library";'],
];

for (const [title, budget, code, external = [/^rxjs/, /^@preact\//]] of PROGRAMS) {
  const modules = { program: code, library: 'export * from "lwt-ts"; export * from "lwt-ts/react";' };
  const { output } = await build({
    input: "program",
    external,
    plugins: [{ name: "program", resolveId: (id) => (id in modules ? id : null), load: (id) => modules[id] }],
    transform: { define: { "process.env.NODE_ENV": '"production"' } },
    output: { minify: true, comments: false },
    write: false,
  });
  const bytes = gzipSync(output[0].code, { level: 9 }).length;
  console.log(
    `| ${String(title)} | ${(bytes / 1000).toFixed(2)} KB | ${budget / 1000} KB${bytes > budget ? ", OVER" : ""} |`,
  );
  if (bytes > budget) process.exitCode = 1;
}
