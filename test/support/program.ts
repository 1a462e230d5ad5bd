import { spawn, type ChildProcess, type StdioOptions } from "node:child_process";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";

export interface Ended {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

export interface ProgramOptions {
  /** Written to the program's stdin, which is then closed. */
  input?: string | Uint8Array;
  stdio?: StdioOptions;
  env?: Record<string, string>;
}

/** The path of `name` in the `fixtures` folder beside the test whose `import.meta.url` is `testUrl`. */
export function fixture(testUrl: string, name: string): string {
  return fileURLToPath(new URL(`fixtures/${name}`, testUrl));
}

/** A child process whose output is collected. It is killed when the test finishes. */
export class Program {
  readonly child: ChildProcess;
  readonly ended: Promise<Ended>;
  stdout = "";
  stderr = "";

  constructor(command: string, args: string[], { input, stdio, env }: ProgramOptions = {}) {
    const child = (this.child = spawn(command, args, { stdio, env: { ...process.env, ...env } }));
    child.stdout?.setEncoding("utf8").on("data", (text) => (this.stdout += text));
    child.stderr?.setEncoding("utf8").on("data", (text) => (this.stderr += text));
    // A program is free to end without reading its input.
    child.stdin?.on("error", () => {});
    if (input !== undefined) child.stdin!.end(input);
    this.ended = new Promise((resolve, reject) => {
      child.on("error", reject);
      child.on("close", (status, signal) => resolve({ status, signal, stdout: this.stdout, stderr: this.stderr }));
    });
    onTestFinished(() => void child.kill("SIGKILL"));
  }

  /** Waits until `text` has appeared on stdout or stderr. */
  async says(text: string): Promise<void> {
    await vi.waitFor(
      () => {
        if (!this.stdout.includes(text) && !this.stderr.includes(text))
          throw new Error(`Waited in vain for "${text}". The program said:\n${this.stdout}${this.stderr}`);
      },
      { timeout: 30_000, interval: 5 },
    );
  }
}

/** Starts Node with `args`. Its standard descriptors are sockets, unless `stdio` says otherwise. */
export function startProgram(args: string[], options?: ProgramOptions): Program {
  return new Program(process.execPath, args, options);
}

/** Runs Node with `args` to its end. */
export function runProgram(args: string[], options?: ProgramOptions): Promise<Ended> {
  return startProgram(args, options).ended;
}

/** Runs a shell `script` to its end, in which `"$@"` is Node with `args`: the way to real pipes and redirections. */
export function runInShell(script: string, args: string[], options?: ProgramOptions): Promise<Ended> {
  return new Program("/bin/sh", ["-c", script, "sh", process.execPath, ...args], options).ended;
}
