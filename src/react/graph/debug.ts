// What the graph tells `inspect` (../inspect.ts). With debug mode off, each of these costs one test.
import { checkFunction, tracer } from "../../lwt/internal.js";
import { ambient } from "./scope.js";

/** Something that a call of ours has made. */
export interface Made {
  readonly closed: boolean;
}

type AnyFunction = (...args: never[]) => unknown;

export interface Recorder {
  made(who: string, result: Made): void;
  counted<F extends AnyFunction>(who: string, f: F): F;
  fromHere<F extends AnyFunction>(operator: F): F;
}

/** Set only in a program that imports `inspect`. */
let recorder: Recorder | undefined;

export function setRecorder(next: Recorder): void {
  recorder = next;
}

export function isRecording(): boolean {
  return tracer !== undefined && recorder !== undefined;
}

export function noteMade<T extends Made>(who: string, result: T): T {
  if (isRecording()) recorder!.made(who, result);
  return result;
}

/** Checks a function that a user has given to `who`, and gives what to call for it. */
export function usersFunction<F extends AnyFunction>(who: string, f: F): F {
  checkFunction(who, f);
  f = ambient.scope?.guests?.wrap(f) ?? f;
  return isRecording() ? recorder!.counted(who, f) : f;
}

/** What `operator` makes is put down to the present caller, and not to whoever applies it. */
export function fromHere<F extends AnyFunction>(operator: F): F {
  return isRecording() ? recorder!.fromHere(operator) : operator;
}
