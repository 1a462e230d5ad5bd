// Records new scenarios from the OCaml libraries, and replays them on lwt-ts. See test/conformance/README.md.
import { execFileSync, spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";

const USAGE = "Usage: npm run record -- threads|react COUNT NEW_FILE [SEED]";
const PACKAGES = "ocaml-nox ocaml-findlib liblwt-ocaml-dev libreact-ocaml-dev";
const SOURCE = fileURLToPath(new URL("../test/conformance/recorder", import.meta.url));
/** Inside the package, so that the players can import it by name. */
const OUTPUT = fileURLToPath(new URL("../build/recorder", import.meta.url));

function fail(message) {
  console.error(message);
  process.exit(1);
}

function parseArguments([kind, count, file, seed = `${randomInt(1e9)}`, ...rest]) {
  const areNumbers = /^[1-9]\d*$/.test(count) && /^\d{1,9}$/.test(seed);
  if (!["threads", "react"].includes(kind) || !areNumbers || !file || rest.length > 0) fail(USAGE);
  // npm runs a script in the package's root, wherever it was started.
  const path = resolve(process.env.INIT_CWD ?? ".", file);
  if (existsSync(path)) fail(`${file} exists, and a recording replaces none.`);
  return { kind, count: Number(count), path, seed: Number(seed) };
}

function compileOracle(kind) {
  copyFileSync(join(SOURCE, "oracle.ml"), join(OUTPUT, "oracle.ml"));
  const args = ["ocamlopt", "-package", "lwt_react,unix", "-linkpkg", "oracle.ml", "-o", "oracle"];
  if (spawnSync("ocamlfind", args, { cwd: OUTPUT, stdio: ["ignore", 2, 2] }).status !== 0)
    fail(`Cannot compile oracle.ml. It needs OCaml, Lwt and React: on Debian, apt-get install ${PACKAGES}`);
  return (programs) => {
    const options = { input: `${programs.join("\n")}\n`, encoding: "utf8", maxBuffer: Infinity };
    return execFileSync(join(OUTPUT, "oracle"), [kind], options).split("\n");
  };
}

async function loadRecorder() {
  const outfile = join(OUTPUT, "record.mjs");
  await build({ entryPoints: [join(SOURCE, "record.ts")], outfile, bundle: true, packages: "external", format: "esm" });
  return import(pathToFileURL(outfile));
}

const { kind, count, path, seed } = parseArguments(process.argv.slice(2));
mkdirSync(OUTPUT, { recursive: true });
const oracle = compileOracle(kind);
const { record, differingLines } = await loadRecorder();

const { scenarios, dropped } = record(kind, count, seed, oracle);
mkdirSync(dirname(path), { recursive: true });
writeFileSync(path, scenarios.map((scenario) => `${JSON.stringify(scenario)}\n`).join(""));
console.log(`Recorded ${count} from seed ${seed}, in ${path}`);
for (const [reason, number] of Object.entries(dropped)) console.log(`Dropped ${number}: ${reason}`);

const differing = differingLines(kind, scenarios);
if (differing.length > 0) fail(`lwt-ts differs from OCaml on these lines: ${differing.join(", ")}`);
console.log("lwt-ts gives the same traces");
