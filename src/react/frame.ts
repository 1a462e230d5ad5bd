import { Lwt, type Thread } from "../lwt/index.js";
import { isFake, resolve, sleeping } from "../lwt/internal.js";

/** One request for a frame, and the threads that wait for it. */
interface Frame {
  readonly request: typeof requestAnimationFrame;
  readonly threads: Set<Thread<void>>;
  id?: number;
}

/** The frame that a new thread may join. It has threads, and has not begun. */
let coming: Frame | undefined;

/**
 * Returns at the next animation frame: the gate for a page, `S.limit(animationFrame, signal)`. A hidden tab has no
 * frames, so nothing behind the gate is computed there. Without `requestAnimationFrame` it sleeps 1/60 s. Cancelable.
 * All who wait share one request for a frame, and wake in the order they came.
 */
export function animationFrame(): Thread<void> {
  const { requestAnimationFrame: request, cancelAnimationFrame: cancel } = globalThis;
  if (typeof request !== "function") return Lwt.sleep(1000 / 60);
  // A function that has been replaced may never answer, and a test runner drops its fake requests without a word.
  if (coming?.request !== request || isFake(request)) coming = { request, threads: new Set() };
  const frame = coming;
  const { threads } = frame;
  const close = (): void => {
    if (coming === frame) coming = undefined;
  };
  const thread: Thread<void> = sleeping({
    withdraw() {
      threads.delete(thread);
      if (threads.size > 0) return;
      close();
      cancel?.(frame.id!);
    },
  });
  threads.add(thread);
  frame.id ??= request(() => {
    close();
    for (const waiting of threads) resolve(waiting, undefined);
  });
  return thread;
}
