import { Lwt, type Awaitable, type Thread } from "../../lwt/index.js";
import { call, unit } from "../../lwt/internal.js";
import type { Screen } from "../stage.js";

/**
 * An `async` function cannot be canceled, but a thread of the screen that it awaits can, and then its cleanup is waited for. One
 * that awaits something else is left behind, since it would never learn that it should end.
 */
export function cancelable<T>(main: (screen: Screen) => Awaitable<T>): (screen: Screen) => Awaitable<T> {
  return (screen) => {
    const awaited = new Set<Thread<unknown>>();
    const watched = <R>(thread: Thread<R>): Thread<R> => {
      if (!Lwt.isSleeping(thread)) return thread;
      const then = thread.then.bind(thread);
      // oxlint-disable-next-line unicorn/no-thenable -- it is one already, and this is how an `await` shows
      thread.then = (onValue, onError) => {
        awaited.add(thread);
        Lwt.onTermination(thread, () => void awaited.delete(thread));
        return then(onValue, onError);
      };
      return thread;
    };
    const result = main({
      show: (make) => watched(screen.show(make)),
      ask: (make) => watched(screen.ask(make)),
      suspend: (body) => watched(screen.suspend(body)),
    });
    if (!(result instanceof Promise)) return result;
    let isSettled = false;
    const promise = (result as Promise<T>).finally(() => (isSettled = true));
    return Lwt.finalize(
      () => call("Ui.run", () => promise),
      () => {
        if (isSettled || awaited.size === 0) return unit;
        for (const shown of awaited) Lwt.cancel(shown);
        return promise.then(() => {});
      },
    );
  };
}
