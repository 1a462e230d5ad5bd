// The entry of a pool's worker. It answers every task with a `Reply`, and never throws.
import { move, transferableSymbol, valueSymbol } from "piscina";
import { mayBeShortage, pack, type Reply, type Task, type Transferable } from "./messages.js";

type Callable = (input: unknown) => unknown;

/** The caller of `detach` is at fault, not the code that was detached. */
class Misuse extends Error {}

/** esbuild, and so tsx, wraps inner functions in a call to `__name`, which it defines outside of them. */
function keepName(target: object, value: string): object {
  return Object.defineProperty(target, "name", { value, configurable: true });
}

/** Strict, so that assigning to a captured variable fails as reading one does. */
function evaluate(expression: string): Callable {
  // oxlint-disable-next-line typescript/no-implied-eval -- The text is that of a function of this same program.
  return new Function("__name", `"use strict"; return ${expression};`)(keepName) as Callable;
}

function compile(source: string): Callable {
  try {
    return evaluate(`(${source})`);
  } catch (error) {
    try {
      return evaluate(`Object.values({ ${source} })[0]`); // A method is not an expression.
    } catch {
      throw new Misuse(`the function does not stand alone (${String(error)}). Export it from a module instead`);
    }
  }
}

async function callSource(source: string, input: unknown): Promise<unknown> {
  try {
    return await compile(source)(input);
  } catch (error) {
    const variable = error instanceof ReferenceError ? /^(\S+) is not defined/.exec(error.message)?.[1] : undefined;
    if (variable === undefined || !source.split(/[^\p{ID_Continue}$]+/u).includes(variable)) throw error;
    throw new Misuse(
      `the function uses "${variable}", which is defined outside it and does not exist in the worker. ` +
        "Pass it in the argument, or export the function from a module and detach { module, name }",
    );
  }
}

/** Node remembers a failed import. */
let isSpoiled = false;

async function load(url: string): Promise<Record<string, unknown>> {
  try {
    return (await import(url)) as Record<string, unknown>;
  } catch (error) {
    isSpoiled ||= mayBeShortage(error);
    throw error;
  }
}

async function callExport(url: string, name: string, input: unknown): Promise<unknown> {
  const { [name]: f } = await load(url);
  if (typeof f !== "function") throw new Misuse(`${url} exports no function named "${name}"`);
  return (f as Callable)(input);
}

/** Clones first, since a reply that cannot be posted would end the worker. */
function send(value: unknown, transfer: Transferable[]): unknown {
  try {
    const copy = structuredClone({ value, transfer }, { transfer });
    const reply: Reply = { kind: "Return", value: copy.value };
    return move({ [transferableSymbol]: copy.transfer, [valueSymbol]: reply } as never);
  } catch (error) {
    throw new Misuse(`the result cannot be sent from the worker: ${(error as Error).message}`);
  }
}

export default async function perform({ code, input, transferBack }: Task): Promise<unknown> {
  try {
    const value = await ("source" in code ? callSource(code.source, input) : callExport(code.url, code.name, input));
    return send(value, transferBack === undefined ? [] : ((await callSource(transferBack, value)) as Transferable[]));
  } catch (error) {
    const reply: Reply =
      error instanceof Misuse
        ? { kind: "Misuse", problem: error.message }
        : { kind: "Fail", thrown: pack(error), spoilsWorker: isSpoiled };
    return reply;
  } finally {
    // The process may exit as soon as it has the reply, and what was printed goes through its main thread.
    for (const stream of [process.stdout, process.stderr])
      if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
  }
}
