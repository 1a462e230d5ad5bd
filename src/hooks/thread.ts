import { useEffect, useMemo, useState } from "react";
import { Lwt, type Awaitable } from "../lwt/index.js";
import { call, checkFunction } from "../lwt/internal.js";
import { spawn, type S } from "../react/index.js";
import { checkDeps } from "./common.js";
import { rootScope } from "./root-scope.js";

/** The last result, and how the thread for `request` ended. */
interface Answer<T> {
  readonly request?: object;
  readonly value?: T | undefined;
  readonly error?: unknown;
}

/**
 * Runs `body()` once the component has mounted, and gives the state of that thread, as `S.resource` does. Unmounting or
 * new `deps` cancel it, and end what it has made; its result is then never shown. A failure is not reported: it is in
 * `error`.
 *
 *     const { pending, value, error } = useThread(() => search(query), [query]);
 *
 * When `<Activity>` hides the component, the thread is canceled. When it is shown again, `body` runs again.
 */
export function useThread<T>(body: () => Awaitable<T>, deps: readonly unknown[]): S.Resource<T> {
  checkFunction("useThread", body);
  checkDeps("useThread", deps);
  const request = useMemo(() => ({}), deps);
  const [answer, setAnswer] = useState<Answer<T>>({});
  useEffect(() => {
    let isWanted = true;
    const run = (): Awaitable<void> =>
      Lwt.tryBind(
        () => call("useThread", body),
        (value) => Lwt.return(isWanted ? setAnswer({ request, value }) : undefined),
        // A failure of its cleanup has no render to go to, so `spawn` reports it.
        (error) => (isWanted ? Lwt.return(setAnswer(({ value }) => ({ request, value, error }))) : Lwt.fail(error)),
      );
    const made = rootScope(() => spawn(run));
    return () => {
      isWanted = false;
      made.dispose();
    };
  }, [request]);
  const pending = answer.request !== request;
  return useMemo(
    () => ({ pending, value: answer.value, error: pending ? undefined : answer.error }),
    [pending, answer],
  );
}
