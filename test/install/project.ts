// Projects outside the checkout, made as a user makes them. The global setup removes them at the end.
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { inject } from "vitest";

export const tarball = inject("tarball");
export const scratch = dirname(tarball);

// Only installs need these certificates, and with them Node takes three times as long to start.
export const { NODE_EXTRA_CA_CERTS } = process.env;
delete process.env.NODE_EXTRA_CA_CERTS;

// `npm run` puts this checkout's tools on the PATH, and a user has none of them. Nor is a user inside our Vitest.
const userEnv = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_ENV$|TEST$)/.test(name))),
  PATH: process.env
    .PATH!.split(delimiter)
    .filter((directory) => !directory.startsWith(process.cwd()))
    .join(delimiter),
};

export class Project {
  readonly directory: string;

  /** Copies the folder `fixtures`, and adds a package.json if it has none. `name` is unique among all the checks. */
  constructor(name: string, fixtures: string) {
    this.directory = join(scratch, name);
    cpSync(fixtures, this.directory, { recursive: true });
    if (!existsSync(this.path("package.json"))) writeFileSync(this.path("package.json"), '{ "private": true }');
  }

  path(...parts: string[]) {
    return join(this.directory, ...parts);
  }

  write(name: string, text: string) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), text);
  }

  /** Starts a command in the project, whose own tools come first on the PATH. The promise has the process as `child`. */
  start(command: string, args: string[] = [], env = {}) {
    const PATH = this.path("node_modules/.bin") + delimiter + userEnv.PATH;
    const options = { cwd: this.directory, env: { ...userEnv, PATH, NO_COLOR: "1", ...env }, maxBuffer: Infinity };
    return promisify(execFile)(command, args, options);
  }

  /** Runs a command to its end. Rejects, with all output, if it fails. */
  async run(command: string, args: string[] = [], env = {}) {
    try {
      return await this.start(command, args, env);
    } catch (error) {
      // The message has stderr already.
      (error as Error).message += (error as { stdout?: string }).stdout ?? "";
      throw error;
    }
  }

  async install(args: string[], env = {}) {
    await this.run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...args], {
      NODE_EXTRA_CA_CERTS,
      ...env,
    });
  }
}

/** A project from the folder `fixtures`, with the tarball, `packages` and what its package.json lists installed. */
export async function projectWith(name: string, fixtures: string, packages: string[] = []) {
  const project = new Project(name, fixtures);
  await project.install([tarball, ...packages]);
  return project;
}

/** The code blocks of a page of the manual whose fence names a file, as in ```tsx Requests.tsx. */
export function namedBlocks(page: string) {
  return Array.from(page.matchAll(/^```\w+ (\S+\.\w+)\n([^]*?)^```/gm), ([, name, code]) => [name!, code!] as const);
}
