import { untracked, type ReadonlySignal } from "@preact/signals-core";
import { useCallback, useSyncExternalStore } from "react";
import { useSteadySource } from "./common.js";
import { checkSignal, readingOf, serverReader, watch, type ValueOptions } from "./watch.js";

/**
 * The value of `signal`, with a render at each change. All that one render reads is from the same step. If the signal
 * throws, so does the render.
 *
 * While `<Activity>` hides the component it watches nothing. Shown again, it gives the present value.
 */
export function useValue<T>(signal: ReadonlySignal<T>, options: ValueOptions<NoInfer<T>> = {}): T {
  checkSignal("useValue", signal);
  useSteadySource("useValue", signal);
  const read = useCallback(() => signal.peek(), [signal]);
  const subscribe = useCallback(
    (onChange: () => void) =>
      watch(
        signal,
        untracked(() => readingOf(signal)),
        () => onChange(),
      ),
    [signal],
  );
  return useSyncExternalStore(subscribe, read, serverReader("useValue", options, read));
}
