// Bundles the log dashboard's page against the built library, so that an installed package needs none of its dependencies.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const SOURCE = "demos/logs/web/page";
const OUTPUT = "dist/demos/logs/web";

const { metafile } = await build({
  entryPoints: [
    { in: `${SOURCE}/main.tsx`, out: "page" },
    ...["page.css", "index.html", "icon.svg"].map((name) => `${SOURCE}/${name}`),
  ],
  outdir: OUTPUT,
  loader: { ".html": "copy", ".svg": "copy" },
  banner: { js: "/*! Licences: licenses.txt */", css: "/*! Licences: licenses.txt */" },
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  metafile: true,
  logLevel: "warning",
});

function notice(directory) {
  const { name, version } = JSON.parse(readFileSync(`${directory}/package.json`, "utf8"));
  const file = readdirSync(directory).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`The page bundles ${name}, which has no licence file`);
  return `${name} ${version}\n\n${readFileSync(`${directory}/${file}`, "utf8").trim()}\n`;
}

const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) =>
  Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0),
);
const packages = bundled.map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? ".");
writeFileSync(
  `${OUTPUT}/licenses.txt`,
  [...new Set(packages)]
    .sort()
    .map(notice)
    .join(`\n${"-".repeat(80)}\n\n`),
);
