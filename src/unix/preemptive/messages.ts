// What passes between `detach` and a worker. The worker loads this file, so it imports nothing of the library.
import type { TransferListItem } from "node:worker_threads";

/** An object that can be moved to another thread instead of copied: an `ArrayBuffer` or a `MessagePort`, mostly. */
export type Transferable = TransferListItem;

export interface Task {
  readonly code: { readonly source: string } | { readonly url: string; readonly name: string };
  readonly input: unknown;
  /** The source of the function that lists what to move out of the result. */
  readonly transferBack: string | undefined;
}

export type Reply =
  | { readonly kind: "Return"; readonly value: unknown }
  /** `spoilsWorker` says that this worker would fail in the same way for good, where a new one might not. */
  | { readonly kind: "Fail"; readonly thrown: Packed; readonly spoilsWorker: boolean }
  | { readonly kind: "Misuse"; readonly problem: string };

/** A package whose manifest cannot be opened counts as missing. */
const SHORTAGES = ["EMFILE", "ENFILE", "ERR_WORKER_INIT_FAILED", "MODULE_NOT_FOUND", "ERR_MODULE_NOT_FOUND"];

/** Whether `error` is one with which starting a worker or loading a module fails when descriptors have run out. */
export function mayBeShortage(error: unknown): boolean {
  return error instanceof Error && SHORTAGES.includes(Reflect.get(error, "code") as string);
}

/** Cloning an error would drop its name and its fields, so errors are taken apart, also inside arrays and each other. */
export type Packed =
  | { readonly kind: "value"; readonly value: unknown }
  | { readonly kind: "array"; readonly items: Packed[] }
  | { readonly kind: "error"; readonly base: number; readonly fields: [string, Packed, isEnumerable: boolean][] };

/** The classes that both sides have. `Error` is last, since the first that fits is taken. */
function builtInErrors(): (new (message: never) => Error)[] {
  return [AggregateError, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError, DOMException, Error];
}

/** A value that cannot be cloned becomes its description. */
export function pack(value: unknown, seen = new Map<unknown, Packed>()): Packed {
  const known = seen.get(value);
  if (known) return known;
  if (Array.isArray(value)) {
    const items: Packed[] = [];
    seen.set(value, { kind: "array", items });
    for (const item of value) items.push(pack(item, seen));
  } else if (value instanceof Error) {
    const fields: [string, Packed, boolean][] = [];
    seen.set(value, { kind: "error", base: builtInErrors().findIndex((base) => value instanceof base), fields });
    for (const key of new Set(["name", "message", "stack", "code", ...Object.getOwnPropertyNames(value)])) {
      const isEnumerable = Object.prototype.propertyIsEnumerable.call(value, key);
      if (key in value) fields.push([key, pack(Reflect.get(value, key), seen), isEnumerable]);
    }
  } else {
    try {
      return { kind: "value", value: structuredClone(value) };
    } catch {
      return { kind: "value", value: process.getBuiltinModule("node:util").inspect(value) };
    }
  }
  return seen.get(value)!;
}

export function unpack(packed: Packed, seen = new Map<Packed, unknown>()): unknown {
  if (packed.kind === "value") return packed.value;
  if (seen.has(packed)) return seen.get(packed);
  if (packed.kind === "array") {
    const items: unknown[] = [];
    seen.set(packed, items);
    for (const item of packed.items) items.push(unpack(item, seen));
    return items;
  }
  // The empty string is a message, and for `AggregateError` an empty list.
  const error = new (builtInErrors()[packed.base]!)("" as never);
  seen.set(packed, error);
  for (const [key, field, enumerable] of packed.fields)
    Object.defineProperty(error, key, { value: unpack(field, seen), enumerable, writable: true, configurable: true });
  return error;
}
