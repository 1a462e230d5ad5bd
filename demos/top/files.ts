// Reads the small files of /proc and /sys. The kernel answers from memory, so a read in the thread pool would cost many
// times what it saves. A file that is read at every sample stays open, which makes a read one system call.
import { closeSync, openSync, readdirSync, readFileSync, readlinkSync, readSync } from "node:fs";

/** Further files are opened for each read, so that a crowded machine leaves descriptors for other work. */
const MAX_OPEN = 900;
const ABSENT = new Set(["ENOENT", "ENOTDIR", "ESRCH", "ENODEV", "EACCES", "EPERM"]);

/** Whether `error` says that a file has vanished, or that we may not see it. */
export function isAbsent(error: unknown): boolean {
  return error instanceof Error && "code" in error && ABSENT.has(String(error.code));
}

function unlessAbsent<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch (error) {
    if (isAbsent(error)) return fallback;
    throw error;
  }
}

/** The files under `root`. One that is absent reads as empty. */
export class Files {
  readonly root: string;
  readonly #open = new Map<string, number>();
  readonly #buffer = Buffer.allocUnsafe(65_536);

  constructor(root = "") {
    this.root = root;
  }

  list(path: string): string[] {
    return unlessAbsent(() => readdirSync(this.root + path), []);
  }

  read(path: string): string {
    return unlessAbsent(() => readFileSync(this.root + path, "utf8"), "");
  }

  /** Where a symbolic link points. */
  link(path: string): string {
    return unlessAbsent(() => readlinkSync(this.root + path), "");
  }

  /** Reads a file and keeps it open. The kernel gives a table a page at a time, but a `record` all at once. */
  poll(path: string, shape: "record" | "table" = "record"): string {
    try {
      let fd = this.#open.get(path);
      if (fd === undefined) {
        if (this.#open.size >= MAX_OPEN) return this.read(path);
        this.#open.set(path, (fd = openSync(this.root + path, "r")));
      }
      let text = "";
      for (let position = 0; ;) {
        const count = readSync(fd, this.#buffer, 0, this.#buffer.length, position);
        text += this.#buffer.toString("utf8", 0, count);
        position += count;
        if (count === 0 || (shape === "record" && count < this.#buffer.length)) return text;
      }
    } catch (error) {
      this.close(path);
      if (isAbsent(error)) return "";
      throw error;
    }
  }

  close(path: string): void {
    const fd = this.#open.get(path);
    this.#open.delete(path);
    if (fd !== undefined) closeSync(fd);
  }
}

/** The number after `name` at the start of a line, or 0. */
export function field(text: string, name: string): number {
  return Number(new RegExp(`^${name}:?\\s+(\\d+)`, "m").exec(text)?.[1] ?? 0);
}
