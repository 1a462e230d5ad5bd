import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, type Browser, type Page } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** Without these, Chromium calls home as it starts. */
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** The browser that `CHROMIUM` names, or else one on `PATH`. If there is none it says so, and in CI it throws. */
export function findChromium(): string | undefined {
  const { CHROMIUM, PATH = "", CI } = process.env;
  if (CHROMIUM && !existsSync(CHROMIUM)) throw new Error(`CHROMIUM is ${CHROMIUM}, which does not exist`);
  const candidates = NAMES.flatMap((name) => PATH.split(delimiter).map((directory) => join(directory, name)));
  const found = CHROMIUM || candidates.find((path) => existsSync(path));
  if (found) return found;
  const cause = "Chromium is not on PATH, and CHROMIUM does not give its path";
  if (CI) throw new Error(`CI must run the browser tests, but ${cause}`);
  // Vitest drops the console output of a file whose tests are all skipped.
  process.stderr.write(`\n*** SKIPPING the browser tests: ${cause} ***\n\n`);
  return undefined;
}

export function launchChromium(executablePath: string): Promise<Browser> {
  return chromium.launch({ executablePath, args: QUIET });
}

/** A list that gains each uncaught error of `page`, and each error or warning on its console. */
export function complaintsOf(page: Page): string[] {
  const complaints: string[] = [];
  page.on("pageerror", (error) => complaints.push(String(error)));
  page.on("console", (message) => /error|warning/.test(message.type()) && complaints.push(message.text()));
  return complaints;
}
