import { untracked } from "@preact/signals-core";
import { usersScope } from "./graph/scope.js";

/** Calls `make` where all that it makes has ended from the start: signals keep their first values, and nothing runs. */
export function inEndedScope<T>(make: () => T): T {
  const ended = usersScope(undefined);
  ended.close("stopped");
  return ended.run(() => untracked(make));
}
