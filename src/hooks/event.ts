import { useEffect } from "react";
import type { Observable } from "rxjs";
import { checkFunction } from "../lwt/internal.js";
import { E } from "../react/index.js";
import { handleOf } from "../react/internal.js";
import { untilCleanup, useLatest } from "./common.js";

/** Calls the newest `f` with each occurrence of `event` while the component is mounted. A throw is reported. */
export function useEvent<T>(event: Observable<T>, f: (value: T) => void): void {
  handleOf("useEvent", event);
  checkFunction("useEvent", f);
  const latest = useLatest(f);
  useEffect(() => untilCleanup(() => E.notify((value) => latest.current(value), event)), [event]);
}
