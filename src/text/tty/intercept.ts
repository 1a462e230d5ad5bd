// The four ways to the standard outputs: a channel and one of Node's streams for each.
import type { Thread } from "../../lwt/index.js";
import { Io } from "../../unix/index.js";
import { flushNow, StandardWriter, terminalNumber } from "../../unix/internal.js";

export type Written = string | Uint8Array;

/** Stands between a program and its output. */
export interface Interceptor {
  /** Is told of a write before it happens. By giving a thread it takes the write over, which then ends as that does. */
  take(data: Written, isStream: boolean): Thread<void> | undefined;
  /** What it has taken is wanted now: by a flush, or ahead of a child. */
  letOut?(): void;
}

/** Those of each channel's buffer, the newest first. */
const lists = new WeakMap<object, Interceptor[]>();

function listOf(channel: Io.OutputChannel): Interceptor[] {
  const { writer } = channel as unknown as {
    writer: { write: (data: Written) => Thread<void>; flush: () => Thread<void> };
  };
  if (lists.has(writer)) return lists.get(writer)!;
  const list: Interceptor[] = [];
  lists.set(writer, list);
  const ask = (data: Written, isStream: boolean): Thread<void> | undefined =>
    list.reduce<Thread<void> | undefined>((taken, interceptor) => taken ?? interceptor.take(data, isStream), undefined);
  const letOut = (): void => list.forEach((interceptor) => interceptor.letOut?.());
  const { write, flush } = writer;
  const standard = writer instanceof StandardWriter ? writer : undefined;
  standard?.offerTo({ take: (data) => ask(data, true) !== undefined, letOut });
  writer.write = (data) => (standard?.takeQueued(), ask(data, false) ?? write.call(writer, data));
  writer.flush = () => (letOut(), flush.call(writer));
  return list;
}

/** Passes `interceptor` what is written to `channel` and, for a standard one, to Node's stream, until the result is called. */
export function intercept(channel: Io.OutputChannel, interceptor: Interceptor): () => void {
  const list = listOf(channel);
  list.unshift(interceptor);
  return () => {
    if (list.includes(interceptor)) list.splice(list.indexOf(interceptor), 1);
  };
}

/** `intercept` for `output`, and for the standard channels that lead to the same terminal. */
export function interceptTerminal(output: Io.OutputChannel, interceptor: Interceptor): () => void {
  const terminal = terminalNumber(output);
  const channels = [...new Set([output, Io.stdout, Io.stderr])].filter(
    (other) => other === output || (terminal !== undefined && terminalNumber(other) === terminal),
  );
  for (const channel of channels) flushNow(channel);
  const releases = channels.map((channel) => intercept(channel, interceptor));
  return () => releases.forEach((release) => release());
}
