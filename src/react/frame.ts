import { Lwt, type Thread } from "../lwt/index.js";
import { resolve, sleeping } from "../lwt/internal.js";

/**
 * Returns at the next animation frame: the gate for a page, `S.limit(animationFrame, signal)`. A hidden tab has no
 * frames, so nothing behind the gate is computed there. Without `requestAnimationFrame` it sleeps 1/60 s. Cancelable.
 */
export function animationFrame(): Thread<void> {
  if (typeof requestAnimationFrame !== "function") return Lwt.sleep(1000 / 60);
  const request = requestAnimationFrame(() => resolve(thread, undefined));
  const thread: Thread<void> = sleeping({ withdraw: () => cancelAnimationFrame(request) });
  return thread;
}
