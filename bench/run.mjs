// Runs the benchmarks, and prints Markdown tables. Usage: npm run bench [-- WORDS], where WORDS picks cases by title.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { fileURLToPath } from "node:url";

const IMPORT_BUDGET = 60;
const words = process.argv.slice(2).join(" ");
const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const node = (...args) => execFileSync(process.execPath, args, { cwd: path(".."), encoding: "utf8" });
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const figure = (ratio) => ratio.toFixed(ratio < 2 ? 2 : ratio < 20 ? 1 : 0);

function table(...headings) {
  console.log();
  row(...headings);
  row(...headings.map(() => "---"));
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`);

table("Work", "Peer", "Ratio", "Quartiles", "Aim");
for (const file of readdirSync(path("cases"))) {
  const { default: cases } = await import(`./cases/${file}`);
  cases.forEach(({ title }, index) => {
    if (!title.includes(words)) return;
    // A process for each case, so that none runs on code that another has tuned or spoilt.
    const lines = node("--expose-gc", path("measure.mjs"), file.replace(".mjs", ""), String(index)).trim().split("\n");
    lines.forEach((line, i) => {
      const { peer, reach, low, median, high } = JSON.parse(line);
      const aim = reach === undefined ? "" : `${Number(reach.toFixed(2))}${median < reach ? ", **short**" : ""}`;
      row(i === 0 ? title : "", peer, figure(median), `${figure(low)} to ${figure(high)}`, aim);
    });
  });
}

if ("import".includes(words)) {
  table("Import", "Milliseconds", "Aim");
  for (const entry of ["lwt-ts", "lwt-ts/react", "lwt-ts/unix", "lwt-ts/text", "lwt-ts/plugin"]) {
    // The first import of any file starts Node's module loader, which a program has done already.
    const program = `await import("./bench/empty.mjs"); const start = performance.now(); await import("${entry}"); console.log(performance.now() - start)`;
    const times = Array.from({ length: 11 }, () => Number(node("--input-type=module", "--eval", program)));
    const median = times.sort((a, b) => a - b)[5];
    row(`\`${entry}\``, median.toFixed(0), `${IMPORT_BUDGET}${median < IMPORT_BUDGET ? "" : ", **over**"}`);
  }
}
