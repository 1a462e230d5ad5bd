import { readFileSync } from "node:fs";
import { onTestFinished } from "vitest";

/** The letter of a process's state, or `undefined` if there is no such process. */
export function stateOf(pid: number): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)![0];
  } catch {
    return undefined;
  }
}

/** A zombie is not: an orphan stays one for good where the first process reaps none. */
export function isAlive(pid: number): boolean {
  return !["Z", "X", undefined].includes(stateOf(pid));
}

/** The children of this process, zombies included. */
export function children(): string[] {
  return readFileSync(`/proc/self/task/${process.pid}/children`, "utf8").split(" ").filter(Boolean);
}

/** Gives `pid`, and kills it at the end of the test if it is still alive. */
export function killLater(pid: number): number {
  onTestFinished(() => {
    if (isAlive(pid)) process.kill(pid, "SIGKILL");
  });
  return pid;
}
