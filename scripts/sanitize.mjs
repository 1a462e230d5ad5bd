// Runs tests against an addon built with AddressSanitizer and UBSan. Usage: npm run test:sanitized [-- TESTS...]
// All of it happens in a copy of the checkout, so the normal build stays as it is. Needs Linux and GCC.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gypEnvironment } from "./headers.mjs";

const SANITIZE = "-fsanitize=address,undefined -fno-sanitize-recover=all";
const root = fileURLToPath(new URL("..", import.meta.url));
const tests = process.argv.length > 2 ? process.argv.slice(2) : ["test/unix"];
const scratch = mkdtempSync(join(tmpdir(), "lwt-sanitize-"));
const [checkout, reports, launcher, preload] = ["checkout", "reports", "node", "preload.cjs"].map((name) =>
  join(scratch, name),
);

function copyCheckout() {
  for (const name of readdirSync(root))
    if (![".git", ".cache", "build", "prebuilds", "node_modules"].includes(name))
      cpSync(join(root, name), join(checkout, name), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(checkout, "node_modules"));
}

/**
 * The ASan runtime must be preloaded into Node, but some other programs abort under it. So a launcher preloads it, and
 * the Node that it starts takes it out of the environment and names the launcher as `process.execPath`.
 */
function writeLauncher() {
  const quote = (text) => `'${text.replaceAll("'", `'\\''`)}'`;
  // Reports go to files, so that one counts even from a process whose end no test looks at.
  const logPath = `log_path=${join(reports, "report")}`;
  const variables = {
    LD_PRELOAD: execFileSync("cc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim(),
    // Node leaves its own memory to the kernel at exit.
    ASAN_OPTIONS: `detect_leaks=0:${logPath}`,
    UBSAN_OPTIONS: `print_stacktrace=1:${logPath}`,
  };
  const settings = Object.entries(variables).map(([name, value]) => `${name}=${quote(value)}`);
  const command = `exec ${quote(process.execPath)} --require ${quote(preload)} "$@"`;
  writeFileSync(launcher, `#!/bin/sh\nexport ${settings.join(" ")}\n${command}\n`, { mode: 0o755 });
  writeFileSync(preload, `delete process.env.LD_PRELOAD;\nprocess.execPath = ${JSON.stringify(launcher)};\n`);
}

function run(command, ...args) {
  // The flags also reach the addons that tests build.
  const env = { ...gypEnvironment(), CFLAGS: `${SANITIZE} -g -O1 -fno-omit-frame-pointer`, LDFLAGS: SANITIZE };
  // The copy has a fresh dist/. A build there would take its dates for changes, and install over the real node_modules.
  env.TEST_SKIP_BUILD = "1";
  const { status, error } = spawnSync(command, args, { cwd: checkout, env, stdio: "inherit" });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  return status === 0;
}

try {
  mkdirSync(reports);
  copyCheckout();
  writeLauncher();
  const passed =
    run(launcher, "scripts/build-addon.mjs") &&
    run(launcher, "node_modules/vitest/vitest.mjs", "run", "--typecheck.enabled=false", ...tests);
  const found = readdirSync(reports).map((name) => readFileSync(join(reports, name), "utf8"));
  for (const report of found) console.error(report);
  if (!passed || found.length > 0) process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
