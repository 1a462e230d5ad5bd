import { Lwt } from "../../lwt/index.js";
import { checkFunction, checkOptions, misuse, type Thread } from "../../lwt/internal.js";
import { unpack, type Reply, type Task, type Transferable } from "./messages.js";
import { submit } from "./pool.js";

const WHO = "Preemptive.detach";

/** A function that a module exports. Each worker loads the module once. */
export interface Export {
  /** A URL, such as `new URL("./work.js", import.meta.url)`, or an absolute path. */
  readonly module: URL | string;
  /** By default `"default"`. */
  readonly name?: string | undefined;
}

/** What to move between the threads instead of copying it. */
export interface Options<Result = unknown> {
  /** Parts of the argument. They are unusable here as soon as `detach` returns. */
  readonly transfer?: readonly Transferable[] | undefined;
  /** Lists parts of the result. It runs in the worker, so it must be self-contained too. */
  readonly transferBack?: ((result: Result) => readonly Transferable[]) | undefined;
}

function sourceOf(f: (input: never) => unknown): string {
  checkFunction(WHO, f);
  const source = Function.prototype.toString.call(f);
  if (!/\{\s*\[native code\]\s*\}$/.test(source)) return source;
  throw new Lwt.InvalidArgument(`${WHO}: a bound or built-in function has no source to send. Write (x) => f(x)`);
}

function locate(target: Export): Task["code"] {
  if (typeof target !== "object" || target === null) throw misuse(WHO, "a function, or { module, name }", target);
  const { module, name = "default" } = target;
  if (typeof name !== "string") throw misuse(WHO, "the name of an export", name);
  if (typeof module === "string" && module.startsWith("/"))
    return { url: process.getBuiltinModule("node:url").pathToFileURL(module).href, name };
  if (module instanceof URL || (typeof module === "string" && URL.canParse(module)))
    return { url: String(module), name };
  throw misuse(WHO, "the URL or absolute path of a module", module, 'Write new URL("./work.js", import.meta.url)');
}

/** Taken now, so that a task that has to wait still sees its argument as it was at the call. */
function snapshot(input: unknown, transfer: Transferable[]): { input: unknown; transfer: Transferable[] } {
  try {
    return structuredClone({ input, transfer }, { transfer });
  } catch (cause) {
    const problem = `the argument cannot be sent to a worker: ${(cause as Error).message}`;
    throw new Lwt.InvalidArgument(`${WHO}: ${problem}`, { cause });
  }
}

function receive(reply: Reply): unknown {
  if (reply.kind === "Return") return reply.value;
  throw reply.kind === "Fail" ? unpack(reply.thrown) : new Lwt.InvalidArgument(`${WHO}: ${reply.problem}`);
}

/**
 * Computes `f(input)` in a worker thread. `f` may be `async`. The argument and the result are copied as by
 * `structuredClone`. It needs Node's loop: `Main.runSync` throws `Main.Deadlock` if it waits only for workers.
 *
 * `f` travels as its source text, so it can use only its argument and globals. Using a variable from outside fails with
 * an `InvalidArgument` that names it. That goes unnoticed under `typeof`, in a `try` block that swallows the error, and
 * for a variable named like a global.
 *
 * What `f` throws arrives with its name, message, stack, cause and own fields. Its class is the nearest built-in one,
 * so tell your own apart by `name` or `code`. A field that cannot be cloned becomes its description.
 *
 * The pool's own failures are `QueueFull` and `WorkerDied`. While descriptors have run out, a task fails with a
 * `UnixError`, or with `WorkerDied` if a starting worker meets the shortage. Later tasks work once some are free.
 *
 * Canceling takes a waiting task out of the queue. The worker of a running one is ended, without running `finally`
 * blocks, once it is out of any blocking system call.
 */
export function detach<A, B>(f: (input: A) => B, input: A, options?: Options<Awaited<B>>): Thread<Awaited<B>>;
/** `detach` for a function of no argument. */
export function detach<B>(f: () => B): Thread<Awaited<B>>;
/** `detach` for a module's export, which is free to use imports and the module's variables. */
export function detach<B = unknown>(f: Export, input?: unknown, options?: Options<B>): Thread<B>;
export function detach(
  f: Export | ((input: never) => unknown),
  input?: unknown,
  options: Options<never> = {},
): Thread<unknown> {
  const code = typeof f === "function" ? { source: sourceOf(f) } : locate(f);
  checkOptions(WHO, options);
  const { transfer = [] } = options;
  if (!Array.isArray(transfer)) throw misuse(WHO, "transfer to be an array", transfer);
  const transferBack = options.transferBack === undefined ? undefined : sourceOf(options.transferBack);
  const copy = snapshot(input, transfer);
  return Lwt.map(receive, submit({ code, input: copy.input, transferBack }, copy.transfer));
}
