// When to look again at a file that had nothing new. A quiet one is watched through the file system, and polled too.
import { watch, type FSWatcher } from "node:fs";
import { Lwt } from "lwt-ts";

/** Milliseconds between looks at a busy file: a notice for each of its lines would cost more. */
const SHORTEST = 100;
/** At a quiet one. Notices do not tell all: not of writes from another machine, nor of a new file under the name. */
const LONGEST = 2000;

export class Changes {
  private readonly path: string;
  private watcher: FSWatcher | undefined;
  private delay = SHORTEST;
  private wake: (() => void) | undefined;

  constructor(path: string) {
    this.path = path;
  }

  /** Ends when the file may have changed. The caller looks after every wait, so what precedes a watch is seen too. */
  *wait(): Lwt.Steps<void> {
    const { delay } = this;
    this.delay = Math.min(2 * delay, LONGEST);
    const [noticed, wakener] = Lwt.task();
    this.wake = () => Lwt.isSleeping(noticed) && Lwt.wakeup(wakener, undefined);
    yield* Lwt.pick([noticed, Lwt.sleep(delay)]);
    if (this.delay > SHORTEST) this.watcher ??= this.startWatching();
  }

  /** Takes the file for busy, and lets go of the watch. */
  reset(): void {
    this.watcher?.close();
    this.watcher = undefined;
    this.delay = SHORTEST;
  }

  private startWatching(): FSWatcher | undefined {
    const notice = (): void => {
      this.reset();
      this.wake?.();
    };
    try {
      return watch(this.path, { persistent: false }, notice).on("error", notice);
    } catch {
      // The name is absent for now, or the system has no watch to spare: polling goes on.
      return undefined;
    }
  }
}
