// The four ways to the standard outputs: a channel and one of Node's streams for each.
import type { Thread } from "../../lwt/index.js";
import { Io } from "../../unix/index.js";
import { flushNow, StandardWriter, terminalNumber } from "../../unix/internal.js";

export type Written = string | Uint8Array;

/** Is told of a write before it happens. By giving a thread it takes the write over, which then ends as that does. */
export type Interceptor = (data: Written, isStream: boolean) => Thread<void> | undefined;

/** Those of each channel's buffer, the newest first. */
const lists = new WeakMap<object, Interceptor[]>();

function listOf(channel: Io.OutputChannel): Interceptor[] {
  const { writer } = channel as unknown as { writer: { write: (data: Written) => Thread<void> } };
  if (lists.has(writer)) return lists.get(writer)!;
  const list: Interceptor[] = [];
  lists.set(writer, list);
  const ask = (data: Written, isStream: boolean): Thread<void> | undefined =>
    list.reduce<Thread<void> | undefined>((taken, interceptor) => taken ?? interceptor(data, isStream), undefined);
  const { write } = writer;
  const standard = writer instanceof StandardWriter ? writer : undefined;
  standard?.offerStreamTo((data) => ask(data, true) !== undefined);
  writer.write = (data) => (standard?.takeQueued(), ask(data, false) ?? write.call(writer, data));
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
