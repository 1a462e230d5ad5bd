import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { Lwt, type Thread } from "../../lwt/index.js";
import { ReadLine } from "../../text/index.js";
import { Main } from "../../unix/index.js";

const LIMIT = { limit: 1000 };

/** The inputs so far. Each is added to the file as it then is, so sessions that run side by side keep each other's. */
export class History {
  entries: readonly string[] = [];
  private file: string | undefined;
  private readonly warn: (message: string) => void;
  private work: Thread<void> = Lwt.return();

  constructor(file: string | undefined, warn: (message: string) => void) {
    this.file = file;
    this.warn = warn;
    Main.atExit(() => this.work);
  }

  load(): Thread<void> {
    return this.withFile((file) => {
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      return Lwt.map((entries) => void (this.entries = entries), ReadLine.loadHistory(file));
    });
  }

  add(input: string): void {
    this.entries = ReadLine.addEntry(input, this.entries, LIMIT);
    void this.withFile((file) =>
      Lwt.bind(ReadLine.loadHistory(file), (saved) =>
        ReadLine.saveHistory(file, ReadLine.addEntry(input, saved, LIMIT)),
      ),
    );
  }

  /** Runs `action` after those before it. The first failure gives the file up. */
  private withFile(action: (file: string) => Thread<void>): Thread<void> {
    const earlier = this.work;
    return (this.work = Lwt.catch(
      () => Lwt.bind(earlier, () => (this.file === undefined ? Lwt.return() : action(this.file))),
      (error) => {
        this.file = undefined;
        this.warn(`The history is not kept: ${error instanceof Error ? error.message : String(error)}`);
        return Lwt.return();
      },
    ));
  }
}
