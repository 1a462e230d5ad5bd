// A page's end of `sendEvents`.
import { Lwt, type Thread } from "lwt-ts";
import { E } from "lwt-ts/react";

/** A session for `E.connect`: the JSON events at `url`. Closing at the first error turns the browser's own retrying off. */
export function feedAt<T>(url: string): (emit: (value: T) => void) => Thread<void> {
  return Lwt.fn(function* (emit) {
    const source = new EventSource(url);
    try {
      E.notify(({ data }) => emit(JSON.parse(data) as T), E.fromEventTarget<{ data: string }>(source, "message"));
      yield* E.next(E.fromEventTarget(source, "error"));
    } finally {
      source.close();
    }
  });
}
