/*
 * Runs the benchmarks, and prints Markdown tables. Usage: npm run bench [-- [--reactive | --together] [WORDS]]
 *
 * Each case runs in a process of its own, so that none runs on code that another has tuned or spoilt. Those of events
 * and signals also run together in one, where the libraries' call sites meet many shapes, as they do in a real program.
 *
 *   WORDS       Only the cases whose title has them, and each only by itself.
 *   --reactive  Only events and signals.
 *   --together  Only the run that they share. All of them take part, whichever WORDS picks to be shown.
 */
import { execFileSync } from "node:child_process";
import { cpus, loadavg } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const IMPORT_BUDGET = 60;
const REACTIVE = ["limits", "events", "signals", "viewers"];
const OTHERS = ["threads", "time", "io"];

const { values: flags, positionals } = parseArgs({
  options: { reactive: { type: "boolean" }, together: { type: "boolean" } },
  allowPositionals: true,
});
const words = positionals.join(" ");
const onlyReactive = flags.reactive || flags.together;

const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const node = (...args) => execFileSync(process.execPath, args, { cwd: path(".."), encoding: "utf8" });
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const figure = (ratio) => ratio.toFixed(ratio < 2 ? 2 : ratio < 20 ? 1 : 0);

function table(...headings) {
  console.log();
  row(...headings);
  row(...headings.map(() => "---"));
}

async function casesOf(suites) {
  const modules = await Promise.all(suites.map((suite) => import(`./cases/${suite}.mjs`)));
  return modules.flatMap(({ default: cases }, i) =>
    cases.map(({ title }, index) => ({ title, name: `${suites[i]}:${index}` })),
  );
}

const measure = (cases) => JSON.parse(node("--expose-gc", path("measure.mjs"), ...cases.map(({ name }) => name)));

function aim({ reach, median }, together) {
  if (reach === undefined) return "";
  const verdict = median < reach ? ", **short**" : together?.median < reach ? ", **short together**" : "";
  return Number(reach.toFixed(2)) + verdict;
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`);

const reactive = await casesOf(REACTIVE);
const cases = onlyReactive ? reactive : [...reactive, ...(await casesOf(OTHERS))];
const shared = flags.together || !words ? measure(reactive) : [];
const showsBoth = !flags.together && !words;

table("Work", "Peer", flags.together ? "Together" : "Ratio", "Quartiles", ...(showsBoth ? ["Together"] : []), "Aim");
cases.forEach((work, index) => {
  if (!work.title.includes(words)) return;
  const results = flags.together ? shared[index] : measure([work])[0];
  results.forEach((result, i) => {
    const { peer, low, median, high } = result;
    const together = shared[index]?.[i];
    const extra = showsBoth ? [together ? figure(together.median) : ""] : [];
    row(
      i === 0 ? work.title : "",
      peer,
      figure(median),
      `${figure(low)} to ${figure(high)}`,
      ...extra,
      aim(result, together),
    );
  });
});

if (!onlyReactive && "import".includes(words)) {
  table("Import", "Milliseconds", "Aim");
  for (const entry of ["lwt-ts", "lwt-ts/react", "lwt-ts/unix", "lwt-ts/text", "lwt-ts/ui", "lwt-ts/plugin"]) {
    // The first import of any file starts Node's module loader, which a program has done already.
    const program = `await import("./bench/empty.mjs"); const start = performance.now(); await import("${entry}"); console.log(performance.now() - start)`;
    const times = Array.from({ length: 11 }, () => Number(node("--input-type=module", "--eval", program)));
    const median = times.sort((a, b) => a - b)[5];
    row(`\`${entry}\``, median.toFixed(0), `${IMPORT_BUDGET}${median < IMPORT_BUDGET ? "" : ", **over**"}`);
  }
}
