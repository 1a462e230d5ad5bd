import { Lwt, Mutex, type Awaitable } from "../../lwt/index.js";
import type { Thread } from "../../lwt/internal.js";

/** The way into a channel. While one operation holds it, the others wait before it in order. */
export class Gate {
  /** Set when the function of `Io.atomic` that was lent this gate's channel has ended. */
  isExpired = false;
  /** Made on first use: most channels are never held. */
  private mutex: Mutex.Mutex | undefined = undefined;

  get isOpen(): boolean {
    return !this.isExpired && (this.mutex === undefined || !Mutex.isLocked(this.mutex));
  }

  /** Calls `start` in its turn. It joins the channel's own queue, so the next need not wait for it to end. */
  pass<T>(start: () => Thread<T>): Thread<T> {
    if (this.isOpen) return start();
    const mutex = this.enter();
    return Lwt.bind(Mutex.lock(mutex), () => {
      try {
        return start();
      } finally {
        Mutex.unlock(mutex);
      }
    });
  }

  /** Runs `body` in its turn, and lets nothing pass until it has ended. */
  hold<T>(body: () => Awaitable<T>): Thread<T> {
    return Mutex.withLock(this.enter(), body);
  }

  private enter(): Mutex.Mutex {
    if (this.isExpired) throw new Lwt.InvalidArgument("Io.atomic: its channel was used after its function had ended");
    return (this.mutex ??= Mutex.create());
  }
}
