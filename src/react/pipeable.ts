import { isSignalLike } from "../lwt/internal.js";
import { fromHere } from "./graph/debug.js";
import { interopOf, isObservable } from "./signal/check.js";

/** The last arguments of a combinator that has one input: the input and its options, either of which may be absent. */
export type Tail = readonly unknown[];

export function isOptions(value: unknown): boolean {
  if (typeof value !== "object" || value === null || "subscribe" in value || interopOf(value)) return false;
  return Object.getPrototypeOf(value) === Object.prototype;
}

/** Applies `combinator` to the input in `tail`. With no input there, gives the operator that will. */
export function pipeable<Input, Result, Options>(
  tail: Tail,
  combinator: (input: Input, options?: Options) => Result,
): Result | ((input: Input) => Result) {
  const [first, options] = tail;
  if (tail.length > 1 || (tail.length === 1 && !isOptions(first)))
    return combinator(first as Input, options as Options);
  return fromHere((input: Input) => combinator(input, first as Options));
}

/** `pipeable`, for the arguments `(event, initial, options)`, where the input comes first. */
export function pipeableWithInitial<Input, Initial, Result, Options>(
  args: Tail,
  combinator: (input: Input, initial: Initial, options?: Options) => Result,
): Result | ((input: Input) => Result) {
  const [first, second, third] = args;
  const lacksInput = args.length === 1 || (args.length === 2 && isOptions(second) && !isSignalLike(first));
  if (!lacksInput || isObservable(first)) return combinator(first as Input, second as Initial, third as Options);
  return fromHere((input: Input) => combinator(input, first as Initial, second as Options));
}

/** Splits `(signal, f, options)`, or `(f, options)`, into the function and the tail. */
export function functionFirst<F>(args: Tail): [f: F, tail: Tail] {
  const [first, second, third] = args;
  const lacksInput = typeof first === "function" && (second === undefined || isOptions(second));
  return lacksInput ? [first as F, second ? [second] : []] : [second as F, [first, third]];
}
