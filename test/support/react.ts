import { Clock } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { onTestFinished } from "vitest";

function listen(module, node, note) {
  const seen: unknown[] = [];
  const notifier = module.notify((value) => seen.push(note(value)), node);
  onTestFinished(() => notifier.disable());
  return seen;
}

const moduleOf = (node) => ("peek" in node ? S : E);

/** An array that grows with each occurrence of an event, or each value of a signal, until the test ends. */
export const record = (node) => listen(moduleOf(node), node, (value) => value);

/** `record`, with each entry as "value@time". */
export const timeline = (node) => listen(moduleOf(node), node, (value) => `${value}@${Clock.now()}`);

/** `f`, with a count of its calls. */
export function counted<F extends (...args: never[]) => unknown>(f: F) {
  const wrapper = Object.assign(((...args) => (wrapper.calls++, f(...args))) as F, { calls: 0 });
  return wrapper;
}

export const add = (a: number, b: number) => a + b;
export const isEven = (n: number) => n % 2 === 0;
